"""A draw as one HTML page that prints a sheet for each team."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from markupsafe import Markup

from srgame import limits
from srgame._numeric.numbers import Array
from srgame.errors import TooLargeError
from srgame.io.plain import plain
from srgame.io.read.gazetteer import distance_text, position_text
from srgame.io.write.assignments import Assignment, Draw
from srgame.io.write.directions import Move, Row, directions, is_line
from srgame.io.write.positions import mgrs_text
from srgame.io.write.times import span_text
from srgame.report.clock import Clock, clock_of, whole_minutes
from srgame.report.html import fill, inline
from srgame.report.style import house_style

_IDS, _NAMES = 5, 2
"""The most ids that are listed for what is passed, and the most names in one move."""

_MOSTLY = 0.75
"""A move that searches less than this share of its length says so."""

# In points, as sheets.css lays a sheet out on Letter, which is shorter than A4.
_ROOM, _LINE, _PADDING = 505, 9, 3.5
_LETTERS = 78
"""About as many as fit on a line of directions, or of the form's half width."""
_TERSE = 45
"""Directions of no more letters leave room for a position on one line."""
_LEAST_MAP, _MOST_MAP = 215, 440


class _Phrase(NamedTuple):
    """A move in words."""

    is_search: bool
    turn: str
    verb: str
    names: list[str]
    is_partly: bool
    """Whether it goes to other places too."""
    ids: list[str]
    way: str
    """Its length and its heading, or its area."""

    @property
    def letters(self) -> int:
        return len(" ".join([self.turn, self.verb, *self.names, *self.ids, self.way])) + 3


class _Line(NamedTuple):
    row: Row
    phrases: list[_Phrase]
    until: float
    turn_back: float | None
    """The latest time at which the finish can be reached from the end of this row."""
    detection: str
    earlier: str

    @property
    def letters(self) -> int:
        return sum(phrase.letters for phrase in self.phrases)


class _Sheet(NamedTuple):
    assignment: Assignment
    clock: Clock
    lines: list[_Line]
    turn_back: tuple[str, float] | None
    kilometres: float
    detection: str
    earlier: str
    is_terse: bool
    """Whether each row that searches has room for its position on one line."""
    picture: Markup
    height: float
    """That of the picture, in points."""


def sheets(draw: Draw, title: str) -> str:
    """A sheet has the briefing, the team's directions, and its map if the locations have one."""
    if len(draw.busy) > limits.SHEETS:
        raise TooLargeError(
            f"that would be {len(draw.busy):,} sheets, and the limit is {limits.SHEETS:,}; "
            "a .csv has room for them all"
        )
    incident = draw.attributes.incident
    filters: dict[str, Callable[..., str]] = {"span": span_text, "distance": _distance}
    filters |= {"mgrs": mgrs_text, "degrees": position_text}
    return fill(
        "sheets.html",
        filters,
        draw=draw,
        heading=title,
        briefing={key: str(text) for key, text in incident.briefing.items()},
        last_seen=incident.last_seen,
        sheets=[_sheet(draw, each) for each in draw.busy],
        idle=[each.name for each in draw.assignments if not each.searches],
    )


def _sheet(draw: Draw, assignment: Assignment) -> _Sheet:
    rows, briefing = directions(draw, assignment), draw.attributes.incident.briefing
    lines = list(_lines(draw, assignment, rows))
    # The briefing does not say when a later round sets out.
    clock = clock_of(str(briefing.get("start", ""))) if assignment.round == 1 else Clock()
    notes = [*briefing.values(), *(text for _, text in assignment.notes)]
    is_terse = all(line.letters <= _TERSE for line in lines if line.row.searches)
    height = _room_for_map(lines, map(str, notes), is_terse)
    return _Sheet(
        assignment,
        clock,
        lines,
        _turn_back(assignment, lines),
        math.fsum(move.metres for row in rows for move in row.moves) / 1000,
        _range([x.detection for x in assignment.searches if x.detection is not None]),
        _earlier_efforts(draw, assignment),
        is_terse,
        Markup() if draw.attributes.shapes is None else _picture(draw, assignment, rows, height),
        height,
    )


def _lines(draw: Draw, assignment: Assignment, rows: Sequence[Row]) -> Iterator[_Line]:
    done = 0
    for row in rows:
        done += len(row.pieces)
        home, limit = row.pieces[-1].home, assignment.limit
        turn_back = None if home is None or limit is None or not row.searches else limit - home
        phrases = [_phrase(draw, move) for move in row.moves]
        # Rounding must not put the end of a row after the time to turn back from it.
        latest = math.inf if turn_back is None else whole_minutes(turn_back)
        until = min(assignment.times[done], latest)
        yield _Line(row, phrases, until, turn_back, *_chances(draw, row))


