"""A Bayesian network from a BIF or XMLBIF file, checked and tied to a game's locations."""

from collections.abc import Collection, Mapping, Sequence
from fractions import Fraction
from functools import lru_cache
from graphlib import CycleError, TopologicalSorter
from itertools import product
from math import prod
from pathlib import Path
from typing import TypeAlias

import numpy as np

from srgame import limits
from srgame._numeric.numbers import Array, read_probability
from srgame.errors import InputError, TooLargeError, listing, place, quoted, suggestion
from srgame.io.read.bayes.bif import parse_bif
from srgame.io.read.bayes.declarations import Declarations, Definition
from srgame.io.read.bayes.xmlbif import parse_xmlbif
from srgame.io.read.recognition import NETWORKS, evident_format
from srgame.io.read.text import FilePath, decode, parse_xml, read_bytes
from srgame.io.read.values import ROUNDING, distinct
from srgame.model.names import Names
from srgame.model.risks.bayes_net import Network
from srgame.model.risks.separation import Variable

States: TypeAlias = Mapping[str, Sequence[str]]


def network_risk(path: FilePath, names: Names, success: Mapping[str, States]) -> Network:
    """The risk in which a location succeeds if each of its variables is in a listed state."""
    with place(Path(path).name):
        states, variables = _check(_declarations(path))
    conditions = []
    for location in names:
        with place(f"success: {quoted(location)}"):
            marks = {name: _mark(name, some, states) for name, some in success[location].items()}
        conditions.append({name: mark for name, mark in marks.items() if not mark.all()})
    with place(Path(path).name):
        return Network(variables, conditions)


def _declarations(path: FilePath) -> Declarations:
    content = read_bytes(path, "text")
    if (shown := evident_format(content, path)) not in (None, *NETWORKS):
        kind = "a zip archive" if shown == "table" else shown
        raise InputError(f"this is {kind}; export the network as BIF or XMLBIF")
    text = decode(content)
    return parse_xmlbif(parse_xml(content)) if text.lstrip().startswith("<") else parse_bif(text)


def _mark(name: str, allowed: Sequence[str], states: States) -> Array:
    _require("variable", name, states)
    with place(quoted(name)):
        if not allowed:
            raise InputError("list at least one state")
        for state in allowed:
            _require("state", state, states[name])
    return np.array([state in allowed for state in states[name]])


def _require(kind: str, name: str, known: Collection[str]) -> None:
    if name not in known:
        hint = suggestion(name, known) or f"; the {kind}s are {listing(known)}"
        raise InputError(f"unknown {kind} {quoted(name)}{hint}")


def _check(declarations: Declarations) -> tuple[States, dict[str, Variable]]:
    """The states of each variable, and the variables with parents first."""
    declared, definitions = declarations
    if not declared:
        raise InputError("there are no variables")
    with place("variables"):
        distinct([name for name, _ in declared])
    with place("probabilities"):
        defined = set(distinct([definition.name for definition in definitions]))
    states = dict(declared)
    for name, listed in declared:
        with place(f"variable {quoted(name)}"):
            if not distinct(listed) or name not in defined:
                raise InputError(f"it has no {'probabilities' if listed else 'states'}")
    variables, numbers = {}, 0
    for definition in definitions:
        with place(f"probabilities of {quoted(definition.name)}"):
            family = distinct([*definition.parents, definition.name])
            for name in family:
                _require("variable", name, states)
            numbers += prod(len(states[name]) for name in family)
            if numbers > limits.NETWORK_NUMBERS or len(definition.parents) > limits.PARENTS:
                raise TooLargeError(
                    f"a network may have at most {limits.NETWORK_NUMBERS:,} probabilities, "
                    f"and a variable {limits.PARENTS} parents"
                )
            # A parent with one state tells nothing, and would only use up one of NumPy's axes.
            parents = tuple(name for name in definition.parents if len(states[name]) > 1)
            shape = [len(states[name]) for name in (*parents, definition.name)]
            variables[definition.name] = Variable(parents, _rows(definition, states).reshape(shape))
    try:
        order = TopologicalSorter({d.name: d.parents for d in definitions}).static_order()
        return states, {name: variables[name] for name in order}
    except CycleError as error:
        raise InputError(f"the network has a cycle: {listing(error.args[1], 20, ' -> ')}") from None


def _rows(definition: Definition, states: States) -> Array:
    """A distribution for each combination of the parents' states, the last changing fastest."""
    keys = list(product(*(states[parent] for parent in definition.parents)))
    count = len(states[definition.name])
    written: dict[tuple[str, ...], Sequence[str]] = {}
    if (table := definition.table) is not None:
        if len(table) != len(keys) * count:
            raise InputError(f"the table has {len(table)} numbers, not {len(keys) * count}")
        grid = np.array(table, object).reshape(
            -1, count, order="F" if definition.transposed else "C"
        )
        written = dict(zip(keys, grid.tolist(), strict=True))
    known = set(keys)
    for key, numbers in definition.rows:
        if tuple(key) not in known:
            with place(f"row ({listing(key)})"):
                for state, parent in zip(key, definition.parents, strict=False):
                    _require("state", state, states[parent])
                raise InputError(f"expected one state for each of ({listing(definition.parents)})")
        if written.setdefault(tuple(key), numbers) is not numbers:
            raise InputError(f"row ({listing(key)}) is given twice")
    rows = []
    try:
        for row in keys:
            rows.append(_distribution(tuple(written.get(row, definition.default or ())), count))
    except InputError:
        with place(f"row ({listing(row)})" if row else "table"):
            raise
    return np.array(rows, object)


@lru_cache(maxsize=4096)
def _distribution(written: tuple[str, ...], count: int) -> tuple[Fraction, ...]:
    if len(written) != count:
        raise InputError(f"expected {count} numbers, one for each state, found {len(written)}")
    numbers = [read_probability(number) for number in written]
    total = sum(numbers, Fraction(0))
    if abs(total - 1) > ROUNDING:
        raise InputError(f"the probabilities add up to {float(total):.12g}, not 1")
    return tuple(number / total for number in numbers)
