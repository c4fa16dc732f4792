"""Size distributions of one mode, each normalised to one particle."""

from __future__ import annotations

from typing import Any, Iterable

import numpy
from numpy.typing import ArrayLike

from ._arguments import doubles, real
from ._call import c_object, call_for_array, call_for_float, invoke
from ._library import CDist


class Dist:
    """A size distribution, made by lognormal(), gamma() or another of this module's functions.

    It never changes. As in C, its parameters are checked by the function that is given it.
    """

    def __init__(self, family: str, *parameters: float) -> None:
        self._key = (family, *(real(value, f"a parameter of {family}") for value in parameters))
        self._c = invoke(family, *self.parameters)

    @property
    def family(self) -> str:
        """The name of the function that made it."""
        return str(self._key[0])

    @property
    def parameters(self) -> tuple[Any, ...]:
        """That function's arguments."""
        return self._key[1:]

    def moment(self, order: float) -> float:
        """The moment E[v^order], in closed form."""
        return dist_moment(self, order)

    def density(self, v: ArrayLike) -> Any:
        """The density per unit volume, in the shape of v."""
        return dist_density(self, v)

    def __repr__(self) -> str:
        return f"{self.family}({', '.join(map(repr, self.parameters))})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Dist) and self._key == other._key

    def __hash__(self) -> int:
        return hash(self._key)

    def __reduce__(self) -> tuple[Any, ...]:
        return Dist, self._key


def as_c_array(modes: Dist | Iterable[Dist]) -> Any:
    """One distribution or several, as C's array of them."""
    structs = [c_object(mode, "dist") for mode in ([modes] if isinstance(modes, Dist) else modes)]
    return (CDist * len(structs))(*structs)


def exponential(mean_volume: float) -> Dist:
    """The exponential distribution in volume."""
    return Dist("exponential", mean_volume)


def gamma(mean_volume: float, shape: float) -> Dist:
    """The density proportional to v^(shape-1) e^(-shape v / mean_volume)."""
    return Dist("gamma", mean_volume, shape)


def generalized_gamma(mean_volume: float, shape: float, power: float) -> Dist:
    """The distribution in which (v/v0)^power has the density x^(shape-1) e^-x."""
    return Dist("generalized_gamma", mean_volume, shape, power)


def gamma_diameter(mean_diameter: float, shape: float) -> Dist:
    """The gamma distribution in diameter. Shape 1 is Marshall and Palmer's."""
    return Dist("gamma_diameter", mean_diameter, shape)


def lognormal(median_diameter: float, sigma_g: float) -> Dist:
    """The distribution that is lognormal by number in diameter. With sigma_g 1 it has one size."""
    return Dist("lognormal", median_diameter, sigma_g)


def dist_moment(f: Dist, order: float) -> float:
    """The moment E[v^order], in closed form."""
    return call_for_float("dist_moment", f, order)


def dist_density(f: Dist, v: ArrayLike) -> Any:
    """The density per unit volume, in the shape of v."""
    volumes = doubles(v, "v")
    return call_for_array("dist_density", f, volumes.size, volumes, numpy.empty(volumes.shape))
