"""Averages of a kernel over particle sizes.

A tolerance that is out of reach raises an Error with the status ETOL and the best result.
"""

from __future__ import annotations

import enum
from typing import NamedTuple

import numpy
from numpy.typing import ArrayLike

from ._arguments import Array, bin_edges, vector
from ._call import call, call_for_float, call_for_tuple
from .distribution import Dist
from .kernel import Kernel
from .status import invalid


class Result(NamedTuple):
    """An integral, a bound on its absolute error, and how many function values it took."""

    value: float
    error: float
    evals: int

    def __float__(self) -> float:
        return self.value


class Average(NamedTuple):
    """Over particles of mean volume u the mean kernel is 2 p u^q. `error` bounds that of p."""

    p: float
    q: float
    error: float
    evals: int


class Change(enum.IntEnum):
    """What a collision changes in a moment of order k, as a factor φ on the kernel."""

    LOSS = 0  #: v^k
    GAIN = 1  #: (v + w)^k - w^k
    NET = 2  #: (v + w)^k - v^k - w^k


def _change(change: Change | int | str) -> Change:
    try:
        return Change[change.upper()] if isinstance(change, str) else Change(change)
    except (KeyError, ValueError):
        raise invalid(f"change must be LOSS, GAIN or NET, not {change!r}") from None


def exact_average(kernel: Kernel) -> Average:
    """p and q of a dimensionless catalog kernel over exponential distributions, in closed form."""
    return call_for_tuple(Average, "exact_average", kernel)


def average_kernel(kernel: Kernel, rtol: float = 1e-10) -> Average:
    """p and q of any homogeneous kernel over exponential distributions, by quadrature."""
    return call_for_tuple(Average, "average_kernel", kernel, rtol)


def mean(kernel: Kernel, f: Dist, g: Dist, rtol: float = 1e-8) -> Result:
    """The mean E[β(v, w)], with v from f and w from g."""
    return call_for_tuple(Result, "mean", kernel, f, g, rtol)


def collision_moment(
    kernel: Kernel, f: Dist, g: Dist, change: Change | str, order: float, rtol: float = 1e-8
) -> Result:
    """The collision moment E[φ β], with v from f and w from g, and φ as `change` says."""
    return call_for_tuple(Result, "collision_moment", kernel, f, g, _change(change), order, rtol)


def collision_moment_fixed(
    kernel: Kernel, f: Dist, g: Dist, change: Change | str, order: float, points: int
) -> float:
    """The collision moment on a fixed grid of 2 to 64 points an axis, with no error estimate."""
    return call_for_float("collision_moment_fixed", kernel, f, g, _change(change), order, points)


def mean_binned(
    kernel: Kernel, v: ArrayLike, count_v: ArrayLike, w: ArrayLike, count_w: ArrayLike
) -> float:
    """The mean of β over two populations, each given as volumes and their counts."""
    first, second = vector(v, "v"), vector(w, "w")
    return call_for_float(
        "mean_binned",
        kernel,
        *(first.size, first, vector(count_v, "count_v", first.size)),
        *(second.size, second, vector(count_w, "count_w", second.size)),
    )


def bin_means(kernel: Kernel, v_edge: ArrayLike, w_edge: ArrayLike, rtol: float = 1e-6) -> Array:
    """Element [i, j] is the mean of β over bin i × bin j, uniform in ln v and ln w."""
    rows, columns = bin_edges(v_edge, "v_edge"), bin_edges(w_edge, "w_edge")
    n, m = rows.size - 1, columns.size - 1
    beta = numpy.empty((n, m))
    return call("bin_means", kernel, n, rows, m, columns, rtol, beta, read=lambda: beta)
