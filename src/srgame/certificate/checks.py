"""The checks of `verify`: a saved solution against its game, without solving it."""

import math
from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any, cast, get_args

import numpy as np

from srgame._numeric.numbers import TOLERANCE, Array, fraction_text, log10
from srgame.bounds.upper import upper_bounds
from srgame.certificate.proof import Proof, Status
from srgame.errors import InputError, TooLargeError, VerificationError, count_text, quoted
from srgame.model.fingerprint import fingerprint
from srgame.model.game import Game
from srgame.model.routes import reach_claims
from srgame.model.support import require_support
from srgame.strategies.hider import MULTIPLIERS, Hider
from srgame.strategies.odds_sets import OddsHider
from srgame.strategies.probabilities import read_by_name, require
from srgame.strategies.searcher import Searcher

FORMAT = 1
_REQUIRED = ("format", "lower", "upper", "hider", "searcher")


def claims(solution: Proof) -> dict[str, Any]:
    """The figures that a saved solution states."""
    return {
        "value": solution.value,
        "lower": solution.lower,
        "upper": solution.upper,
        "log10_value": solution.log10_value,
        "log10_upper": log10(max(solution.bounds)),
        "optimal": solution.optimal,
        "exact": None if solution.exact is None else fraction_text(solution.exact),
        "teams": solution.game.teams,
        "worst_case": solution.worst_case,
        **({} if solution.expected is None else {"expected": solution.expected}),
    }


def check(game: Game, saved: Mapping[str, Any]) -> Proof:
    """What the strategies in `saved` prove. Every claim that it makes must agree with that."""
    if missing := [key for key in _REQUIRED if key not in saved]:
        raise InputError(f"this is not a saved solution: it has no {quoted(missing[0])}")
    if saved["format"] != FORMAT:
        raise InputError(f"format {quoted(saved['format'])} is not one that this release reads")
    require_support(game)
    expected = fingerprint(game)
    require(
        saved.get("model", expected) == expected,
        "it is the solution of another model, or was solved with other options; "
        'if neither has changed, see "Solving again" in docs/maps.md',
    )
    searcher, hider = _strategies(game, saved)
    solution = _measure(searcher, hider, saved)
    require("expected" not in saved or game.prior, "it has an expected chance, but no prior")
    for key, found in claims(solution).items():
        if key in saved and not _agree(key, saved[key], found):
            raise VerificationError(
                f"it claims {key} = {quoted(saved[key])}, but its strategies give {quoted(found)}"
            )
    _check_reach(game, saved)
    if "goal" in saved:
        _check_goal(solution, saved["goal"])
    return replace(solution, status=_status(solution, saved.get("status")))


def unchecked(solution: Proof, saved: Mapping[str, Any]) -> list[str]:
    """What a solution that has passed `check` says, and its strategies cannot confirm."""
    too_few = saved["goal"].get("too_few", 0) if "goal" in saved else 0
    claims = {
        f"that the goal needs more than {count_text(too_few, 'team')}": too_few,
        "why the solve stopped": solution.status not in (None, "optimal"),
        "which method found it": "method" in saved,
    }
    return [claim for claim, is_made in claims.items() if is_made]


def _check_reach(game: Game, saved: Mapping[str, Any]) -> None:
    needed = {} if game.travel is None else reach_claims(game)["deadline_needed"]
    names, times = saved.get("unreachable", [*needed]), saved.get("deadline_needed", needed)
    is_right = isinstance(names, list) and sorted(names, key=str) == sorted(needed)
    require(is_right, "its list of what is unreachable is not the game's")
    is_right = isinstance(times, Mapping) and times.keys() == needed.keys()
    is_right = is_right and all(_agree("deadline", times[x], needed[x]) for x in needed)
    require(is_right, "the deadlines that it says are needed are not the game's")


