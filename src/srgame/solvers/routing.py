"""Which methods a game meets, and in what order. `ROUTES`, at the end, is the whole of it."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from importlib import import_module
from itertools import chain, islice
from typing import Protocol, TypeAlias, cast

from srgame import limits
from srgame._numeric import clock
from srgame.model.game import Game
from srgame.model.support import Support, require_support
from srgame.solvers import borrowed
from srgame.strategies.dealt import Dealt
from srgame.strategies.hider import Hider
from srgame.strategies.repeated import Repeated
from srgame.strategies.searcher import Searcher
from srgame.strategies.separate_draws import SeparateDraws

Proposal: TypeAlias = tuple[str, Searcher | Hider]
"""A strategy for either player, with the name of its method."""

LAST_RESORT = "column generation"
"""The method whose Hiders are worth an exhaustive best reply, however large the game."""


class Method(Protocol):
    """A solver's module. It need not prove anything: the driver measures what it proposes."""

    SUPPORT: Support

    def applies(self, game: Game) -> bool: ...

    def propose(self, game: Game, exact: bool) -> Iterator[Searcher | Hider]: ...


Step: TypeAlias = Callable[[Game, bool], Iterator[Proposal]]


def proposals(game: Game, exact: bool) -> Iterator[Proposal]:
    """Everything that is proposed for a game, for as long as the driver goes on asking."""
    require_support(game)
    return _follow(next(route for suits, route in ROUTES if suits(game)), game, exact)


def _follow(route: Sequence[Step], game: Game, exact: bool) -> Iterator[Proposal]:
    for step in route:
        yield from step(game, exact)


def _methods(*names: str) -> Step:
    """Try each that supports the game. Its module is imported only if a game gets that far."""

    def step(game: Game, exact: bool) -> Iterator[Proposal]:
        for name in names:
            clock.checkpoint()
            module = import_module(f"srgame.solvers.methods.{name.replace(' ', '_')}")
            method = cast(Method, module)
            if method.SUPPORT.covers(game) and method.applies(game):
                yield from ((name, strategy) for strategy in method.propose(game, exact))

    return step


def _round_after_round(*route: Step) -> Step:
    """Solve a single round, and draw its plan afresh in each."""

    def step(game: Game, exact: bool) -> Iterator[Proposal]:
        for method, strategy in _follow(route, game.one_round, exact):
            if isinstance(strategy, Hider):
                yield method, replace(strategy, game=game)
            else:
                yield method, Repeated(game, strategy)

    return step


def _ignoring_the_prior(game: Game, exact: bool) -> Iterator[Proposal]:
    """A strategy of the game without trust is one of the game with it."""
    if game.trust:
        for method, strategy in _direct(game.without_prior, exact):
            if isinstance(strategy, Hider):
                yield method, Hider(game, strategy.weights)
            elif strategy.support.covers(game):
                yield method, replace(strategy, game=game)


def _from_one_team(game: Game, exact: bool) -> Iterator[Proposal]:
    """Several teams can each draw from one team's strategy, or share out a single search."""
    if game.teams == 1 or game.size <= limits.SHARED_LOCATIONS or exact:
        return
    route = (_direct, _ignoring_the_prior, _methods("spanning tree", "obvious plans"))
    kind = Dealt if Dealt.suits(game) else SeparateDraws
    alone = Dealt.diluted(game, exact) if kind is Dealt else game.one_team
    for method, strategy in _follow(route, alone, exact):
        if isinstance(strategy, Searcher):
            yield method, kind(game, strategy)


def _relaxed(game: Game, exact: bool) -> Iterator[Proposal]:
    direct, slower = _hiders(_direct), _hiders(_methods("short relaxations"))
    for hider in chain(
        borrowed.from_easier_games(game, exact, direct),
        borrowed.from_independent_games(game, exact, direct, slower),
    ):
        yield "relaxation", hider


def _hiders(step: Step) -> borrowed.Hiders:
    return lambda game, exact: (each for _, each in step(game, exact) if isinstance(each, Hider))


def _searching(game: Game, exact: bool) -> Iterator[Proposal]:
    """The engine's first strategy gains most, so it comes before the slower ways to a Hider.

    With one team, the program on short searches gives both strategies, and so comes before that.
    """
    engine = _methods("local search")(game, exact)
    short = _methods("short relaxations", "short searches")
    yield from short(game, exact) if game.teams == 1 else ()
    yield from islice(engine, 1)
    yield from _methods("core table")(game, exact)
    yield from short(game, exact) if game.teams > 1 else ()
    yield from engine


def _direct(game: Game, exact: bool) -> Iterator[Proposal]:
    """The methods that settle a game at once, or nearly. Only the first takes a value of 0."""
    return iter(list(_methods("certain failure")(game, exact)) or _POSITIVE(game, exact))


_POSITIVE = _methods(
    "maximum flow",
    "flow with gains",
    "flow over rounds",
    "coverage",
    "odds sets",
    "tree recursion",
    "forest recursion",
    "overlaps",
    "gains first",
    "symmetry",
)

_FIRST = (_direct, _ignoring_the_prior)
_ONE_ROUND = ("baseline", "short relaxations")
_QUICK = ("spanning tree", "baseline", "recovered tree", "obvious plans")
_LAST = (
    _methods("flow with trust", "full trust"),
    _relaxed,
    _methods("riskiest locations", "anchored targets", "limited targets"),
    _searching,
    _methods("column generation"),
)

ROUTES: Sequence[tuple[Callable[[Game], bool], Sequence[Step]]] = (
    (lambda game: game.is_moving, [_round_after_round(proposals)]),
    (
        lambda game: game.rounds > 1,
        [*_FIRST, _round_after_round(_direct, _from_one_team, _methods(*_ONE_ROUND)), *_LAST],
    ),
    (
        lambda game: True,
        [*_FIRST, _from_one_team, _methods(*_QUICK), *_LAST],
    ),
)
"""A game takes the first route that suits it."""
