"""The place last seen, its rings and the returned tracks, on a map."""

import numpy as np
import shapely
from matplotlib.path import Path
from pyproj import Geod

from srgame._numeric.numbers import Array
from srgame.model.incident import Incident
from srgame.report.canvas import BACKING, INK
from srgame.report.maps.marks import flag
from srgame.report.maps.panel import Panel
from srgame.report.maps.paths import paths_of

_RED = "#a50f15"
_SHARES = (25, 50, 75, 95)
_BEARINGS = np.linspace(0, 360, 181)


def rings_of(incident: Incident) -> list[Array]:
    """Each as rows of longitude and latitude, clockwise from the north."""
    if incident.last_seen is None:
        return []
    east, north = np.broadcast_to(incident.last_seen, (len(_BEARINGS), 2)).T
    earth, ones = Geod(ellps="WGS84"), np.ones(len(_BEARINGS))
    return [
        np.column_stack(earth.fwd(east, north, _BEARINGS, 1000 * km * ones)[:2])
        for km in incident.rings_km
    ]


def draw_rings(panel: Panel, incident: Incident) -> None:
    """Each is labelled as near to its top as the frame allows."""
    inner = panel.box.padded(-30)
    for share, km, ring in zip(_SHARES, incident.rings_km, rings_of(incident), strict=False):
        points = panel.at(ring)
        panel.trace([Path(points)], _RED, 0.8, linestyles=[(0, (7, 3))], alpha=0.75, zorder=2.08)
        seen = points[((points > inner.min) & (points < inner.max)).all(axis=1)]
        if len(seen) and np.ptp(points[:, 0]) > 60:
            x, y = seen[np.argmax(seen[:, 1])]
            style = {"color": _RED, "size": 7.5, "ha": "center", "bbox": BACKING, "zorder": 3}
            panel.write(x, y, f"{share}%, {km:g} km", **style)


def draw_last_seen(panel: Panel, incident: Incident, taken: list[Array]) -> None:
    if incident.last_seen is not None:
        (point,) = panel.at(incident.last_seen[None])
        if panel.box.contains(*point):
            flag(panel, point, "Last seen", taken, _RED)
            taken.append(point)


def draw_tracks(panel: Panel, incident: Incident) -> None:
    """Where the earlier teams searched."""
    lines = [shapely.LineString(panel.at(track)) for track in incident.tracks if len(track) > 1]
    thinned = shapely.simplify(np.array(lines, object), 0.3, preserve_topology=False)
    bends = int(shapely.get_num_coordinates(thinned).sum())
    # A great many bends count as many shapes, and so are drawn as an image.
    panel.trace(paths_of(thinned), INK, 0.6, 1 + bends // 20, alpha=0.8, zorder=2.5)
