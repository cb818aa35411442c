"""The order of an ordered or chained game, in the terms of section 3."""

from collections import Counter
from dataclasses import replace
from itertools import accumulate, pairwise
from operator import attrgetter

import numpy as np

from srgame import limits
from srgame._numeric.numbers import Numbers
from srgame.errors import InputError, TooLargeError, quoted
from srgame.model.attributes import Attributes
from srgame.model.game import Game
from srgame.model.names import Names
from srgame.model.risks.independent import Independent, Rewards
from srgame.model.rules import make_rules
from srgame.model.structures.hasse import covers
from srgame.model.terms import TERMS
from srgame.paper.scope import order_of
from srgame.solvers.flow.least_mass import Flow


def maxima(game: Game) -> list[str]:
    """The locations that have nothing above them.

    Args:
        game: An ordered or chained game. Only its order matters.

    Returns:
        Their names, in the order of `game.locations`.

    Raises:
        InputError: It is of another kind, or is chained and has loops.
    """
    return game.locations.pick(order_of(game).maxima)


def width(game: Game) -> int:
    """The size of the largest antichain, and of the smallest partition into chains (Dilworth).

    Args:
        game: An ordered or chained game. Only its order matters.

    Returns:
        The count. In a chained game with loops, that is the fewest searches that cover it.

    Raises:
        InputError: It is of another kind.
    """
    return int(Flow.cover(game.poset).start.sum())


def chain_partition(game: Game) -> list[list[str]]:
    """As few chains as hold every location once, each from the bottom up (Dilworth).

    Args:
        game: An ordered or chained game. Only its order matters.

    Returns:
        `width(game)` lists of names.

    Raises:
        InputError: It is of another kind.
    """
    poset, flow = game.poset, Flow.cover(game.poset)
    offsets, names = poset.offsets.tolist(), game.locations.pick(poset.order)
    edges = list(zip(flow.carried.tolist(), poset.successors.tolist(), strict=True))
    chains: list[list[str]] = []
    bundles: dict[int, list[list[str]]] = {}
    for rank, starts in enumerate(flow.start.tolist()):
        here = bundles.pop(rank, [])
        for _ in range(starts):
            chains.append([])
            here.append(chains[-1])
        here[-1].append(names[rank])
        # The largest share keeps the list, so a thick bundle is not copied at every step.
        for count, head in sorted(edges[offsets[rank] : offsets[rank + 1]]):
            sent = here if 0 < count == len(here) else [here.pop() for _ in range(count)]
            few, many = sorted((sent, bundles.get(head, [])), key=len)
            many.extend(few)
            bundles[head] = many
    return chains


def hasse_edges(game: Game) -> list[tuple[str, str]]:
    """The pairs x < y with nothing between them, each once.

    It takes about n x m / 64 steps at worst, and linear time where edges span few locations.

    Args:
        game: An ordered or chained game. Only its order matters.

    Returns:
        Pairs of names, the lower first.

    Raises:
        InputError: It is of another kind, or is chained and has loops.
    """
    return list(zip(*map(game.locations.pick, covers(order_of(game)).T), strict=True))


def ordinal_sum(first: Game, *later: Game) -> Game:
    """The game in stages, in which all of each game comes before all of the next.

    The games need independent risks, distinct names, and the same kind and terms.

    Args:
        first, *later: Ordered or chained games, from the bottom up.

    Returns:
        A game of their kind and terms, without their other columns.

    Raises:
        InputError: They differ in kind or terms, share a name, or have correlated risks, durations,
            a prior or loops.
        TooLargeError: Joining the stages takes too many edges.
    """
    games = (first, *later)
    terms = set(map(attrgetter("rules.kind", *TERMS), games))
    risks = [game.risk for game in games if isinstance(game.risk, Independent)]
    if len(terms) > 1 or len(risks) < len(games):
        raise InputError("an ordinal sum needs independent risks, and one kind of game and terms")
    if any(game.durations or game.prior or game.rules.has_loops for game in games):
        raise InputError("an ordinal sum takes games without durations, a prior or loops")
    names = [name for game in games for name in game.locations]
    if len(set(names)) < len(names):
        repeated = quoted(Counter(names).most_common(1)[0][0])
        raise InputError(f"{repeated} is a location of more than one of the games")

    stages = list(zip(games, accumulate((game.size for game in games), initial=0), strict=False))
    edges = [game.poset.edges + shift for game, shift in stages]
    for (lower, lower_shift), (upper, upper_shift) in pairwise(stages):
        tops, bottoms = lower.poset.maxima + lower_shift, upper.poset.minima + upper_shift
        if sum(map(len, edges)) + len(tops) * len(bottoms) > limits.EDGES:
            raise TooLargeError(f"this ordinal sum has more than {limits.EDGES:,} edges")
        edges.append(np.column_stack([tops.repeat(len(bottoms)), np.tile(bottoms, len(tops))]))

    locations = Names(names)
    rules = make_rules(first.rules.kind, locations, np.concatenate(edges))
    factors = Numbers.of(factor for risk in risks for factor in risk.chances(exact=True))
    kind = Rewards if any(isinstance(risk, Rewards) for risk in risks) else Independent
    return replace(
        first, locations=locations, rules=rules, risk=kind(factors), attributes=Attributes()
    )
