"""Made-up GPS tracks, as rows of metres east, metres north and seconds."""

from datetime import UTC, datetime

import numpy as np
import pyproj
import shapely

_TO_DEGREES = pyproj.Transformer.from_pipeline("+proj=aeqd +lon_0=15 +lat_0=60 +ellps=WGS84")
EPOCH = 1_780_000_000


def degrees(points):
    """Unlike UTM, this keeps lengths, so that a formula's value can be checked to many digits."""
    x, y = np.asarray(points, float)[:, :2].T.tolist()
    return np.column_stack(_TO_DEGREES.transform(x, y, direction="INVERSE"))


def walk(corners, kmh=2.5, every=10):
    """A fix at each corner, and one `every` so many seconds if that is not None."""
    corners = np.array(corners, float)
    times = np.cumsum([0, *np.hypot(*np.diff(corners, axis=0).T)]) * 3.6 / kmh
    at = np.union1d(times, np.arange(0, times[-1], every) if every else [])
    return np.column_stack([*(np.interp(at, times, x) for x in corners.T), at])


def stand(point, seconds, every=5):
    at = np.arange(0, seconds + 1, every)
    return np.column_stack([np.tile(point, (len(at), 1)), at]).astype(float)


def then(*parts):
    """One part after another, each starting when the last one ends."""
    starts = np.cumsum([0, *(part[-1, 2] for part in parts[:-1])])
    later = [
        (part + np.array([0, 0, start]))[1:] for part, start in zip(parts, starts, strict=True)
    ]
    return np.concatenate([parts[0][:1], *later])


def noisy(fixes, seed, drift=4, jitter=1.5):
    """With an error that drifts over a minute, and another that is new at each fix."""
    random, error, fixes = np.random.default_rng(seed), np.zeros(2), fixes.copy()
    for fix, kept in zip(fixes, np.exp(-np.diff(fixes[:, 2], prepend=-1e9) / 60), strict=True):
        error = kept * error + random.normal(0, drift * np.sqrt(1 - kept**2), 2)
        fix[:2] += error + random.normal(0, jitter, 2)
    return fixes


def stamp(seconds):
    return datetime.fromtimestamp(EPOCH + seconds, UTC).isoformat().replace("+00:00", "Z")


def write_gpx(path, tracks, timed=True, to_degrees=degrees):
    """`tracks` maps each name to its fixes, or to a list of segments."""
    text = '<gpx version="1.1" xmlns="http://www.topografix.com/GPX/1/1">'
    for name, own in tracks.items():
        text += f"<trk><name>{name}</name>"
        for fixes in own if isinstance(own, list) else [own]:
            points = (
                f'<trkpt lon="{x:.9f}" lat="{y:.9f}">{f"<time>{stamp(t)}</time>" * timed}</trkpt>'
                for (x, y), t in zip(to_degrees(fixes[:, :2]), fixes[:, 2], strict=True)
            )
            text += f"<trkseg>{''.join(points)}</trkseg>"
        text += "</trk>"
    path.write_text(text + "</gpx>")
    return path


def shape_feature(shape, **properties):
    """A feature of GeoJSON from WKT or the points of a line."""
    shape = shapely.from_wkt(shape) if isinstance(shape, str) else shapely.LineString(shape)
    geometry = shapely.transform(shape, degrees).__geo_interface__
    return {"type": "Feature", "properties": properties, "geometry": geometry}
