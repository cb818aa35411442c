"""Games from NumPy arrays, checked without a Python loop over locations or edges."""

from collections import Counter
from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from srgame import limits
from srgame._numeric.numbers import SMALLEST, Array, Numbers, is_whole, read_probability
from srgame.errors import InputError, TooLargeError, place, quoted, suggestion
from srgame.model.game import Game
from srgame.model.names import Names
from srgame.model.risks.independent import Independent
from srgame.model.rules import Chained, Graph, Ordered, Rules
from srgame.model.structures.poset import Poset

_KINDS = (Ordered.kind, Chained.kind, Graph.kind)


def from_arrays(
    p: ArrayLike,
    edges: ArrayLike | None = None,
    game: str = "ordered",
    *,
    names: Iterable[object] | None = None,
    root: int | None = None,
    on_failure: str = "stop",
    budget: int | None = None,
    rounds: int = 1,
    hider: str = "still",
    targets: int = 1,
) -> Game:
    """A game with independent risks, in which location i is searched with success chance `p[i]`.

    Each row `(i, j)` of `edges` puts i before j, or joins them in a `graph` game, whose `root` is
    a position too. Without `names` the locations are called "0", "1" and so on. The other options
    are the keys of a model file. The game keeps copies of the arrays.
    """
    chances = _chances(p)
    size = len(chances.floats)
    locations = Names(range(size)) if names is None else _names(names, size)
    if root is not None and not (is_whole(root) and 0 <= root < size):
        raise InputError(f"root: {quoted(root)} is not a position from 0 to {size - 1}")
    rules = rules_from_edges(game, locations, _edges(edges, size), root)
    return Game(locations, rules, Independent(chances), on_failure, budget, rounds, hider, targets)


def rules_from_edges(kind: str, names: Names, edges: Array, root: int | None = None) -> Rules:
    """The rules of an ordered, chained or graph game, from rows of two valid positions."""
    if kind not in _KINDS:
        raise InputError(
            f"game: {quoted(kind)} is not ordered, chained or graph{suggestion(kind, _KINDS)}"
        )
    _check_limit(len(names), limits.LOCATIONS, "locations")
    _check_limit(len(edges), limits.EDGES, "edges")
    edges = edges.reshape(-1, 2)
    if kind == Graph.kind:
        return Graph(len(names), edges.astype(np.int32), None if root is None else int(root))
    if root is not None:
        raise InputError(f"root: only a graph game has a root, and this game is {kind}")
    poset = Poset.from_edges(names, edges)
    return Chained(poset) if kind == Chained.kind else Ordered(poset)


def _chances(p: ArrayLike) -> Numbers:
    given = _array(p, "p")
    if given.ndim != 1:
        raise InputError(f"p: expected one probability per location, found shape {given.shape}")
    if not len(given):
        raise InputError("there are no locations")
    _check_limit(len(given), limits.LOCATIONS, "locations")

    def read(position: int) -> object:
        with place(f"p[{position}]"):
            return read_probability(given.item(position))

    if given.dtype.kind not in "fiu":
        written = list(map(read, range(len(given))))
        return Numbers(np.array(written, float), written)
    floats = given.astype(float)
    valid = (floats == 0) | ((floats >= float(SMALLEST)) & (floats <= 1))
    if not valid.all():
        read(int(valid.argmin()))  # The reader of single numbers has the words for each fault.
    return Numbers(floats)


def _edges(edges: ArrayLike | None, size: int) -> Array:
    given = _array([] if edges is None else edges, "edges")
    if given.shape in ((0,), (0, 2)):
        return np.empty((0, 2), np.int32)
    if given.ndim != 2 or given.shape[1] != 2:
        hint = "; transpose it" if given.ndim == 2 and len(given) == 2 else ""
        raise InputError(f"edges: expected shape (m, 2), found {given.shape}{hint}")
    _check_limit(len(given), limits.EDGES, "edges")
    if given.dtype.kind not in "fiu":
        raise InputError(f"edges: expected integer positions, found {given.dtype.name} values")
    if given.dtype.kind == "f" or given.min() < 0 or given.max() >= size:
        valid = (given >= 0) & (given < size) & (given == np.floor(given))
        if not valid.all():
            row, end = divmod(int(valid.argmin()), 2)
            raise InputError(
                f"edges[{row}]: {given[row, end]} is not a position from 0 to {size - 1}"
            )
    return given


def _names(names: Iterable[object], size: int) -> Names:
    texts = [str(name) for name in names]
    if len(texts) != size:
        raise InputError(f"names: there are {len(texts):,} names for {size:,} probabilities")
    if len(set(texts)) < size:
        raise InputError(f"names: {quoted(Counter(texts).most_common(1)[0][0])} is repeated")
    return Names(texts)


def _array(values: ArrayLike, key: str) -> Array:
    if np.ma.is_masked(values):
        raise InputError(f"{key}: some entries are masked")
    try:
        return np.asarray(values)
    except ValueError:
        raise InputError(f"{key}: the rows differ in length") from None


def _check_limit(count: int, limit: int, what: str) -> None:
    if count > limit:
        raise TooLargeError(f"there are {count:,} {what}, and the limit is {limit:,}")
