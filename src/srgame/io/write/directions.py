"""An assignment as a person would give it: a few rows, each of a few moves."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from srgame._numeric.numbers import Array
from srgame.io.write.assignments import Assignment, Draw, Piece, end_to_end
from srgame.io.write.columns import name_column, place_names

if TYPE_CHECKING:
    from pyproj import Geod

_SLIVER_METRES, _SLIVER_HOURS = 15, 1 / 120
"""A move that is this short, or off a map this quick, is folded into a neighbour."""

_SIGHT_METRES = 25
"""A turn is judged between the points that lie this far before and after it."""

_STRAIGHT, _BACK = 35, 160
"""The degrees of turn within which a team goes straight on, and past which it goes back."""

_MOVES, _ROWS, _IN_A_ROW = 24, 10, 4
"""What a page has room for beside its map."""

_ASIDE_METRES = 100
"""The most ground that is never searched which a rough move may pass at a stretch."""

_TANGLED = 2_000
"""A route of more moves than this is too long for any page, and is left as it is."""

_COMPASS = ("N", "NE", "E", "SE", "S", "SW", "W", "NW")


@dataclass(frozen=True, eq=False)
class Move:
    """Pieces in a row that need no word between them."""

    pieces: Sequence[Piece]
    is_search: bool
    names: Sequence[str]
    """What people call each piece's place, or "" if it has only a code."""
    turn: str = ""
    """How it leaves the move before: "left", "right", "ahead" or "back"."""
    is_rough: bool = False
    """Whether it stands for several moves, which only the map and the track give in full."""
    returns: bool = False
    """Whether it searches a spur, and comes back the same way."""

    @cached_property
    def places(self) -> list[str]:
        """The names of what it searches or passes, the longest first. Slivers have no say."""
        metres = Counter[str]()
        for piece, name in zip(self.pieces, self.names, strict=True):
            if bool(piece.step) == self.is_search:
                metres[name] += round(_metres(piece))
        ranked = metres.most_common()
        return [name for name, length in ranked if length >= min(ranked[0][1], _SLIVER_METRES)]

    @cached_property
    def way(self) -> Array | None:
        ways = [piece.way for piece in self.pieces if piece.way is not None]
        return end_to_end(ways) if ways else None

    @cached_property
    def metres(self) -> float:
        """It is 0 for an area or a point, and off a map."""
        return math.fsum(map(_metres, self.pieces))

    @property
    def stated_metres(self) -> float:
        """Those of what it searches, where it also passes more than slivers."""
        if self.is_search and (self.is_rough or self.returns):
            return math.fsum(_metres(piece) for piece in self.pieces if piece.step)
        return self.metres

    @property
    def hours(self) -> float:
        return math.fsum(piece.hours or 0 for piece in self.pieces)

    @property
    def heading(self) -> str:
        """The point of the compass on which it ends up, or else on which it gets farthest."""
        if self.way is None or not self.metres:
            return ""
        bearings, away = _between(self.way[[0] * len(self.way)], self.way)
        bearing = bearings[-1 if away[-1] > away.max() / 2 else away.argmax()]
        return _COMPASS[round(bearing / 45) % 8]


@dataclass(frozen=True, eq=False)
class Row:
    """A line of a sheet. One that searches has a number, on the map and in a GPS unit too."""

    moves: Sequence[Move]

    @cached_property
    def pieces(self) -> list[Piece]:
        return [piece for move in self.moves for piece in move.pieces]

    @cached_property
    def searches(self) -> list[Piece]:
        return [x for move in self.moves if move.is_search for x in move.pieces if x.step]

    @property
    def start(self) -> Array | None:
        return next((piece.way[0] for piece in self.pieces if piece.way is not None), None)

    @property
    def hours(self) -> float:
        return math.fsum(move.hours for move in self.moves)


def directions(draw: Draw, assignment: Assignment) -> list[Row]:
    """Every piece is in one row, in order. Rows that search are numbered by their first step."""
    where = list({x.location for x in assignment.pieces if x.location is not None})
    names: dict[int | None, str] = {None: ""}
    names |= zip(where, place_names(draw.locations, draw.attributes, where), strict=True)
    moves = [Move([x], bool(x.step), [names[x.location]]) for x in assignment.pieces]
    if draw.is_routed and moves:
        are_named = name_column(draw.attributes) is not None
        moves = _run_together(_without_slivers(_run_together(moves, are_named)), are_named)
        moves = _turned(_roughened(_with_spurs(moves)))
    rows: list[Row] = []
    for move in moves:
        if rows and not (move.is_search or rows[-1].moves[-1].is_search):
            rows[-1] = Row([*rows[-1].moves, move])
        else:
            rows.append(Row([move]))
    return _fewer(rows) if draw.is_routed else rows


def is_line(piece: Piece) -> bool:
    return piece.way is not None and bool((piece.way != piece.way[0]).any())


def _run_together(moves: Sequence[Move], are_named: bool) -> list[Move]:
    """Make one move of a run along one trail: by its name, or else by going straight on."""

    def goes_on(before: Move, move: Move) -> bool:
        if (before.is_search, before.places[0]) != (move.is_search, move.places[0]):
            return False
        if before.metres and move.metres:
            is_plain = move.places[0] or not move.pieces[0].is_choice
            return abs(_turn(before, move)) < (_BACK if is_plain else _STRAIGHT)
        if before.way is not None or move.way is not None:
            return False
        return are_named or not move.is_search

    runs = [[moves[0]]]
    for before, move in pairwise(moves):
        if goes_on(before, move):
            runs[-1].append(move)
        else:
            runs.append([move])
    return [_as_one(run, run[0].is_search) for run in runs]


