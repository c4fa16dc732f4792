"""The Smoluchowski equation itself: size distributions over time, and self-preserving forms."""

from __future__ import annotations

import ctypes
from typing import Any, Iterable, NamedTuple, Sequence, overload

import numpy
from numpy.typing import ArrayLike, NDArray

from ._arguments import Array, bin_edges, doubles, vector
from ._call import call, call_for_array, call_for_float, members, perform
from ._library import CAverage, SpectrumHandle
from .average import Average
from .distribution import Dist, as_c_array
from .kernel import Kernel
from .status import Error, Status


class Bounds(NamedTuple):
    """Errors of a spectrum: relative, of each moment of order 0 to 2; and ∫ v |δn| dv / M1."""

    moments: float
    density: float


class Spectrum:
    """A size distribution n(v) together with its number of particles. It never changes.

    Args:
        modes: Distributions of any family.
        number: The particles in each mode, in a unit volume of fluid.
    """

    def __init__(self, modes: Dist | Iterable[Dist], number: ArrayLike) -> None:
        mode = as_c_array(modes)
        self._c = SpectrumHandle()
        perform("spectrum_new", len(mode), mode, vector(number, "number", len(mode)), self._c)

    @staticmethod
    def binned(edge: ArrayLike, number: ArrayLike) -> Spectrum:
        """A spectrum with number[i] particles between the volumes edge[i] and edge[i + 1], uniform
        in ln v, as an instrument reports dN/dlog d."""
        edges, handle = bin_edges(edge, "edge"), SpectrumHandle()
        bins = edges.size - 1
        perform("spectrum_new_binned", bins, edges, vector(number, "number", bins), handle)
        return _holding(handle)

    def density(self, v: ArrayLike) -> Any:
        """The number density n(v) per unit of particle volume, in the shape of v."""
        volumes = doubles(v, "v")
        out = numpy.empty(volumes.shape)
        return call_for_array("spectrum_density", self, out.size, volumes, out)

    def moment(self, order: float) -> float:
        """∫ v^order n(v) dv: the number of particles for order 0, and their volume for 1."""
        return call_for_float("spectrum_moment", self, order)

    def bins(self, edge: ArrayLike, order: float = 0) -> Array:
        """The part of a moment between each pair of volumes. The ends may be 0 and infinity."""
        edges = bin_edges(edge, "edge")
        out = numpy.empty(edges.size - 1)
        return call("spectrum_bins", self, out.size, edges, order, out, read=lambda: out)

    def error(self) -> Bounds:
        """Bounds on the error that the call which made this spectrum added."""
        moments, density = ctypes.c_double(), ctypes.c_double()
        perform("spectrum_error", self, moments, density)
        return Bounds(moments.value, density.value)

    def __copy__(self) -> Spectrum:
        return self

    def __deepcopy__(self, memo: Any) -> Spectrum:
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        raise TypeError("a Spectrum cannot be pickled: send its bins() or its moments")

    def __repr__(self) -> str:
        try:
            return f"<Spectrum of number {self.moment(0):.6g} and volume {self.moment(1):.6g}>"
        except (Error, TypeError):  # in a traceback from the constructor
            return "<Spectrum>"


def _holding(handle: SpectrumHandle) -> Spectrum:
    spectrum = Spectrum.__new__(Spectrum)
    spectrum._c = handle
    return spectrum


@overload
def coagulate(kernel: Kernel, start: Spectrum, t: float, rtol: float = ...) -> Spectrum:
    ...


@overload
def coagulate(
    kernel: Kernel, start: Spectrum, t: Sequence[float] | NDArray[Any], rtol: float = ...
) -> list[Spectrum]:
    ...


def coagulate(kernel: Kernel, start: Spectrum, t: Any, rtol: float = 1e-6) -> Any:
    """Solves the Smoluchowski equation, for a spectrum at each of the ascending times t.

    One time, not in a list, gives one spectrum. After ETOL the Error's result holds them all, with
    errors that hold; after EGELATION it holds those that came before the gel.
    """
    times = vector(t, "t")
    later = (ctypes.c_void_p * times.size)()

    def adopt() -> Any:
        """Takes the spectra out of C's array, so that each has one owner."""
        addresses, later[:] = later[:], [None] * times.size
        spectra = [_holding(SpectrumHandle(address)) for address in addresses if address]
        return spectra if numpy.ndim(t) else (spectra[0] if spectra else None)

    try:
        return call(
            "coagulate",
            *(kernel, start, times.size, times, rtol),
            ctypes.cast(later, ctypes.POINTER(SpectrumHandle)),
            read=adopt,
            kept=(Status.ETOL, Status.EGELATION),
        )
    except BaseException:
        adopt()  # frees what C made, if Ctrl-C came meanwhile
        raise


def self_preserving(kernel: Kernel, rtol: float = 1e-8) -> tuple[Spectrum, Average]:
    """The self-preserving form ψ(η) of a homogeneous kernel, with M0 = M1 = 1, and the kernel's
    average over it, whose p and q number_decay() takes."""
    psi, average = SpectrumHandle(), CAverage()
    return call(
        "self_preserving",
        *(kernel, rtol, psi, average),
        read=lambda: (_holding(psi), Average(*members(average))),
    )
