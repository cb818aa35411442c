"""Which exact best reply serves a game, if any can be afforded."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import lru_cache
from math import comb

import numpy as np

from srgame import limits
from srgame.certificate import chains, unordered
from srgame.certificate.index_rule import grow
from srgame.certificate.listed import Listing
from srgame.certificate.moves import Moves
from srgame.certificate.reply import Replier
from srgame.certificate.spanning_trees import over_spanning_trees
from srgame.certificate.subsets import Subsets
from srgame.errors import TooLargeError
from srgame.model.game import Game
from srgame.model.rules import Graph, Listed, Ordered, StepRules
from srgame.model.structures.forests import stricter_tree
from srgame.model.tree_form import breadth_first_tree, tree_form

_MASK_LOCATIONS = 5_000
_EXACT_TABLE_LOCATIONS = 20


def best_replier(game: Game, exact: bool) -> Replier | None:
    """A replier for one round, or for all the rounds against a Hider who stays put."""
    return quick_replier(game, exact) or exhaustive_replier(game, exact)


def quick_replier(game: Game, exact: bool) -> Replier | None:
    """A replier that takes polynomial time."""
    if replier := chains.replier(game) or unordered.replier(game, exact):
        return replier
    if form := tree_form(game, exact):
        return lambda weights: grow(form, weights).reply
    return None


@lru_cache(maxsize=3)
def exhaustive_replier(game: Game, exact: bool) -> Replier | None:
    """A replier that tries every searched set or tree. It is kept, being slow to build."""
    rules = game.rules
    with suppress(TooLargeError):
        if isinstance(rules, Listed):
            return Listing(game, rules.within(game.longest))
        if isinstance(rules, StepRules) and not _plainly_too_large(game):
            return _over_sets(game, rules, exact)
    with suppress(TooLargeError):
        if isinstance(rules, Graph) and game.is_plain and game.is_independent:
            return over_spanning_trees(game, rules, exact)
    return None


@contextmanager
def keeping_repliers() -> Iterator[None]:
    """Free the exhaustive repliers, whose tables are large, once the work inside is done."""
    try:
        yield
    finally:
        exhaustive_replier.cache_clear()


def _plainly_too_large(game: Game) -> bool:
    """Whether a tree within the rules already shows too many moves to be worth listing."""
    rules = game.rules
    if game.size > _MASK_LOCATIONS:
        return True
    if game.size <= limits.TABLE_LOCATIONS or not isinstance(rules, Ordered | Graph):
        return False
    if isinstance(rules, Ordered):
        tree, moves_per_set = stricter_tree(rules.poset), game.size // 8
        ends, taken = max(len(rules.poset.minima), len(rules.poset.maxima)), game.longest
    else:
        tree, moves_per_set = breadth_first_tree(rules, rules.root or 0, game.budget), 1
        ends, taken = tree.size - len(np.unique(tree.parent[1:])), game.longest // 4
    if comb(ends, min(taken, ends // 2)) > limits.MOVES:
        return True
    if game.longest < game.size:
        return False
    subtrees = [1] * tree.size
    for vertex in range(tree.size - 1, 0, -1):
        subtrees[tree.parent[vertex]] *= 1 + subtrees[vertex]
    return subtrees[0] * moves_per_set > limits.MOVES


def _over_sets(game: Game, rules: StepRules, exact: bool) -> Replier:
    if game.rounds > 1:
        return Listing(game, Moves(game, rules, False, limits.MOVES).finished)
    if game.size <= (_EXACT_TABLE_LOCATIONS if exact else limits.TABLE_LOCATIONS):
        # Listing the moves costs far more per set than a table does, so it needs few sets.
        with suppress(TooLargeError):
            return Moves(game, rules, exact, 2**game.size // (16 if exact else 256))
        return Subsets(game, rules, exact)
    return Moves(game, rules, exact, limits.MOVES)
