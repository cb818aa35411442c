"""Small made-up maps, drawn in metres and written in any format."""

import json
import warnings
from pathlib import Path

import numpy as np
import pyogrio
import pyproj
import shapely

import srgame
from srgame.model.rules import PosetRules

UTM = "EPSG:32633"
ORIGIN = np.array([500_000, 6_650_000])
"""At 60° north, where a degree east is half as long as a degree north."""

_TO_DEGREES = pyproj.Transformer.from_crs(UTM, "EPSG:4326", always_xy=True).transform


def placed(shape, degrees=False):
    """A shape, its WKT or the points of a line, moved from metres around (0, 0) onto the Earth."""
    if isinstance(shape, str):
        shape = shapely.from_wkt(shape)
    elif isinstance(shape, list):
        shape = shapely.LineString(shape)
    shape = shapely.transform(shape, lambda points: points + ORIGIN)
    return shapely.transform(shape, _TO_DEGREES, interleaved=False) if degrees else shape


def write_map(path, shapes, crs=UTM, layer=None, **columns):
    """`shapes` maps names to what `placed` takes. Formats that need degrees get them."""
    path = Path(path)
    degrees = path.suffix in (".geojson", ".kml") or crs == "EPSG:4326"
    columns = {"name": np.array(list(shapes), object), **columns}
    geometry = [placed(shape, degrees) for shape in shapes.values()]
    with warnings.catch_warnings(action="ignore"):
        pyogrio.raw.write(
            path,
            shapely.to_wkb(geometry),
            [np.array(column) for column in columns.values()],
            list(columns),
            layer=layer,
            driver="KML" if path.suffix == ".kml" else None,
            geometry_type=geometry[0].geom_type if path.suffix == ".shp" else "Unknown",
            crs="EPSG:4326" if degrees else crs,
            **({"SPATIAL_INDEX": "NO"} if path.suffix == ".fgb" else {}),
        )
    return path


def feature(shape, **properties):
    """A feature of GeoJSON. A dict is its geometry as it stands."""
    if shape is not None and not isinstance(shape, dict):
        shape = json.loads(shapely.to_geojson(placed(shape, degrees=True)))
    return {"type": "Feature", "properties": properties, "geometry": shape}


def write_features(path, *features, **members):
    path.write_text(json.dumps({"type": "FeatureCollection", **members, "features": features}))
    return path


def load(source, **options):
    """The game, and all its warnings as one text."""
    with warnings.catch_warnings(record=True, action="always") as heard:
        game = srgame.load(source, **options)
    return game, "\n".join(str(warning.message) for warning in heard)


def edges(game):
    """The edges of an ordered or chained game, by name."""
    assert isinstance(game.rules, PosetRules)
    poset, names = game.poset, game.locations
    earlier = np.repeat(poset.order, np.diff(poset.offsets))
    return set(zip(names.pick(earlier), names.pick(poset.order[poset.successors]), strict=True))
