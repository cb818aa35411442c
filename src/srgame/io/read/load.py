"""Games from files, data frames and networkx graphs."""

import os
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any, Unpack

from srgame import limits
from srgame._numeric.numbers import read_probability
from srgame.errors import InputError, TooLargeError, place, quoted
from srgame.io.read.documents import read_document
from srgame.io.read.flags import ALLOCATION
from srgame.io.read.incidents.files import shows_incident
from srgame.io.read.incidents.knowledge import Knowledge
from srgame.io.read.incidents.opening import opened
from srgame.io.read.maps import as_table
from srgame.io.read.maps.formats import is_map, prepare_for_maps
from srgame.io.read.model import from_dict
from srgame.io.read.options import (
    Options,
    check_options,
    flag,
    is_column,
    model_keys,
    take_reverse,
    with_point,
)
from srgame.io.read.priors import given_prior
from srgame.io.read.recognition import (
    DOCUMENTS,
    GRAPHS,
    NETWORKS,
    format_of,
    refuse_foreign_document,
)
from srgame.io.read.text import FilePath, place_of
from srgame.io.read.values import as_list, as_mapping, as_text, distinct, each
from srgame.model.game import Game
from srgame.model.reach import within_reach
from srgame.model.rules import UNORDERED
from srgame.model.terms import chance_terms


def load(path: FilePath, **options: Unpack[Options]) -> Game:
    """Read a game from an incident, a model, a table, a graph or a map, known by content or suffix.

    The options are the command's flags, with `from_` for `--from`. None means not given. A number
    may be text such as "1/3" or "95%", a float or a Fraction. They override an incident's keys.

    Args:
        path: The file, which may be packed with gzip, or a GeoDataFrame.
        id: The column or node attribute that names the locations.
        next, after: The columns of what follows each location, and of what comes before it.
        from_, to: The columns of each edge's ends or, with `id`, of each stretch's junctions.
        locations: The file or data frame of locations that goes with an edge list.
        none: A mark, or several, that stands for no place where a link or junction is expected.
        clipped: Whether to drop links to names that have no row, as being outside the area.
        sheet: A workbook's sheet, by name or by number from 1.
        no_header: Whether the first row is data. The columns are then A, B, C and so on.
        decimal: "point" or "comma", where a cell such as 1,234 leaves doubt.
        layer, where, crs: A map's layer, a filter on its features, and its coordinate system.
        snap, outlet: The metres within which a map's lines join, and the line that all run to.
        p: The column of the chances of success, or one chance for every location.
        hazard, exposure: A rate and a column, for p = exp(-hazard * exposure).
        detection, searched: A column, one chance for all, a mapping from names or a sequence. With
            `detection`, `p` is 1 unless it is given or the table has a column of that name.
        duration: The column of the times that locations take, or one time for all. `durations`
            is the same, and both also take a mapping from names or a sequence.
        speed: The `exposure` covered in a unit of time, in place of `duration`.
        prior: Weights on where the person is: a mapping from names, a sequence, "a=0.7,b=0.3",
            "uniform" or a file.
        prior_column: The column of those weights, in the `prior` file or else in this one.
        base, finish: Where teams may set out and end, on a map or a table of stretches: a place or
            a list of them. A place is "LAT,LON", a grid reference or a name.
        travel_speed: How fast they pass what they do not search. It is `speed` unless given.
        reachable_only: Whether to put `outside` whatever no search can reach by the deadline.
        last_seen, rings: A place, and the four distances in km within which 25%, 50%, 75% and 95%
            of such people are found. They give the prior, and trust is then 0.9 unless given.
        within: Kilometres from `last_seen`. Whatever lies wholly farther is put `outside`.
        tracks, sweep_width: A file of GPS tracks or several, and the metres that they swept. They
            add to `searched`.
        basemap: An MBTiles file of raster tiles, to put behind the maps.
        briefing: Free text for the sheets by key, such as {"period": "2"}.
        reverse: Whether to turn the order around.
        game, root, on_failure, budget, rounds, hider, targets, teams, deadline, trust, loops,
            second_looks, outside: The keys of a model file, which they override.

    Returns:
        The game. Its `attributes` are the columns or node attributes of its locations.

    Raises:
        InputError: The file has a fault or is in a format that is not read, or an option means
            nothing for it. The message names the file, the place and the cause.
        TooLargeError: The file or the game is past a limit.

    Warns:
        SrgameWarning: A reading is likely but not certain, as when `NA` is taken for a name.
    """
    if not isinstance(path, str | os.PathLike) and is_map(path):
        return from_frame(path, **options)
    return _read(_from_file, Path(path), options)


def from_frame(frame: Any, **options: Unpack[Options]) -> Game:
    """Make a game from a data frame, which is read as a table or, with a geometry, as a map.

    Args:
        frame: A data frame of pandas, polars or GeoPandas. A named index counts as a column, and
            None and NaN as empty cells.
        **options: Those of `load`, but for `sheet` and `no_header`.

    Returns:
        The game. Its `attributes` are the frame's columns.

    Raises:
        InputError: A cell or an option cannot be used. The message counts rows from 0.

    >>> import polars
    >>> from_frame(polars.DataFrame({"from": ["a", "a"], "to": ["b", "c"]}), p=0.9)
    <Game: ordered, 3 locations, independent risk>
    """
    has_shapes = is_map(frame) and frame.geometry.notna().any()
    return _read(_from_map if has_shapes else _from_table, frame, options)


