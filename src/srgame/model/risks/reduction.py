"""Theorem 11: the pseudo-Bayesian tree of a completely reducible distribution.

In a tree, Pr(a) Pr(b) / Pr(a, b) is the product of the weights that the paths to a and b share.
So the pairs alone fix the only tree that can fit, and what remains is to check every larger set.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

from srgame import limits
from srgame._numeric import clock
from srgame._numeric.numbers import UNDERFLOW, Array, Number, Numbers, is_exact
from srgame.errors import InputError, TooLargeError, listing
from srgame.model.names import Names
from srgame.model.risks.base import Risk
from srgame.model.risks.independent import Independent
from srgame.model.risks.pseudo_bayesian import TreeRisk
from srgame.model.structures.bitsets import members_of
from srgame.model.structures.tree import NOWHERE, Tree

ROUNDING = 1e-12
"""The relative difference up to which two floating-point probabilities count as equal."""

_PROBES = (4, 8)
"""Every subset of a tree is a tree, so most distributions fail on their first few locations."""


@dataclass(frozen=True)
class Violation:
    """A failed test, with the sets of locations that break it. It is false in a condition."""

    reason: str
    sets: tuple[tuple[str, ...], ...]

    def __bool__(self) -> bool:
        return False

    def __str__(self) -> str:
        return self.reason


class _Vertex(NamedTuple):
    parent: int
    members: list[int]
    path: Number
    """The product of the weights from the root down to here."""


def recover_tree(names: Names, risk: Risk, exact: bool) -> TreeRisk | Violation:
    """The tree that gives the same Pr(S) as `risk` for every S, or a set that rules one out.

    Locations are its leaves, and only the root and the leaves can have weight 1.
    """
    for size in [*(probe for probe in _PROBES if probe < risk.size), risk.size]:
        if size > limits.TABLE_LOCATIONS:
            raise TooLargeError(
                f"a tree can be recovered on at most {limits.TABLE_LOCATIONS} locations"
            )
        vertices = _fit(names, risk, size, exact)
        if isinstance(vertices, Violation):
            return vertices
    assert not isinstance(vertices, Violation)
    weights = [
        v.path if v.parent == NOWHERE else v.path / vertices[v.parent].path for v in vertices
    ]
    tree = Tree(
        np.array([v.parent for v in vertices], np.int32),
        np.array([v.members[0] if len(v.members) == 1 else NOWHERE for v in vertices], np.int32),
    )
    floats = np.where(agree(np.array(weights, float), 1.0), 1.0, np.array(weights, float))
    try:
        return TreeRisk(names, tree, Numbers.of(weights) if exact else Numbers(floats))
    except InputError as error:  # Rewards above 1 factorise too, but not into probabilities.
        return Violation(str(error), (tuple(names),))


def agree(first: Number, second: Number) -> Array:
    """Whether fractions are equal, or floats are equal up to rounding. Takes arrays too."""
    if is_exact(np.asarray(first)):
        return np.asarray(first == second)
    return np.asarray(abs(first - second) <= ROUNDING * second + UNDERFLOW)


def uneven_factor(
    risk: Risk, first: Sequence[int], second: Sequence[int], exact: bool
) -> tuple[list[int], list[int]] | None:
    """Smallest subsets of the two sides whose Bayes factor is not that of the leading pair.

    There are none exactly when the sides are co-independent (Lemma 10). Pr(x) must be positive.
    """
    clock.checkpoint()
    table = risk.table([*first, *second], exact).reshape(1 << len(second), -1)
    factor = table[1, 1] / table[1, 0] / table[0, 1]
    rows, columns = np.nonzero(~agree(np.outer(table[1:, 0] * factor, table[0, 1:]), table[1:, 1:]))
    if not len(rows):
        return None
    smallest = np.argmin(np.bitwise_count(rows + 1) + np.bitwise_count(columns + 1))
    return (
        [first[bit] for bit in members_of(int(columns[smallest]) + 1)],
        [second[bit] for bit in members_of(int(rows[smallest]) + 1)],
    )


def _fit(names: Names, risk: Risk, size: int, exact: bool) -> list[_Vertex] | Violation:
    """The tree on the first `size` locations."""

    def violation(members: list[int], cause: str) -> Violation:
        culprits = tuple(names.pick(sorted(members)))
        return Violation(f"{{{listing(culprits)}}} {cause}", (culprits,))

    @cache
    def joint(a: int, b: int) -> Number:
        return risk.probability(sorted({a, b}), exact)

    @cache
    def shared(a: int, b: int) -> Number:
        return joint(a, a) / joint(min(a, b), max(a, b)) * joint(b, b)

    for b in range(size):
        for a in (b, *range(b)):
            if joint(a, b) == 0:
                return violation(list({a, b}), "has probability 0 and cannot be conditioned on")
    members = list(range(size))
    vertices = _grow(members, shared)
    if not vertices:
        for x in reversed(range(size)):
            rest = [y for y in members if y != x]
            members = members if _grow(rest, shared) else rest
    elif isinstance(risk, Independent | TreeRisk):
        return vertices  # It is some tree, and the pairs allow only this one.
    else:
        members = _misfit(risk, vertices, exact)
    return violation(members, "has no split into co-independent parts") if members else vertices


def _grow(members: list[int], shared: Callable[[int, int], Number]) -> list[_Vertex]:
    """The tree that fits all pairs of `members`, parents first, or nothing if there is none."""
    vertices: list[_Vertex] = []
    pending = [(NOWHERE, members)]
    while pending:
        parent, members = pending.pop()
        path, parts = shared(members[0], members[0]), []
        for other in members[1:]:
            path = shared(members[0], other)
            if len(parts := _parts(members, shared, path)) > 1:
                break
        if len(parts) == 1:
            return []
        pending += [(len(vertices), part) for part in reversed(parts)]
        vertices.append(_Vertex(parent, members, path))
    return vertices


def _parts(
    members: list[int], shared: Callable[[int, int], Number], path: Number
) -> list[list[int]]:
    """The finest partition in which any two locations of different parts share just `path`."""
    parts: list[list[int]] = []
    while members:
        part, members = members[:1], members[1:]
        for x in part:
            part += [y for y in members if not agree(shared(x, y), path)]
            members = [y for y in members if y not in part]
        parts.append(sorted(part))
    return parts


def _misfit(risk: Risk, vertices: list[_Vertex], exact: bool) -> list[int]:
    """A minimal set on which the tree is wrong. By induction from the leaves, or none at all."""
    gathered: list[list[int]] = [[] for _ in vertices]
    for vertex in reversed(vertices[1:]):
        siblings = gathered[vertex.parent]
        if siblings and (uneven := uneven_factor(risk, vertex.members, siblings, exact)):
            return uneven[0] + uneven[1]
        siblings += vertex.members
    return []
