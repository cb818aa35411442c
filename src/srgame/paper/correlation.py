"""Section 4's tests on a game's distribution. They ignore its rules.

A test returns True, or a `Violation`, which is false and holds the sets that break it. Floats
count as equal up to rounding; with `exact=True` the comparison is of fractions.
"""

from collections.abc import Iterable
from typing import Any, Literal, TypeAlias

import numpy as np

from srgame import limits
from srgame._numeric import clock
from srgame._numeric.numbers import Number
from srgame.errors import InputError, TooLargeError, listing, quoted
from srgame.model.game import Game
from srgame.model.risks.base import Risk
from srgame.model.risks.choose import Choose
from srgame.model.risks.independent import Independent
from srgame.model.risks.pseudo_bayesian import TreeRisk
from srgame.model.risks.reduction import Violation, agree, recover_tree, uneven_factor
from srgame.model.structures.bitsets import members_of
from srgame.model.structures.tree import NOWHERE

Finding: TypeAlias = Literal[True] | Violation


def probability(game: Game, locations: Iterable[str], *, exact: bool = False) -> Number:
    """Pr(S): the chance that all of `locations` are searched with success.

    Args:
        game: Any game. Only its risk matters.
        locations: Names, or a single name.
        exact: Work in fractions.

    Returns:
        A float, or with `exact` a Fraction. With rewards, it is the product of their means.

    Raises:
        InputError: A name is unknown or repeated.
    """
    number = game.risk.probability(_positions(game, locations), exact)
    return number if exact else float(number)


def are_conditionally_independent(
    game: Game, x: str, y: str, *, given: str, exact: bool = False
) -> Finding:
    """Definition 7: whether Pr(x, y | z) = Pr(x | z) Pr(y | z), with z `given`.

    Args:
        game: Any game. Only its risk matters.
        x, y, given: The names of three locations.
        exact: Work in fractions.

    Returns:
        True, or a `Violation` with the sets that break it.

    Raises:
        InputError: A name is unknown or repeated, `given` cannot succeed, or a reward is above 1.
    """
    members = _positions(game, [x, y, given])
    z, xz, yz, xyz = distribution(game).table(members, exact)[4:]
    if z == 0:
        raise InputError(f"{quoted(given)} has probability 0 and cannot be conditioned on")
    if agree(xyz / z, xz / z * (yz / z)):
        return True
    return violation(game, "{} and {} are dependent given {}", *([each] for each in members))


def are_coindependent(
    game: Game, first: Iterable[str], second: Iterable[str], *, exact: bool = False
) -> Finding:
    """Definition 8, in the form of Lemma 10: whether all their subsets have one Bayes factor.

    Args:
        game: Any game. Only its risk matters.
        first, second: Sets of names, or single names.
        exact: Work in fractions.

    Returns:
        True, or a `Violation` with the sets that break it.

    Raises:
        InputError: The sets are empty or overlap, a name is unknown, or a reward is above 1.
        TooLargeError: They hold more than 24 locations.
    """
    risk, left, right = distribution(game), _positions(game, first), _positions(game, second)
    if not left or not right or set(left) & set(right):
        raise InputError("co-independence is between two sets that are disjoint and not empty")
    if len(left + right) > limits.TABLE_LOCATIONS:
        raise TooLargeError(f"this test takes at most {limits.TABLE_LOCATIONS} locations")
    lead = left[:1], right[:1]
    for members in [*([x] for x in left + right), lead[0] + lead[1]]:
        if risk.probability(members, exact) == 0:
            return violation(game, "{} has probability 0 and cannot be conditioned on", members)
    if uneven := uneven_factor(risk, left, right, exact):
        reason = "the Bayes factor of {} and {} is not that of {} and {}"
        return violation(game, reason, *uneven, *lead)
    return True


def is_completely_reducible(game: Game, *, exact: bool = False) -> Finding:
    """Definition 9: whether every set of two or more locations has a co-independent split.

    Args:
        game: Any game. Only its risk matters.
        exact: Work in fractions.

    Returns:
        True, or a `Violation` with a set that has no split or no chance.

    Raises:
        InputError: A reward is above 1.
        TooLargeError: There are more than 24 locations, and the kind of risk does not settle it.
    """
    risk = distribution(game)
    if isinstance(risk, Independent | TreeRisk):
        factors = risk.factors if isinstance(risk, Independent) else risk.weights
        if factors.floats.all():
            return True
    found = recover_tree(game.locations, risk, exact)
    return found if isinstance(found, Violation) else True


