"""Bounds on a poset game from the independent game with the same Pr(x): Lemma 16, extended.

Under positive correlation every payoff is at least that of the independent game, so its lower
bounds carry over. Under negative correlation its upper bounds do.
"""

from dataclasses import dataclass, replace

import numpy as np

from srgame._numeric.numbers import UNDERFLOW, Number, Numbers
from srgame.errors import InputError, TooLargeError
from srgame.model.game import Game
from srgame.model.risks.independent import Independent
from srgame.model.rules import Chained, PosetRules
from srgame.model.structures.poset import Poset
from srgame.paper.bounds import lemma_2_interval, lemma_4_upper, lemma_5_lower, theorem_3_lower
from srgame.paper.correlation import is_negatively_correlated, is_positively_correlated
from srgame.paper.scope import require_plain


@dataclass(frozen=True)
class Bounds:
    """An interval that holds the value, and the result that gives each end."""

    lower: Number
    upper: Number
    lower_by: str
    upper_by: str


def as_independent(game: Game, *, exact: bool = False) -> Game:
    """The game with the same Pr(x) and no correlation.

    Args:
        game: Any game.
        exact: Keep the Pr(x) as fractions.

    Returns:
        A game with the same rules and terms, or `game` itself if its risks are independent.
    """
    if game.is_independent:
        return game
    chances = game.chances(exact)
    return replace(game, risk=Independent(Numbers.of(chances) if exact else Numbers(chances)))


def value_bounds(game: Game, *, exact: bool = False) -> Bounds:
    """The best bounds in closed form on an ordered or chained game, for any distribution.

    If the game is too large to test for correlation, they are those that hold regardless.

    Args:
        game: An ordered or chained game on the paper's terms, with no reward above 1.
        exact: Work in fractions.

    Returns:
        Both bounds, each with the name of the result that gives it.

    Raises:
        InputError: It is not such a game.
    """
    require_plain(game, "a bound in closed form")
    if not has_bounds(game):
        raise InputError("these bounds need an ordered or chained game with probabilities")
    signs = []
    for test in (is_positively_correlated, is_negatively_correlated):
        try:
            signs.append(bool(test(game, exact=exact)))
        except TooLargeError:
            signs.append(False)
    return bounds_given(game, signs[0], signs[1], exact)


def has_bounds(game: Game) -> bool:
    return isinstance(game.rules, PosetRules) and game.is_plain and not game.risk.has_gains


def bounds_given(game: Game, positive: bool, negative: bool, exact: bool) -> Bounds:
    least = game.chances(exact).min(keepdims=True).item()
    if least <= (0 if exact else UNDERFLOW):
        return Bounds(least * 0, least, "the least Pr(x)", "the least Pr(x)")
    twin = as_independent(game, exact=exact)
    chains = replace(twin, rules=Chained(game.poset))  # A total order is both kinds of game.
    prefix = "" if game.is_independent else "Lemma 16 with "
    if not positive:
        single = 1 / (1 / game.chances(exact)).sum(keepdims=True).item()
        lower = single, "equation (4)"
    elif game.is_chained:
        lower = lemma_5_lower(chains, exact=exact), f"{prefix}Lemma 5"
    else:
        lower = theorem_3_lower(twin, exact=exact), f"{prefix}equation (9)"
    if not negative:
        upper = least, "the least Pr(x)"
    elif game.is_chained:
        upper = lemma_4_upper(chains, exact=exact), f"{prefix}Lemma 4"
    elif _ends_in_a_stage(game.poset):
        upper = theorem_3_lower(twin, exact=exact), f"{prefix}equation (9)"
    else:
        upper = lemma_2_interval(twin, exact=exact)[1], f"{prefix}Lemma 2"
    return Bounds(lower[0], upper[0], lower[1], upper[1])


def _ends_in_a_stage(poset: Poset) -> bool:
    """Whether each other location is below every maximum, which makes equation (9) the value.

    It is enough that those with only maxima above them have an edge to each.
    """
    tails, heads = poset.edges.astype(np.int64).T
    last = ~np.isin(tails, tails[~np.isin(heads, poset.maxima)])
    distinct_edges = np.unique(tails[last] * poset.size + heads[last])
    return len(distinct_edges) == len(np.unique(tails[last])) * len(poset.maxima)
