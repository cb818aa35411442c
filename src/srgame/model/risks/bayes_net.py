"""Locations whose success depends on the variables of a Bayesian network."""

import math
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from srgame import limits
from srgame._numeric import clock
from srgame._numeric.frozen import cached_property
from srgame._numeric.numbers import Array
from srgame.errors import TooLargeError
from srgame.model.risks.base import Risk
from srgame.model.risks.causes import Causes
from srgame.model.risks.factors import Factors, factors_of
from srgame.model.risks.separation import Separation, States, Variable

_SKETCHED, _KEPT_NUMBERS = 512, 2_000_000
_PLANNED_WHOLE = 100


class _Contraction(NamedTuple):
    run: Callable[..., Array]
    cells: int
    """The size of its largest table, for each row of sets."""


class Network(Risk):
    """Pr(S) is the chance that every location in S meets all its conditions.

    With few shared causes, floats come from a list of their states. Otherwise they need inference,
    as fractions always do.

    Inference is a tensor contraction of the variables' tables with the conditions. Many sets
    share one: listed sets along an axis of their own, and all subsets of some *free* locations
    along one axis each, whose two entries switch that location's conditions off and on.
    """

    kind = "network"

    def __init__(
        self, variables: Mapping[str, Variable], conditions: Sequence[Mapping[str, Array]]
    ) -> None:
        """`variables` has parents first. `conditions[x][name]` marks the states that x allows."""
        self.size = len(conditions)
        self.conditions = conditions
        self._observed = list(dict.fromkeys(name for each in conditions for name in each))
        needed = set(self._observed)
        for name in reversed(list(variables)):
            needed.update(variables[name].parents if name in needed else ())
        self.variables = {name: variables[name] for name in variables if name in needed}
        self._contractions: dict[tuple[int, ...], _Contraction] = {}
        self._inferred: dict[tuple[int, ...], Array] = {}
        if self.causes is None:
            self._check_size()
            if self._factors is None:
                self._contraction(())  # It refuses too great a treewidth.

    @cached_property
    def causes(self) -> Causes | None:
        return self._separation.listed()

    def sketch(self, generator: np.random.Generator) -> Causes | None:
        even = np.full(_SKETCHED, 1 / _SKETCHED)
        return self.causes or self._separation.given(even, self._states(generator, _SKETCHED))

    def prefixes(self, search: Sequence[int], exact: bool = False) -> Array:
        if self.causes and not exact:
            return self.causes.prefixes(search)
        if self._is_vast:
            return self._part(search)._contracted_prefixes(range(len(search)), exact)
        if exact or not self._factors:
            return self._contracted_prefixes(search, exact)
        # A search is measured again in each mixture that it is part of.
        if (known := self._inferred.get(tuple(search))) is None:
            if len(self._inferred) * self.size > _KEPT_NUMBERS:
                self._inferred.clear()
            steps = np.full(self.size, len(search))
            steps[list(search)] = range(len(search))
            known = self._inferred[tuple(search)] = self._factors.prefixes(steps, len(search))
        return known.copy()

    def of_sets(self, sets: Array, exact: bool = False) -> Array:
        if self._is_vast if exact else self.causes:
            return super().of_sets(sets, exact)
        pieces = []
        for piece in np.array_split(sets, len(sets) * self.size // _KEPT_NUMBERS + 1):
            marks = np.zeros((len(piece), self.size), bool)
            np.put_along_axis(marks, piece, True, axis=1)
            pieces.append(self._of_marks(marks, exact))
        return np.concatenate(pieces)

    def ranges(self) -> Array | None:
        """By location, its least and greatest chance given the shared variables, if known."""
        return self._factors.ranges() if self._factors else None

    def table(self, members: Sequence[int], exact: bool = False) -> Array:
        if self.causes and not exact:
            return self.causes.table(members)
        if len(members) < self.size:
            return self._part(members).table(range(len(members)), exact)
        free = tuple(members)
        while self._contraction(free).cells > limits.INFERENCE_CELLS:
            clock.checkpoint()
            free = free[:-1]
        rest = members[len(free) :]
        subsets = np.indices([2] * len(rest), bool).reshape(len(rest), 1 << len(rest))
        return self._infer(rest, subsets[::-1].T, free, exact)

    def sample(self, generator: np.random.Generator, count: int) -> Array:
        states = self._states(generator, count)
        succeeds = np.ones((count, self.size), bool)
        for location, conditions in enumerate(self.conditions):
            for name, allowed in conditions.items():
                succeeds[:, location] &= allowed[states[name]]
        return succeeds

    def _states(self, generator: np.random.Generator, count: int) -> States:
        states = States()
        for (name, variable), table in zip(self.variables.items(), self._floats, strict=True):
            thresholds = table.cumsum(-1)[..., :-1][tuple(states[p] for p in variable.parents)]
            states[name] = (generator.random((count, 1)) >= thresholds).sum(axis=1)
        return states

    def _chances(self, exact: bool) -> Array:
        return self.of_sets(np.arange(self.size)[:, None], exact)

    def _contracted_prefixes(self, search: Sequence[int], exact: bool) -> Array:
        return self._infer(search, np.tri(len(search) + 1, len(search), -1, bool), (), exact)[1:]

    def _of_marks(self, marks: Array, exact: bool) -> Array:
        if not exact and self._factors:
            return self._factors.of_marks(marks)
        return self._infer(range(self.size), np.insert(marks, 0, False, axis=0), (), exact)[1:]

    @property
    def _is_vast(self) -> bool:
        """Whether it is too slow to plan whole, which is quadratic in those that share a cause."""
        return self.size > _PLANNED_WHOLE and self.causes is not None

    @cached_property
    def _factors(self) -> Factors | None:
        return factors_of(self._separation)

    def _part(self, members: Sequence[int]) -> "Network":
        """Fewer locations need fewer variables, which makes a large network quick to plan."""
        return Network(self.variables, [self.conditions[x] for x in members])

    @cached_property
    def _separation(self) -> Separation:
        floats = zip(self.variables.items(), self._floats, strict=True)
        variables = {name: Variable(old.parents, table) for (name, old), table in floats}
        return Separation(variables, self.conditions)

    def _infer(
        self, members: Sequence[int], sets: Array, free: tuple[int, ...], exact: bool
    ) -> Array:
        """Pr of each row of `sets` joined with each subset of `free`, as one flat array.

        A row marks some of `members`. The first is empty, and gives the total to divide by.
        """
        contraction = self._contraction(free)
        tables, kind = (self._integers, object) if exact else (self._floats, float)
        step = limits.INFERENCE_CELLS // contraction.cells
        pieces = []
        for start in range(0, len(sets), step):
            clock.checkpoint()
            masks = self._masks(members, sets[start : start + step], free)
            pieces.append(contraction.run(*tables, *(mask.astype(kind) for mask in masks)).ravel())
        weights = np.concatenate(pieces)
        if exact:
            return np.array([Fraction(weight, weights[0]) for weight in weights], dtype=object)
        return np.asarray(np.minimum(weights / weights[0], 1))

    def _masks(self, members: Sequence[int], sets: Array, free: tuple[int, ...]) -> list[Array]:
        """The operands that follow the tables, in the order in which `_contraction` names them."""
        allowed = {
            name: np.ones((len(sets), self.variables[name].table.shape[-1]), bool)
            for name in self._observed
        }
        for location, present in zip(members, sets.T, strict=True):
            for name, states in self.conditions[location].items():
                allowed[name][present] &= states
        switches = [np.stack([s | True, s]) for x in free for s in self.conditions[x].values()]
        # An axis needs an operand even if no condition mentions it.
        axes = [np.ones(length, bool) for length in [len(sets)] + [2] * len(free)]
        return [*allowed.values(), *switches, *axes]

    def _check_size(self) -> None:
        if max(self.size, len(self.variables)) > limits.NETWORK_SIZE:
            raise TooLargeError(
                f"a network may have at most {limits.NETWORK_SIZE:,} locations, and as many "
                "variables that bear on them, unless its shared causes have at most "
                f"{min(limits.CAUSE_STATES, limits.CAUSE_CELLS // self.size):,} joint states "
                "and no fractions are asked for"
            )

    def _contraction(self, free: tuple[int, ...]) -> _Contraction:
        import opt_einsum

        if free not in self._contractions:
            self._check_size()
            row = -1
            terms = [
                *((*variable.parents, name) for name, variable in self.variables.items()),
                *((row, name) for name in self._observed),
                *((x, name) for x in free for name in self.conditions[x]),
                *((axis,) for axis in (row, *free)),
                (row, *reversed(free)),
            ]
            symbols: dict[object, str] = defaultdict(lambda: opt_einsum.get_symbol(len(symbols)))
            *inputs, output = ("".join(symbols[axis] for axis in term) for term in terms)
            formula = f"{','.join(inputs)}->{output}"
            operands = [*self._floats, *self._masks((), np.ones((1, 0), bool), free)]
            path, cost = opt_einsum.contract_path(formula, *operands, optimize="greedy")
            if not free and cost.largest_intermediate > limits.INFERENCE_CELLS:
                raise TooLargeError(
                    "the treewidth of this network is too great for exact inference: it needs a "
                    f"table of 2^{math.ceil(math.log2(cost.largest_intermediate))} numbers, and "
                    f"the limit is 2^{math.log2(limits.INFERENCE_CELLS):.0f}"
                )
            run = opt_einsum.contract_expression(
                formula, *(operand.shape for operand in operands), optimize=path
            )
            self._contractions[free] = _Contraction(run, int(cost.largest_intermediate))
        return self._contractions[free]

    @cached_property
    def _floats(self) -> list[Array]:
        return [variable.table.astype(float) for variable in self.variables.values()]

    @cached_property
    def _integers(self) -> list[Array]:
        """Each table times its common denominator: integers are far quicker than Fractions."""
        tables = []
        for _, table in self.variables.values():
            scale = 1
            for denominator in {number.denominator for number in table.flat}:
                if (scale := math.lcm(scale, denominator)) > 10**limits.DIGITS:
                    raise TooLargeError("this network's numbers are too long for an exact solution")
            tables.append(np.frompyfunc(int, 1, 1)(table * scale))
        return tables
