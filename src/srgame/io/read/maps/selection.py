"""From the features in a file to those that are locations, with a word on all that is left out."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import polars as pl
import shapely
from shapely import GeometryType

from srgame import limits
from srgame._numeric.numbers import Array
from srgame.errors import InputError, TooLargeError, count_text, listing, place, quoted
from srgame.io.read.maps.features import MEASURES, Features, objects
from srgame.io.read.maps.files import read_features
from srgame.io.read.maps.geometry import (
    LINES,
    POINTS,
    POLYGONS,
    is_surrounded,
    of_one_kind,
    single_parts,
    unwrapped,
)
from srgame.io.read.maps.ground import Ground
from srgame.io.read.maps.naming import likely_columns, mention, names_in
from srgame.io.read.tables.headers import header_key
from srgame.io.read.text import warn

_WORDS = ("point", "line", "polygon")


def select(
    source: Any,
    options: dict[str, Any],
    favoured: int | None = None,
    needs: Collection[str] = (),
    links: Collection[str] = (),
) -> tuple[Features, int]:
    """The features that are locations, and their kind. Uses up `layer`, `where` and `crs`.

    It also uses up `markers`, the names given as places, of which none is said to be left out.

    They are all of one kind. But a feature with a value in one of the columns `links`, or that
    is named there, stays whatever its shape, since the network would fall apart without it.
    `needs` are the headers that will be read. If one is a measure, the shapes must have it.
    """
    layer, where, crs = (options.pop(key, None) for key in ("layer", "where", "crs"))
    places = options.pop("markers", ())
    given = None if crs is None else Ground.given(crs)
    features = read_features(source, None if layer is None else str(layer))
    if not len(features):
        raise InputError("the map has no features")
    if shapely.get_num_coordinates(features.geometry).sum() > limits.VERTICES:
        raise TooLargeError(f"a map may have at most {limits.VERTICES:,} vertices")
    if where is not None:
        with place("--where"):
            features = _matching(features, [where] if isinstance(where, str) else where)
    measures = [x for x in map(header_key, needs) if x in MEASURES and not features.has(x)]
    needs_areas = "area_km2" in measures
    encloses = needs_areas and shapely.get_dimensions(features.geometry).max() < POLYGONS
    features, kinds = _mended(features, given or features.ground, encloses)
    kind = _main_kind(features, kinds, favoured, needs)
    is_kept = kinds == kind
    for header in links:
        is_kept |= features.column(header).cells.is_not_null().to_numpy()
    if not is_kept.all() and options.keys() & {"next", "after"}:
        named = list(names_in(features.column(header).cells for header in links))
        for header in [options["id"]] if "id" in options else likely_columns(features):
            is_kept |= features.column(str(header)).cells.is_in(named).fill_null(False).to_numpy()
    if needs_areas and len(rows := np.flatnonzero((kinds == LINES) & (is_kept | encloses))):
        lines = mention(features, rows)
        raise InputError(f"an open line has no area: {lines}; close it, or use --where")
    if not is_kept.all():
        is_used = is_kept | ((kinds == POINTS) & _is_called(features, places, options.get("id")))
        _say_left_out(features, np.where(is_used, kind, kinds), kind)
        features = features.take(is_kept)
    if measures and kind == POINTS:
        raise InputError(f"the map has only points, which have no {measures[0]}")
    corners = shapely.bounds(features.geometry).reshape(-1, 2)
    if given and not given.holds(corners):
        raise InputError(f"--crs: {quoted(given.crs)} is in degrees, and the coordinates are not")
    features = replace(features, ground=given or Ground.stated(features.ground.crs, corners))
    features.ground.warn_of_doubts(corners)
    if kind == POLYGONS:
        _warn_of_overlaps(features)
    return features, kind


def _main_kind(
    features: Features, kinds: Array, favoured: int | None, needs: Collection[str]
) -> int:
    """The `favoured` kind, or the one with values in the columns `needs`, or else the commonest.

    Points count as markers beside anything else.
    """
    counts = np.bincount(kinds + 1, minlength=4)[1:]
    if len(present := np.flatnonzero(counts).tolist()) < 2:
        if not present:
            raise InputError("none of the features has a shape")
        return int(present[0])
    cells = [features.column(header).cells for header in needs if features.has(header)]

    def rank(kind: int) -> tuple[object, ...]:
        filled = sum(bool(own.filter(kinds == kind).count()) for own in cells)
        return kind == favoured, filled, kind > POINTS, counts[kind], kind

    return int(max(present, key=rank))


def _matching(features: Features, conditions: Sequence[str]) -> Features:
    """Those that have one of the values asked for in each column, and none that is ruled out."""
    allowed: dict[str, Array] = {}
    is_kept, searched = np.ones(len(features), bool), features
    if not features.has("geometry"):
        words = objects((*_WORDS, None))[shapely.get_dimensions(features.geometry)]
        searched = replace(features, columns={**features.columns, "geometry": words.copy})
    for condition in conditions:
        header, sign, value = str(condition).partition("=")
        if not sign or (header.endswith(("<", ">")) and not searched.has(header)):
            raise InputError(f"expected COLUMN=VALUE or COLUMN!=VALUE, not {quoted(condition)}")
        cells = searched.column(header.removesuffix("!").strip()).cells.fill_null("")
        is_equal = _equal(cells, value.strip())
        if header.endswith("!"):
            is_kept &= ~is_equal
            if not is_equal.any():
                warn(f"--where: {quoted(condition)} leaves nothing out")
        elif is_equal.any():
            allowed[header_key(header)] = allowed.get(header_key(header), False) | is_equal
        else:
            values = listing(cells.unique(maintain_order=True))
            raise InputError(f"no feature has {quoted(condition)}; the values are {values}")
    if not (is_kept := np.logical_and.reduce([is_kept, *allowed.values()])).any():
        raise InputError("no feature meets all the conditions")
    return features.take(is_kept)


def _equal(cells: pl.Series, value: str) -> Array:
    """As text in any letter case, or as numbers if the value has a point: 007 is not 7."""
    both = pl.concat([pl.Series([value]), cells])
    words = both.str.normalize().str.to_lowercase()
    is_equal = words == words[0]
    numbers = both.cast(pl.Float64, strict=False)
    if "." in value and numbers[0] is not None:
        is_equal |= (numbers == numbers[0]).fill_null(False)
    return np.asarray(is_equal)[1:]


def _mended(features: Features, ground: Ground, encloses: bool) -> tuple[Features, Array]:
    """The features with sound shapes, each of one kind, and those kinds.

    If a map `encloses` its areas in closed lines, as GPX must, those become polygons.
    """
    if not (is_sane := np.abs(shapely.get_coordinates(features.geometry)) < 1e12).all():
        _, owner = shapely.get_coordinates(features.geometry, return_index=True)
        number = features.numbers[owner[is_sane.all(axis=1).argmin()]]
        raise InputError(f"feature {number}: one of its coordinates is too large, or not a number")
    shapes = _main_parts(features)
    areas = np.flatnonzero(shapely.get_dimensions(shapes) == (LINES if encloses else POLYGONS))
    if ground.is_in_degrees and ground.holds(shapely.get_coordinates(shapes[areas])):
        shapes[areas] = unwrapped(shapes[areas])
    # `is_valid`, like `total_bounds`, changes the warnings filters of every thread.
    is_faulty = shapely.is_valid_reason(shapes[areas]) != "Valid Geometry"
    if encloses:
        is_faulty |= ~shapely.is_simple(shapes[areas])
        shapes[areas] = _enclosed(shapes[areas])
    if len(faulty := areas[is_faulty & (shapely.get_dimensions(shapes[areas]) == POLYGONS)]):
        mended = shapely.make_valid(shapes[faulty], method="structure", keep_collapsed=False)
        shapes[faulty] = of_one_kind(*single_parts(mended), len(faulty))
        warn(f"polygons that collapse or cross themselves were mended: {mention(features, faulty)}")
    kinds = shapely.get_dimensions(shapes)
    kinds[shapely.is_empty(shapes) | ((kinds > POINTS) & (shapely.length(shapes) == 0))] = -1
    shapes[kinds < 0] = None
    return replace(features, geometry=shapes), kinds


def _main_parts(features: Features) -> Array:
    """Each shape's parts of the highest dimension, such as an area without its label."""
    shapes, types = features.geometry.copy(), shapely.get_type_id(features.geometry)
    is_parted = (types == GeometryType.MULTILINESTRING) & (shapely.get_num_geometries(shapes) > 1)
    rows = np.flatnonzero(is_parted | (types == GeometryType.GEOMETRYCOLLECTION))
    parts, owner = single_parts(shapes[rows])
    is_kept = (shapely.get_dimensions(parts) != LINES) | (shapely.length(parts) > 0)
    shapes[rows] = kept = of_one_kind(parts[is_kept], owner[is_kept], len(rows))
    counts = shapely.get_num_geometries(kept)
    if len(rows := rows[(counts > 0) & (counts < np.bincount(owner, minlength=len(rows)))]):
        warn(f"left out the lone points, or lines beside polygons, in {mention(features, rows)}")
    return shapes


