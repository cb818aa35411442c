"""A problem from whatever `allocate` is given."""

import os
from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np

from srgame._numeric.numbers import Array, read_probability
from srgame.allocation.models import from_model
from srgame.allocation.problem import Problem
from srgame.allocation.tasks.options import TaskOptions
from srgame.errors import InputError, listing, place
from srgame.io.read.documents import read_document
from srgame.io.read.incidents.knowledge import Findings, Knowledge
from srgame.io.read.incidents.opening import Opened, opened
from srgame.io.read.maps.formats import is_map
from srgame.io.read.model import read_term
from srgame.io.read.options import flag, with_point
from srgame.io.read.priors import given_prior, warn_of_idle_prior
from srgame.io.read.recognition import DOCUMENTS, format_of, refuse_foreign_document
from srgame.io.read.text import place_of, warn
from srgame.report.words import share_text

_OF_GAMES = ("teams", "deadline", "game", "p", "hazard", "detection", "speed", "duration", "budget")


def load_problem(source: Any, options: Mapping[str, Any]) -> Problem:
    """`options` are the keywords of `allocate` that say how to read `source`."""
    given = opened(source, options)
    with given.placed():
        _refuse_game(given)
        return _problem(given.source, *Knowledge.take(given))


def _refuse_game(given: Opened) -> None:
    if "resources" not in given.options:
        for key in filter(given.written.__contains__, _OF_GAMES):
            raise InputError(
                f"an incident with `{key}` and no `resources` is a game; it is for `srgame plan`"
            )


def _problem(source: Any, knowledge: Knowledge, left: dict[str, Any]) -> Problem:
    with place_of(source):
        tasks = TaskOptions.take(left, source)
    given = {key: left.pop(key) for key in ("prior", "trust") if key in left}
    is_typed, reading = isinstance(given.get("prior"), str | os.PathLike), dict(left)
    column = left.pop("prior_column", None) if is_typed else None
    if "prior" in given and "prior_column" in left:
        raise InputError("give the prior either as weights or as a column, not both")
    problem, beliefs = _read(source, left, tasks.outing is not None)
    with place_of(source):
        if is_typed:
            given["prior"] = given_prior(given["prior"], column, reading, problem.locations)
        found = knowledge.findings(
            problem.locations, problem.attributes, problem.searched, speed=problem.search_kmh
        )
        if found.prior is not None:
            given |= {"prior": found.prior, "trust": found.trust}
        problem = _believing(_knowing(problem, found), beliefs | given)
        _check_searchable(problem)
        return tasks.added_to(problem)


def _read(source: Any, options: dict[str, Any], travels: bool) -> tuple[Problem, dict[str, Any]]:
    with place_of(source):
        is_file = isinstance(source, str | os.PathLike)
        is_document = is_file and not is_map(Path(source)) and format_of(source) in DOCUMENTS
        if isinstance(source, Mapping) or is_document:
            refuse_foreign_document(document := read_document(source) if is_file else source)
            for option in options:
                raise InputError(f"{flag(option)} means nothing for a model, which has no columns")
            return from_model(document)
    from srgame.allocation.tables import from_tables  # polars is slow to import.

    return from_tables(Path(source) if is_file else source, options, travels)


def _knowing(problem: Problem, found: Findings) -> Problem:
    searched = problem.searched if found.searched is None else found.searched
    return replace(problem, attributes=found.attributes, outside=found.outside, searched=searched)


def _believing(problem: Problem, beliefs: Mapping[str, Any]) -> Problem:
    if "prior" not in beliefs:
        if "trust" in beliefs:
            raise InputError("trust: it needs a prior; give one with --prior or --prior-column")
        return problem
    warn_of_idle_prior(beliefs["prior"], beliefs.get("trust"))
    prior = read_term("prior", beliefs["prior"], problem.locations).floats
    with place("trust"):
        trust = read_probability(with_point(beliefs.get("trust", Fraction(0))))
    return replace(problem, prior=prior, trust=trust)


def _check_searchable(problem: Problem) -> None:
    """Without trust, one location with no chance would make every allocation worth 0."""

    def named(mask: Array) -> str:
        return listing(map(problem.locations.__getitem__, np.flatnonzero(mask).tolist()), 8)

    lost = problem.unsearchable & problem.inside & (problem.searched == 0)
    if lost.any() and not problem.trust:
        raise InputError(
            f"no resource can search {named(lost)}, so nothing can be guaranteed; leave out what "
            "cannot be searched, or give a prior and --trust"
        )
    if (stuck := problem.unsearchable & problem.inside & (problem.searched < 1)).any():
        most = share_text(problem.searched[stuck].min())
        warn(f"no resource can search {named(stuck)}, so the worst case is at most {most}")
