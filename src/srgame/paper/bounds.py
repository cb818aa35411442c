"""Section 3's bounds on the value of a poset game with independent risks.

O is the sum of the odds of failure over all locations, and M the set of maxima.
"""

from fractions import Fraction

import numpy as np

from srgame._numeric.numbers import Array, Number, is_exact, odds
from srgame.errors import InputError
from srgame.model.game import Game
from srgame.paper.posets import width
from srgame.paper.scope import require_plain


def lemma_2_interval(game: Game, *, exact: bool = False) -> tuple[Number, Number]:
    """The values with no order and with a total order, the lower first, which enclose any poset's.

    They are 1 / (1 + O) and (1 - Pr(X)) / O for an ordered game, and 1 / (|X| + O) and
    1 / (1 + O) for a chained one.

    Args:
        game: An ordered or chained game on the paper's terms, with independent chances above 0.
        exact: Work in fractions.

    Returns:
        Two floats, or with `exact` Fractions.

    Raises:
        InputError: It is not such a game.
    """
    chances = _chances(game, exact, "ordered", "chained")
    total_order = _value(chances, 1)
    if game.rules.kind == "chained":
        return _value(chances, game.size), total_order
    return total_order, _value(chances, _survivors(chances))


def theorem_3_lower(game: Game, *, exact: bool = False) -> Number:
    """Equation (9), 1 / (O + Pr(M) O_M / (1 - Pr(M))): a lower bound on the ordered game.

    Theorem 3 gives it as the value. That holds where every other location is below every maximum.

    Args:
        game: An ordered game on the paper's terms, with independent chances above 0.
        exact: Work in fractions.

    Returns:
        A float, or with `exact` a Fraction.

    Raises:
        InputError: It is not such a game.
    """
    chances = _chances(game, exact, "ordered")
    return _value(chances, _survivors(chances[game.poset.maxima]))


def lemma_4_upper(game: Game, *, exact: bool = False) -> Number:
    """1 / (|M| + O): an upper bound on the chained game.

    Args:
        game: A chained game on the paper's terms, with independent chances above 0.
        exact: Work in fractions.

    Returns:
        A float, or with `exact` a Fraction.

    Raises:
        InputError: It is not such a game.
    """
    return _value(_chances(game, exact, "chained"), len(game.poset.maxima))


def lemma_5_lower(game: Game, *, exact: bool = False) -> Number:
    """1 / (width + O): a lower bound on the chained game.

    Args:
        game: A chained game on the paper's terms, with independent chances above 0.
        exact: Work in fractions.

    Returns:
        A float, or with `exact` a Fraction.

    Raises:
        InputError: It is not such a game.
    """
    return _value(_chances(game, exact, "chained"), width(game))


def _chances(game: Game, exact: bool, *kinds: str) -> Array:
    if game.rules.kind not in kinds:
        wanted = " and ".join(kinds)
        raise InputError(f"this bound is for {wanted} games, and this game is {game.rules.kind}")
    require_plain(game, "this bound")
    if not game.is_basic:
        raise InputError("this bound needs independent chances")
    if not game.chances().all():
        raise InputError("this bound needs every probability above 0; otherwise the value is 0")
    return game.chances(exact)


def _value(chances: Array, survivors: Number) -> Number:
    """Every bound is 1 / (O + the mass that comes through), with mass in units of the value."""
    value = 1 / (odds(chances).sum() + survivors)
    return Fraction(value) if is_exact(chances) else float(value)


def _survivors(chances: Array) -> Number:
    """Pr O / (1 - Pr): the mass that comes through an unordered stage, which is 1 without risk."""
    if (chances == 1).all():
        return 1
    failure = 1 - chances.prod() if is_exact(chances) else -np.expm1(np.log(chances).sum())
    return chances.prod() * odds(chances).sum() / failure