def _turn_back(assignment: Assignment, lines: Sequence[_Line]) -> tuple[str, float] | None:
    """The one time to keep in mind, and what it is for.

    A team that comes back to its base has it for the far end, so it is safe anywhere on the way.
    """
    ends, limit, rows = assignment.ends, assignment.limit, [line.row for line in lines]
    times = [line.turn_back for line in lines if line.turn_back is not None]
    if ends is None or limit is None or not times:
        return None
    if ends[0] != ends[1]:
        return "Leave the last step by", times[-1]
    # Among equals, a piece that searches names the step better than one that passes.
    home, _, index = max(
        (round(max(x.home or 0, x.farthest), 9), bool(x.step), index)
        for index, row in enumerate(rows)
        for x in row.pieces
    )
    step = next(row.searches[0].step for row in (*rows[index:], *rows[::-1]) if row.searches)
    return f"Turn back from the far end (step {step}) by", limit - home


def _phrase(draw: Draw, move: Move) -> _Phrase:
    """Ids are given where nothing else says which locations are meant."""
    where = [x.location for x in move.pieces if x.location is not None]
    is_walked = draw.is_routed and all(is_line(x) for x in move.pieces if x.location is not None)
    ids = [] if is_walked else draw.locations.pick(where)
    if len(ids) > _IDS and not move.is_search:
        ids = [*ids[:3], "\u2026", ids[-1]]
    names = [x for x in move.places if x and not (ids and ids[0].startswith(x))][:_NAMES]
    if not where and move.way is None:
        names = [f"to {move.pieces[-1].destination}"]
    way = _length_and_heading(move) if move.metres else ""
    if move.is_search and move.way is not None and (area := draw.places.areas[where].sum()):
        way = f"{area / 1e6:,.2f} km\u00b2" if area >= 1e5 else f"{area / 1e4:.2g} ha"
    way += " and back" * move.returns + "*" * move.is_rough
    verb = "search" if move.is_search else "pass" if where else "go"
    turn = move.turn and f"{move.turn.capitalize()}:"
    verb = verb if turn else verb.capitalize()
    return _Phrase(move.is_search, turn, verb, names, len(move.places) > len(names), ids, way)


def _length_and_heading(move: Move) -> str:
    """A rough move that is mostly not searched gives both lengths, or its end would be missed."""
    length = _distance(move.stated_metres / 1000)
    if move.is_rough and move.stated_metres < _MOSTLY * move.metres:
        length += f" of {_distance(move.metres / 1000)}"
    return f"{length} {move.heading}"


def _chances(draw: Draw, row: Row) -> tuple[str, str]:
    """The expected detection in what a row searches, and that of earlier efforts there."""
    where = np.array([piece.location for piece in row.searches], int)
    earlier = np.zeros(0) if draw.searched is None else draw.searched[where]
    detection = [x.detection for x in row.searches if x.detection is not None]
    return _range(detection), _range(earlier) if earlier.any() else ""


def _earlier_efforts(draw: Draw, assignment: Assignment) -> str:
    where = np.array([piece.location for piece in assignment.searches], int)
    if draw.searched is None or not (earlier := draw.searched[where]).any():
        return ""
    part = f", in {np.count_nonzero(earlier):,} of the {len(where):,} {draw.noun}s"
    return _range(earlier[earlier > 0]) + part * (not earlier.all())


def _range(chances: Sequence[float] | Array) -> str:
    if not len(chances):
        return ""
    # Rounding must not make a search sound certain.
    least, most = (min(round(100 * x), 100 if x == 1 else 99) for x in (min(chances), max(chances)))
    return f"{least}%" if least == most else f"{least}\u2013{most}%"


def _distance(kilometres: float) -> str:
    """No finer than a team can pace it."""
    return distance_text(round(kilometres, 2) if kilometres >= 0.01 else max(kilometres, 0.001))


def _room_for_map(lines: Sequence[_Line], notes: Iterable[str], is_terse: bool) -> float:
    """The height that the words leave. The page stretches the map to fit, so this may be rough."""
    room = _ROOM - _LINE * sum(len(text) // _LETTERS + text.count("\n") for text in notes)
    for line in lines:
        of_words = 1 + line.letters // (_TERSE + 1 if is_terse else _LETTERS)
        of_position = 2 if line.row.searches and not is_terse else 1
        room -= int(_PADDING + _LINE * max(of_words, of_position))
    # A list that needs a second page leaves the first to the map.
    return _MOST_MAP if room < 0.7 * _LEAST_MAP else min(max(room, _LEAST_MAP), _MOST_MAP)


@house_style()
def _picture(draw: Draw, assignment: Assignment, rows: Sequence[Row], height: float) -> Markup:
    from srgame.report.maps.close_up import draw_close_up

    if all(draw.places.kind[piece.location] < 0 for piece in assignment.searches):
        return Markup()
    drawing = draw_close_up(draw, assignment, rows, height)
    return inline(drawing, lambda x: plain(draw.titles[x], 100))
