"""The node-link JSON of networkx and D3."""

from collections.abc import Mapping, Sequence
from itertools import chain
from typing import Any

from srgame.errors import InputError, listing, place, quoted
from srgame.io.read.graphs.parsed import Parsed, as_switch
from srgame.io.read.text import warn
from srgame.io.read.values import as_mapping, as_text, at, distinct, each
from srgame.model.names import Names


def read_node_link(document: Mapping[str, Any], is_ordered: bool) -> Parsed:
    """Nodes without an `id` are known by their position. `is_ordered` is the default direction."""
    records = at(document, "nodes", lambda nodes: each(nodes, as_mapping))
    with place("nodes"):
        given = [record.get("id", position) for position, record in enumerate(records)]
        known = Names(distinct(each(given, _node_id)))
    present = [key for key in ("edges", "links") if key in document]
    if len(present) != 1:
        raise InputError("a node-link graph has either `edges` or `links`; a model has `locations`")
    graph = Parsed(as_switch(document.get("directed", is_ordered)))
    graph.nodes = dict(zip(known, records, strict=True))
    if isinstance(about := document.get("graph"), Mapping):
        graph.crs = about.get("crs")
    with place(present[0]):
        links = each(document[present[0]], lambda link: _link(link, known, graph.directed))
        ends = Names(range(len(known))) if _are_by_index(links, known) else known
        pairs = each(links, lambda link: known.pick(map(ends.position, link[:2])))
    for (tail, head), (_, _, directed) in zip(pairs, links, strict=True):
        graph.add_edge(tail, head, directed)
    return graph


def _link(written: object, known: Names, default: bool) -> tuple[str, str, bool]:
    link = as_mapping(written)
    for key in ("source", "target"):
        if key not in link:
            raise InputError(
                f"the key {quoted(key)} is missing; the ends of an edge are called 'source' and "
                f"'target', and this one has {listing(link) or 'no keys'}"
            )
    directed = default if link.get("directed") is None else as_switch(link["directed"])
    ends = (at(link, key, _node_id) for key in ("source", "target"))
    source, target = (end if end in known else end.removesuffix(".0") for end in ends)
    return source, target, directed


def _are_by_index(links: Sequence[tuple[str, str, bool]], known: Names) -> bool:
    """Whether the links count the nodes from 0, as those of D3 3 and networkx 1 do."""
    ends = dict.fromkeys(chain.from_iterable(link[:2] for link in links))
    positions = Names(range(len(known)))
    unknown = [end for end in ends if end not in known]
    if not unknown or not all(end in positions for end in ends):
        return False
    if len(unknown) < len(ends):
        warn(f"the links are read as positions from 0, as no node has the id {quoted(unknown[0])}")
    return True


def _node_id(written: object) -> str:
    """networkx saves a node such as (0, 1) as a list, and D3 puts a whole node in each link."""
    if isinstance(written, list):
        return f"({', '.join(each(written, as_text))})"
    if isinstance(written, Mapping) and "id" in written:
        written = written["id"]
    return as_text(written)
