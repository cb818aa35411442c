"""What a game with a prior would give at the two ends of trust, to set beside its own answer."""

from dataclasses import replace
from fractions import Fraction

from srgame.certificate.proof import Proof
from srgame.solvers.driver import prove


def extremes(proof: Proof, time_limit: float | None) -> dict[str, Proof]:
    """The best plans found with "no trust" and with "full trust", in `time_limit` seconds in all.

    A moving Hider cannot be trusted to follow a prior, so his game has only the first.
    """
    game, found = proof.game, {}
    levels = {"no trust": 0} | ({} if game.hider == "moving" else {"full trust": 1})
    for name, trust in levels.items():
        if (game.trust or 0) == trust:
            found[name] = proof
        else:
            seconds = time_limit and time_limit / len(levels)
            found[name] = prove(replace(game, trust=Fraction(trust)), time_limit=seconds)
    return found
