"""Games from files, data frames and networkx graphs."""

import os
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any, Unpack

from srgame._numeric.numbers import read_probability
from srgame.errors import InputError, place, quoted
from srgame.io.read.documents import read_document
from srgame.io.read.maps.formats import is_map, prepare_for_maps
from srgame.io.read.model import from_dict
from srgame.io.read.options import Options, given, is_number, model_keys, take_reverse, with_point
from srgame.io.read.priors import given_prior
from srgame.io.read.recognition import (
    DOCUMENTS,
    GRAPHS,
    NETWORKS,
    format_of,
    refuse_foreign_document,
)
from srgame.io.read.text import FilePath
from srgame.io.read.values import as_list, as_mapping, each
from srgame.model.game import Game


def load(path: FilePath, **options: Unpack[Options]) -> Game:
    """Read a game from a model file, a table or a graph file, going by the suffix.

    The options are the command's flags, with `from_` for `--from`:

    - `id`, `next`, `after`, `from_` and `to` name a table's columns. `locations` is the table
      of locations that goes with an edge list, and `sheet` picks a workbook's sheet.
      `no_header` and `decimal` settle what a table leaves in doubt.
    - `p` is a column, a node attribute or one number for all. Or p = exp(-`hazard` * `exposure`).
    - `game`, `root`, `on_failure`, `budget`, `rounds`, `hider` and `targets` are the keys of a
      model file, and override them. `reverse` turns the order around.

    An option that means nothing for the file is an `InputError`, as is any fault in the file.
    """
    if not isinstance(path, str | os.PathLike) and is_map(path):
        return from_frame(path, **options)
    chosen, file = _chosen(options), Path(path)
    with place(file):
        if is_map(file):
            return _from_map(file, chosen)
        # The readers of tables and graphs are slow to import, and a model file needs neither.
        kind = format_of(file)
        if kind in DOCUMENTS:
            return _from_document(read_document(file), file.parent, chosen)
        if kind in GRAPHS:
            from srgame.io.read.graphs.games import from_graph_file

            return from_graph_file(file, kind, chosen)
        if kind in NETWORKS:
            raise InputError("a Bayesian network is not a game; name it in a model's `risk`")
        from srgame.io.read.tables.games import from_table

        return from_table(file, chosen)


def from_frame(frame: Any, **options: Unpack[Options]) -> Game:
    """Make a game from a pandas or polars data frame or a GeoDataFrame, with the options of `load`.

    `locations` may be a data frame too. Errors count rows from 0.
    """
    if is_map(frame):
        return _from_map(frame, _chosen(options))
    from srgame.io.read.tables.games import from_table

    return from_table(frame, _chosen(options))


def from_networkx(graph: Any, **options: Unpack[Options]) -> Game:
    """Make a game from a networkx graph, with the options of `load`.

    `p`, `exposure` and `id` name node attributes. A directed graph gives an ordered game and an
    undirected one a graph game, unless `game` says otherwise.
    """
    from srgame.io.read.graphs.games import from_graph

    return from_graph(graph, _chosen(options))


def _chosen(options: Mapping[str, Any]) -> dict[str, Any]:
    """The options that have a value, with those that stand for a term under that term's key."""
    chosen = given(options)
    if "duration" in chosen:
        if "durations" in chosen:
            raise InputError("give either duration or durations, not both")
        chosen["durations"] = chosen.pop("duration")
    for key in chosen.keys() & {"p", "durations", "deadline", "trust"}:
        chosen[key] = with_point(chosen[key])
    if isinstance(prior := chosen.get("prior"), str | os.PathLike):
        column = chosen.pop("prior_column", None)
        chosen["prior"] = partial(given_prior, prior, column, dict(chosen))
    elif prior is not None and "prior_column" in chosen:
        raise InputError("give the prior either as weights or as a column, not both")
    return chosen


def _from_map(source: Any, options: dict[str, Any]) -> Game:
    prepare_for_maps()
    from srgame.io.read.maps.games import from_map

    return from_map(source, options)


def _from_document(content: Any, folder: Path, options: dict[str, Any]) -> Game:
    refuse_foreign_document(content)
    document = as_mapping(content)
    if "nodes" not in document or "locations" in document:
        return _from_model(document, folder, options)
    from srgame.io.read.graphs.games import from_node_link

    return from_node_link(document, options)


def _from_model(document: Mapping[str, Any], folder: Path, options: dict[str, Any]) -> Game:
    data = dict(document)
    if "prior_column" in options:
        raise InputError("only a table has columns; give the prior with --prior")
    if isinstance(text := options.get("durations"), str) and not is_number(text):
        raise InputError(
            f"--duration: {quoted(text)} is not a number, and only a table has columns"
        )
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
    return from_dict(data | model_keys(options, "a model file"), folder=folder)
