"""Gauss rules by the Golub-Welsch method."""

from __future__ import annotations

from typing import Any

import numpy

from ._arguments import Array
from ._call import invoke, perform
from ._library import RuleHandle

MAX_POINTS = 20000


class Rule:
    """A Gauss rule, made by rule_laguerre(), rule_hermite() or rule_legendre().

    Attributes:
        nodes: Ascending. Like the other arrays, it is read-only.
        weights: Those beyond the range of a double are 0 or infinity.
        log_weights: Their natural logarithms, which are always finite.
        scaled_weights: The weights without their exponential: w e^x, w e^(x²), or w.
    """

    def __init__(self, family: str, *arguments: float) -> None:
        self._key = (family, *arguments)
        self._c = RuleHandle()
        perform(f"rule_{family}", *arguments, self._c)
        self.nodes = self._copied("rule_nodes")
        self.weights = self._copied("rule_weights")
        self.log_weights = self._copied("rule_log_weights")
        self.scaled_weights = self._copied("rule_scaled_weights")

    def _copied(self, name: str) -> Array:
        array: Array = numpy.array(invoke(name, self)[: len(self)])
        array.flags.writeable = False
        return array

    def __len__(self) -> int:
        return int(invoke("rule_size", self))

    def __reduce__(self) -> tuple[Any, ...]:
        return Rule, self._key

    def __repr__(self) -> str:
        return f"rule_{self._key[0]}({', '.join(map(str, self._key[1:]))})"


def rule_laguerre(n: int, alpha: float = 0) -> Rule:
    """The rule of n points for the weight function x^alpha e^(-x) on (0, ∞)."""
    return Rule("laguerre", n, alpha)


def rule_hermite(n: int) -> Rule:
    """The rule of n points for the weight function e^(-x²) on the real line."""
    return Rule("hermite", n)


def rule_legendre(n: int) -> Rule:
    """The rule of n points on [-1, 1]."""
    return Rule("legendre", n)
