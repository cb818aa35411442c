"""The chained game beside other solvers of the same flow."""

from pathlib import Path
from statistics import geometric_mean

from benchmarks.measure import agree, data_set, row, table, target, task

FAMILIES = ("grid", "layers", "random", "river")


def flow(options):
    runs = _beside("OR-Tools", "tasks:ortools", FAMILIES, options.size)
    ratios = [theirs.seconds / ours.seconds for ours, theirs in runs]
    mean, memory = geometric_mean(ratios), max(ours.megabytes for ours, _ in runs)
    target(f"at least 2 times as fast in geometric mean, aiming for 5: {mean:.1f}", mean >= 2)
    target(f"slower on none: {min(ratios):.1f} at the least", min(ratios) >= 1)
    target(f"under 1 GB: {memory:.0f} MB", memory < 1000)


def lp(options):
    runs = _beside("HiGHS", "tasks:highs", FAMILIES, options.size // 100)
    mean = geometric_mean(theirs.seconds / ours.seconds for ours, theirs in runs)
    target(f"at least 100 times as fast in geometric mean: {mean:.0f}", mean >= 100)


def shapes(options):
    games = {shape: (shape, "chained") for shape in ("chain", "star", "circuit")}
    worst = max(time for time, _ in at_two_sizes("Chained game", games, options).values())
    target(f"nowhere near the 100 times of a quadratic method: {worst:.1f}", worst < 40)
    circuit = str(data_set(options, "hyp_edges.csv") or "circuit")
    ((ours, theirs),) = _beside("OR-Tools", "tasks:ortools", [circuit], options.size // 5)
    target("no slower on a deep circuit", ours.seconds <= theirs.seconds)


def _beside(peer, peer_task, shapes, size):
    table(f"Chained game beside {peer}", "Poset", "srgame", peer, "Ratio")
    runs = []
    for shape in shapes:
        ours, theirs = task("tasks:arrays", shape, size), task(peer_task, shape, size)
        agree(ours, theirs)
        label = Path(shape).name if shape.endswith(".csv") else f"{shape} {size:,}"
        row(label, ours, theirs, f"{theirs.seconds / ours.seconds:.1f}")
        runs.append((ours, theirs))
    return runs


def at_two_sizes(title, games, options):
    """By how much the time and the memory of each game grow with ten times the locations."""
    sizes = options.size // 10, options.size
    columns = *(f"{size:,}" for size in sizes), "Times the time", "Answer"
    table(f"{title} at two sizes", "Game", *columns)
    growth = {}
    for label, (shape, game) in games.items():
        small, large = (task("tasks:arrays", shape, size, game) for size in sizes)
        growth[label] = large.seconds / small.seconds, large.megabytes / small.megabytes
        answer = large.answer
        proof = (
            "optimal" if answer["optimal"] else f"{answer['value']:.6g} to {answer['upper']:.6g}"
        )
        row(label, small, large, f"{growth[label][0]:.1f}", proof)
    return growth
