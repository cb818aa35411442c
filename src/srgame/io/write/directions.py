"""An assignment as a person would give it: a few rows, each of a few moves."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from srgame._numeric.numbers import Array
from srgame.io.write.assignments import Assignment, Draw, Piece, end_to_end
from srgame.io.write.columns import name_column, place_names

_SLIVER_METRES, _SLIVER_HOURS = 15, 1 / 120
"""A move that is this short, or off a map this quick, is folded into a neighbour."""

_SIGHT_METRES = 25
"""A turn is judged between the points that lie this far before and after it."""

_STRAIGHT, _BACK = 35, 160
"""The degrees of turn within which a team goes straight on, and past which it goes back."""

_ROWS, _MOVES = 14, 8
"""A route of more rows than this has them run together, up to this many moves in one."""

_COMPASS = ("N", "NE", "E", "SE", "S", "SW", "W", "NW")


@dataclass(frozen=True, eq=False)
class Move:
    """Pieces in a row that need no word between them."""

    pieces: Sequence[Piece]
    is_search: bool
    name: str
    """What people call the place, or "" if it has only a code."""
    turn: str = ""
    """How it leaves the move before: "left", "right", "straight on" or "back"."""

    @cached_property
    def way(self) -> Array | None:
        ways = [piece.way for piece in self.pieces if piece.way is not None]
        return end_to_end(ways) if ways else None

    @cached_property
    def metres(self) -> float:
        """It is 0 for an area or a point, and off a map."""
        return math.fsum(_strides(x.way)[1].sum() for x in self.pieces if x.way is not None)

    @property
    def hours(self) -> float:
        return math.fsum(piece.hours or 0 for piece in self.pieces)

    @property
    def heading(self) -> str:
        """The point of the compass on which it ends up. One that curls round has its first."""
        if self.way is None or not self.metres:
            return ""
        (bearing,), (gained,) = _strides(self.way[[0, -1]])
        if gained < self.metres / 3:
            bearing = _setting_out(self.way)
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
        return [piece for piece in self.pieces if piece.step]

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
    moves = [Move([x], bool(x.step), names[x.location]) for x in assignment.pieces]
    moves = _run_together(draw, moves)
    if draw.is_routed:
        moves = _turned(_run_together(draw, _without_slivers(moves)))
    rows: list[Row] = []
    for move in moves:
        if rows and not (move.is_search or rows[-1].moves[-1].is_search):
            rows[-1] = Row([*rows[-1].moves, move])
        else:
            rows.append(Row([move]))
    return _fewer(rows) if draw.is_routed else rows


def is_line(piece: Piece) -> bool:
    return piece.way is not None and len(piece.way) > 1


def _run_together(draw: Draw, moves: Sequence[Move]) -> list[Move]:
    """Make one move of a run along one trail: by its name, or else by going straight on."""
    are_named = name_column(draw.attributes) is not None

    def goes_on(before: Move, move: Move) -> bool:
        if (before.is_search, before.name) != (move.is_search, move.name):
            return False
        if before.metres and move.metres:
            return abs(_turn(before, move)) < (_BACK if move.name else _STRAIGHT)
        if before.way is not None or move.way is not None:
            return False
        return are_named or not move.is_search

    runs: list[list[Move]] = []
    for move in moves:
        if runs and draw.is_routed and goes_on(runs[-1][-1], move):
            runs[-1].append(move)
        else:
            runs.append([move])
    return [replace(run[0], pieces=[x for move in run for x in move.pieces]) for run in runs]


def _without_slivers(moves: Sequence[Move]) -> list[Move]:
    """A sliver joins the move before it, or the next if that searches as it does."""

    def is_sliver(move: Move) -> bool:
        if all(map(is_line, move.pieces)):
            return move.metres < _SLIVER_METRES
        return all(x.location is None for x in move.pieces) and move.hours < _SLIVER_HOURS

    kept: list[Move] = []
    waiting: list[Piece] = []
    for move in moves:
        if not is_sliver(move):
            kept.append(replace(move, pieces=[*waiting, *move.pieces]))
            waiting = []
        elif kept and not waiting and kept[-1].is_search >= move.is_search:
            kept[-1] = replace(kept[-1], pieces=[*kept[-1].pieces, *move.pieces])
        else:
            waiting += move.pieces
    if not kept:
        return [replace(max(moves, key=lambda move: move.is_search), pieces=waiting)]
    return [*kept[:-1], replace(kept[-1], pieces=[*kept[-1].pieces, *waiting])]


def _turned(moves: Sequence[Move]) -> list[Move]:
    def word(before: Move, move: Move) -> str:
        if not (is_line(before.pieces[-1]) and before.metres and move.metres):
            return ""
        if abs(turn := _turn(before, move)) < _STRAIGHT:
            return "straight on"
        return "back" if abs(turn) >= _BACK else "right" if turn > 0 else "left"

    turned = (replace(b, turn=word(a, b)) for a, b in pairwise(moves))
    return [*moves[:1], *turned]


def _fewer(rows: list[Row]) -> list[Row]:
    """Run rows along lines together, the shortest first, until they fit a page or are full."""

    def pairs() -> Iterator[tuple[float, int]]:
        for index in range(len(rows) - 1):
            both = [*rows[index].moves, *rows[index + 1].moves]
            # A row's number stands where it begins, so a row that searches begins by searching.
            if both[0].is_search and len(both) <= _MOVES and all(x.metres for x in both):
                yield math.fsum(move.metres for move in both), index

    # A list that is this much too long will take several pages anyway.
    while _ROWS < len(rows) < _ROWS * _MOVES * 2 and (least := min(pairs(), default=None)):
        index = least[1]
        rows[index : index + 2] = [Row([*rows[index].moves, *rows[index + 1].moves])]
    return rows


def _turn(before: Move, move: Move) -> float:
    """In degrees clockwise, from -180 to 180."""
    assert before.way is not None and move.way is not None
    return (_setting_out(move.way) - _setting_out(before.way[::-1])) % 360 - 180


def _setting_out(way: Array) -> float:
    """The bearing from the start of a way to a point a little along it."""
    bearings, metres = _strides(way)
    taken = np.diff(np.minimum(metres.cumsum(), _SIGHT_METRES), prepend=0)
    return float(np.degrees(np.angle(taken @ np.exp(1j * np.radians(bearings)))))


def _strides(way: Array) -> tuple[Array, Array]:
    """The bearing and the metres from each point to the next."""
    from pyproj import Geod

    bearings, _, metres = Geod(ellps="WGS84").inv(*way[:-1].T.tolist(), *way[1:].T.tolist())
    return np.array(bearings), np.array(metres)
