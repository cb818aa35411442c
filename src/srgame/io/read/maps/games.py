"""Games from maps. Lines give their own network, unless columns give the links."""

import gc
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import polars as pl
import shapely

from srgame._numeric.numbers import Array, read_weight
from srgame.errors import InputError, count_text, place, quoted
from srgame.io.read.bases.outing import Outing
from srgame.io.read.bases.stretches import Stretches
from srgame.io.read.maps import notes
from srgame.io.read.maps.borders import neighbours
from srgame.io.read.maps.features import Features
from srgame.io.read.maps.geometry import LINES, POLYGONS
from srgame.io.read.maps.lines import Lines
from srgame.io.read.maps.linked import from_linked, link_columns
from srgame.io.read.maps.naming import Naming, name_features, name_pieces
from srgame.io.read.maps.network import Network, build_network
from srgame.io.read.maps.outlet import turned_towards
from srgame.io.read.maps.selection import select
from srgame.io.read.maps.shares import Shares
from srgame.io.read.model import assemble
from srgame.io.read.options import flag, model_keys, take_reverse, with_point
from srgame.io.read.tables.headers import header_key
from srgame.io.read.tables.junctions import join_stretches
from srgame.io.read.tables.measures import Measured, Measures
from srgame.io.read.tables.reader import read_table
from srgame.io.read.text import note, warn
from srgame.model.attributes import Attributes, Shapes
from srgame.model.game import Game
from srgame.model.names import Names
from srgame.model.risks.independent import Independent
from srgame.model.rules import UNORDERED
from srgame.model.terms import chance_terms

_COLUMNS = ("p", "exposure", "durations", "prior_column")
"""The options that may name a column."""

_SHARED = ("durations", "prior")


@contextmanager
def _without_collecting() -> Iterator[None]:
    """Python looks for cycles again and again while shapes pile up, which triples their cost."""
    if was_on := gc.isenabled():
        gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


@_without_collecting()
def from_map(source: Any, options: dict[str, Any]) -> Game:
    """Read a game from a map file or a GeoDataFrame, using up the `options`."""
    outing = Outing.take(options, source)
    game, stretches = _read(source, options, outing)
    if outing is None:
        return game
    return outing.added_to(game, stretches and stretches._replace(are_drawn=True))


def _read(
    source: Any, options: dict[str, Any], outing: Outing | None
) -> tuple[Game, Stretches | None]:
    """The game without travel, and how its locations are joined if they are lines."""
    links = link_columns(source, options)
    needs = [str(options[key]) for key in (*_COLUMNS, *chance_terms()) if key in options]
    favoured = POLYGONS if "area_km2" in map(header_key, needs) else None
    if "outlet" in options or options.get("game") == "chained":
        favoured = LINES
    features, kind = select(source, options, favoured, needs, links)
    reads_p = options.keys().isdisjoint({"p", "hazard"}) and features.has("p")
    _warn_of_export(features, needs + ["p"] * reads_p)
    if outing and kind == LINES:
        options.setdefault("game", UNORDERED)
    is_conventional = kind != LINES and (features.has("next") or features.has("after"))
    if links or is_conventional or "locations" in options:
        _refuse(options, ("snap", "outlet"), "where columns give the links")
        game, stretches = from_linked(features, options, outing)
        return game, stretches if kind == LINES else None
    if kind == LINES:
        for link in filter(features.has, ("next", "after")):
            warn(f"the lines are joined where they meet; to use their column, add --{link} {link}")
        return _from_lines(features, options)
    return _from_segments(features, kind, options), None


def _warn_of_export(features: Features, needs: list[str]) -> None:
    """In our own results, a piece's columns have the values of its whole line."""
    own = {"probability", "search_hours", "prior_chance", "length_km", *chance_terms()}
    is_export = all(map(features.has, ("location", "probability", "rescue")))
    if not is_export or own.issuperset(map(header_key, needs)):
        return
    if features.column("location").cells.str.contains(r" \(part \d+\)").any():
        warn(
            "in these exported results, each piece of a cut line is taken for a whole line; for "
            "its share, give --p probability, --duration search_hours, --prior-column prior_chance"
        )


def _from_segments(features: Features, kind: int, options: dict[str, Any]) -> Game:
    noun = "polygon" if kind == POLYGONS else "point"
    is_graph = options.get("game") == "graph"
    if options.get("game") == "chained" or (is_graph and kind != POLYGONS):
        raise InputError(
            f"{noun}s do not show which follows which in a {options['game']} game; "
            "give the links with --next, --after, or --from and --to"
        )
    _refuse(options, ("outlet", "reverse"), f"for {noun}s, which have no direction")
    _refuse(options, () if is_graph else ("snap",), f"for {noun}s outside a graph game")
    snap, naming = _take_snap(features, options), _take_naming(features, options)
    measure, keys = _take_measures(options, naming)
    risk, terms, attributes = measure(features.measured())
    names, edges = Names(naming.names), np.empty((0, 2), np.int32)
    if is_graph:
        edges = neighbours(features, names, snap).astype(np.int32)
    else:
        note(f"{count_text(len(names), noun)}, to be searched in any order")
    return assemble(names, edges, risk, keys | terms, attributes)


