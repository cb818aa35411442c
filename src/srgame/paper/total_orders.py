"""Section 4's two results on a correlated total order."""

import numpy as np

from srgame import limits
from srgame._numeric.numbers import Number, odds
from srgame.errors import InputError, TooLargeError
from srgame.model.game import Game
from srgame.model.risks.reduction import Violation, agree
from srgame.model.structures.bitsets import members_of
from srgame.paper.correlation import distribution, is_negatively_correlated, violation
from srgame.paper.scope import require_plain


def bayes_factor(game: Game, *, exact: bool = False) -> Number:
    """Equation (10): Pr(a | not b, c) / Pr(a | b), for the total order a < b < c.

    Up to 1, the searches abc, bc and c suffice. Above 1, ac, bc and c suffice if
    Pr(c | a) + Pr(c | b) <= 1, and otherwise abc, ac and bc do.

    Args:
        game: A total order on the paper's terms, with three locations.
        exact: Work in fractions.

    Returns:
        A float, or with `exact` a Fraction.

    Raises:
        InputError: It is not such a game, or Pr(a, b) or Pr(not b, c) is 0.
    """
    order = ranked(game)
    if len(order) != 3:
        raise InputError(f"the Bayes factor (10) is for three locations, not {len(order):,}")
    _, _, b, ab, c, ac, bc, abc = distribution(game).table(order, exact).tolist()
    if ab == 0 or agree(bc, c):
        raise InputError("the Bayes factor (10) needs Pr(a, b) > 0 and Pr(not b, c) > 0")
    return (ac - abc) / (c - bc) / (ab / b)


def theorem_17(game: Game, *, exact: bool = False) -> Number | Violation:
    """The value 1 / (1 + O) of a total order, or the sets that break a condition of Theorem 17.

    The n locations must be negatively correlated, and the top one independent of the rest,
    with a chance of at most 1 / (n - 1).

    Args:
        game: A total order on the paper's terms, with no reward above 1.
        exact: Work in fractions.

    Returns:
        The value as a float or a Fraction, or a `Violation`, which is false.

    Raises:
        InputError: It is not such a game.
        TooLargeError: It has too many locations to test the conditions.
    """
    *rest, top = ranked(game)
    risk, chances = distribution(game), game.chances(exact)
    if chances.min() == 0:
        return violation(game, "{} has probability 0", [int(chances.argmin())])
    if (share := chances[top] * len(rest)) > 1 and not agree(share, 1):
        return violation(game, f"the chance at {{}} is above 1/{len(rest)}", [top])
    if isinstance(verdict := is_negatively_correlated(game, exact=exact), Violation):
        return verdict
    if not game.is_independent:
        if game.size > limits.TABLE_LOCATIONS:
            raise TooLargeError(f"this test takes at most {limits.TABLE_LOCATIONS} locations")
        without, with_top = risk.table([*rest, top], exact).reshape(2, -1)
        for bits in np.flatnonzero(~agree(with_top, without * chances[top])):
            others = (rest[bit] for bit in members_of(int(bits)))
            return violation(game, "{} depends on {}", [top], others)
    return 1 / (1 + sum(odds(chances).tolist()))


def ranked(game: Game) -> list[int]:
    """The locations of a total order, from the bottom up."""
    require_plain(game, "a result on a total order")
    if not game.poset.is_total:
        raise InputError("this needs a total order")
    return list(game.poset.order.tolist())
