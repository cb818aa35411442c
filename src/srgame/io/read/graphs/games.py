"""Games from GraphML, GML, DOT, node-link JSON and networkx graphs."""

import re
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from srgame.errors import InputError, listing, place, quoted
from srgame.io.read.graphs.dot import read_dot
from srgame.io.read.model import assemble
from srgame.io.read.options import model_keys, take_reverse
from srgame.io.read.tables.measures import Measures
from srgame.io.read.tables.reader import node_table
from srgame.io.read.text import foreign_reader, read_text, read_xml
from srgame.io.read.values import as_mapping, as_text, at, distinct, each
from srgame.model.game import Game
from srgame.model.names import Names

_GRAPHML = "{http://graphml.graphdrawing.org/xmlns}"
_GML_TOKEN = re.compile(
    r'"[^"]*"|#.*|(?P<start>\bgraph\s*\[)'
    r"|(?P<text>(?<!\S)[+-]?\d*(?:\.|\d[eE])[\d.eE+-]*|(?<=label )\d+)"
)


def from_graph_file(path: Path, options: dict[str, Any]) -> Game:
    suffix = path.suffix.lower()
    if suffix in (".dot", ".gv"):
        return _game(*read_dot(path), options)
    if suffix != ".gml":
        return from_graph(_read_graphml(path), options)
    graph = _read_gml(path)
    labels = {str(label) for _, label in graph.nodes(data="label") if label not in (None, "")}
    return from_graph(graph, {"id": "label", **options} if len(labels) == len(graph) else options)


def from_graph(graph: Any, options: dict[str, Any]) -> Game:
    if not hasattr(graph, "is_directed"):
        raise InputError(f"expected a networkx graph, not a {type(graph).__name__}")
    default = graph.graph.get("node_default", {})
    nodes = {node: {**default, **own} for node, own in graph.nodes(data=True)}
    return _game(nodes, graph.edges(), graph.is_directed(), options)


def from_node_link(document: Mapping[str, Any], options: dict[str, Any]) -> Game:
    """Read the JSON of networkx and D3. Nodes without an `id` are known by their position."""
    records = at(document, "nodes", lambda nodes: each(nodes, as_mapping))
    with place("nodes"):
        given = [record.get("id", position) for position, record in enumerate(records)]
        known = Names(distinct(each(given, _node_id)))

    def edge(link: object) -> tuple[str, str]:
        ends = (as_mapping(link).get(end) for end in ("source", "target"))
        source, target = known.pick(known.position(_node_id(end)) for end in ends)
        return source, target

    present = [key for key in ("edges", "links") if key in document]
    if len(present) != 1:
        raise InputError("a node-link graph has either `edges` or `links`; a model has `locations`")
    edges = at(document, present[0], lambda links: each(links, edge))
    directed = document.get("directed", options.get("game") in ("ordered", "chained"))
    if str(directed).lower() not in ("true", "false"):
        raise InputError("directed: expected true or false")
    nodes = dict(zip(known, records, strict=True))
    return _game(nodes, edges, str(directed).lower() == "true", options)


def _node_id(written: object) -> str:
    """networkx saves a node such as (0, 1) as a list."""
    return (
        f"({', '.join(each(written, as_text))})" if isinstance(written, list) else as_text(written)
    )


def _read_graphml(path: Path) -> Any:
    from xml.etree.ElementTree import tostring

    import networkx

    root = read_xml(path)
    for element in root.iter():
        element.tag = element.tag if "}" in element.tag else _GRAPHML + element.tag
    if root.tag != _GRAPHML + "graphml":
        raise InputError("this is not GraphML; a Bayesian network belongs in a model's `risk`")
    if len(list(root.iter(_GRAPHML + "graph"))) != 1:
        raise InputError("expected exactly one graph, with no graphs nested in it")
    for key in root.iter(_GRAPHML + "key"):
        key.set("attr.type", "string")  # Keeps numbers as they are written.
        key.set("attr.name", key.get("attr.name", key.get("id", "")))
        if key.get("for", "all") == "all":
            key.set("for", "node")  # Or else its default is lost.
    with place("nodes"):
        declared = set(distinct(each([x.get("id") for x in root.iter(_GRAPHML + "node")], as_text)))
    with foreign_reader("GraphML"):
        graph = networkx.parse_graphml(tostring(root), force_multigraph=True)
    if unknown := [node for node in graph if node not in declared]:
        raise InputError(f"edges lead to {listing(unknown)}, which no node declares")
    return graph


def _read_gml(path: Path) -> Any:
    import networkx

    def mend(token: re.Match[str]) -> str:
        """Allow repeated edges, and keep reals and labels as text: networkx reads 1e-5 as 1."""
        if token["start"]:
            return f"{token[0]} multigraph 1 "
        return f'"{token[0]}"' if token["text"] else token[0]

    text = _GML_TOKEN.sub(mend, read_text(path))
    with foreign_reader("GML"):
        return networkx.parse_gml(text, label=None)


def _game(
    nodes: Mapping[Any, Mapping[Any, Any]],
    edges: Iterable[tuple[Hashable, Hashable]],
    directed: bool,
    options: dict[str, Any],
) -> Game:
    """The game on nodes with attributes, which are read as the rows of a table."""
    position = {node: index for index, node in enumerate(nodes)}
    pairs = np.array([(position[x], position[y]) for x, y in edges], np.int32).reshape(-1, 2)
    kind = options.setdefault("game", "ordered" if directed else "graph")
    if kind in ("ordered", "chained") and not directed and len(pairs):
        raise InputError(f"the graph is undirected, so it has no order for the {kind} game")
    typed = [value for value in options.values() if isinstance(value, str)]
    measures, identifier = Measures.take(options), options.pop("id", None)
    reverse = take_reverse(options, kind)
    decimal = options.pop("decimal", None)
    keys = model_keys(options, "a graph")
    if not nodes:
        raise InputError("the graph has no nodes")

    ids = each([str(node) for node in nodes], as_text)
    table = node_table(ids, list(nodes.values()), [*measures.columns, identifier or "id"], decimal)
    table = replace(table, named=typed)
    if identifier is None or (identifier == "id" and not table.has("id")):
        names = Names(distinct(ids))
    else:
        names = table.column(identifier).names()
    if "root" in keys:
        keys["root"] = _root(str(keys["root"]), names, nodes)
    risk, terms, attributes = measures.read(table, len(names), identifier or "id")
    return assemble(names, pairs[:, ::-1] if reverse else pairs, risk, keys | terms, attributes)


def _root(root: str, names: Names, nodes: Mapping[Any, Mapping[Any, Any]]) -> str:
    """The name of the root, which may also be given by its node's id, label or name."""
    if root in names:
        return root
    matches = [
        name
        for name, (node, own) in zip(names, nodes.items(), strict=True)
        if root in (str(node), own.get("label"), own.get("name"))
    ]
    if len(matches) > 1:
        raise InputError(
            f"root: {quoted(root)} may be any of {listing(matches)}; give one of those"
        )
    return matches[0] if matches else root
