"""The edges between stretches, from the junctions at their ends."""

from collections.abc import Callable

import numpy as np

from srgame import limits
from srgame._numeric.numbers import Array
from srgame.errors import TooLargeError, quoted
from srgame.model.structures.adjacency import group_by_tail


def join_stretches(
    starts: Array, ends: Array, directed: bool, junction_name: Callable[[int], object] = str
) -> Array:
    """Rows of two stretches, from the number of each one's junctions, or -1 where it has none.

    If they are `directed`, one comes before another that starts where it ends. Otherwise two are
    neighbours if they share any junction.
    """
    stretch = np.arange(len(starts), dtype=np.int32)
    if not directed:
        stretch, starts = np.tile(stretch, 2), np.append(starts, ends)
        ends = starts
    has_start = np.flatnonzero(starts >= 0).astype(np.int32)
    count = int(max(starts.max(initial=0), ends.max(initial=0))) + 1
    offsets, leaving = group_by_tail(count, starts[has_start].astype(np.int32), has_start)
    # Entry i is paired with the slice `first[i]:stop[i]` of `leaving`, which has entries too.
    first, stop = offsets[ends], np.where(ends >= 0, offsets[ends + 1], offsets[ends])
    if not directed:  # Each pair once.
        first[leaving] = np.arange(1, len(leaving) + 1)
    onward = stop - first
    if onward.sum() > limits.EDGES:
        busiest = quoted(junction_name(int(ends[onward.argmax()])))
        raise TooLargeError(f"junctions such as {busiest} make more than {limits.EDGES:,} edges")
    shift = np.repeat(first - (np.cumsum(onward) - onward), onward)
    earlier, later = np.repeat(stretch, onward), stretch[leaving[np.arange(len(shift)) + shift]]
    return without_self_edges(earlier, later)


def without_self_edges(tails: Array, heads: Array) -> Array:
    """The edges as rows, but for those that lead to no place (-1) or back to their own."""
    edges = np.column_stack([tails, heads])
    is_edge = (tails != heads) & (tails >= 0) & (heads >= 0)
    return edges if is_edge.all() else edges[is_edge]
