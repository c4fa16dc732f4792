"""Every coagulation rate of a modal model, for many cells at once."""

from __future__ import annotations

import math
from typing import Any, Iterable

import numpy
from numpy.typing import ArrayLike

from ._arguments import Array, common_shape, doubles, spread, vector
from ._call import c_object, call, call_for_float, perform
from ._library import ModalHandle
from .distribution import Dist, as_c_array
from .kernel import Kernel
from .status import Status, invalid


class Modal:
    """A plan for the rates between all pairs of modes. Threads may share it, but not tune() it.

    Args:
        kernel: It is copied.
        modes: 1 to 16 distributions, usually from small to large. They give each mode's family,
            and its width where a call gives none.
        orders: 1 to 8 orders of moments in volume, from 0 to 4.
        conditions: The kernel's parameters that differ from cell to cell.
    """

    def __init__(
        self,
        kernel: Kernel,
        modes: Iterable[Dist],
        orders: ArrayLike,
        conditions: str | Iterable[str] = (),
    ) -> None:
        names = conditions if isinstance(conditions, str) else " ".join(conditions)
        order = vector(orders, "orders")
        self._modes = (modes,) if isinstance(modes, Dist) else tuple(modes)
        self._orders = tuple(order.tolist())
        self._conditions = tuple(names.lower().replace(",", " ").split())
        self._kernel = repr(kernel)
        self._c = ModalHandle()
        self._c.callbacks = c_object(kernel, "kernel").callbacks
        mode, names = as_c_array(self._modes), " ".join(self._conditions)
        perform("modal_new", kernel, len(mode), mode, order.size, order, names, self._c)

    @property
    def modes(self) -> tuple[Dist, ...]:
        """The modes, as given."""
        return self._modes

    @property
    def orders(self) -> tuple[float, ...]:
        """The orders, as given."""
        return self._orders

    @property
    def conditions(self) -> tuple[str, ...]:
        """The names that rates() and tune() need as keywords."""
        return self._conditions

    def rates(
        self,
        size: ArrayLike,
        width: ArrayLike | None = None,
        density: ArrayLike | None = None,
        **conditions: ArrayLike,
    ) -> Array:
        """rate[order, i, j, cell], such that dM_k of mode i / dt = N_i Σ_j rate[k, i, j] N_j.

        The first axis of size, width and density is the mode, and any others are the cells'. The
        cells' axes broadcast, so a single cell needs none, and neither does a uniform condition.
        After a bad cell, the Error's result holds the rates, with NaN for that cell.

        Args:
            size: The first argument of each mode's constructor; 0 for an empty mode.
            width: The second: sigma_g, or the shape. By default that of the plan's mode.
            density: That of each mode's particles; by default the kernel's. If the plan names
                `density` as a condition, it is that.
            conditions: Each of the plan's conditions, by name.
        """
        cells, arrays = self._cells(size, width, density, conditions)
        modes = len(self._modes)
        rate = numpy.full((len(self._orders), modes, modes, *cells), numpy.nan)
        n = math.prod(cells)
        return call("modal_rates", self, n, *arrays, rate, read=lambda: rate, kept=Status)

    def tune(
        self,
        size: ArrayLike,
        width: ArrayLike | None = None,
        density: ArrayLike | None = None,
        *,
        rtol: float,
        **conditions: ArrayLike,
    ) -> float:
        """Picks the cheapest rule that meets rtol on these sample cells, given as for rates(), and
        returns the worst relative error that it measured. After ETOL the plan keeps its best."""
        cells, arrays = self._cells(size, width, density, conditions)
        return call_for_float("modal_tune", self, math.prod(cells), *arrays, rtol)

    def _cells(
        self, size: Any, width: Any, density: Any, conditions: dict[str, Any]
    ) -> tuple[tuple[int, ...], list[Array | None]]:
        """The shape of the cells, and C's arrays: condition, size, width and density."""
        given = {name.lower(): doubles(value, name) for name, value in conditions.items()}
        if "density" in self._conditions and density is not None:
            given["density"], density = doubles(density, "density"), None
        if set(given) != set(self._conditions):
            raise invalid(f"the conditions must be {list(self._conditions)}, not {list(given)}")

        optional = {"width": width, "density": density}
        by_mode = {"size": self._rows(size, "size")}
        by_mode.update({name: self._rows(x, name) for name, x in optional.items() if x is not None})
        shapes = {f"{name}[mode]": rows[0].shape for name, rows in by_mode.items()}
        cells = common_shape({**shapes, **{name: array.shape for name, array in given.items()}})

        def stacked(rows: list[Array] | None) -> Array | None:
            return numpy.array([spread(row, cells) for row in rows], order="C") if rows else None

        condition = stacked([given[name] for name in self._conditions])
        return cells, [condition, *(stacked(by_mode.get(name)) for name in ("size", *optional))]

    def _rows(self, values: Any, name: str) -> list[Array]:
        """An array for each mode. One number stands for all modes."""
        array, modes = doubles(values, name), len(self._modes)
        if array.ndim > 0 and len(array) != modes:
            raise invalid(f"{name} must have {modes} modes first, not the shape {array.shape}")
        return [array[i, ...] if array.ndim else array for i in range(modes)]

    def __reduce__(self) -> tuple[Any, ...]:
        raise TypeError("a Modal cannot be pickled or copied: make one in each process")

    def __repr__(self) -> str:
        return (
            f"Modal({self._kernel}, {list(self._modes)}, orders={list(self._orders)}, "
            f"conditions={list(self._conditions)})"
        )
