"""Python's numbers and arrays as C takes them. Nothing is rounded, cut or made up on the way."""

from __future__ import annotations

import numbers
import operator
import sys
from typing import Any

import numpy
from numpy.typing import ArrayLike, NDArray

from .status import invalid

Array = NDArray[numpy.float64]


def doubles(values: ArrayLike, name: str) -> Array:
    """A contiguous array of doubles, of the same shape. A masked value becomes NaN."""
    array: Any = numpy.asanyarray(values)
    if array.dtype.kind not in "biuf" and not (
        array.dtype.kind == "O" and all(isinstance(x, numbers.Real) for x in array.flat)
    ):
        given = type(values).__name__ if array.ndim == 0 else array.dtype
        raise TypeError(f"{name} must be real numbers, not {given}")
    if hasattr(array, "mask"):
        array = array.astype(numpy.float64).filled(numpy.nan)
    result: Array = numpy.asarray(array, numpy.float64, order="C")
    return result if result.flags.aligned else result.copy()


def vector(values: ArrayLike, name: str, length: int | None = None) -> Array:
    """An array of one dimension, and of the given length if any. A scalar has length 1."""
    array = doubles(values, name)
    if array.ndim > 1:
        raise invalid(f"{name} must have one dimension, not the shape {array.shape}")
    if length is not None and array.size != length:
        raise invalid(f"{name} must have {length} values, not {array.size}")
    return array.reshape(-1)


def bin_edges(values: ArrayLike, name: str) -> Array:
    """The edges of at least one bin."""
    array = vector(values, name)
    if array.size < 2:
        raise invalid(f"{name} must have at least 2 values, not {array.size}")
    return array


def common_shape(shapes: dict[str, tuple[int, ...]]) -> tuple[int, ...]:
    """The shape to which the named shapes broadcast."""
    try:
        return numpy.broadcast_shapes(*shapes.values())
    except ValueError:
        listed = ", ".join(f"{name} {shape}" for name, shape in shapes.items())
        raise invalid(f"these shapes do not broadcast: {listed}") from None


def spread(array: Array, shape: tuple[int, ...]) -> Array:
    """The array broadcast to a shape, and contiguous."""
    return array if array.shape == shape else numpy.broadcast_to(array, shape).copy()


def real(value: Any, name: str) -> float:
    """One number."""
    if isinstance(value, float):
        return float(value)
    array = doubles(value, name)
    if array.ndim:
        raise TypeError(f"{name} must be one number, not an array of the shape {array.shape}")
    return float(array)


def count(value: Any, name: str) -> int:
    """An integer that fits a size_t, which ctypes would wrap around without a word."""
    number = operator.index(value)
    if not 0 <= number <= sys.maxsize:
        raise invalid(f"{name} is a count, and cannot be {number}")
    return number


def text(value: Any, name: str) -> bytes:
    """A string that C sees whole."""
    if not isinstance(value, str):
        raise TypeError(f"{name} must be a string, not {type(value).__name__}")
    if "\0" in value:
        raise invalid(f"{name} must not hold a null character")
    return value.encode()
