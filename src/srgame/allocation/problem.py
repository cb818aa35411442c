"""Segments, resources and a prior, and what a table of hours is worth."""

from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple, TypeAlias

import numpy as np

from srgame import limits
from srgame._numeric.numbers import LARGEST, SMALLEST, TOLERANCE, Array
from srgame.allocation.travel import StraightTravel
from srgame.errors import InputError, TooLargeError, quoted
from srgame.model.attributes import Attributes
from srgame.model.names import Names

CERTAIN = 700.0
"""A coverage at which detection is certain in floating point, and whose exponential is finite."""


class Task(NamedTuple):
    """One stay of a resource at a location."""

    location: int
    hours: float


Tasks: TypeAlias = tuple[tuple[Task, ...], ...]
"""Those of each resource, in order."""


@dataclass(frozen=True, eq=False, repr=False)
class Problem:
    """Tables have a row for each resource and a column for each location.

    A table of *shares* says what part of its hours each resource spends at each location.
    """

    locations: Names
    resources: tuple[str, ...]
    hours: Array
    """What each resource has to spend."""
    rates: Array
    """The table of the coverage that one hour gives."""
    searched: Array
    """Each location's chance of detection from earlier searches."""
    prior: Array | None = None
    """Weights on the locations, in any unit."""
    trust: Fraction = Fraction(0)
    attributes: Attributes = field(default_factory=Attributes)
    outside: Array | None = None
    """A mask of the locations that the worst case leaves out. Their prior still counts."""
    shortest_task: float | None = None
    """If hours go to whole tasks, the fewest that one may take."""
    travel: StraightTravel | None = None
    """With whole tasks, the way to them and back, which the hours then include."""
    travel_kmh: Array | None = None
    """The speeds that the resources' table gives, with NaN for none. Only `travel` counts."""
    manners: tuple[str, ...] = ()
    """In words, how each resource searches, if its rates come from speeds and sweep widths."""
    search_kmh: dict[str, float] | None = None
    """Each resource's fastest search in that table, by which its returned tracks are judged."""

    def __post_init__(self) -> None:
        if self.prior is not None and not self.prior.any():
            raise InputError("prior: at least one location needs a weight above 0")
        if not self.inside.any():
            raise InputError("every location is outside, so the worst case is nowhere")
        rates = self.rates.clip(max=float(LARGEST) ** 2)
        for name, own, hours in zip(self.resources, rates, self.hours, strict=True):
            if not own.any():
                raise InputError(f"{quoted(name)} can search nothing: its rate is 0 everywhere")
            reach = own[own > 0] * hours
            if hours and not float(SMALLEST) <= reach.min() <= reach.max() <= float(LARGEST):
                raise TooLargeError(
                    f"{quoted(name)}: its hours times each rate must be 0 or between "
                    f"1e-{limits.MAGNITUDE} and 1e{limits.MAGNITUDE}"
                )

    @cached_property
    def inside(self) -> Array:
        """A mask of the locations over which the worst case is taken."""
        return np.ones(len(self.locations), bool) if self.outside is None else ~self.outside

    @cached_property
    def reach(self) -> Array:
        """The table of the coverage that all of a resource's hours would give at one location."""
        return np.asarray(self.rates * self.hours[:, None])

    @cached_property
    def unsearchable(self) -> Array:
        """A mask of the locations to which no resource can add any coverage."""
        return np.asarray(~self.reach.any(axis=0))

    @cached_property
    def earlier(self) -> Array:
        """The coverage that each location has already."""
        with np.errstate(divide="ignore"):
            return np.asarray(-np.log1p(-self.searched)).clip(0, CERTAIN)

    @cached_property
    def chances(self) -> Array:
        """The prior scaled to a total of 1, or zeros if there is none."""
        return (
            np.zeros(len(self.locations)) if self.prior is None else self.prior / self.prior.sum()
        )

    @cached_property
    def trusted(self) -> Array:
        """The chance that the person is at each location by the prior."""
        return self.chances * float(self.trust)

    @property
    def doubt(self) -> float:
        """The chance that the person is at the worst location instead."""
        return float(1 - self.trust)

    @cached_property
    def round_trips(self) -> Array:
        """The table of the hours from a base to a location, and on to a finish."""
        if (travel := self.travel) is None:
            return np.zeros(self.rates.shape)
        return np.asarray((travel.out + travel.back)[: len(self.locations)] / travel.kmh[:, None])

    @cached_property
    def longest_tasks(self) -> Array:
        """The table of the most hours that a task can have, with 0 where none is possible."""
        left = self.hours[:, None] - self.round_trips
        fits = left + TOLERANCE * self.hours[:, None] >= (self.shortest_task or 0)
        return np.asarray(np.where(fits & (self.rates > 0), left, 0).clip(0))

    @cached_property
    def most_tasks(self) -> Array:
        """For each resource, a number of tasks that it cannot exceed."""
        assert self.shortest_task
        longest = self.longest_tasks
        fitting = (longest.max(axis=1) + TOLERANCE * self.hours) // self.shortest_task
        return np.asarray(np.minimum(fitting, np.count_nonzero(longest, axis=1)).astype(int))

    def travelling(self, resource: int, locations: list[int]) -> float:
        """The hours that a resource travels to search these locations in this order."""
        return float(self.travel.legs(resource, locations).sum()) if self.travel else 0.0

    def coverage(self, shares: Array) -> Array:
        return np.asarray(self.earlier + np.einsum("rx,rx->x", self.reach, shares))

    def worth(self, coverage: Array) -> float:
        """Trust times the expected chance of detection, plus the doubt times the least."""
        chances = detection(coverage)
        return min(float(self.trusted @ chances + self.doubt * chances[self.inside].min()), 1.0)


def detection(coverage: Array) -> Array:
    return np.asarray(-np.expm1(-coverage))


def check_size(resources: int, locations: int) -> None:
    """Refuse what is empty or past the limits, before its table of rates is made."""
    if not (resources and locations):
        raise InputError(f"there are no {'resources' if locations else 'locations'}")
    if resources > limits.RESOURCES:
        raise TooLargeError(f"the limit is {limits.RESOURCES:,} resources")
    if resources * locations > limits.RATES:
        raise TooLargeError(f"resources times locations may be at most {limits.RATES:,}")
