"""`solve`, `verify` and the `Solution` that they return: a proof, with ways to show and save it."""

from collections.abc import Callable, Mapping
from contextlib import nullcontext
from dataclasses import dataclass
from functools import lru_cache
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, Self

from srgame._numeric.frozen import freeze, frozen
from srgame._numeric.numbers import read_weight
from srgame.certificate.checks import check
from srgame.certificate.proof import Proof
from srgame.errors import InputError, place
from srgame.io.read.documents import read_document
from srgame.io.read.priors import warn_of_idle_prior
from srgame.model.game import Game
from srgame.report.style import house_style
from srgame.solvers.driver import TIME_LIMIT, prove

if TYPE_CHECKING:
    from geopandas import GeoDataFrame
    from matplotlib.axes import Axes
    from polars import DataFrame


@dataclass(frozen=True, eq=False, repr=False)
class Solution(Proof):
    """Two strategies, and the bounds on the value of the game that they prove.

    Attributes:
        lower, upper: The bounds. The value of the game lies between them.
        value: The same as `lower`: what `searcher` guarantees.
        optimal: Whether the bounds meet, to a relative 1e-9.
        exact: The value as a Fraction, if that was asked for and reached, and otherwise None.
        searcher: The lottery over plans. Its `draw` gives one to carry out.
        hider: The worst case, as the probability of each location.
        method: The last method to improve a bound.
        status: Why the solve stopped: "optimal", "gap", "time limit", "interrupted" or "stalled".
        history: Each improvement, with its `time`, `method`, `side` and `bound`.
    """

    def __post_init__(self) -> None:
        freeze(self)

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(frozen(state))  # A copy's arrays are new, and writable.

    @classmethod
    def _of(cls, proof: Proof) -> Self:
        return cls(
            proof.searcher, proof.hider, proof.method, proof.bounds, proof.status, proof.history
        )

    def __repr__(self) -> str:
        from srgame.report.words import bounds_text

        return f"<Solution: {bounds_text(self)}, by {self.method}>"

    def _repr_html_(self) -> str:
        from srgame.report.page import summary

        return summary(self)

    def to_dict(self) -> dict[str, Any]:
        """The solution as JSON data, as `srgame solve --json` prints it and `verify` reads it."""
        from srgame.io.write.solutions import to_dict

        return to_dict(self)

    def save(self, path: str | PathLike[str]) -> None:
        """Write the solution to a JSON file at `path`, which `verify` reads.

        Raises:
            InputError: The file cannot be written. Any earlier one is then left as it was.
        """
        from srgame.io.write.output import write_file
        from srgame.io.write.solutions import to_json

        write_file(path, to_json(self))

    def to_frame(self, *, attributes: bool = False) -> "DataFrame":
        """A row for each `location`, with its `probability`, `hider` and `rescue`, as floats.

        Durations add `search_hours`, a prior `prior_chance`, and `detection`, `searched` and
        `outside` themselves. `attributes` adds every column of the game's table, graph or map.
        """
        from polars import DataFrame

        from srgame.io.write.tables import result_columns, with_all_columns

        return DataFrame((with_all_columns if attributes else result_columns)(self))

    def to_geodataframe(self) -> "GeoDataFrame":
        """The rows of `to_frame(attributes=True)` with their shapes in WGS 84, for geopandas.

        Raises:
            InputError: The game is on no map, the map has no CRS, or geopandas is not installed.
        """
        from srgame.io.write.exports import geodataframe

        return geodataframe(self)

    def plot(
        self, kind: Literal["network", "diagram", "rescue"] = "network", *, ax: "Axes | None" = None
    ) -> "Axes":
        """Draw the game with both strategies on it, or each location's rescue probability.

        Args:
            kind: The `network` is the real map if the game has one, and otherwise the `diagram`.
            ax: Where to draw. Without it, on a new pyplot figure of a size that suits the game.

        Returns:
            The Axes that were drawn on.

        Raises:
            InputError: `kind` is none of the three.
        """
        with house_style() if ax is None else nullcontext():
            from srgame.report.figures import plot

            if ax is not None:
                return plot(self, kind, ax)
            from matplotlib import pyplot

            return plot(self, kind, pyplot.figure)

    def report(self, path: str | PathLike[str], *, title: str | None = None) -> None:
        """Write one self-contained HTML page that explains the solution.

        Args:
            path: The file to write.
            title: A heading for the page.

        Raises:
            InputError: The file cannot be written.
        """
        from srgame.io.write.output import write_file
        from srgame.report.page import page

        write_file(path, page(self, title))

    def sheets(
        self, path: str | PathLike[str], *, seed: int | None = None, title: str | None = None
    ) -> None:
        """Draw one plan, and write it as an HTML page that prints a sheet for each team.

        Args:
            path: The file to write.
            seed: With the same one, it is the plan that `searcher.draw` and `export(plans=1)` give.
            title: A heading for the sheets.

        Raises:
            InputError: There are too many sheets, or the file cannot be written.
        """
        from srgame.io.write.drawn import duties
        from srgame.io.write.game_draws import draw_of
        from srgame.io.write.output import write_file
        from srgame.report.sheets import sheets

        draw = draw_of(self.game, duties(self.searcher, 1, seed), seed)
        write_file(path, sheets(draw, title or "Search plan"))

    def packet(
        self, path: str | PathLike[str], *, seed: int | None = None, title: str | None = None
    ) -> int:
        """Draw one plan, and write a zip of its report, sheets and tracks, with this solution.

        Args:
            path: The file to write.
            seed: As for `sheets`. Without it, one is picked.
            title: A heading for the report and the sheets.

        Returns:
            The seed, which draws the same plan again.

        Raises:
            InputError: There are too many sheets, or the file cannot be written.
        """
        from srgame.io.write.drawn import duties, fresh_seed
        from srgame.io.write.output import write_file
        from srgame.report.packet import solution_files, zipped

        seed = fresh_seed() if seed is None else seed
        drawn = duties(self.searcher, 1, seed)
        files = solution_files(self, drawn, seed, title or "Search plan", Path(path).parent)
        write_file(path, zipped(files))
        return seed


