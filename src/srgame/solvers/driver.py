"""Try the methods that suit a game, measure what each proposes, and keep the best."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from warnings import warn

from srgame import limits
from srgame._numeric import clock
from srgame._numeric.fraction_clock import watching_fractions
from srgame._numeric.numbers import TOLERANCE
from srgame.certificate.ceilings import ceilings
from srgame.certificate.proof import Proof
from srgame.certificate.repliers import keeping_repliers
from srgame.errors import SolverError, SrgameWarning, VerificationError
from srgame.model.game import Game
from srgame.solvers.routing import LAST_RESORT, Proposal, proposals
from srgame.solvers.spare_time import with_spare_time_used
from srgame.solvers.standing import keeping_score
from srgame.strategies.hider import Hider
from srgame.strategies.searcher import Searcher

TIME_LIMIT = 30.0


def prove(
    game: Game,
    *,
    exact: bool = False,
    time_limit: float | None = TIME_LIMIT,
    progress: Callable[[Proof], None] | None = None,
    stop: Callable[[], bool] | None = None,
) -> Proof:
    """The best pair of strategies found in the time. `srgame.solve` describes the parameters."""
    try:
        with clock.limit(time_limit, stop), keeping_repliers():
            solution = _best(game, progress or (lambda _: None))
            return with_spare_time_used(_exactly(solution) if exact else solution)
    except VerificationError as error:
        raise SolverError(f"a solver proposed a faulty strategy: {error}") from error


def _best(game: Game, progress: Callable[[Proof], None]) -> Proof:
    solutions = _improvements(proposals(game, exact=False), Fraction(1 + TOLERANCE))
    best = next(solutions)  # The clock cannot cut this short, so there is always an answer.
    progress(best)
    with keeping_score() as score, clock.binding(True), suppress(clock.OutOfTimeError):
        score[:] = [best]
        for best in solutions:
            score[:] = [best]
            progress(best)
    return best


def _exactly(rounded: Proof) -> Proof:
    def is_promising(proposal: Proposal) -> bool:
        """A best reply in fractions is slow, and wasted on a Hider that is worse even in floats."""
        _, strategy = proposal
        if not isinstance(strategy, Hider):
            return True
        bounds = ceilings(replace(strategy, weights=strategy.weights.astype(float), capped=None))
        return any(bound <= rounded.bounds[1] * Fraction(1 + TOLERANCE) for bound in bounds)

    if rounded.game.size > limits.EXACT_LOCATIONS:
        reason = f"the limit is {limits.EXACT_LOCATIONS:,} locations"
    else:
        reason = "the game is too large for an exact method"
        try:
            with clock.binding(True), watching_fractions():
                candidates = filter(is_promising, proposals(rounded.game, exact=True))
                for solution in _improvements(candidates, tolerance=Fraction(1)):
                    if solution.exact is not None:
                        return solution
                clock.checkpoint()
        except clock.OutOfTimeError:
            reason = "it was stopped, or time ran out"
    warn(f"no exact value: {reason}; the answer is in floating point", SrgameWarning, stacklevel=4)
    return rounded


def _improvements(candidates: Iterator[Proposal], tolerance: Fraction) -> Iterator[Proof]:
    """Better and better solutions, until the bounds meet or the methods run out."""
    searcher: Searcher | None = None
    hider: Hider | None = None
    lower = upper = Fraction(0)
    for method, strategy in candidates:
        strategy.check()
        if isinstance(strategy, Hider):
            bounds = ceilings(strategy, patient=method == LAST_RESORT or tolerance == 1)
        else:
            bounds = iter([strategy.guarantee()])
        for bound in bounds:
            if isinstance(strategy, Hider) and (hider is None or bound < upper):
                hider, upper = strategy, bound
            elif isinstance(strategy, Searcher) and (searcher is None or bound > lower):
                searcher, lower = strategy, bound
            else:
                continue
            if searcher is not None and hider is not None:
                if lower > upper * tolerance:
                    raise SolverError(f"{method} proved a lower bound above the upper bound")
                yield Proof(searcher, hider, method, (lower, upper))
                if upper <= lower * tolerance:
                    return
