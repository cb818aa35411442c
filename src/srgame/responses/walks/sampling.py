"""Reading walks that are the best, or nearly, out of a table."""

import numpy as np

from srgame._numeric.kernel import in_place, kernel
from srgame._numeric.numbers import Array
from srgame.responses.walks.pool import Walks
from srgame.responses.walks.steps import Steps
from srgame.responses.walks.table import Stakes, Table, bracket


def read_walks(steps: Steps, stakes: Stakes, table: Table, firsts: Array, noise: Array) -> Walks:
    """A walk from each of the rows `firsts`. Each choice is of the best value plus some `noise`."""
    room = len(firsts) * 48
    while True:
        walks = Walks.once_each(np.zeros(room), np.zeros(room), np.zeros(len(firsts) + 1))
        if _read(steps, stakes, table, firsts, noise, walks, table.values):
            end = walks.starts[-1]
            return Walks.once_each(walks.locations[:end], walks.alive[:end], walks.starts)
        room *= 4


@kernel(compile_after=300_000)
def _read(
    steps: Steps,
    stakes: Stakes,
    table: Table,
    firsts: Array,
    noise: Array,
    walks: Walks,
    values: Array,
) -> bool:
    """Fill `walks`, and say whether there was room."""
    width, least, heads, costs = len(table.levels) - 1, steps.least, steps.heads, steps.costs
    used = drawn = 0
    for number, row in enumerate(firsts):
        state, time, alive = steps.states[row], steps.most[row], 1.0
        while state >= 0:
            if used == len(walks.alive):
                return False
            walks.alive[used], walks.locations[used], used = alive, steps.locations[row], used + 1
            alive *= stakes.survivals[steps.locations[row]]
            mix = bracket(table.levels, alive)
            best, chosen = 0.0, (0, -1, 0)
            for step in range(heads.shape[1]):
                head, left = heads[row, step], time - costs[row, step]
                if step < steps.near.shape[1]:
                    after = steps.near[state, step]
                elif left >= 0 and _between(table.anywhere, left * width, mix) > best:
                    after = steps.far[row, step]
                else:  # The rest are longer still.
                    break
                if after >= 0 and left >= least[head]:
                    left = min(left, steps.most[head])
                    cell = table.origins[after] + left * width
                    drawn = drawn + 1 if drawn + 1 < len(noise) else 0
                    value = _between(values, cell, mix) + noise[drawn]
                    if value > best:
                        best, chosen = value, (head, after, left)
            left = time - steps.leaps[row]
            if left >= 0 and _between(table.anywhere, left * width, mix) > best:
                for head in range(len(least)):
                    if left >= least[head]:
                        after, arrival = steps.states[head], min(left, steps.most[head])
                        cell = table.origins[after] + arrival * width
                        value = _between(values, cell, mix)
                        if value > best:
                            best, chosen = value, (head, after, arrival)
            row, state, time = chosen
        walks.starts[number + 1] = used
    return True


@in_place
def _between(values: Array, cell: int, mix: tuple[int, float, int, float]) -> float:
    """The value between two levels, which are mixed as `bracket` says."""
    a, of_a, b, of_b = mix
    return float(of_a * values[max(cell + a, 0)] + of_b * values[max(cell + b, 0)])
