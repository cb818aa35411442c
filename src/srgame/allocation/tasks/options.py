"""The options that ask for whole tasks: `--shortest-task`, and those of travel."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from srgame._numeric.numbers import Array
from srgame._numeric.units import TIME
from srgame.allocation.problem import Problem
from srgame.allocation.travel import StraightTravel
from srgame.errors import InputError, listing, place, quoted
from srgame.io.read.gazetteer import Gazetteer
from srgame.io.read.options import with_point
from srgame.io.read.text import warn
from srgame.io.write.times import span_text
from srgame.model.attributes import Course
from srgame.model.names import Names

if TYPE_CHECKING:
    from srgame.io.read.bases.outing import Outing

SHORTEST_TASK = 0.5
"""In hours, if there is a base and none is given."""

_LEAST = 1e-6


@dataclass(frozen=True)
class TaskOptions:
    shortest: float | None
    outing: "Outing | None"

    @classmethod
    def take(cls, options: dict[str, Any], source: Any) -> Self:
        """Use them up. If `source` is a map, its markers may name a base."""
        outing = None
        if options.keys() & {"base", "finish", "travel_speed"}:
            from srgame.io.read.bases.outing import Outing  # polars is slow to import.

            outing = Outing.read(options, source)
        if "shortest_task" not in options:
            return cls(SHORTEST_TASK if outing else None, outing)
        with place("--shortest-task"):
            if (shortest := float(TIME.read(with_point(options.pop("shortest_task"))))) < _LEAST:
                raise InputError("it is too short; give hours such as 0.25, or a time such as 5min")
        return cls(shortest, outing)

    def added_to(self, problem: Problem) -> Problem:
        if self.shortest is None:
            return problem
        problem = replace(problem, shortest_task=self.shortest)
        if self.outing:
            problem = _with_travel(problem, self.outing)
        if len(idle := np.flatnonzero((problem.hours > 0) & (problem.most_tasks == 0))):
            names = listing((problem.resources[r] for r in idle), 8)
            task = f"task of {span_text(self.shortest)}" + ", with its travel," * bool(self.outing)
            warn(f"no {task} fits in the hours of {names}")
        return problem


def _with_travel(problem: Problem, outing: "Outing") -> Problem:
    if problem.attributes.shapes is None:
        raise InputError(
            "--base needs segments from a map, or with longitudes and latitudes; "
            "for whole tasks with no travel, give --shortest-task alone"
        )
    from srgame.io.read.bases.on_map import checked_map, open_places

    chart, kmh = checked_map(problem.locations, problem.attributes.shapes), _kmh(problem, outing)
    gazetteer = Gazetteer(problem.locations, Names([]), chart, outing.read_markers)
    spots = outing.spots(gazetteer, float((problem.hours * kmh).max()) / 2)
    names, metres, bases, finishes = open_places(problem.locations, chart, *spots)
    travel = StraightTravel(names, metres / 1e3, chart.from_flat(metres), bases, finishes, kmh)
    shapes = replace(chart.shapes, course=Course(travel.degrees))
    return replace(problem, travel=travel, attributes=problem.attributes.reshaped(shapes))


def _kmh(problem: Problem, outing: "Outing") -> Array:
    """A resource's own speed of travel, or else that of the option."""
    own = np.full(len(problem.hours), np.nan) if problem.travel_kmh is None else problem.travel_kmh
    lacking = np.flatnonzero(np.isnan(own))
    if outing.travel_speed is not None:
        if not len(lacking):
            warn("--travel-speed changes nothing, as every resource has its travel_kmh")
        return np.where(np.isnan(own), float(outing.travel_kmh()), own)
    if len(lacking):
        whose = f" for {quoted(problem.resources[lacking[0]])}" * (len(lacking) < len(own))
        raise InputError(
            f"--base needs a speed of travel{whose}; give --travel-speed X, in km/h, or fill the "
            "resources' column travel_kmh"
        )
    return own
