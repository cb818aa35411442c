"""One team's GPX, within what a handheld GPS unit takes."""

from collections.abc import Iterator, Sequence
from xml.etree.ElementTree import SubElement

import numpy as np
import shapely

from srgame import limits
from srgame._numeric.numbers import Array
from srgame.errors import count_text
from srgame.io.plain import plain
from srgame.io.read.text import warn
from srgame.io.write.assignments import Assignment, Draw, Piece, end_to_end
from srgame.io.write.directions import directions
from srgame.io.write.maps.layers import add, xml_bytes
from srgame.io.write.maps.places import AREA
from srgame.io.write.maps.plans import add_point, add_waypoint, gpx_root, summary
from srgame.io.write.times import span_text

_FAITHFUL_METRES = 3
"""A track that has to be thinned by more than this comes with a warning."""

_OUTLINES = " The track shows the outline of each area, which need not be walked."

# Garmin's nearest to each team's colour that an earlier team has not taken, while any is left.
_GARMIN = (
    *("Blue", "Red", "DarkGreen", "Magenta", "DarkYellow", "Cyan", "DarkMagenta", "DarkRed"),
    *("Black", "Green", "DarkGray", "DarkCyan", "DarkBlue", "Yellow"),
)
_GARMIN_NAMES = "http://www.garmin.com/xmlschemas/GpxExtensions/v3"
_STYLE_NAMES = "http://www.topografix.com/GPX/gpx_style/0/2"


def team_gpx(draw: Draw, assignment: Assignment, sign: str) -> bytes:
    """One track in one segment, and a waypoint for each number on the team's sheet."""
    root, line = gpx_root(), _thinned(draw, assignment, _line(draw, assignment))
    for point, kind, label, detail in _waypoints(draw, assignment):
        add_waypoint(root, point, f"{sign}-{label}", plain(detail, 100), kind)
    if len(line):
        track = SubElement(root, "trk")
        add(track, "name", plain(assignment.name, 30))
        outlines = _OUTLINES * any(_areas(draw, assignment.searches))
        add(track, "desc", summary(draw, assignment, span_text) + outlines)
        extensions = SubElement(track, "extensions")
        garmin = SubElement(extensions, "gpxx:TrackExtension")
        add(garmin, "gpxx:DisplayColor", _GARMIN[(assignment.team - 1) % len(_GARMIN)])
        add(SubElement(extensions, "line", xmlns=_STYLE_NAMES), "color", assignment.colour[1:])
        segment = SubElement(track, "trkseg")
        for point in line:
            add_point(segment, "trkpt", point)
    root.set("xmlns:gpxx", _GARMIN_NAMES)
    return xml_bytes(root)


def _waypoints(draw: Draw, assignment: Assignment) -> Iterator[tuple[Array, str, str, str]]:
    """Each one's position, type, label and description."""
    ends = assignment.terminals
    if assignment.ends and ends:
        yield ends[0], "start", "START", f"Set out from {assignment.ends[0]}."
    rows = [row for row in directions(draw, assignment) if row.searches]
    for row in rows[:: 1 + (len(rows) - 1) // limits.WAYPOINTS] if rows else ():
        if row.start is not None:
            first, count = row.searches[0], len(row.searches)
            names = ", ".join(filter(None, row.moves[0].places[:2]))
            what = draw.titles[first.location or 0] if count == 1 else names
            detail = f"Step {first.step}: search {what or count_text(count, draw.noun)}."
            yield row.start, "search", f"{first.step:02}", detail
    if assignment.ends and ends:
        yield ends[1], "finish", "END", f"Finish at {assignment.ends[1]}."


def _line(draw: Draw, assignment: Assignment) -> Array:
    """The whole way. It goes once round each area to search, from where it comes to its edge."""
    places = draw.places
    placed = [piece for piece in assignment.pieces if piece.way is not None]
    areas = _areas(draw, placed)
    if draw.is_routed and assignment.track and not any(areas):
        return end_to_end(assignment.track)
    ways: list[Array] = []
    for piece, is_area in zip(placed, areas, strict=True):
        assert piece.way is not None
        if is_area:
            # The way in ends at the area's middle, so the outline goes in before that point.
            so_far = end_to_end([*ways[-2:], piece.way])
            ways[-2:] = [so_far[:-1]]
            way_in = shapely.multipoints(places.projected(so_far[-2:])).convex_hull
            for ring in shapely.get_rings(shapely.get_parts(places.flat[piece.location])):
                ways.append(places.from_flat(_round(ring, way_in)))
        ways.append(piece.way)
    return end_to_end(ways) if ways else np.zeros((0, 2))


def _areas(draw: Draw, pieces: Sequence[Piece]) -> list[bool]:
    """Which of them search an area."""
    return [bool(x.step) and draw.places.kind[x.location] == AREA for x in pieces]


def _round(ring: shapely.LinearRing, way_in: shapely.Geometry) -> Array:
    """The points of an outline, from the one that is nearest to the way in and back to it."""
    gate = shapely.get_coordinates(shapely.shortest_line(ring, way_in))[:1]
    points = shapely.get_coordinates(ring)
    along = np.hypot(*np.diff(points, axis=0).T).cumsum()
    side = min(int(np.searchsorted(along, ring.project(shapely.Point(gate[0])))), len(along) - 1)
    return np.concatenate([gate, points[side + 1 :], points[1 : side + 1], gate])


def _thinned(draw: Draw, assignment: Assignment, line: Array) -> Array:
    """No thinner than a unit needs, by Douglas and Peucker's method."""
    if len(line) <= limits.TRACK_POINTS:
        return line
    flat = shapely.LineString(draw.places.projected(line))
    metres = _FAITHFUL_METRES / 16
    while (
        len((thin := flat.simplify(metres, preserve_topology=False)).coords) > limits.TRACK_POINTS
    ):
        metres *= 2
    if metres > _FAITHFUL_METRES:
        warn(
            f"to fit the {limits.TRACK_POINTS:,} points of a GPS unit, the track of "
            f"{assignment.name} strays up to {metres:,.0f} m; plan.geojson has it whole"
        )
    return draw.places.from_flat(shapely.get_coordinates(thin))
