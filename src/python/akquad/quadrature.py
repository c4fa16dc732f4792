"""Pan and Xie's method: Gauss-Laguerre sums, their error slope and their remainders.

The functions that are passed here are given one point at a time.
"""

from __future__ import annotations

from typing import Any, Callable, NamedTuple

import numpy

from ._arguments import Array, count
from ._call import call, call_for_float, call_for_tuple
from ._callbacks import of_complexes, of_reals
from .average import Result
from .kernel import Kernel
from .rule import MAX_POINTS, Rule


class Convergence(NamedTuple):
    """A row of the paper's Table 1. The remainder is an estimate, not a bound."""

    sum: float
    step: float
    slope: float
    remainder: float
    corrected: float


def quad1(rule: Rule, f: Callable[[Any], Any]) -> float:
    """The sum Σ w_i f(x_i)."""
    return call_for_float("quad1", rule, of_reals("fn", f), None)


def quad2(rule: Rule, kernel: Kernel, u: float = 1) -> float:
    """The double sum Σ w_i w_j β(u x_i, u x_j) on a Laguerre rule."""
    return call_for_float("quad2", rule, kernel, u)


def quad2_sequence(kernel: Kernel, u: float, n: int) -> Array:
    """The double sums on 1 to n points an axis."""
    sums = numpy.empty(min(count(n, "n"), MAX_POINTS))  # C refuses more, and writes nothing
    return call("quad2_sequence", kernel, u, n, sums, read=lambda: sums)


def quad2_convergence(kernel: Kernel, u: float, n: int) -> Convergence:
    """The double sum on n points an axis, with its step, slope and remainder."""
    return call_for_tuple(Convergence, "quad2_convergence", kernel, u, n)


def error_slope(m: int, eps_m: float, n: int, eps_n: float) -> float:
    """The slope ln(eps_m / eps_n) / ln(m / n) of the steps at two numbers of points."""
    return call_for_float("error_slope", m, eps_m, n, eps_n)


def remainder(n: int, eps_n: float, slope: float) -> float:
    """All steps after the one at n points, added up."""
    return call_for_float("remainder", n, eps_n, slope)


def remainder_function(n: int, z: complex) -> complex:
    """k_n(z) = ∫ e^(-t)/(z - t) dt - Σ w_i/(z - x_i), off the positive real axis."""
    point, k = numpy.array([complex(z).real, complex(z).imag]), numpy.empty(2)
    return call("remainder_function", n, point, k, read=lambda: complex(k[0], k[1]))


def contour_remainder1(n: int, f: Callable[[Any], Any], rtol: float = 1e-10) -> Result:
    """∫ f(x) e^(-x) dx less its n-point sum, for f(z) analytic where Re z > 0."""
    callback = of_complexes("complex_fn", f)
    return call_for_tuple(Result, "contour_remainder1", n, callback, None, rtol)


def contour_remainder2(n: int, f: Callable[[Any, Any], Any], rtol: float = 1e-10) -> Result:
    """∬ f(x, y) e^(-x-y) dx dy less its n × n sum, for f(z, w) analytic in each."""
    callback = of_complexes("complex_kernel_fn", f)
    return call_for_tuple(Result, "contour_remainder2", n, callback, None, rtol)
