"""Python functions as C callbacks.

No exception can pass through C, and ctypes would print it and carry on. So the first one is kept
for its thread, every later callback fails at once, and it is raised when C has returned.
"""

from __future__ import annotations

import contextlib
import ctypes
import math
import signal
import threading
from types import FrameType
from typing import Any, Callable, Iterator

import numpy

from ._arguments import Array, doubles, real
from ._library import TYPES
from .status import invalid


class _Thread(threading.local):
    raised: BaseException | None = None


_thread = _Thread()

# The signals whose handlers commonly raise: Ctrl-C, a scheduler's stop, and a time limit.
_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGALRM)


def _guard(body: Callable[..., Any], failure: Any) -> Callable[..., Any]:
    def guarded(*arguments: Any) -> Any:
        try:
            if _thread.raised is None:
                return body(*arguments)
        except BaseException as error:
            _thread.raised = error
        return failure

    return guarded


_GUARDED = _guard(print, None).__code__


def _deferring(handler: Callable[..., Any]) -> Callable[..., Any]:
    """A signal that comes while C runs is handled on entry to the next callback, before its `try`.
    What the handler raises there must be kept, like a callback's exception."""

    def handle(number: int, frame: FrameType | None) -> None:
        try:
            handler(number, frame)
        except BaseException as error:
            if frame is None or frame.f_code is not _GUARDED:
                raise
            _thread.raised = error

    return handle


@contextlib.contextmanager
def allowing_callbacks() -> Iterator[None]:
    """Surrounds a C call. NumPy is silenced, since the integrators try extreme volumes, and judge
    for themselves whether a value that is not finite matters."""
    is_main = threading.current_thread() is threading.main_thread()
    handlers = {number: signal.getsignal(number) for number in _SIGNALS if is_main}
    replaced = {number: handler for number, handler in handlers.items() if callable(handler)}
    try:
        for number, handler in replaced.items():
            signal.signal(number, _deferring(handler))
        with numpy.errstate(all="ignore"):
            yield
    finally:
        raised, _thread.raised = _thread.raised, None
        for number, handler in replaced.items():
            signal.signal(number, handler)
    if raised is not None:
        raise raised


def _require_callable(function: Any) -> None:
    if not callable(function):
        raise TypeError(f"a function is needed, not {type(function).__name__}")


def _view(address: int, n: int) -> Array:
    memory: Any = (ctypes.c_char * (8 * n)).from_address(address)
    return numpy.frombuffer(memory, numpy.float64)


def of_arrays(function: Callable[..., Any]) -> Any:
    """An akq_kernel_batch_fn. The function gets copies, which it may keep or change."""
    _require_callable(function)

    def body(n: int, v: int, w: int, beta: int, _data: None) -> int:
        values = doubles(function(_view(v, n).copy(), _view(w, n).copy()), "a kernel's values")
        if values.shape not in ((), (n,)):
            raise invalid(f"for {n} pairs the kernel gave values of the shape {values.shape}")
        _view(beta, n)[:] = values
        return 0

    return TYPES["kernel_batch_fn"](_guard(body, 1))


def of_reals(kind: str, function: Callable[..., Any]) -> Any:
    """An akq_fn or akq_kernel_fn. NumPy's scalars overflow to infinity, where floats raise."""
    _require_callable(function)

    def body(*arguments: Any) -> float:
        return real(function(*map(numpy.float64, arguments[:-1])), "a function's value")

    return TYPES[kind](_guard(body, math.nan))


def of_complexes(kind: str, function: Callable[..., Any]) -> Any:
    """An akq_complex_fn or akq_complex_kernel_fn. A value left unwritten counts as NaN."""
    _require_callable(function)

    def body(*arguments: Any) -> None:
        *points, out, _data = arguments
        value = complex(function(*(numpy.complex128(complex(z[0], z[1])) for z in points)))
        out[0], out[1] = value.real, value.imag

    return TYPES[kind](_guard(body, None))
