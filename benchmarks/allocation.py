"""Sharing out hours over many segments, with rates that are awkward in different ways."""

import time
from fractions import Fraction

from benchmarks.measure import duration, row, table, target, task

KINDS = ("independent", "rank one", "by terrain", "badly scaled")
TRUSTS = ("0", "0.5", "0.9", "1")
RESOURCES = 10


def section(options):
    size = 500 if options.quick else 5_000
    title = f"Hours of {RESOURCES} resources over {size:,} segments, at trust {', '.join(TRUSTS)}"
    table(title, "Rates", "Slowest", "Widest gap")
    results = {kind: task("allocation:share_out", kind, size).answer for kind in KINDS}
    for kind, result in results.items():
        row(kind, duration(result["slowest"]), f"{result['gap']:.1e}")
    is_met = all(result["slowest"] <= 10 and result["gap"] <= 1e-6 for result in results.values())
    target(f"{size:,} segments and {RESOURCES} resources: within 1e-6 in 10 s", is_met)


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
