"""Small correlated games beside a linear program on the full matrix."""

from benchmarks.measure import agree, row, table, target, task


def beside_nashpy(options):
    few, many = (7, 14) if options.quick else (9, 22)
    table("Unordered correlated game", "Locations", "srgame", "Nashpy")
    ours, theirs = task("tasks:correlated", few), task("tasks:nashpy", few)
    agree(ours, theirs)
    row(few, ours, theirs)
    row(many, large := task("tasks:correlated", many), "")
    share = large.seconds / theirs.seconds
    met = large.answer["optimal"] and share < 1
    target(f"{many} optimal in less time than Nashpy takes for {few}: {share:.2f} of it", met)
