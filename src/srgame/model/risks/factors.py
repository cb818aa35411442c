"""Inference in floats on a network's shared variables alone, where their states are too many.

Each location is a *factor*: its chance in each joint state of the causes that it depends on.
Locations that depend on the same causes are multiplied together before the contraction.
"""

import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from srgame import limits
from srgame._numeric import clock
from srgame._numeric.numbers import Array
from srgame.model.risks.separation import Separation


class _Group(NamedTuple):
    members: list[int]
    chances: Array
    """By member, and then with an axis for each of the causes that they share."""


@dataclass(frozen=True, eq=False)
class Factors:
    groups: list[_Group]
    contract: Callable[..., Array]
    """Takes, for each group, a table of its causes for each of some sets. Gives Pr of each set."""
    cells: int
    """The size of the largest table on the way, for each set."""

    def of_marks(self, marks: Array) -> Array:
        """Pr of the set that each row marks."""

        def product(group: _Group, rows: Array) -> Array:
            table = np.ones((len(rows), *group.chances.shape[1:]))
            for member, chances in zip(*group, strict=True):
                table[marks[rows, member]] *= chances
            return table

        return self._in_pieces(len(marks), product)

    def prefixes(self, steps: Array, length: int) -> Array:
        """Pr of each prefix of a search. `steps` has each location's place in it, or `length`."""

        def product(group: _Group, rows: Array) -> Array:
            own = steps[group.members]
            order = own.argsort()
            running = np.concatenate([1 + 0 * group.chances[:1], group.chances[order]]).cumprod(0)
            return running[own[order].searchsorted(rows, side="right")]

        return self._in_pieces(length, product)

    def _in_pieces(self, count: int, product: Callable[[_Group, Array], Array]) -> Array:
        """Pr of `count` sets. `product` multiplies up a group's factors for some of them."""
        step, pieces = max(limits.INFERENCE_CELLS // self.cells, 1), [np.empty(0)]
        for start in clock.watched(range(0, count, step)):
            rows = np.arange(start, min(start + step, count))
            pieces.append(self.contract(*(product(group, rows) for group in self.groups)))
        return np.asarray(np.minimum(np.concatenate(pieces), 1))

    def ranges(self) -> Array:
        """By location, its least and its greatest chance in any state of its causes."""
        ranges = np.empty((sum(len(members) for members, _ in self.groups), 2))
        for members, chances in self.groups:
            flat = chances.reshape(len(members), -1)
            ranges[members] = np.column_stack([flat.min(axis=1), flat.max(axis=1)])
        return ranges


def factors_of(separation: Separation) -> Factors | None:
    """The factors of a network, unless they are too large or too closely knit."""
    import opt_einsum

    variables, members = separation.variables, defaultdict(list)
    for location in range(len(separation.conditions)):
        members[separation.causes_of(location)].append(location)
    groups = []
    for causes, own in members.items():
        shape = [variables[name].table.shape[-1] for name in causes]
        if (count := math.prod(shape)) > limits.CAUSE_STATES:
            return None
        states = dict(zip(causes, np.indices(shape).reshape(len(shape), count), strict=True))
        if (chances := separation.chances(own, states, count)) is None:
            return None
        groups.append(_Group(own, chances.reshape(-1, *shape)))
    shared = {name: opt_einsum.get_symbol(i) for i, name in enumerate(separation.shared(), 1)}
    terms = ["".join(shared[x] for x in (*variables[name].parents, name)) for name in shared]
    terms += ["a" + "".join(map(shared.__getitem__, causes)) for causes in members]
    formula, tables = f"{','.join(terms)}->a", [variables[name].table for name in shared]
    operands = [*tables, *(chances[:1] for _, chances in groups)]
    path, cost = opt_einsum.contract_path(formula, *operands, optimize="greedy")
    cells = max(int(cost.largest_intermediate), sum(own[0].size for _, own in groups))
    if cells > limits.INFERENCE_CELLS:
        return None
    run = opt_einsum.contract_expression(formula, *(x.shape for x in operands), optimize=path)
    return Factors(groups, partial(run, *tables), cells)
