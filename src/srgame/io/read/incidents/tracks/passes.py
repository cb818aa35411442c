"""From the moves of a track along lines to its passes, and how far each followed its line."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from srgame._numeric.numbers import Array
from srgame.io.read.incidents.tracks.matching import Walk
from srgame.io.read.incidents.tracks.network import Move

_DOUBT = 4
"""A distance shorter than this many times a walk's error may be no more than that error."""

ROUNDING = 0.25
"""Metres by which a position may be off for the decimals that it was written with."""

_SAME = 1e-6


def passes(walks: Iterable[Walk], lengths: Array, reach: float) -> Iterator[tuple[int, float]]:
    """The line and the metres of each pass of one track.

    A pass that was broken off goes on wherever the track comes back to ground that it lacks.
    """
    by_line: dict[int, list[list[tuple[float, float]]]] = defaultdict(list)
    for walk in walks:
        doubt = min(max(_DOUBT * walk.error, ROUNDING), reach)
        moves = _without_wavering(walk.moves, doubt)
        if sum(map(_metres, moves)) < doubt:
            continue
        for line, *ends in moves:
            low, high = sorted(_rounded(end, float(lengths[line])) for end in ends)
            own, slack = by_line[line], min(doubt, (high - low) / 2)
            if not own or _overlap(own[-1], low, high) > slack:
                own.append([])
            own[-1].append((low, high))
    yield from ((line, _union(spans)) for line, own in by_line.items() for spans in own)


def _metres(move: Move) -> float:
    return abs(move.end - move.start)


def _rounded(along: float, length: float) -> float:
    end = length * (along > length / 2)
    return end if abs(along - end) < ROUNDING else along


def _overlap(spans: list[tuple[float, float]], low: float, high: float) -> float:
    return sum(max(min(high, end) - max(low, start), 0) for start, end in spans)


def _union(spans: list[tuple[float, float]]) -> float:
    metres = reached = 0.0
    for low, high in sorted(spans):
        metres += max(high - max(low, reached), 0)
        reached = max(reached, high)
    return metres


def _without_wavering(moves: list[Move], doubt: float) -> list[Move]:
    """Join moves that go on the same way, and undo any turning back by less than `doubt`."""
    ahead: list[Move] = []
    for move in reversed(moves):
        _put(move, ahead)
    done: list[Move] = []
    while ahead:
        if count := _retraced(done, ahead, doubt):
            line, start, end = done[-count].line, done[-count].start, ahead[-count].end
            del done[-count:], ahead[-count:]
            _put(Move(line, start, end), ahead)
        elif done and ahead and _goes_on(done[-1], ahead[-1]):
            _put(done.pop(), ahead)
        else:
            done.append(ahead.pop())
    return done


def _put(move: Move, ahead: list[Move]) -> None:
    """Put a move before those `ahead`, of which the next is the last."""
    if _metres(move) > _SAME:
        is_joined = ahead and _goes_on(move, ahead[-1])
        ahead.append(move._replace(end=ahead.pop().end) if is_joined else move)


def _meet(one: Move, other: Move) -> bool:
    return one.line == other.line and abs(one.end - other.start) < 10 * _SAME


def _goes_on(one: Move, other: Move) -> bool:
    return _meet(one, other) and (one.end > one.start) == (other.end > other.start)


def _retraced(done: list[Move], ahead: list[Move], doubt: float) -> int:
    """How many moves the track now turns back over, if that is less than `doubt`, or else 0."""
    count, metres = 0, 0.0
    for one, other in zip(reversed(done), reversed(ahead), strict=False):
        if not _meet(one, other) or _goes_on(one, other):
            break
        count, metres = count + 1, metres + min(_metres(one), _metres(other))
        if metres >= doubt:
            return 0
        if not _meet(other, one):
            break
    return count
