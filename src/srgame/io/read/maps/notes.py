"""Saying what network was built from a map, and what looks wrong with it."""

import math

import numpy as np

from srgame._numeric.numbers import Array
from srgame.errors import count_text, listing, quoted
from srgame.io.read.maps.lines import Gaps, Surroundings
from srgame.io.read.maps.network import Network
from srgame.io.read.text import note, warn
from srgame.model.names import Names

_SHOWN = 3


def snap_for(metres: float) -> str:
    """A distance rounded up to two digits."""
    unit = 10.0 ** (math.floor(math.log10(metres)) - 1)
    return f"{math.ceil(metres * 1.0001 / unit) * unit:g}"


def say_built(network: Network, names: Names, ends: Array | None) -> None:
    """`ends` has each piece's junctions in the order of travel, if it has one."""
    lines, pieces = int(network.feature[-1]) + 1, len(network.ends)
    degree = np.bincount(network.ends.ravel())
    built = count_text(lines, "line") + f" in {pieces:,} pieces" * (pieces > lines)
    built += f", with {count_text(int((degree > 1).sum()), 'junction')}"
    if ends is not None:
        outlets = np.bincount(ends[:, 0], minlength=len(degree)) == 0
        built += f" and {count_text(int(outlets.sum()), 'outlet')}"
    part = network.part[network.ends[:, 0]]
    if not part.max():
        note(f"{built}, all in one part")
        return
    sizes = np.bincount(part)
    others = np.delete(np.unique(part, return_index=True)[1], sizes.argmax())
    warn(
        f"{built}, in {len(sizes):,} separate parts; the largest has {sizes.max():,} of the "
        f"{pieces:,} locations, and is not joined to {listing(names.pick(np.sort(others)[:6]), 5)}"
    )


def warn_of_gaps(network: Network, gaps: Gaps, around: Surroundings, names: Names) -> Array:
    """Returns where they are, nearest first as `gaps` are. Two ends that face make one gap."""
    own, piece = network.junction_at(gaps.end), network.piece_at(gaps.position)
    nearest = np.sort(np.unique(own, return_index=True)[1])
    if not len(nearest):
        return np.empty((0, 2))
    gaps, own, piece = gaps.take(nearest), own[nearest], piece[nearest]
    first = network.first[piece]
    away = [around.metres(gaps.position, network.stops[first + side]) for side in (0, 1)]
    faced = np.where(np.minimum(*away) <= 2 * gaps.metres, first + (away[1] < away[0]), -1)
    across = np.where(faced >= 0, network.junction[faced], -1)
    pairs = np.sort(np.column_stack([own, across]), axis=1)
    rows = np.sort(np.unique(pairs, axis=0, return_index=True)[1])
    ground, ending = network.lines.ground, network.piece_at(gaps.end)

    def describe(row: int) -> str:
        metres = gaps.metres[row]
        distance = f"{metres:.3g} m" if ground.crs else f"{metres / around.scale[0]:.3g}"
        return (
            f"{quoted(names[ending[row]])} stops {distance} from {quoted(names[piece[row]])}, "
            f"at {ground.describe(network.lines.points[gaps.end[row]])}"
        )

    shown = "; ".join(map(describe, rows[:_SHOWN])) + "; and so on" * (len(rows) > _SHOWN)
    least, most = snap_for(gaps.metres[rows[0]]), snap_for(gaps.metres[rows[-1]])
    if ground.crs is None:
        remedy = "--crs CODE with --snap METRES would join"
    elif least == most:
        remedy = f"--snap {most} would join"
    else:
        usual = snap_for(gaps.metres[rows[len(rows) * 9 // 10]])
        bulk = f"--snap {usual} nine in ten, " * (least != usual != most)
        remedy = f"--snap {least} would join the first, {bulk}and --snap {most} all of"
    warn(f"lines nearly meet in {count_text(len(rows), 'place')}: {shown}. {remedy} them")
    return np.asarray(network.lines.points[gaps.end[rows]])


def warn_of_clashes(network: Network, names: Names) -> None:
    """Point out lines that meet head to head or tail to tail, as one drawn backwards does.

    Rivers do join at their mouth, so the only outlet of a part is above suspicion. So is its only
    source.
    """
    counts = [np.bincount(x, minlength=network.junctions) for x in network.ends.T]
    for side, verb in enumerate(("start", "end")):
        is_extreme = counts[1 - side] == 0
        has_rivals = np.bincount(network.part, is_extreme)[network.part] > 1
        if len(clashes := np.flatnonzero(is_extreme & has_rivals & (counts[side] > 1))):
            pieces = np.flatnonzero(network.ends[:, side] == clashes[0])
            point = network.lines.at(network.stops[network.first[pieces[:1]] + side])[0]
            others = f" (and at {count_text(len(clashes) - 1, 'other place')})" * (len(clashes) > 1)
            warn(
                f"lines only {verb} at {network.lines.ground.describe(point)}{others}: "
                f"{listing(names.pick(pieces[:6]), 5)}; if one is drawn against the flow, "
                "--outlet NAME turns it"
            )
            return


def warn_of_doubles(network: Network, names: Names) -> None:
    """Point out lines that lie on top of each other, which cut each other at every vertex."""
    start, end = network.stops[network.first], network.stops[network.first + 1]
    straight = np.flatnonzero(np.ceil(end) - np.floor(start) == 1)
    low, high = np.sort(network.ends[straight], axis=1).T
    keys = low.astype(np.int64) * network.junctions + high
    order = np.argsort(keys, kind="stable")
    if len(again := np.flatnonzero(np.diff(keys[order]) == 0)):
        one, other = map(quoted, names.pick(straight[order[again[0] : again[0] + 2]]))
        warn(
            f"lines lie on top of each other in {count_text(len(again), 'place')}, as {one} and "
            f"{other} do; each is a location of its own"
        )
