"""Finding the shared causes in a Bayesian network.

A variable is *private* if it bears on one location only, and *shared* otherwise. Each private
variable's parents are shared or private to the same location, so the locations are independent
given the shared variables. Of those, only the *causes* matter: the ones that a location or a
private variable depends on directly.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from srgame import limits
from srgame._numeric import clock
from srgame._numeric.numbers import Array
from srgame.model.risks.causes import Causes

States: TypeAlias = dict[str, Array]
"""For each of some variables, its state in each of some joint states."""

_SHARED = -1


class Variable(NamedTuple):
    parents: tuple[str, ...]
    table: Array
    """Numbers that add up to 1 along the last axis, with an axis for each parent before it."""


class Separation:
    def __init__(
        self, variables: Mapping[str, Variable], conditions: Sequence[Mapping[str, Array]]
    ) -> None:
        """`variables` has tables of floats, parents first, and only what bears on a location."""
        self.variables, self.conditions = variables, conditions
        owners: dict[str, int] = {}

        def bears_on(name: str, owner: int) -> None:
            owners[name] = owner if owners.get(name, owner) == owner else _SHARED

        for location, own in enumerate(conditions):
            for name in own:
                bears_on(name, location)
        for name in reversed(list(variables)):
            for parent in variables[name].parents:
                bears_on(parent, owners[name])
        self.private: dict[int, list[str]] = defaultdict(list)
        direct = [name for own in conditions for name in own]
        for name, variable in variables.items():
            if owners[name] != _SHARED:
                self.private[owners[name]].append(name)
                direct += variable.parents
        self.causes = dict.fromkeys(name for name in direct if owners[name] == _SHARED)

    def listed(self) -> Causes | None:
        """The risk by the joint states of the causes, unless there are too many.

        Shared variables join the list one at a time. States that cannot happen are dropped, and a
        variable that is no cause is summed out as soon as its last child has joined.
        """
        most = min(limits.CAUSE_STATES, limits.CAUSE_CELLS // max(len(self.conditions), 1))
        order = list(self.shared())
        children = Counter(parent for name in order for parent in self.variables[name].parents)
        weights: Array = np.ones(1)
        states = States()
        for name in clock.watched(order):
            parents, table = self.variables[name]
            if len(weights) * table.shape[-1] > limits.CAUSE_CELLS:
                return None
            joint = weights[:, None] * table[tuple(states[parent] for parent in parents)]
            rows, own = np.nonzero(joint)
            children.subtract(parents)
            needed = [other for other in states if children[other] or other in self.causes]
            is_summed = len(needed) < len(states)
            weights, states = joint[rows, own], {each: states[each][rows] for each in needed}
            states[name] = own
            if is_summed:
                keys = np.array(list(states.values()))
                _, first, same = np.unique(keys, return_index=True, return_inverse=True, axis=1)
                weights = np.bincount(same.ravel(), weights)
                states = {each: column[first] for each, column in states.items()}
            if len(weights) > most:
                return None
        return self.given(weights, states)

    def given(self, weights: Array, states: States) -> Causes | None:
        """The risk with these joint states of the causes, unless a location is beyond inference."""
        chances = self.chances(range(len(self.conditions)), states, len(weights))
        return None if chances is None else Causes.distinct(weights, chances)

    def chances(self, locations: Sequence[int], states: States, count: int) -> Array | None:
        """The chance of each of the `locations` in each of `count` joint states of their causes."""
        chances = np.ones((len(locations), count))
        for row, location in clock.watched(enumerate(locations)):
            conditions = self.conditions[location]
            for name in filter(self.causes.__contains__, conditions):
                chances[row] *= conditions[name][states[name]]
            if private := self.private.get(location):
                if (own := self._sum_out(private, conditions, states, count)) is None:
                    return None
                chances[row] *= own
        return np.minimum(chances, 1)

    def causes_of(self, location: int) -> tuple[str, ...]:
        parents = (self.variables[name].parents for name in self.private.get(location, ()))
        return tuple(sorted(set(self.conditions[location]).union(*parents) & self.causes.keys()))

    def shared(self) -> Iterator[str]:
        """The shared variables, depth first, so that each comes soon after its parents."""
        seen, pending = set(), [(name, False) for name in reversed(self.causes)]
        while pending:
            name, is_ready = pending.pop()
            if is_ready:
                yield name
            elif name not in seen:
                seen.add(name)
                pending.append((name, True))
                pending += [(parent, False) for parent in self.variables[name].parents]

    def _sum_out(
        self, private: list[str], conditions: Mapping[str, Array], states: States, count: int
    ) -> Array | None:
        """For each joint state, the chance that one location's private variables allow success."""
        import opt_einsum

        axes = {name: opt_einsum.get_symbol(i) for i, name in enumerate(private, 1)}
        terms, operands = ["a"], [np.ones(count)]
        for name in private:
            parents, table = self.variables[name]
            shared = [axis for axis, parent in enumerate(parents) if parent not in axes]
            table = np.moveaxis(table * conditions.get(name, 1), shared, range(len(shared)))
            if table[(0,) * len(shared)].size * (count if shared else 1) > limits.INFERENCE_CELLS:
                return None
            operands.append(table[tuple(states[parents[axis]] for axis in shared)])
            terms.append("a" * bool(shared) + "".join(axes.get(x, "") for x in (*parents, name)))
        formula = f"{','.join(terms)}->a"
        if len(private) <= 2:
            return np.asarray(np.einsum(formula, *operands))
        path, cost = opt_einsum.contract_path(formula, *operands, optimize="greedy")
        if cost.largest_intermediate > limits.INFERENCE_CELLS:
            return None
        return np.asarray(opt_einsum.contract(formula, *operands, optimize=path))
