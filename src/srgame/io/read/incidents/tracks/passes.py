"""From the moves of a track along lines to its passes, and how far each followed its line."""

from collections import defaultdict
from collections.abc import Iterable

from srgame.io.read.incidents.tracks.matching import Walk
from srgame.io.read.incidents.tracks.network import Move, Network

_DOUBT = 4
"""A distance shorter than this many times a walk's error may be no more than that error."""

ROUNDING = 0.25
"""Metres by which a position may be off for the decimals that it was written with."""

_SAME = 1e-6


def passes(walks: Iterable[Walk], network: Network, reach: float) -> dict[tuple[int, int], float]:
    """The metres of each pass of one track, by its location and its number there.

    The second pass is whatever the track followed at least twice, and so on. So one that is broken
    off, by a gap or a pause, is still one pass.
    """
    changes: dict[int, list[tuple[float, int]]] = defaultdict(list)
    for walk in walks:
        doubt = min(max(_DOUBT * walk.error, ROUNDING), reach)
        moves = _without_wavering(walk.moves, doubt)
        if sum(map(_metres, moves)) >= doubt:
            for line, *ends in moves:
                low, high = sorted(_rounded(end, float(network.lengths[line])) for end in ends)
                changes[line] += (low, 1), (high, -1)
    metres: dict[tuple[int, int], float] = defaultdict(float)
    for line, own in changes.items():
        since: list[float] = []
        for along, change in sorted(own, key=lambda each: (each[0], -each[1])):
            if change > 0:
                since.append(along)
            else:
                metres[network.owner[line], len(since)] += along - since[-1]
                since.pop()
    return metres


def _metres(move: Move) -> float:
    return abs(move.end - move.start)


def _rounded(along: float, length: float) -> float:
    end = length * (along > length / 2)
    return end if abs(along - end) < ROUNDING else along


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
