"""Section 5's reduction of runs, for rewards on a total order."""

from dataclasses import dataclass

from srgame._numeric.numbers import Number
from srgame.errors import InputError
from srgame.model.game import Game
from srgame.paper.total_orders import ranked


@dataclass(frozen=True)
class Runs:
    """The solution of a *restricted* game, in which a search skips nothing once it has started."""

    blocks: tuple[tuple[str, ...], ...]
    """The locations that merge into each one of the reduced game."""
    rewards: tuple[Number, ...]
    """The expected reward of each block. Only the last can be 1 or more."""
    restricted_value: Number
    """A lower bound on the value of the full game, which `solve` finds."""


def reduce_runs(game: Game, *, exact: bool = False) -> Runs:
    """Merge each run of rewards with the location that ends it, and apply equation (7).

    A run that reaches the top ends where its product is least, and what lies beyond is dropped:
    the Hider does not go there. Nor does he go to that last block, unless it is the only one.

    Args:
        game: A total order on the paper's terms, with independent chances or rewards.
        exact: Work in fractions.

    Returns:
        The blocks, their rewards and the value of the restricted game.

    Raises:
        InputError: It is not such a game.
    """
    if not game.is_independent:
        raise InputError("runs need independent rewards")
    order = ranked(game)
    names = game.locations.pick(order)
    blocks: list[tuple[str, ...]] = []
    rewards: list[Number] = []
    run: list[Number] = []  # The cumulative products since the last block.
    for end, reward in enumerate(game.chances(exact)[order].tolist(), 1):
        run.append(run[-1] * reward if run else reward)
        if run[-1] < 1 or end == game.size:
            start, least = end - len(run), min(run)
            blocks.append(tuple(names[start : start + run.index(least) + 1]))
            rewards.append(least)
            run = []
    risky = [reward for reward in rewards if reward < 1] or rewards
    value = min(risky) and 1 / (1 + sum((1 - reward) / reward for reward in risky))
    return Runs(tuple(blocks), tuple(rewards), value)
