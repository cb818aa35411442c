"""The best proof so far of the solve in progress, for methods that start from it or stop by it."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from srgame.certificate.proof import Proof
from srgame.model.game import Game

NEGLIGIBLE = 1e-4
"""The gap that a method which cannot close it altogether is content with."""

_best: ContextVar[list[Proof]] = ContextVar("best")


@contextmanager
def keeping_score() -> Iterator[list[Proof]]:
    """A list whose one entry the driver replaces with each better proof."""
    proofs: list[Proof] = []
    token = _best.set(proofs)
    try:
        yield proofs
    finally:
        _best.reset(token)


def standing(game: Game) -> Proof | None:
    """The best proof so far, if it is for this game and not, say, for all its rounds."""
    return next((proof for proof in _best.get([]) if proof.game is game), None)


def is_close_enough() -> bool:
    return any(
        proof.bounds[1] <= proof.bounds[0] * (1 + _attainable(proof)) for proof in _best.get([])
    )


def _attainable(proof: Proof) -> float:
    """A list of plans cannot be as even over many locations as it can over a few."""
    return NEGLIGIBLE * min(max(proof.game.size / 200, 1), 10)
