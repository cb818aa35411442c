"""The paper's pseudo-Bayesian tree."""

from collections.abc import Sequence

import numpy as np

from srgame._numeric import clock
from srgame._numeric.frozen import cached_property
from srgame._numeric.numbers import Array, Numbers, filled
from srgame._numeric.wide import running_products
from srgame.errors import InputError, listing
from srgame.model.names import Names
from srgame.model.risks.base import Risk
from srgame.model.risks.causes import Causes
from srgame.model.structures.tree import NOWHERE, Tree

_ROUNDING = 1e-12
_SKETCHED = 48


class TreeRisk(Risk):
    """Pr(S) is the product of the weights on the subtree that spans S and the root."""

    kind = "tree"

    def __init__(self, names: Names, tree: Tree, weights: Numbers) -> None:
        """`tree` has each location at exactly one vertex, and `weights` one entry per vertex."""
        self.size = len(names)
        self.tree = tree
        self.weights = weights
        if weights.floats.max() > 1:
            self._check_distribution(names)

    @property
    def is_bayesian(self) -> bool:
        """Whether every weight below the root is at most 1, as Corollary 12 requires."""
        return bool((self.weights.floats[1:] <= 1).all())

    @cached_property
    def possible(self) -> Array:
        return np.asarray(self._down_the_tree(self.weights.floats > 0)[self.tree.vertex])

    def prefixes(self, search: Sequence[int], exact: bool = False) -> Array:
        spanned, ends = {NOWHERE: None}, []
        for location in search:
            vertex = self.tree.vertex[location]
            while vertex not in spanned:
                spanned[vertex] = None
                vertex = self.tree.parent[vertex]
            ends.append(len(spanned) - 2)
        factors = self.weights.array(exact)[list(spanned)[1:]]
        return np.asarray((np.cumprod(factors) if exact else running_products(factors))[ends])

    def table(self, members: Sequence[int], exact: bool = False) -> Array:
        beneath = np.zeros(self.tree.size, np.int64)
        beneath[self.tree.vertex[list(members)]] = 1 << np.arange(len(members))
        for vertex in range(self.tree.size - 1, 0, -1):
            beneath[self.tree.parent[vertex]] |= beneath[vertex]
        subsets = np.arange(1 << len(members))
        table = filled(len(subsets), 1, exact)
        for bits in clock.watched(np.unique(beneath[beneath > 0])):
            factor = self.weights.array(exact)[beneath == bits].prod()
            np.multiply(table, factor, out=table, where=subsets & bits > 0)
        return table

    def sample(self, generator: np.random.Generator, count: int) -> Array:
        if self.weights.floats.max() > 1:
            return super().sample(generator, count)
        passed = generator.random((self.tree.size, count)) < self.weights.floats[:, None]
        return self._down_the_tree(passed)[self.tree.vertex].T

    def sketch(self, generator: np.random.Generator) -> Causes:
        """A state for each of the forks that matter most, in which that one alone fails."""
        tree, weights = self.tree, self.weights.floats.clip(1e-9, 1)
        stakes = (1 - weights) * np.log(self._beneath)
        stakes[0] = 0
        forks = np.argsort(-stakes, kind="stable")[: min(_SKETCHED, np.count_nonzero(stakes))]
        failing = tree.is_ancestor(forks[None], tree.vertex[:, None])
        failing |= forks == tree.vertex[:, None]
        hazards = -np.log(weights[forks])
        others = np.where(np.isin(np.arange(tree.size), forks), 1, weights)
        states = np.append(np.exp(-hazards.sum() / 2), hazards)
        chances = self._shared_out(others)[:, None] * np.insert(~failing, 0, True, axis=1)
        return Causes(states / states.sum(), chances)

    def even_shares(self) -> Array:
        """A factor for each location: of each weight above it but the root's, an equal part."""
        return self._shared_out(self.weights.floats)

    def own_weights(self) -> Array:
        """The weight of each location that has no other beneath it, and 1 for the rest."""
        return np.asarray(np.where(self._beneath == 1, self.weights.floats, 1)[self.tree.vertex])

    def _shared_out(self, weights: Array) -> Array:
        parts = np.append(1, (weights ** (1 / self._beneath))[1:])
        return np.asarray(self._down_the_tree(parts)[self.tree.vertex])

    @cached_property
    def _beneath(self) -> Array:
        """How many locations are at or under each vertex, and at least 1."""
        first, size = self.tree.preorder
        places = np.sort(first[self.tree.vertex])
        return (np.searchsorted(places, first + size) - np.searchsorted(places, first)).clip(1)

    def _chances(self, exact: bool) -> Array:
        return np.asarray(self._down_the_tree(self.weights.array(exact).copy())[self.tree.vertex])

    def _down_the_tree(self, factors: Array) -> Array:
        """Multiply, in place, each vertex's entry by those of its ancestors."""
        for vertex, parent in enumerate(self.tree.parent[1:].tolist(), 1):
            factors[vertex] *= factors[parent]
        return factors

    def _check_distribution(self, names: Names) -> None:
        """Refuse weights that give some outcome a negative probability, in linear time.

        By inclusion and exclusion, the probability of an outcome is a product of weights and,
        for each largest subtree in which all fail, of z = 1 - w + w * (its children's z, and 0
        for a location of its own). So all outcomes are non-negative exactly when z is at the
        root and wherever a subtree can fail while something at or under its parent succeeds.
        """
        parent, weights = self.tree.parent.tolist(), self.weights.floats.tolist()
        reachable = self._down_the_tree(self.weights.floats > 0)
        can_succeed = (self.tree.location != NOWHERE).astype(int).tolist()
        some_succeed = list(map(float, can_succeed))  # 1 - z, which loses no digits when small.
        for vertex in reversed(range(self.tree.size)):
            some_succeed[vertex] *= weights[vertex]
            if vertex:
                others = some_succeed[parent[vertex]]
                some_succeed[parent[vertex]] += (1 - others) * some_succeed[vertex]
                can_succeed[parent[vertex]] += bool(can_succeed[vertex] and reachable[vertex])
        negative = ~(np.array(some_succeed) <= 1 + _ROUNDING)
        for vertex in reversed(np.flatnonzero(reachable & negative)):
            if vertex == 0 or can_succeed[parent[vertex]] > 1:
                vertices = self.tree.vertex
                inside = self.tree.is_ancestor(np.full(self.size, vertex), vertices)
                failing = listing(names.pick(np.flatnonzero(inside | (vertices == vertex))))
                raise InputError(
                    "these weights are no distribution: they give a negative probability to the "
                    f"outcome in which only {failing} fail"
                )
