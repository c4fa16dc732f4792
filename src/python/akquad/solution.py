"""The number of particles over time, under the averaged kernel.

M0 is the number of particles and M1 their total volume, both in a unit volume of fluid.
"""

from __future__ import annotations

from typing import Any

import numpy
from numpy.typing import ArrayLike

from ._arguments import Array, doubles, vector
from ._call import call_for_array, call_for_float
from .kernel import Kernel
from .status import Status


def _at_each(last: Array, name: str, *arguments: float) -> Any:
    values = [call_for_float(name, *arguments, x) for x in last.flat]
    return numpy.reshape(values, last.shape) if last.ndim else values[0]


def number_decay(p: float, q: float, m0: float, m1: float, t: ArrayLike) -> Any:
    """M0 under dM0/dt = -p (M1/M0)^q M0², in the shape of t."""
    return _at_each(doubles(t, "t"), "number_decay", p, q, m0, m1)


def gel_time(p: float, q: float, m0: float, m1: float) -> float:
    """The time at which M0 reaches 0 in the averaged model; infinity for q ≤ 1."""
    return call_for_float("gel_time", p, q, m0, m1)


def number_density(m0: float, m1: float, v: ArrayLike) -> Any:
    """The exponential density n(v) = (M0²/M1) e^(-v M0/M1), in the shape of v."""
    return _at_each(doubles(v, "v"), "number_density", m0, m1)


def evolve(kernel: Kernel, m0: float, m1: float, t: ArrayLike, rtol: float = 1e-8) -> Any:
    """M0 at the ascending times t, for any kernel, with the distribution held exponential.

    After EGELATION or ERANGE the Error's result has the times that were reached, and NaN after.
    """
    times = vector(t, "t")
    out = numpy.full(numpy.shape(t), numpy.nan)
    kept = Status.ETOL, Status.EGELATION, Status.ERANGE
    return call_for_array("evolve", kernel, m0, m1, times.size, times, rtol, out, kept=kept)
