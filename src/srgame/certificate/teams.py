"""Bounds on several teams, and their best reply in a small game."""

from collections.abc import Callable, Iterator
from fractions import Fraction

import numpy as np

from srgame._numeric import clock
from srgame._numeric.numbers import UNDERFLOW, Array, Number, at_least_once, is_exact, odds
from srgame.certificate.each_alone import at_best
from srgame.certificate.reply import Replier, Reply
from srgame.model.game import Game
from srgame.model.structures.bitsets import members_of
from srgame.model.support import ANY, Support

SUPPORT = Support(ANY, ("on_failure", "budget", "rounds", "teams", "deadline", "loops"))

_Shares = tuple[Number, tuple[int, ...]]
"""A payoff, and the set of locations that counts for each team."""


def split(
    game: Game,
    weights: Array,
    capped: Array,
    ceilings: Callable[[Game, Array], Iterator[Fraction]],
) -> Iterator[Fraction]:
    """Against the `capped` part of the weights, all the teams together get at most each location's
    own Pr. Against the rest, each gets at most what one team can. Any such split is sound."""
    if game.passes_on_gains and capped.any():
        return
    chances = at_best(game, is_exact(weights))
    most = chances if game.rounds == 1 else at_least_once(chances, game.rounds)
    together = Fraction((capped * most).sum()) + (0 if is_exact(weights) else Fraction(UNDERFLOW))
    rest = np.maximum(weights - capped, weights * 0)
    for ceiling in ceilings(game.one_team, rest):
        yield together + game.teams * ceiling


def apart(game: Game, weights: Array) -> Iterator[Fraction]:
    """The bound for independent risks, where a failure ends a team's search.

    Let the teams skip what does not count for them, and go in any order. Against the odds, a team
    then collects 1 - exp(-t), where t is its total hazard. That is concave, so the teams do best
    with equal hazards, except that a location whose hazard is above the average cannot be shared.
    Weight beyond a multiple of the odds is paid at most its own Pr.
    """
    chances = game.chances()
    suits = game.is_independent and game.on_failure == "stop" and not game.risk.has_gains
    risky = (weights > 0) & (chances < 1) & (chances > 0)
    if is_exact(weights) or not suits or not risky.any():
        return
    ratios = odds(chances[risky])
    share = np.quantile(weights[risky] / ratios, 0.5, method="lower")
    hazards = np.sort(-np.log(chances[risky]))[::-1]
    heads = hazards[: game.teams]
    averages = hazards[::-1].cumsum()[::-1][: len(heads)] / (game.teams - np.arange(len(heads)))
    alone = int(np.argmax(np.append(heads <= averages, True)))
    collected = -np.expm1(-hazards[:alone]).sum()
    if alone < len(heads):
        collected -= (game.teams - alone) * np.expm1(-averages[alone])
    rest = weights.copy()
    rest[risky] = np.maximum(rest[risky] - share * ratios, 0)
    yield Fraction(share * collected + rest @ at_best(game, False) + UNDERFLOW)


def sharing(game: Game, one_team: Replier) -> Replier:
    """The best reply in one round. Each location counts for one team, so try every way of handing
    out the locations, with each team replying to the weights on its own share."""

    def reply(weights: Array) -> Reply:
        hidden = np.flatnonzero(weights)
        alone = [Reply(Fraction(0), ((),))]
        for bits in clock.watched(range(1, 1 << len(hidden))):
            own, share = hidden[list(members_of(bits))], weights * 0
            share[own] = weights[own]
            alone.append(one_team(share))
        gains = [each.payoff if is_exact(weights) else float(each.payoff) for each in alone]
        best: list[_Shares] = [(gain, (bits,)) for bits, gain in enumerate(gains)]
        for _ in range(1, min(game.teams, len(hidden))):
            best = [_with_one_more(bits, gains, best) for bits in clock.watched(range(len(best)))]
        payoff, shares = best[-1]
        plan = tuple(alone[bits].plan[0] for bits in shares)
        return Reply(Fraction(payoff), plan + ((),) * (game.teams - len(plan)))

    return reply


def _with_one_more(bits: int, gains: list[Number], best: list[_Shares]) -> _Shares:
    """The best way to hand out the set `bits`, if the new team takes its lowest location."""
    lowest, own = bits & -bits, bits
    result: _Shares = gains[bits], (bits,)
    while own:
        if own & lowest and (gain := gains[own] + best[bits ^ own][0]) > result[0]:
            result = gain, (own, *best[bits ^ own][1])
        own = (own - 1) & bits
    return result
