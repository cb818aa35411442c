"""`allocate`, and the `Allocation` that it returns."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from os import PathLike
from typing import TYPE_CHECKING, Any

from srgame._numeric import clock
from srgame._numeric.numbers import Array
from srgame.allocation.loading import load_problem
from srgame.allocation.proof import Proof, prove
from srgame.report.words import number_text
from srgame.solvers.driver import TIME_LIMIT

if TYPE_CHECKING:
    from polars import DataFrame


@dataclass(frozen=True, eq=False, repr=False)
class Allocation:
    """The hours of each resource at each location, with proven bounds on the best there is."""

    _proof: Proof

    @property
    def lower(self) -> float:
        """What `hours` are worth: trust x `expected` + (1 - trust) x `worst_case`."""
        return self._proof.lower

    @property
    def upper(self) -> float:
        """What no allocation can beat, as `hider` and `prices` prove."""
        return self._proof.upper

    @property
    def value(self) -> float:
        """The same as `lower`."""
        return self.lower

    @property
    def optimal(self) -> bool:
        """Whether `upper` is within a factor 1 + 1e-6 of `lower`."""
        return self._proof.optimal

    @property
    def worst_case(self) -> float:
        """The least chance of detection at any location."""
        return self._proof.worst_case

    @property
    def expected(self) -> float | None:
        """The chance of detection if the prior is right, or None if there is no prior."""
        return self._proof.expected

    @property
    def hours(self) -> dict[str, dict[str, float]]:
        """For each resource, its hours at each location."""
        rows = map(self._by_location, self._proof.hours)
        return dict(zip(self._proof.problem.resources, rows, strict=True))

    @property
    def tasks(self) -> dict[str, list[dict[str, Any]]] | None:
        """With whole tasks, each resource's in order, as their `location` and `hours`."""
        problem, tasks = self._proof.problem, self._proof.tasks
        if tasks is None:
            return None
        return {
            name: [{"location": problem.locations[x], "hours": hours} for x, hours in own]
            for name, own in zip(problem.resources, tasks, strict=True)
        }

    @property
    def detection(self) -> dict[str, float]:
        """The chance of detection at each location, with earlier searches counted."""
        return self._by_location(self._proof.detection)

    @property
    def hider(self) -> dict[str, float]:
        """The worst-case chance of each location, for when the prior is wrong."""
        return self._by_location(self._proof.hider)

    @property
    def prices(self) -> dict[str, float]:
        """For each resource, the most that each further hour of it could add to `upper`."""
        return self._by_resource(self._proof.prices)

    def _by_resource(self, numbers: Array) -> dict[str, float]:
        return dict(zip(self._proof.problem.resources, numbers.tolist(), strict=True))

    def _by_location(self, numbers: Array) -> dict[str, float]:
        return dict(zip(self._proof.problem.locations, numbers.tolist(), strict=True))

    def __repr__(self) -> str:
        lower, upper = number_text(self.lower), number_text(self.upper)
        value = f"{lower}, optimal" if self.optimal else f"between {lower} and {upper}"
        return f"<Allocation: value {value}>"

    def to_dict(self) -> dict[str, Any]:
        """The answer as JSON data, as `srgame allocate --json` prints it."""
        figures = ("value", "lower", "upper", "optimal", "worst_case", "expected")
        tables = ("prices", "hours", "detection", "hider")
        data = {"format": 1} | {key: getattr(self, key) for key in (*figures, *tables)}
        if (shift_prices := self._proof.shift_prices) is None:
            return data
        return data | {"tasks": self.tasks, "shift_prices": self._by_resource(shift_prices)}

    def to_frame(self) -> "DataFrame":
        """A row for each `location`: its `detection`, `hider`, `prior` if any, and hours."""
        from polars import DataFrame

        from srgame.allocation.exports import columns

        return DataFrame(columns(self._proof))

    def save(self, path: str | PathLike[str]) -> None:
        """Write those rows with the segments' other columns, or whole tasks, as the suffix says.

        Args:
            path: The rows go in a .csv, or for segments from a map in a .geojson, .gpkg or .kml.
                Whole tasks go in a .gpx, in sheets to print (.html), or in the packet (.zip).

        Raises:
            InputError: The suffix is none of those, a map is asked for without shapes or a CRS,
                there are no whole tasks to write, or the file cannot be written.
        """
        from srgame.allocation.handouts import save

        save(self._proof, self.to_dict(), path)

    def report(self, path: str | PathLike[str], *, title: str | None = None) -> None:
        """Write one self-contained HTML page that explains the allocation.

        Args:
            path: The file to write.
            title: A heading for the page.

        Raises:
            InputError: The file cannot be written.
        """
        from srgame.allocation.page import page
        from srgame.allocation.wording import sides
        from srgame.io.write.output import write_file

        write_file(path, page(self._proof, title, sides(self._proof)))