def _from_lines(features: Features, options: dict[str, Any]) -> tuple[Game, Stretches]:
    is_directed = options.get("game") != "graph"
    _refuse(options, () if is_directed else ("outlet",), "in a graph game, which has no direction")
    outlet, reverse = options.pop("outlet", None), take_reverse(options, options.get("game"))
    lines = Lines.of(features.geometry, features.ground)
    with lines.being_measured():
        snap, naming = _take_snap(features, options), _take_naming(features, options)
        measure, keys = _take_measures(options, naming)
        network, gaps, around = build_network(lines, snap)
        pieces = name_pieces(naming.names, feature := network.feature)
    is_ordered = is_directed and keys.get("game") != UNORDERED
    names, is_turned = Names(pieces), np.zeros(len(pieces), bool)
    if outlet is not None:
        with place("--outlet"):
            called = _called(str(outlet), naming, pieces, feature)
        is_turned = turned_towards(network, called, names)
    ends = np.where(is_turned[:, None], network.ends[:, ::-1], network.ends)
    ends = ends[:, ::-1] if reverse else ends
    notes.say_built(network, names, ends if is_ordered else None)
    at_gaps = notes.warn_of_gaps(network, gaps, around, names)
    notes.warn_of_doubles(network, names)
    if outlet is not None:
        note(f"turned {count_text(int(is_turned.sum()), 'line')} towards the outlet")
    elif is_ordered:
        notes.warn_of_clashes(network, names)

    risk, terms, whole = measure(
        features.measured(lambda: np.bincount(feature, network.lengths_km))
    )
    keys |= terms
    if len(pieces) > len(features):
        features.ground.require("sharing a line's risk among its pieces")
        shares = Shares.by_length(feature, network.lengths_km)
        is_detection = keys.get("on_failure") == "continue"
        risk = Independent(shares.chances(risk.factors, is_detection))
        keys |= {x: shares.term(x, keys[x], naming.names, pieces) for x in _SHARED if x in keys}
        for key in keys.keys() & chance_terms():
            keys[key] = shares.repeated(key, keys[key], naming.names, pieces)
    if "outside" in keys:
        keys["outside"] = _outside(keys["outside"], naming, pieces, feature)
    if "root" in keys:
        keys["root"] = _root(str(keys["root"]), naming, pieces, feature)
    edges = join_stretches(ends[:, 0], ends[:, 1], is_directed)
    attributes = _attributes(features, network, is_turned ^ reverse, at_gaps).using(whole.used)
    return assemble(names, edges, risk, keys, attributes), Stretches(ends)


def _refuse(options: dict[str, Any], keys: tuple[str, ...], reason: str) -> None:
    for key in keys:
        if key in options:
            raise InputError(f"{flag(key)} means nothing {reason}")


def _take_snap(features: Features, options: dict[str, Any]) -> float:
    with place("--snap"):
        snap = float(read_weight(with_point(options.pop("snap", 0))))
    if snap:
        features.ground.require("--snap")
    return snap


def _take_naming(features: Features, options: dict[str, Any]) -> Naming:
    return name_features(features, str(options.pop("id")) if "id" in options else None)


def _take_measures(
    options: dict[str, Any], naming: Naming
) -> tuple[Callable[[Features], Measured], dict[str, Any]]:
    """A function that reads the features' numbers, and the options that are then left."""
    typed = [value for value in options.values() if isinstance(value, str)]
    measures, decimal = Measures.take(options), options.pop("decimal", None)

    def measure(features: Features) -> Measured:
        table = read_table(features.table, measures.columns, decimal=decimal)
        return measures.read(replace(table, named=typed), len(features), naming.header or "")

    unless = " without --next, --after or --from" * bool(options.keys() & {"none", "clipped"})
    return measure, model_keys(options, f"a map{unless}")


def _called(name: str, naming: Naming, pieces: pl.Series, feature: Array) -> Array:
    """The piece with this name, or else all the pieces of the lines that have it."""
    everyone = np.arange(len(pieces))
    for cells, rows in ((pieces, everyone), (naming.names, feature), (naming.written, feature)):
        if len(found := np.flatnonzero((cells == name).fill_null(False).to_numpy()[rows])):
            return found
    return np.array([Names(pieces).position(name)])


def _outside(given: Any, naming: Naming, pieces: pl.Series, feature: Array) -> list[str]:
    """The name of a line stands for all its pieces."""
    names = [given] if isinstance(given, str | int) else given
    with place("outside"):
        called = [_called(str(name), naming, pieces, feature) for name in names]
    return [piece for found in called for piece in pieces.gather(found)]


def _root(name: str, naming: Naming, pieces: pl.Series, feature: Array) -> str:
    with place("root"):
        found = _called(name, naming, pieces, feature)
    root: str = pieces[int(found[0])]
    if len(found) > 1:
        warn(
            f"{quoted(name)} is {len(found):,} locations, and the root is the first, {quoted(root)}"
        )
    return root


def _attributes(features: Features, network: Network, is_turned: Array, gaps: Array) -> Attributes:
    """Each piece has its feature's columns, and its own shape and length."""
    pieces = features.take(network.feature)
    return Attributes(
        lambda: pieces.measured(lambda: network.lengths_km).values(),
        partial(_shapes, pieces, network, is_turned, gaps),
    )


def _shapes(pieces: Features, network: Network, is_turned: Array, gaps: Array) -> Shapes:
    shapes = network.shapes.copy()
    shapes[is_turned] = shapely.reverse(shapes[is_turned])
    part = network.part[network.ends[:, 0]]
    apart = part != np.bincount(part).argmax()
    return replace(replace(pieces, geometry=shapes).shapes(), gaps=gaps, apart=apart)