def pseudo_bayesian_tree(game: Game, *, exact: bool = False) -> dict[str, Any] | Violation:
    """Theorem 11: the tree of a completely reducible distribution, as a model's `risk: tree`.

    Args:
        game: Any game. Only its risk matters.
        exact: Work in fractions.

    Returns:
        The root, as nested dicts with a `weight`, and a `location` or `children`. If there is no
        tree, the `Violation` of `is_completely_reducible`.

    Raises:
        InputError: A reward is above 1.
        TooLargeError: There are more than 24 locations.
    """
    found = recover_tree(game.locations, distribution(game), exact)
    if isinstance(found, Violation):
        return found
    vertices: list[dict[str, Any]] = [{"weight": w} for w in found.weights.array(exact).tolist()]
    for vertex, parent, x in zip(vertices, found.tree.parent, found.tree.location, strict=True):
        if x != NOWHERE:
            vertex["location"] = game.locations[x]
        if parent != NOWHERE:
            vertices[parent].setdefault("children", []).append(vertex)
    return vertices[0]


def is_positively_correlated(game: Game, *, exact: bool = False) -> Finding:
    """Definition 15: whether Pr(A | B) >= Pr(A) for all disjoint sets A and B.

    Args:
        game: Any game. Only its risk matters.
        exact: Work in fractions.

    Returns:
        True, or a `Violation` with B and A.

    Raises:
        InputError: A reward is above 1.
        TooLargeError: Neither the first 14 locations nor the kind of risk settle it.
    """
    return _is_correlated(game, positive=True, exact=exact)


def is_negatively_correlated(game: Game, *, exact: bool = False) -> Finding:
    """Definition 15: whether Pr(A | B) <= Pr(A) for all disjoint sets A and B.

    Args:
        game: Any game. Only its risk matters.
        exact: Work in fractions.

    Returns:
        True, or a `Violation` with B and A.

    Raises:
        InputError: A reward is above 1.
        TooLargeError: Neither the first 14 locations nor the kind of risk settle it.
    """
    return _is_correlated(game, positive=False, exact=exact)


def _is_correlated(game: Game, positive: bool, exact: bool) -> Finding:
    """Take in one location at a time, so that a large game can fail on its first few."""
    risk = distribution(game)
    if _is_correlated_by_design(risk, positive, exact):
        return True
    first = second = np.zeros(1, np.int32)  # Every pair of disjoint sets of the locations so far.
    for x in range(game.size):
        clock.checkpoint()
        if x == limits.CORRELATION_LOCATIONS:
            raise TooLargeError(f"correlation is tested on at most {x} locations")
        table, grown = risk.table(range(x + 1), exact), first | 1 << x
        joint, apart = table[grown | second], table[grown] * table[second]
        wrong = np.flatnonzero(
            (joint < apart if positive else joint > apart) & ~agree(joint, apart)
        )
        if len(wrong):
            pair = wrong[np.argmin(np.bitwise_count((grown | second)[wrong]))]
            reason = (
                f"success at {{}} makes success at {{}} {'less' if positive else 'more'} likely"
            )
            return violation(game, reason, *(members_of(int(s[pair])) for s in (second, grown)))
        first, second = np.r_[first, grown, first], np.r_[second, second, second | 1 << x]
    return True


def _is_correlated_by_design(risk: Risk, positive: bool, exact: bool) -> bool:
    if isinstance(risk, TreeRisk):
        # Pr(A) Pr(B) counts the weights above both sets twice, and Pr(A, B) counts them once.
        shared = risk.weights.array(exact)[risk.tree.parent[1:]]
        return bool((shared <= 1 if positive else shared >= 1).all())
    if isinstance(risk, Choose):
        return not positive or risk.count in (0, risk.size)
    return isinstance(risk, Independent)


def distribution(game: Game) -> Risk:
    if game.risk.has_gains:
        raise InputError("this needs probabilities, and a reward above 1 is none")
    return game.risk


def violation(game: Game, reason: str, *sets: Iterable[int]) -> Violation:
    """`reason` has a `{}` for each of the sets."""
    named = tuple(tuple(game.locations.pick(members)) for members in sets)
    return Violation(reason.format(*(f"{{{listing(names)}}}" for names in named)), named)


def _positions(game: Game, locations: Iterable[str]) -> list[int]:
    """A single name stands for the set that holds it."""
    names = [locations] if isinstance(locations, str) else list(locations)
    positions = [game.locations.position(name) for name in names]
    if len(set(positions)) < len(positions):
        raise InputError(f"a location is repeated in {listing(names)}")
    return positions
