"""The result of a best reply."""

from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple, TypeAlias

from srgame._numeric.numbers import Array
from srgame.model.rules import Plan


class Reply(NamedTuple):
    """A plan, and what it gets against some weights on the game's hideouts."""

    payoff: Fraction
    plan: Plan


Replier: TypeAlias = Callable[[Array], Reply]
"""Finds a best reply to non-negative weights, in the arithmetic that the weights are in."""
