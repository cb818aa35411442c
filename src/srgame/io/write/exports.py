"""A game, its solution or plans drawn from it, in the formats of other tools."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from srgame.certificate.proof import Proof
from srgame.errors import InputError, place
from srgame.io.read.text import FilePath
from srgame.io.write.assignments import Draw
from srgame.io.write.columns import beside
from srgame.io.write.drawn import Duty, duties, duties_csv
from srgame.io.write.game_draws import draw_of
from srgame.io.write.graphs import dot_text, graphml_bytes
from srgame.io.write.matrices import nfg_text, npy_bytes
from srgame.io.write.output import suffix_among, write_file
from srgame.io.write.safe_csv import with_mark
from srgame.io.write.tables import results_csv, with_all_columns
from srgame.model.game import Game

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

    from srgame.io.write.maps.places import Places

_OF_GAMES: dict[str, Callable[[Game], str | bytes]] = {
    ".nfg": nfg_text,
    ".npy": npy_bytes,
    ".dot": dot_text,
    ".gv": dot_text,
    ".graphml": graphml_bytes,
}
_OF_RESULTS = (".csv", ".geojson", ".gpkg", ".kml")
OF_PLANS = (".csv", ".gpx", ".kml", ".geojson")
_OF_MAPS = (".geojson", ".gpkg", ".kml", ".gpx")


def export(
    source: Game | Proof,
    path: FilePath,
    *,
    plans: int | None = None,
    seed: int | None = None,
) -> None:
    """Write a file for another tool, going by the suffix.

    Args:
        source: A Game, or for results and plans its Solution.
        path: `.nfg` (Gambit) and `.npy` (NumPy, for Nashpy) get the payoff matrix of a small game.
            `.dot`, `.gv` and `.graphml` get the Hasse diagram or the graph. `.csv` gets the
            results for each location, as do `.geojson`, `.gpkg` and `.kml` for a game on a map.
        plans: Write this many drawn plans in place of the results: as `.csv`, or on a map as
            `.gpx`, `.kml` or `.geojson`.
        seed: Makes those draws repeatable.

    Raises:
        InputError: The format cannot hold this, or the file cannot be written. A file that was
            there is left as it was.
    """
    if not isinstance(source, Game | Proof):
        raise InputError("export takes a Game or a Solution")
    game, suffix = source.game if isinstance(source, Proof) else source, Path(path).suffix.lower()
    if not needs_solution(path, plans, seed):
        with place(path):
            content = _OF_GAMES[suffix](game)
        write_file(path, content)
    elif not isinstance(source, Proof):
        raise InputError(f"a {suffix} holds results, so export the Solution and not the Game")
    elif plans is None:
        _write_results(source, path)
    else:
        write_plans(game, duties(source.searcher, plans, seed), path)


def needs_solution(path: FilePath, plans: int | None, seed: int | None) -> bool:
    """Whether this is an export of results. One that makes no sense is refused."""
    if Path(path).suffix.lower() == ".zip":
        raise InputError(f"{path}: for a packet, use `srgame plan -o`, or `Solution.packet`")
    suffix = suffix_among(path, [*dict.fromkeys([*_OF_GAMES, *_OF_RESULTS, *OF_PLANS])])
    if plans is not None and suffix not in OF_PLANS:
        raise InputError(f"{path}: drawn plans go in a .csv, .gpx, .kml or .geojson file")
    if plans is None and suffix in OF_PLANS and suffix not in _OF_RESULTS:
        raise InputError(f"{path}: a {suffix} holds drawn plans; use `srgame plan -o`, or --plans")
    if plans is not None and plans < 1:
        raise InputError("plans: draw at least 1")
    if seed is not None and plans is None:
        raise InputError("a seed is for drawing plans; say how many with --plans")
    return suffix not in _OF_GAMES


def check_map(game: Game, path: FilePath) -> None:
    """Refuse, before long work, a map file for a game that has no place on Earth."""
    if Path(path).suffix.lower() in _OF_MAPS:
        with place(path):
            _ = places_of(game).degrees


def places_of(game: Game) -> "Places":
    if game.attributes.shapes is None:
        raise InputError(
            "this needs a game that was read from a map, or from a table with longitudes and "
            "latitudes, with the extra `maps` installed"
        )
    from srgame.io.write.maps.places import Places

    return Places(game.attributes.shapes)


def geodataframe(solution: Proof) -> "GeoDataFrame":
    shapes = places_of(solution.game).degrees
    try:
        from geopandas import GeoDataFrame
    except ImportError:
        raise InputError("a GeoDataFrame needs geopandas: pip install geopandas") from None
    columns = beside({"geometry": list(shapes)}, with_all_columns(solution))
    return GeoDataFrame(columns, crs="EPSG:4326")[[*list(columns)[1:], "geometry"]]


def write_plans(game: Game, drawn: Sequence[Duty], path: FilePath) -> None:
    """Write drawn plans in one of the formats `OF_PLANS`."""
    if suffix_among(path, OF_PLANS) == ".csv":
        write_file(path, with_mark(duties_csv(game, drawn)))
        return
    check_map(game, path)
    with place(path):
        draw = draw_of(game, drawn)
    write_tracks(draw, path)


def write_tracks(draw: Draw, path: FilePath) -> None:
    """Write a draw that is on a map as one `.gpx`, `.kml` or `.geojson`."""
    from srgame.io.write.maps import layers, plans

    suffix = Path(path).suffix.lower()
    write_file(
        path,
        plans.gpx(draw) if suffix == ".gpx" else layers.WRITERS[suffix](plans.plan_layer(draw)),
    )


def _write_results(solution: Proof, path: FilePath) -> None:
    if (suffix := Path(path).suffix.lower()) == ".csv":
        write_file(path, with_mark(results_csv(solution)))
        return
    with place(path):
        places = places_of(solution.game)
        from srgame.io.write.maps import layers, results

        content = layers.WRITERS[suffix](results.results_layer(solution, places))
    write_file(path, content)