def _enclosed(shapes: Array) -> Array:
    """Closed lines as polygons, in which a ring inside another is a hole. The rest are kept."""
    rings = shapely.line_merge(shapes)
    areas = shapely.build_area(shapely.node(rings))
    return np.where(shapely.is_closed(rings) & (shapely.area(areas) > 0), areas, shapes)


def _warn_of_overlaps(features: Features) -> None:
    """Point out one that is more than a sliver: about a tenth of a polygon's width."""
    features = features.take(shapely.area(features.geometry) > 0)
    shapes, tree = features.geometry, shapely.STRtree(features.geometry)
    doubtful = np.flatnonzero(~is_surrounded(shapes))
    for rows in np.split(doubtful, range(100, len(doubtful), 100)):
        rows = rows[np.bincount(tree.query(shapes[rows])[0]) > 1]  # The others stand alone.
        some = shapes[rows]
        margin = 0.4 * shapely.area(some) / shapely.length(some)
        rough = shapely.simplify(some, margin / 4, preserve_topology=False)
        cores = shapely.buffer(rough, -margin, quad_segs=1)
        one, other = tree.query(cores, "intersects")
        if (is_overlap := rows[one] != other).any():
            pair = mention(features, np.column_stack([rows[one], other])[is_overlap][0])
            warn(f"polygons overlap, such as {pair}; each is a location, so ground counts twice")
            return


def _is_called(features: Features, names: Sequence[str], header: object) -> Array:
    is_called = np.zeros(len(features), bool)
    for column in filter(features.has, [*likely_columns(features), str(header)] if names else []):
        is_called |= features.column(column).cells.is_in(names).fill_null(False).to_numpy()
    return is_called


def _say_left_out(features: Features, kinds: Array, kept: int) -> None:
    for kind in sorted(set(kinds.tolist()) - {kept}):
        rows = np.flatnonzero(kinds == kind)
        noun = "feature" if kind < 0 else "marker" if kind == POINTS else _WORDS[kind]
        what = f"{count_text(len(rows), noun)}{' with no shape' * (kind < 0)}"
        other = f"; to read those instead, add --where geometry={_WORDS[kind]}" * (kind > POINTS)
        warn(f"left out {what}: {mention(features, rows)}{other}")
