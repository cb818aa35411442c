"""From a map file to a proven chained answer, beside a bare read of the file and the solve."""

import math
import tempfile
import time
from pathlib import Path

from benchmarks.measure import duration, row, table, target, task

_FORMATS = {
    "GeoPackage": ("gpkg", "EPSG:32633"),
    "Shapefile": ("shp", "EPSG:32633"),
    "GeoJSON": ("geojson", "EPSG:4326"),
}
_VERTICES = 10
_SPACING = 400
"""Metres between the junctions of the made-up river."""


def section(options):
    size = 10_000 if options.quick else 100_000
    columns = "Lines", "Bare read", "Solve", "File to answer", "Over read and solve"
    table("Maps", "Format", *columns)
    ratios, growths = {}, {}
    with tempfile.TemporaryDirectory() as folder:
        for name, (suffix, crs) in _FORMATS.items():
            wholes = []
            for lines in (size // 10, size):
                path = Path(folder, f"river{lines}.{suffix}")
                task("maps:write_river", path, lines, crs)
                read, solve, whole = task("maps:file_to_answer", path).answer["times"]
                ratios[name] = whole / (read + solve)
                row(name, f"{lines:,}", *map(duration, (read, solve, whole)), f"{ratios[name]:.1f}")
                wholes.append(whole)
            growths[name] = wholes[1] / wholes[0]
    for name, ratio in ratios.items():
        target(f"{name}: at most 5 times the read and the solve: {ratio:.1f}", ratio <= 5)
        growth = growths[name]
        target(f"{name}: 10 times the lines, at most 15 times as long: {growth:.1f}", growth <= 15)


def write_river(path, count, crs):
    """A made-up river on a grid, in which each junction drains to the east or to the north.

    One in 20 drains both ways, and one line in 20 ends between two vertices of the next.
    """
    import numpy as np
    import pyogrio
    import pyproj
    import shapely

    random = np.random.default_rng(0)
    side = math.ceil(math.sqrt(count / 1.05)) + 1
    x, y = np.divmod(np.arange(side * side - 1), side)
    is_east = (y == side - 1) | ((random.random(len(x)) < 0.5) & (x < side - 1))
    forks = np.flatnonzero((random.random(len(x)) < 0.05) & (x < side - 1) & (y < side - 1))
    start = np.concatenate([np.arange(len(x)), forks])
    end = start + np.where(np.concatenate([is_east, ~is_east[forks]]), side, 1)
    grid = np.column_stack(np.divmod(np.arange(side * side), side))
    junctions = (grid + random.uniform(-0.2, 0.2, grid.shape)) * _SPACING + [400_000, 5_000_000]
    along = np.linspace(0, 1, _VERTICES)[:, None]
    points = junctions[start, None] * (1 - along) + junctions[end, None] * along
    points[:, 1:-1] += random.normal(0, _SPACING / 100, points[:, 1:-1].shape)
    early = np.flatnonzero((random.random(len(start)) < 0.05) & (end < len(x)))
    points[early, -1] = points[end[early], 2:4].mean(axis=1)
    kept = random.permutation(np.argsort(-start, kind="stable")[:count])
    project = pyproj.Transformer.from_crs("EPSG:32633", crs, always_xy=True).transform
    lines = shapely.linestrings(*project(points[kept, :, 0], points[kept, :, 1]))
    names = np.array([f"reach {number}" for number in range(count)], object)
    fields = {"name": names, "depth": random.uniform(0.2, 3, count).round(2)}
    pyogrio.raw.write(
        path,
        shapely.to_wkb(lines),
        list(fields.values()),
        list(fields),
        geometry_type="LineString",
        crs=crs,
    )
    return {}


def file_to_answer(path):
    """The best of three times for the read, for the solve, and for all that srgame does."""
    import warnings

    import pyogrio

    import srgame

    warnings.simplefilter("ignore", srgame.SrgameWarning)
    rounds = []
    for _ in range(4):  # The first pays for the imports.
        began = time.perf_counter()
        arrays = pyogrio.raw.read(path)
        read = time.perf_counter() - began
        del arrays
        began = time.perf_counter()
        game = srgame.load(path, game="chained", hazard=0.002, exposure="length_km")
        loaded = time.perf_counter()
        solution = srgame.solve(game)
        ended = time.perf_counter()
        if not solution.optimal:
            raise SystemExit(f"the answer for {path} is not proven")
        rounds.append((read, ended - loaded, ended - began))
        del game, solution
    return {"times": [min(times) for times in zip(*rounds[1:], strict=True)]}
