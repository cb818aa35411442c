"""The search of a tree, and the ordered game on a forest."""

from benchmarks.chained import at_two_sizes
from benchmarks.measure import data_set, row, table, target, task


def growth(options):
    games = {"tree game": ("tree", "graph"), "ordered forest": ("forest", "ordered")}
    for label, (time, memory) in at_two_sizes("Trees", games, options).items():
        target(f"{label}: at most 15 times the time: {time:.1f}", time <= 15)
        target(f"{label}: at most 12 times the memory: {memory:.1f}", memory <= 12)


def gaps(options):
    table("Gaps in ordered games on forests", "Posets", "Games", "Optimal", "Widest gap")
    families = task("tasks:forest_gaps", options.size // 1000).answer
    for name, (count, optimal, widest) in families.items():
        row(name, f"{count:,}", f"{optimal:.1%}", f"{widest:.4%}")
    if path := data_set(options, "new_hope.csv"):
        creek = task("tasks:creek_gap", path).answer["gap"]
        row("New Hope Creek, reversed", 1, "", f"{creek:.4%}")
        target("New Hope Creek, reversed: within 1%", creek <= 1e-2)
    for name, (*_, widest) in families.items():
        target(f"{name}: within 0.1%", widest <= 1e-3)