def from_networkx(graph: Any, **options: Unpack[Options]) -> Game:
    """Make a game whose locations are the nodes of a networkx graph.

    Args:
        graph: A directed graph gives an ordered game and an undirected one a graph game, unless
            `game` says otherwise. A location's name is `str(node)`, unless `id` is given.
        **options: Those of `load` that are not about tables or maps. `id`, `p`, `exposure`,
            `duration` and `prior_column` name node attributes.

    Returns:
        The game. Its `attributes` are those of the nodes.

    Raises:
        InputError: An attribute or an option cannot be used, two nodes have one name, or an
            undirected graph is asked for an order.

    >>> import networkx
    >>> from_networkx(networkx.cycle_graph(5), p=0.9, root=0)
    <Game: graph, 5 locations, independent risk>
    """
    from srgame.io.read.graphs.games import from_graph

    return _read(from_graph, graph, options)


def _chosen(options: Mapping[str, Any]) -> dict[str, Any]:
    """The options, with those that stand for a term under that term's key."""
    chosen = dict(options)
    if "duration" in chosen:
        if "durations" in chosen:
            raise InputError("give either duration or durations, not both")
        chosen["durations"] = chosen.pop("duration")
    for key in chosen.keys() & {"p", "durations", "deadline", "trust", *chance_terms()}:
        chosen[key] = with_point(chosen[key])
    if isinstance(prior := chosen.get("prior"), str | os.PathLike):
        column = chosen.pop("prior_column", None)
        chosen["prior"] = partial(given_prior, prior, column, dict(chosen))
    elif prior is not None and "prior_column" in chosen:
        raise InputError("give the prior either as weights or as a column, not both")
    return chosen


def _read(
    reader: Callable[[Any, dict[str, Any]], Game], source: Any, options: Mapping[str, Any]
) -> Game:
    """Read a game, and then apply what is the same for every source."""
    check_options(options)
    given = opened(source, options)
    with given.placed():
        for key in filter(given.options.__contains__, ALLOCATION):
            raise InputError(f"an incident with `{key}` is no game; it is for `srgame allocate`")
        knowledge, left = Knowledge.take(given)
        is_cut_down, chosen = left.pop("reachable_only", False), _chosen(left)
        with place_of(given.source):
            game = knowledge.added_to(reader(given.source, chosen))
            with place("--reachable-only"):
                return within_reach(game) if is_cut_down else game


def _from_file(file: Path, options: dict[str, Any]) -> Game:
    if is_map(file):
        return _from_map(file, options)
    # The readers of tables and graphs are slow to import, and a model file needs neither.
    kind = format_of(file)
    if kind in DOCUMENTS:
        return _from_document(read_document(file), file.parent, options)
    if kind in GRAPHS:
        from srgame.io.read.graphs.games import from_graph_file

        return from_graph_file(file, kind, options)
    if kind in NETWORKS:
        raise InputError("a Bayesian network is not a game; name it in a model's `risk`")
    return _from_table(file, options)


def _from_table(source: Any, options: dict[str, Any]) -> Game:
    from srgame.io.read.tables.games import from_table

    options.pop("markers", None)  # A GeoDataFrame with no shapes is a table.
    with place_of(locations := options.get("locations")):
        options["locations"] = as_table(locations, options, of_nodes=True)
    return from_table(source, options)


def _from_map(source: Any, options: dict[str, Any]) -> Game:
    prepare_for_maps()
    from srgame.io.read.maps.games import from_map

    return from_map(source, options)


def _from_document(content: Any, folder: Path, options: dict[str, Any]) -> Game:
    refuse_foreign_document(content)
    if shows_incident(content):
        most = limits.INCIDENT_MEGABYTES
        raise TooLargeError(f"an incident must be a regular file of at most {most} MB")
    document = as_mapping(content)
    if "nodes" not in document or "locations" in document:
        return _from_model(document, folder, options)
    from srgame.io.read.graphs.games import from_node_link

    return from_node_link(document, options)


def _from_model(document: Mapping[str, Any], folder: Path, options: dict[str, Any]) -> Game:
    data = dict(document)
    if "prior_column" in options:
        raise InputError("only a table has columns; give the prior with --prior")
    if is_column(text := options.get("durations")):
        raise InputError(f"--duration: {quoted(text)} is not a time, and only a table has columns")
    for key in chance_terms():
        if is_column(text := options.get(key)):
            fault = f"{quoted(text)} is not a number, and only a table has columns"
            raise InputError(f"{flag(key)}: {fault}")
    if options.get("game") == UNORDERED:  # It sets aside the whole of the file's rules.
        data = {key: data[key] for key in data if key not in ("root", "searches")}
    if take_reverse(options, options.get("game", data.get("game"))):
        with place("edges"):
            data["edges"] = each(data.get("edges") or [], lambda edge: as_list(edge)[::-1])
    if "p" in options and "locations" in data:
        if "risk" in data:
            raise InputError("--p sets independent probabilities, and this model has a `risk`")
        with place("--p"):
            chance = read_probability(options.pop("p"))
        if isinstance(names := data["locations"], dict):
            data["locations"] = dict.fromkeys(names, chance)
        elif isinstance(names, list):
            with place("locations"):
                data["locations"] = dict.fromkeys(distinct(each(names, as_text)), chance)
    return from_dict(data | model_keys(options, "a model file"), folder=folder)
