"""Games in which a search grows a subtree and pays the product of its weights."""

from typing import NamedTuple

import numpy as np

from srgame._numeric.memory import remembered
from srgame._numeric.numbers import Array
from srgame.model.game import Game
from srgame.model.risks.pseudo_bayesian import TreeRisk
from srgame.model.risks.reduction import recover_tree
from srgame.model.rules import Graph, breadth_first_tree
from srgame.model.structures.tree import NOWHERE, Tree

_RECOVERED_LOCATIONS = 20


class WeightedTree(NamedTuple):
    tree: Tree
    weights: Array
    """One for each vertex."""

    @classmethod
    def of(cls, game: Game, tree: Tree, exact: bool) -> "WeightedTree":
        """A tree on independent locations, each weighted by its own chance."""
        return cls(tree, tree.place(game.chances(exact), 1))


def tree_form(game: Game, exact: bool) -> WeightedTree | None:
    """Lidbetter's game on a tree, or an unordered game on a Bayesian tree (Corollary 12)."""
    if not game.is_plain:
        return None
    if game.is_unordered and not game.is_independent:
        risk = tree_risk(game, exact)
        if risk is None or not risk.is_bayesian:
            return None
        return WeightedTree(risk.tree, risk.weights.array(exact))
    rules = game.rules
    if isinstance(rules, Graph) and rules.root is not None and game.is_independent:
        tree = breadth_first_tree(rules, rules.root) if len(rules.edges) < game.size else None
        if tree and tree.size == game.size:
            return WeightedTree.of(game, tree, exact)
    return None


def tree_risk(game: Game, exact: bool) -> TreeRisk | None:
    """The game's risk as a tree, as it was given or as Theorem 11 recovers it."""
    if isinstance(game.risk, TreeRisk):
        return game.risk
    return _recovered(game, exact) if game.size <= _RECOVERED_LOCATIONS else None


@remembered
def _recovered(game: Game, exact: bool) -> TreeRisk | None:
    risk = recover_tree(game.locations, game.risk, exact)
    return risk if isinstance(risk, TreeRisk) else None


def star(size: int) -> Tree:
    """Unrelated locations, as the leaves of a root that holds nothing."""
    location = np.arange(NOWHERE, size, dtype=np.int32)
    return Tree(np.minimum(location, 0), location)
