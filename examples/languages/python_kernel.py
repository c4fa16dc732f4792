"""A Python function as the kernel, through ctypes alone."""

from __future__ import annotations

import ctypes
import math
from ctypes import POINTER, byref, c_double, c_int, c_size_t, c_void_p
from typing import Any, Callable


class Average(ctypes.Structure):
    """akq_average."""

    _fields_ = [("p", c_double), ("q", c_double), ("error", c_double), ("evals", c_size_t)]


Doubles = POINTER(c_double)
Batch = ctypes.CFUNCTYPE(c_int, c_size_t, Doubles, Doubles, Doubles, c_void_p)

akquad = ctypes.CDLL("libakquad.so.1")
akquad.akq_kernel_new_batch.argtypes = [Batch, c_void_p, POINTER(c_void_p)]
akquad.akq_average_kernel.argtypes = [c_void_p, c_double, POINTER(Average)]
akquad.akq_kernel_free.argtypes = [c_void_p]
akquad.akq_kernel_free.restype = None
akquad.akq_last_error.restype = ctypes.c_char_p


def average_kernel(beta: Callable[[float, float], float], rtol: float = 1e-12) -> Average:
    """Return p and q of a homogeneous kernel. Whatever beta raises is raised here."""
    raised: list[BaseException] = []

    # ctypes would print an exception and carry on, so it is kept and the call is stopped.
    def batch(n: int, v: Any, w: Any, values: Any, _data: Any) -> int:
        try:
            for i in range(n):
                values[i] = beta(v[i], w[i])
        except BaseException as error:
            raised.append(error)
            return 1
        return 0

    callback, kernel, average = Batch(batch), c_void_p(), Average()
    try:
        status = akquad.akq_kernel_new_batch(callback, None, byref(kernel))
        status = status or akquad.akq_average_kernel(kernel, rtol, byref(average))
    finally:
        akquad.akq_kernel_free(kernel)
    if raised:
        raise raised[0]
    if status:
        raise RuntimeError(akquad.akq_last_error().decode())
    return average


def free_molecule(v: float, w: float) -> float:
    return math.sqrt(1 / v + 1 / w) * (math.pow(v, 1 / 3) + math.pow(w, 1 / 3)) ** 2


if __name__ == "__main__":
    result = average_kernel(free_molecule)
    print(f"p = {result.p:.10f}, q = {result.q:.6f}")