def _check_goal(solution: Proof, goal: Any) -> None:
    """The file has no proof that fewer teams fall short, so that can only be made to fit."""
    require(isinstance(goal, Mapping), "its goal is malformed")
    teams, wanted, too_few = solution.game.teams, goal.get("value"), goal.get("too_few", 0)
    require(type(wanted) in (int, float) and type(too_few) is int, "its goal is malformed")
    require(
        wanted <= solution.bounds[0] * Fraction(1 + 2 * TOLERANCE),
        f"it claims to reach the goal {quoted(wanted)}, but guarantees {quoted(solution.lower)}",
    )
    require(0 <= too_few < teams, f"its goal cannot have too_few = {too_few} with teams = {teams}")
    implied = {"teams": teams, "optimal": too_few == teams - 1, "possible": True, "reason": None}
    for key, found in implied.items():
        require(
            _agree(key, goal.get(key, found), found),
            f"its goal claims {key} = {quoted(goal.get(key))}, but the rest gives {quoted(found)}",
        )


def _status(solution: Proof, stated: Any) -> Status | None:
    """Only "optimal" says anything that the strategies can confirm."""
    require(stated is None or stated in get_args(Status), f"{quoted(stated)} is not a status")
    require(solution.optimal or stated != "optimal", "its status is optimal, but its bounds differ")
    return "optimal" if solution.optimal else cast(Status | None, stated)


def _strategies(game: Game, saved: Mapping[str, Any]) -> tuple[Searcher, Hider]:
    exact = saved.get("exact") is not None
    try:
        by_odds = game.targets > 1 and saved["hider"]["kind"] == "odds"
        hider = (OddsHider if by_odds else Hider).from_dict(game, saved["hider"], exact)
        if "antichain" in saved:
            hider = replace(hider, antichain=_antichain(hider, saved["antichain"]))
        multipliers: dict[str, Any] = {
            key: read_by_name(game.locations, saved[key], exact)
            for key in MULTIPLIERS
            if key in saved
        }
        hider = replace(hider, **multipliers) if multipliers else hider
        searcher = Searcher.read(game, saved["searcher"], exact)
        hider.check()
        searcher.check()
    except TooLargeError:
        raise
    except InputError as error:
        raise VerificationError(str(error)) from None
    except (LookupError, TypeError, ValueError, AttributeError, OverflowError) as error:
        raise VerificationError(f"a strategy in it is malformed ({quoted(error)})") from None
    return searcher, hider


def _antichain(hider: Hider, names: list[str]) -> Array:
    """The deciding antichain is the top of the Hider's hideouts."""
    poset = hider.game.poset
    members = np.array([hider.game.locations.position(name) for name in names], int)
    beneath = np.zeros(poset.size, bool)
    for hideout in np.flatnonzero(hider.weights).tolist():
        poset.spread(hideout, beneath, up=False)
    top = np.flatnonzero(poset.top_of(beneath)[poset.rank])
    require(np.array_equal(np.sort(members), top), "its antichain is not the one that decides it")
    return members


def _measure(searcher: Searcher, hider: Hider, saved: Mapping[str, Any]) -> Proof:
    """Work through the bounds on the Hider's side until one is as good as the claim."""
    lower, upper = searcher.guarantee(), None
    for bound in upper_bounds(hider, saved=True):
        upper = bound if upper is None else min(upper, bound)
        require(lower <= upper * Fraction(1 + TOLERANCE), "its lower bound is above its upper")
        solution = Proof(searcher, hider, str(saved.get("method")), (lower, upper))
        found = claims(solution)
        keys = ("upper", "log10_upper", "optimal", "exact")
        if all(_agree(key, saved.get(key, found[key]), found[key]) for key in keys):
            break
        # A weaker bound than this is true as well. It may be the best that its release knew.
        claimed = saved["upper"] if saved.get("exact") is None else None
        if isinstance(claimed, float) and upper < claimed < math.inf:
            return replace(solution, bounds=(lower, Fraction(claimed)))
    return solution


def _agree(key: str, claimed: object, found: object) -> bool:
    if not isinstance(found, float):
        return type(claimed) is type(found) and claimed == found
    if not (isinstance(claimed, float) or (type(claimed) is int and claimed.bit_length() < 1000)):
        return False
    if key.startswith("log10"):
        return math.isclose(claimed, found, rel_tol=1e-14, abs_tol=TOLERANCE / 10)
    return math.isclose(claimed, found, rel_tol=TOLERANCE / 10, abs_tol=1e-322)