def allocate(
    source: Any,
    *,
    resources: Any = None,
    id: str | None = None,
    area: str | None = None,
    terrain: str | None = None,
    searched: str | None = None,
    prior: Any = None,
    prior_column: str | None = None,
    trust: str | float | Fraction | None = None,
    sheet: str | int | None = None,
    no_header: bool | None = None,
    decimal: str | None = None,
    layer: str | None = None,
    where: str | Sequence[str] | None = None,
    crs: str | int | None = None,
    base: Any = None,
    finish: Any = None,
    travel_speed: str | float | Fraction | None = None,
    shortest_task: str | float | Fraction | None = None,
    last_seen: Any = None,
    rings: str | Sequence[Any] | None = None,
    within: str | float | None = None,
    tracks: Any = None,
    sweep_width: str | float | None = None,
    basemap: Any = None,
    briefing: Mapping[str, Any] | Sequence[str] | None = None,
    time_limit: float | None = TIME_LIMIT,
    stop: Callable[[], bool] | None = None,
) -> Allocation:
    """Share out each resource's hours over the locations, and prove how good that is.

    Every hour adds the resource's rate to a location's coverage c, which finds someone there with
    the chance 1 - exp(-c). The value is trust x the expected chance + (1 - trust) x the least.

    >>> dogs = {"hours": 10, "rates": {"North": 0.1, "South": 0.025}}
    >>> allocate({"locations": ["North", "South"], "resources": {"dogs": dogs}})
    <Allocation: value 0.181269, optimal>

    Args:
        source: A model, as a dict or a JSON or YAML file. Or segments, as a table, a map or a data
            frame. Or an incident file, whose keys the other arguments override.
        resources: For segments, a table or a data frame with the columns `resource`, `hours`,
            `speed_kmh` and `sweep_width_m`, and optionally `searchers` and `terrain`.
        id, area, terrain, searched: The segments' columns of names (`location` or `segment`),
            square kilometres (`area_km2`), terrain and the chance of detection so far.
        prior, prior_column: Where the person may be, as for `load`.
        trust: The chance that the prior is right. It is 0 unless given, or 0.9 with `rings`.
        last_seen, rings, within, tracks, sweep_width, basemap, briefing: As for `load`.
        sheet, no_header, decimal, layer, where, crs: How to read the segments, as for `load`.
        base, finish: One place or several, where resources set out and end, as for `load`. The
            hours then go to whole tasks, and include the travel.
        travel_speed: In km/h, for resources that have no `travel_kmh` in their table.
        shortest_task: The fewest hours of a whole task, and 0.5 if there is a base.
        time_limit: Seconds after which to settle for the best interval so far, or None.
        stop: Asked now and then. Once it returns true, the work ends as if time were up.

    Returns:
        The hours, with `lower` recomputed from them and `upper` from a Hider and prices.

    Raises:
        InputError: A file or an option is faulty, a resource can search nothing, or without trust
            a location has no chance of being searched.
        TooLargeError: There are too many resources or locations.
        SolverError: HiGHS failed, or a check of the answer did, which is a bug.
    """
    segments: dict[str, Any] = {"id": id, "area": area, "terrain": terrain, "searched": searched}
    segments |= {"tracks": tracks, "sweep_width": sweep_width}
    beliefs = {"prior": prior, "prior_column": prior_column, "trust": trust}
    beliefs |= {"last_seen": last_seen, "rings": rings, "within": within, "briefing": briefing}
    table = {"resources": resources, "sheet": sheet, "no_header": no_header, "decimal": decimal}
    features = {"layer": layer, "where": where, "crs": crs, "basemap": basemap}
    travel = {"base": base, "finish": finish, "travel_speed": travel_speed}
    tasks = travel | {"shortest_task": shortest_task}
    problem = load_problem(source, segments | beliefs | table | features | tasks)
    with clock.limit(time_limit, stop):
        return Allocation(prove(problem))