def solve(
    game: Game,
    *,
    exact: bool = False,
    time_limit: float | None = TIME_LIMIT,
    progress: Callable[[Solution], None] | None = None,
    stop: Callable[[], bool] | None = None,
    gap: float | str | None = None,
) -> Solution:
    """Find the search with the best worst-case chance of rescue, and prove how good it is.

    Args:
        game: From `load` or one of the `from_...` functions.
        exact: Work in fractions. Where that is out of reach, the answer is in floating point and
            comes with a warning.
        time_limit: Seconds after which to settle for the best interval so far, or None.
        progress: Called with each better solution on the way.
        stop: Asked now and then. Once it returns true, the solve ends as if time were up.
        gap: Stop once `upper / lower - 1` is at most this, such as 0.01 or "1%".

    Returns:
        Both players' strategies, with the bounds `lower` and `upper` recomputed from them. They
        give the value of the game only if the solution is `optimal`.

    Raises:
        InputError: No method supports this combination of rules and terms.
        TooLargeError: The game is past a stated limit.
        SolverError: A method proposed something unsound, which is a bug.
    """
    if not isinstance(game, Game):
        raise InputError("solve takes a Game; make one with srgame.load or srgame.from_dict")
    gap = read_gap(gap)
    warn_of_idle_prior(game.prior, game.trust)
    shown = lru_cache(maxsize=1)(Solution._of)  # One proof makes one Solution.
    tell = None if progress is None else lambda proof: progress(shown(proof))
    return shown(prove(game, exact=exact, time_limit=time_limit, progress=tell, stop=stop, gap=gap))


def read_gap(gap: object) -> float | None:
    with place("gap"):
        return None if gap is None else float(read_weight(gap))


def verify(game: Game, saved: Mapping[str, Any] | str | PathLike[str]) -> Solution:
    """Recompute the bounds of a saved solution from its strategies, without solving.

    Args:
        game: The game that was solved, read with the same options.
        saved: A JSON file from `Solution.save` or `srgame solve --json`, or its content.

    Returns:
        The solution, with the bounds that its strategies give. They cannot confirm its `method`, a
        `status` other than "optimal", or that fewer teams than a goal's are too few.

    Raises:
        VerificationError: It is for another model, a strategy is illegal, or a figure that it
            claims is not what the strategies give.
        InputError: It is no saved solution, or is in a later format.
    """
    if isinstance(saved, Mapping):
        return Solution._of(check(game, saved))
    with place(saved):
        return verify(game, read_saved(saved))


def read_saved(path: str | PathLike[str]) -> Mapping[str, Any]:
    content = read_document(path, floats=True)
    return content if isinstance(content, Mapping) else {}
