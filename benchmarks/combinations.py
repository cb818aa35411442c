"""The gap in every combination of rules, risks and terms, on made-up games of total hazard 1."""

import tempfile
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import product

from benchmarks.measure import row, table, target, task

RULES = ("unordered", "ordered", "chained", "grid", "trails")
RISKS = ("independent", "weather", "tree")
TERMS = ("plain", "budget", "deadline", "continue", "rounds", "targets", "teams", "trust", "all")

_SECONDS, _NARROW, _AIM = 10, 0.02, 0.1


def gaps(options):
    """Two at a time. A solve is stopped once its gap is narrow, to keep the whole run short."""
    widths = []
    with ThreadPoolExecutor(2) as pool:
        for size in (60,) if options.quick else (60, 200):
            table(f"Gaps at {size} locations, in {_SECONDS} s", "Rules and risk", *TERMS)
            for rules, risk in product(RULES, RISKS[: 1 if options.quick else None]):
                runs = pool.map(partial(task, "combinations:solved", rules, risk, size), TERMS)
                found = [run.answer["gap"] for run in runs]
                row(f"{rules}, {risk}", *map(_cell, found))
                widths += [gap for gap in found if gap is not None]
    within = sum(gap <= _AIM for gap in widths)
    target(f"all within {_AIM:.0%}: {within} of {len(widths)} are", within == len(widths))


def _cell(gap):
    if gap is None:
        return "refused"
    return "✓" if gap <= _NARROW else f"**{gap:.0%}**" if gap > _AIM else f"{gap:.0%}"


def solved(rules, risk, size, terms):
    import srgame

    seen = []

    def gap():
        lower, upper = seen[-1].bounds
        return float(upper / lower - 1) if lower else float("inf") if upper else 0.0

    try:
        game = made_up(rules, risk, size, terms)
        srgame.solve(
            game,
            time_limit=_SECONDS,
            progress=seen.append,
            stop=lambda: bool(seen) and seen[-1].upper <= seen[-1].lower * (1 + _NARROW),
        )
    except srgame.TooLargeError:
        return {"gap": None}
    return {"gap": gap()}


def made_up(rules, risk, size, terms, seed=0):
    import numpy as np

    import srgame
    from benchmarks import risks

    generator, names = np.random.default_rng(seed), [f"x{number}" for number in range(size)]
    edges = _edges(rules, size, generator)
    model = {"locations": names, "edges": [[names[a], names[b]] for a, b in edges.tolist()]}
    if rules in ("grid", "trails"):
        model |= {"game": "graph", "root": names[0]}
    elif rules == "chained":
        model["game"] = rules
    if terms == "targets" and rules == "chained":  # Two targets must lie on one chain.
        model["edges"] = [names[step : step + 2] for step in range(size - 1)]
    model |= _terms(terms, names, _length(rules, size, edges), generator)
    with tempfile.TemporaryDirectory() as folder:
        if risk == "independent":
            chances = np.exp(-generator.uniform(0.2, 1.8, size) / size).round(6).tolist()
            model["locations"] = dict(zip(names, chances, strict=True))
        else:
            model["risk"] = risks.RISKS[risk](names, generator, folder)
        return srgame.from_dict(model, folder=folder)


def _edges(rules, size, generator):
    import numpy as np

    from benchmarks import graphs

    if rules in ("grid", "trails"):
        return getattr(graphs, rules)(size, generator)
    pairs = np.sort(generator.integers(size, size=(3 * size // 2 * (rules != "unordered"), 2)))
    return pairs[pairs[:, 0] < pairs[:, 1]]


def _length(rules, size, edges):
    """How many locations a limited search has room for: enough to reach any one, and some more."""
    import numpy as np
    from scipy.sparse import coo_array, csgraph

    if rules not in ("grid", "trails"):
        return 3 if rules == "chained" else size // 4
    graph = coo_array((np.ones(len(edges)), edges.T.astype(np.int32)), (size, size))
    farthest = csgraph.shortest_path(graph, directed=False, unweighted=True, indices=0).max()
    return max(size // 4, int(1.3 * (farthest + 1)))


def _terms(terms, names, length, generator):
    def column(low, high):
        return dict(
            zip(names, generator.uniform(low, high, len(names)).round(2).tolist(), strict=True)
        )

    deadline = {"durations": column(0.5, 1.5), "deadline": length}
    trust = {"prior": {name: weight**3 for name, weight in column(0, 1).items()}, "trust": 0.3}
    return {
        "plain": {},
        "budget": {"budget": length},
        "deadline": deadline,
        "continue": {"on_failure": "continue", **deadline},
        "rounds": {"on_failure": "continue", "budget": length, "rounds": 2},
        "targets": {"targets": 2},
        "teams": {"teams": 3},
        "trust": trust,
        "all": {"teams": 3, **deadline, **trust},
    }[terms]
