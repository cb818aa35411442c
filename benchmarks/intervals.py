"""Games that get an interval: the gap that `solve` reaches in 10 seconds, on made-up shapes."""

import json
import math
import random
import tempfile
import time
from itertools import pairwise

from benchmarks.measure import duration, row, table, target, task

SECONDS = 10
MEGABYTES = 10


def dag(size, draw):
    """One and a half random edges for each location."""
    return [sorted(draw.sample(range(size), 2)) for _ in range(3 * size // 2)]


def zigzag(size, draw):
    """A path whose edges point each way in turn."""
    return [pair[:: (-1) ** pair[0]] for pair in pairwise(range(size))]


def polytree(size, draw):
    """A random tree whose edges point either way."""
    return [[draw.randrange(x), x][:: draw.choice((1, -1))] for x in range(1, size)]


def fan(size, draw):
    """A delta in rows, in which each channel feeds two of the next row."""
    below = ((x, x + (math.isqrt(8 * x + 1) + 1) // 2) for x in range(size))
    return [[x, y + side] for x, y in below for side in (0, 1) if y + side < size]


def river(size, draw):
    """A long tree that drains to one outlet."""
    return [[x, draw.randrange(max(x - 5, 0), x)] for x in range(1, size)]


def ordered(shape, size, hazard=1.0, **terms):
    """A model of this shape, whose uneven hazards add up to `hazard`."""

    def model(seed, folder):
        draw = random.Random(seed)
        shares = [draw.uniform(0.1, 1) for _ in range(size)]
        scale = hazard / sum(shares)
        chances = {f"x{x}": round(math.exp(-scale * share), 9) for x, share in enumerate(shares)}
        edges = [[f"x{x}", f"x{y}"] for x, y in shape(size, draw)]
        return {"game": "ordered", "locations": chances, "edges": edges, **terms}

    return model


def graph(shape, size):
    """A search from a corner of one of the graphs of `benchmarks.graphs`."""

    def model(seed, folder):
        import numpy as np

        from benchmarks import graphs

        edges = getattr(graphs, shape)(size, np.random.default_rng(seed)).tolist()
        return ordered(lambda *_: edges, size, game="graph", root="x0")(seed, folder)

    return model


def correlated(risk, size, shape=None):
    """A model with one of the risks of `benchmarks.risks`: chained on a shape, or unordered."""

    def model(seed, folder):
        import numpy as np

        from benchmarks.risks import RISKS

        names = [f"x{x}" for x in range(size)]
        own = {"locations": names, "risk": RISKS[risk](names, np.random.default_rng(seed), folder)}
        edges = [[names[x], names[y]] for x, y in shape(size, random.Random(seed))] if shape else []
        return own | {"game": "chained" if shape else "ordered", "edges": edges}

    return model


GAMES = {
    "ordered, random, 40": (ordered(dag, 40), 0.001),
    "ordered, zigzag, 60": (ordered(zigzag, 60), 0.002),
    "ordered, random, 200": (ordered(dag, 200), 0.025),
    "ordered, random, 2,000": (ordered(dag, 2000), 0.04),
    "ordered, polytree, 300": (ordered(polytree, 300), 0.015),
    "ordered, polytree, 2,000": (ordered(polytree, 2000), 0.01),
    "ordered, delta, 2,016": (ordered(fan, 2016), 0.01),
    "ordered, river, 40, two targets": (ordered(river, 40, 2.4, targets=2), 0.25),
    **{f"graph, grid, {size}": (graph("grid", size), 0.003) for size in (100, 900)},
    **{f"graph, trails, {size:,}": (graph("trails", size), 0.003) for size in (225, 2025)},
    "shared weather, 30": (correlated("weather", 30), 0.02),
    "shared weather, 100": (correlated("weather", 100), 0.02),
    "shared weather, 1,000": (correlated("weather", 1000), 0.05),
    "several causes, 200": (correlated("several causes", 200), 0.05),
    "drifting weather, 200": (correlated("drifting weather", 200), 0.05),
    "chained, river, tree risk, 200": (correlated("tree", 200, river), 0.05),
}
"""For each name, a function from a seed and a scratch folder to a model, and the target gap."""


def solved(name, seed):
    import srgame

    with tempfile.TemporaryDirectory() as folder:
        game = srgame.from_dict(GAMES[name][0](seed, folder), folder=folder)
    began = time.perf_counter()
    solution = srgame.solve(game, time_limit=SECONDS)
    seconds = time.perf_counter() - began
    srgame.verify(game, solution.to_dict())
    gap, size = solution.upper / solution.lower - 1, len(json.dumps(solution.to_dict())) / 1e6
    return {"lower": solution.lower, "gap": gap, "solving": seconds, "saved": size}


def section(options):
    table(f"Intervals in {SECONDS} seconds", "Game", "Lower bound", "Gap", "Time", "Saved")
    answers = {}
    for name in list(GAMES)[:: 4 if options.quick else 1]:
        found = answers[name] = task("intervals:solved", name, 0).answer
        figures = f"{found['lower']:.5f}", f"{found['gap']:.2%}", duration(found["solving"])
        row(name, *figures, f"{found['saved']:.1f} MB")
    for name, found in answers.items():
        target(f"{name}: within {GAMES[name][1]:.1%}", found["gap"] <= GAMES[name][1])
    target(f"saved in under {MEGABYTES} MB", all(a["saved"] < MEGABYTES for a in answers.values()))
