"""A game or a land search as a `Chart` for the browser. Points are a latitude and a longitude."""

from typing import TYPE_CHECKING, Any

import numpy as np

from srgame import limits
from srgame._numeric.numbers import Array
from srgame.allocation.problem import Problem
from srgame.app.news import Chart
from srgame.io.plain import plain
from srgame.io.write.columns import titles
from srgame.model.attributes import Attributes
from srgame.model.game import Game
from srgame.model.names import Names
from srgame.model.reach import reachable
from srgame.report.prospects import Prospects, Worth
from srgame.report.words import share_text

if TYPE_CHECKING:
    from srgame.io.write.maps.places import Places

_METRE = 1e-5
"""Roughly, in degrees."""


def chart_of_game(game: Game, prospects: Prospects | None = None) -> Chart | None:
    if (places := _places(game.attributes)) is None:
        return None
    if prospects is None:
        prior = None if game.prior is None else game.prior_chances(False)
        prospects = _unplanned(game.attributes, prior, game.objective.rescue(np.zeros(game.size)))
    lost, course = ~reachable(game), places.shapes.course
    chart = _chart(game.locations, game.attributes, places, prospects, not game.is_chained)
    if game.travel is not None and course is not None:
        chart |= _ends(course.places, game.travel.starts, game.travel.ends)
    elif places.shapes.apart is not None:
        lost |= places.shapes.apart
    return chart | {"lost": np.flatnonzero(lost).tolist()}


def chart_of_problem(problem: Problem, prospects: Prospects | None = None) -> Chart | None:
    if (places := _places(problem.attributes)) is None:
        return None
    prior = None if problem.prior is None else problem.chances
    prospects = prospects or _unplanned(problem.attributes, prior, problem.searched)
    chart = _chart(problem.locations, problem.attributes, places, prospects, has_rings=True)
    if travel := problem.travel:
        chart |= _ends(travel.degrees, travel.bases, travel.finishes)
    return chart | {"lost": np.flatnonzero(problem.unsearchable).tolist()}


def kind_of(attributes: Attributes) -> int | None:
    """0, 1 or 2 for a map of points, lines or areas."""
    import shapely

    shapes = attributes.shapes
    return None if shapes is None else int(shapely.get_dimensions(shapes.geometry).max())


def as_latitudes(degrees: Array) -> list[Any]:
    """Rows of longitude and latitude, turned as Leaflet takes them."""
    rows: list[Any] = np.round(degrees[..., ::-1], 6).tolist()
    return rows


def _places(attributes: Attributes) -> "Places | None":
    shapes = attributes.shapes
    if shapes is None or shapes.crs is None or len(shapes.geometry) > limits.SHAPES_ON_PAGE:
        return None
    from srgame.io.write.maps.places import Places

    return Places(shapes)


def _unplanned(attributes: Attributes, prior: Array | None, searched: Array) -> Prospects:
    nothing = np.zeros(len(searched))
    off_map = attributes.incident.off_map
    return Prospects(prior, off_map, searched, nothing > 0, nothing, Worth(None, 0, str))


def _chart(
    names: Names, attributes: Attributes, places: "Places", prospects: Prospects, has_rings: bool
) -> Chart:
    import shapely

    from srgame.report.maps.incident import rings_of

    incident, gaps = attributes.incident, places.shapes.gaps
    rounded = shapely.transform(shapely.simplify(places.degrees, _METRE), lambda x: x.round(6))
    tracks = (
        shapely.simplify(shapely.LineString(x), _METRE) for x in incident.tracks if len(x) > 1
    )
    return {
        "kind": kind_of(attributes),
        "shapes": shapely.to_geojson(rounded).tolist(),
        "titles": [plain(title, 100) for title in titles(names, attributes)],
        "shadings": _shadings(places, prospects),
        "gaps": [] if gaps is None else as_latitudes(places.to_degrees(gaps)),
        "last_seen": [] if incident.last_seen is None else [as_latitudes(incident.last_seen)],
        "rings": [*map(as_latitudes, rings_of(incident))] if has_rings else [],
        "tracks": [as_latitudes(shapely.get_coordinates(track)) for track in tracks],
    }


def _ends(degrees: Array, bases: Array, finishes: Array) -> Chart:
    others = np.setdiff1d(finishes, bases)
    return {"base": as_latitudes(degrees[bases]), "finish": as_latitudes(degrees[others])}


def _shadings(places: "Places", prospects: Prospects) -> dict[str, Any]:
    """POA is shaded for a location's size, and on one scale before and after the plan."""
    (sizes, unit), poa, is_planned = places.sizes, prospects.poa, prospects.is_assigned.any()
    shadings = {}

    def add(name: str, meaning: str, colours: str, chances: Array, darkest: Array | int) -> None:
        depths = np.sqrt((chances / darkest).clip(0, 1)).round(2)
        shadings[name] = {
            "meaning": meaning,
            "colours": colours,
            "depths": np.where(chances > 0, depths, -1).tolist(),
            "texts": [*map(share_text, chances.tolist())],
        }

    if poa.any():
        darkest = sizes * np.quantile((poa / sizes)[poa > 0], 0.98)
        add("POA", f"POA{unit}", "Purples", poa, darkest)
        if is_planned:
            add(
                "Unsearched", f"POA{unit} that this plan misses", "Purples", prospects.left, darkest
            )
    if is_planned:
        add("POD", "POD in this plan", "Greens", prospects.pod, 1)
    if prospects.searched.any():
        add("Covered", "POD so far", "Greens", prospects.searched, 1)
    return shadings
