"""Unordered games whose distribution turns out to be a Bayesian tree (Theorem 11)."""

from srgame.model.game import Game
from srgame.solvers.methods.tree_recursion import propose

__all__ = ["applies", "propose"]


def applies(game: Game) -> bool:
    return game.is_unordered and not game.is_independent