def _as_one(moves: Sequence[Move], is_search: bool) -> Move:
    pieces = [piece for move in moves for piece in move.pieces]
    return Move(pieces, is_search, [name for move in moves for name in move.names])


def _without_slivers(moves: Sequence[Move]) -> list[Move]:
    """A sliver joins the move before it, unless that only passes and the sliver searches."""

    def is_sliver(move: Move) -> bool:
        if any(x.location is not None and not is_line(x) for x in move.pieces):
            return False
        return move.hours < _SLIVER_HOURS if move.way is None else move.metres < _SLIVER_METRES

    kept: list[Move] = []
    waiting: list[Move] = []
    for move in moves:
        if not is_sliver(move):
            kept.append(_as_one([*waiting, move], move.is_search))
            waiting = []
        elif kept and not waiting and kept[-1].is_search >= move.is_search:
            kept[-1] = _as_one([kept[-1], move], kept[-1].is_search)
        else:
            waiting.append(move)
    if not any(move.is_search for move in kept):
        return list(moves)
    return [*kept[:-1], _as_one([kept[-1], *waiting], kept[-1].is_search)]


def _with_spurs(moves: Sequence[Move]) -> list[Move]:
    """Make one move of a search and the way back along it."""
    kept = [moves[0]]
    for before, move in pairwise(moves):
        there, back = ([x.location for x in each.pieces] for each in (before, move))
        if before.is_search and not move.is_search and before.metres and there == back[::-1]:
            kept[-1] = replace(_as_one([before, move], True), returns=True)
        else:
            kept.append(move)
    return kept


def _roughened(moves: list[Move]) -> list[Move]:
    """Join the shortest neighbours along lines until a page has room for them all."""
    searched = {x.location for move in moves for x in move.pieces if x.step}

    def joined(before: Move, move: Move) -> tuple[float, Move | None]:
        """How much is lost by joining them, and what they make."""
        if not (before.metres and move.metres):
            return math.inf, None
        if before.is_search != move.is_search:
            passed = (move if before.is_search else before).pieces
            if sum(_metres(x) for x in passed if x.location not in searched) > _ASIDE_METRES:
                return math.inf, None
        both = _as_one([before, move], before.is_search or move.is_search)
        is_alike = before.places[0] == move.places[0]
        return (before.metres + move.metres) / (1 + is_alike), replace(both, is_rough=True)

    if not _MOVES < len(moves) < _TANGLED:
        return moves
    options = [joined(*pair) for pair in pairwise(moves)]
    while len(moves) > _MOVES:
        index = min(range(len(options)), key=lambda index: options[index][0])
        if (both := options[index][1]) is None:
            break
        moves[index : index + 2] = [both]
        first = max(index - 1, 0)
        options[first : index + 2] = [joined(*pair) for pair in pairwise(moves[first : index + 2])]
    return moves


def _turned(moves: Sequence[Move]) -> list[Move]:
    def word(before: Move, move: Move) -> str:
        if not (is_line(before.pieces[-1]) and move.metres):
            return ""
        if abs(turn := _turn(before, move)) >= _BACK:
            return "back"
        if not move.pieces[0].is_choice:
            return ""
        return "ahead" if abs(turn) < _STRAIGHT else "right" if turn > 0 else "left"

    return [*moves[:1], *(replace(b, turn=word(a, b)) for a, b in pairwise(moves))]


def _fewer(rows: list[Row]) -> list[Row]:
    """Run rows along lines together, the shortest first, until they fit a page or are full."""

    def pairs() -> Iterator[tuple[float, int]]:
        for index in range(len(rows) - 1):
            both = [*rows[index].moves, *rows[index + 1].moves]
            # A row's number stands where it begins, so a row that searches begins by searching.
            if both[0].is_search and len(both) <= _IN_A_ROW and all(x.metres for x in both):
                yield math.fsum(move.metres for move in both), index

    while _ROWS < len(rows) < _TANGLED and (least := min(pairs(), default=None)):
        index = least[1]
        rows[index : index + 2] = [Row([*rows[index].moves, *rows[index + 1].moves])]
    return rows


def _turn(before: Move, move: Move) -> float:
    """In degrees clockwise, from -180 to 180."""
    assert before.way is not None and move.way is not None
    return (_setting_out(move.way) - _setting_out(before.way[::-1])) % 360 - 180


def _setting_out(way: Array) -> float:
    """The bearing from the start of a way to a point a little along it."""
    bearings, metres = _between(way[:-1], way[1:])
    taken = np.diff(np.minimum(metres.cumsum(), _SIGHT_METRES), prepend=0)
    return float(np.degrees(np.angle(taken @ np.exp(1j * np.radians(bearings)))))


def _metres(piece: Piece) -> float:
    return 0 if piece.way is None else float(_between(piece.way[:-1], piece.way[1:])[1].sum())


def _between(starts: Array, ends: Array) -> tuple[Array, Array]:
    """The bearing and the metres from each of some points to each of as many others."""
    bearings, _, metres = _earth().inv(*starts.T.tolist(), *ends.T.tolist())
    return np.array(bearings), np.array(metres)


@cache
def _earth() -> "Geod":
    from pyproj import Geod

    return Geod(ellps="WGS84")
