"""Sharing out hours over many segments, with rates that are awkward in different ways."""

import json
import tempfile
import time
from fractions import Fraction
from pathlib import Path

from benchmarks.measure import duration, row, table, target, task

KINDS = ("independent", "rank one", "by terrain", "badly scaled")
TRUSTS = ("0", "0.5", "0.9", "1")
RESOURCES = 10
LAND = ((20, 7, "1"), (20, 7, "0.9"), (6, 12, "0"), (71, 48, "0.9"))
"""The segments along a side of the map, the resources and the trust."""


def section(options):
    size = 500 if options.quick else 5_000
    title = f"Hours of {RESOURCES} resources over {size:,} segments, at trust {', '.join(TRUSTS)}"
    table(title, "Rates", "Slowest", "Widest gap")
    results = {kind: task("allocation:share_out", kind, size).answer for kind in KINDS}
    for kind, result in results.items():
        row(kind, duration(result["slowest"]), f"{result['gap']:.1e}")
    is_met = all(result["slowest"] <= 10 and result["gap"] <= 1e-6 for result in results.values())
    target(f"{size:,} segments and {RESOURCES} resources: within 1e-6 in 10 s", is_met)

    table("Whole tasks on a made-up land search", "Search", "Time", "Lower", "Upper", "Free")
    is_met = True
    for side, count, trust in LAND[: 1 if options.quick else None]:
        result = task("allocation:whole_tasks", side, count, trust).answer
        figures = (f"{result[key]:.4f}" for key in ("lower", "upper", "free"))
        label = f"{side * side:,} segments, {count} resources, trust {trust}"
        row(label, duration(result["seconds"]), *figures)
        is_met &= result["seconds"] < 30
    target("whole tasks end by themselves within the default time limit", is_met)


def share_out(kind, size):
    """The time includes reading the model, which has a rate for each pair."""
    import numpy as np

    import srgame

    generator = np.random.default_rng(0)
    rates = generator.uniform(0.1, 1, (RESOURCES, size))
    if kind in ("rank one", "by terrain"):
        rates = np.outer(rates[:, 0], generator.lognormal(0, 1, size))
    if kind == "by terrain":
        sweeps = generator.uniform(0.1, 1, (RESOURCES, RESOURCES))
        sweeps *= (generator.random(sweeps.shape) < 0.3) | np.eye(RESOURCES, dtype=bool)
        rates *= sweeps[:, generator.integers(RESOURCES, size=size)]
    if kind == "badly scaled":
        for shape in (rates.shape, (RESOURCES, 1), (1, size)):
            rates *= 10 ** generator.uniform(-4, 2, shape)
    names = [f"s{number}" for number in range(size)]
    resources = {
        f"r{number}": {"hours": size / RESOURCES, "rates": dict(zip(names, own, strict=True))}
        for number, own in enumerate(rates.tolist())
    }
    model = {"locations": names, "resources": resources}
    prior, slowest, gap = generator.lognormal(0, 1.5, size), 0, 0
    for trust in TRUSTS:
        start = time.perf_counter()
        result = srgame.allocate(model, prior=prior, trust=Fraction(trust), time_limit=10)
        slowest = max(slowest, time.perf_counter() - start)
        gap = max(gap, result.upper / result.lower - 1)
    return {"slowest": slowest, "gap": gap}


def whole_tasks(side, count, trust):
    """Squares of 30 hectares round a base. The time includes reading, but not compiling."""
    import numpy as np
    import polars as pl

    import srgame
    from srgame._numeric.kernel import compiling_seconds

    generator, width = np.random.default_rng(0), 0.005
    corners = np.array([(0, 0), (1, 0), (1, 1), (0, 1), (0, 0)])
    features = [
        {
            "type": "Feature",
            "properties": {
                "name": f"s{east}-{north}",
                "terrain": str(generator.choice(["open", "forest", "scrub"])),
                "poa": np.exp(-np.hypot(east - side / 2, north - side / 2) / 3),
            },
            "geometry": {
                "type": "Polygon",
                "coordinates": [((corners + np.array([east, north])) * width).tolist()],
            },
        }
        for east, north in np.ndindex(side, side)
    ]
    rows = [
        (f"team {number}", 6, 3 + number % 3, terrain, 2, sweep * (1 + number % 4))
        for number in range(count)
        for terrain, sweep in (("open", 100), ("forest", 50), ("scrub", 25))
    ]
    header = ["resource", "hours", "travel_kmh", "terrain", "speed_kmh", "sweep_width_m"]
    options = {"resources": pl.DataFrame(rows, header, orient="row"), "id": "name"}
    options |= {"prior_column": "poa", "trust": trust}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "land.geojson"
        path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
        start = time.perf_counter()
        result = srgame.allocate(path, base=(side * width / 2, (side - 3) * width / 2), **options)
        seconds = time.perf_counter() - start - compiling_seconds()
        free = srgame.allocate(path, **options).value
    return {"seconds": seconds, "lower": result.lower, "upper": result.upper, "free": free}
