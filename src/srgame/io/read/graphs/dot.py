"""Graphviz's DOT, parsed by pydot, with the meaning that Graphviz gives to its statements."""

import re
import warnings
from collections.abc import Mapping
from itertools import product
from typing import Any

from srgame import limits
from srgame.errors import InputError, TooLargeError, quoted
from srgame.io.read.text import FilePath, foreign_reader, read_text

_QUOTED = r'"(?:[^"\\]|\\.)*"'
_TOKEN = re.compile(rf'{_QUOTED}?|(?://|#)[^\n]*|/\*.*?(?:\*/|$)|[^"/#<{{}}]+|.', re.DOTALL)
_HTML_TOKEN = re.compile(r"[^<>]+|.")
_WITHOUT_PORT = re.compile(rf"{_QUOTED}|<.*>|[^:]*", re.DOTALL)


def read_dot(path: FilePath) -> tuple[dict[str, dict[str, Any]], list[tuple[str, str]], bool]:
    """The nodes with their attributes, the edges, and whether those are directed."""
    text = read_text(path, "DOT")
    _check_effort(text)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # pydot uses names that pyparsing has deprecated.
        from pydot.dot_parser import GraphParser

    # pydot's own entry point prints its errors, and passes over what follows the last brace.
    with foreign_reader("DOT"):
        graphs = GraphParser.parser.parse_string(text, parse_all=True)
    if len(graphs) != 1:
        raise InputError(f"expected one graph, found {len(graphs)}")
    nodes: dict[str, dict[str, Any]] = {}
    edges: list[tuple[str, str]] = []
    _walk(graphs[0].obj_dict, {}, nodes, edges)
    return nodes, edges, graphs[0].get_type() == "digraph"


def _check_effort(text: str) -> None:
    """pydot parses what is in braces twice, so each level of subgraphs doubles its work."""
    depth = angles = effort = position = 0
    while match := (_HTML_TOKEN if angles else _TOKEN).match(text, position):
        token, position = match[0], match.end()
        if angles or token == "<":
            angles += (token == "<") - (token == ">")
        else:
            depth = max(0, depth + (token == "{") - (token == "}"))
        effort += len(token) << max(0, depth - 1)
        if effort > limits.MEGABYTES["DOT"] * 10**6 or depth > limits.SUBGRAPHS:
            raise TooLargeError(
                f"a DOT file may have {limits.SUBGRAPHS} levels of braces and "
                f"{limits.MEGABYTES['DOT']} MB, in which each level of subgraphs counts double"
            )


def _walk(
    graph: Mapping[str, Any],
    defaults: dict[str, Any],
    nodes: dict[str, dict[str, Any]],
    edges: list[tuple[str, str]],
) -> dict[str, None]:
    """Add the statements of a graph or subgraph in order, and return the nodes it mentions."""
    members: dict[str, None] = {}
    for name, parts in graph["subgraphs"].items():
        if name and len(parts) > 1 and any("node" in part["nodes"] for part in parts[:-1]):
            raise InputError(f"write the subgraph {quoted(name)} in one piece: it has defaults")

    def mention(end: str | Mapping[str, Any]) -> list[str]:
        if isinstance(end, str):
            found = [_unquoted(_WITHOUT_PORT.findall(end)[0])]
            nodes.setdefault(found[0], dict(defaults))
        else:
            found = list(_walk(end, defaults, nodes, edges))
        members.update(dict.fromkeys(found))
        return found

    statements = [
        (kind, statement)
        for kind in ("nodes", "edges", "subgraphs")
        for group in graph[kind].values()
        for statement in group
    ]
    for kind, statement in sorted(statements, key=lambda pair: pair[1]["sequence"]):
        own = _attributes(statement)
        if kind == "subgraphs":
            mention(statement)
        elif kind == "edges":
            tails, heads = map(mention, statement["points"])
            if len(edges) + len(tails) * len(heads) > limits.ALIASED:
                raise TooLargeError(f"a DOT file may describe at most {limits.ALIASED:,} edges")
            edges.extend(product(tails, heads))
        elif statement["name"] == "node":
            defaults = defaults | own
        elif statement["name"] not in ("graph", "edge"):
            nodes[mention(statement["name"])[0]].update(own)
    return members


def _attributes(statement: Mapping[str, Any]) -> dict[str, str]:
    for key, value in statement["attributes"].items():
        if value is None:  # Which is how pydot takes the `e2` of `p=0.5e2`.
            raise InputError(f"the attribute {quoted(key)} has no value; are quotes missing?")
    return {_unquoted(key): _unquoted(value) for key, value in statement["attributes"].items()}


def _unquoted(text: str) -> str:
    return text[1:-1].replace('\\"', '"') if text[:1] + text[-1:] in ('""', "<>") else text
