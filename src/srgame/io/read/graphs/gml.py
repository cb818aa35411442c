"""GML, the Graph Modelling Language: keys with values, nested in square brackets.

networkx's reader refuses or changes what other programs write: `Inf`, `1e-5`, `007`, a quote in a
comment. Here every value stays text.
"""

import html
import re
from typing import Any, TypeAlias

from srgame import limits
from srgame.errors import InputError, place, quoted
from srgame.io.read.graphs.parsed import Parsed, as_switch
from srgame.io.read.text import FilePath, line_at, nested_too_deeply, read_text

Block: TypeAlias = list[tuple[str, Any]]
"""Keys, which may repeat, each with text or another block."""

_TOKEN = re.compile(r'(?:\s+|#[^\n]*)*+("[^"]*"|[\[\]"]|[^\s\[\]"#]+|\Z)')
_KEY = re.compile(r"[^\W\d][^\s]*")
_ENTITY = re.compile(r"&#?\w{1,32};")
_PADDING = re.compile(r"^\+?0*(?=\d+$)")


def read_gml(path: FilePath) -> Parsed:
    graphs = _blocks(_parse(read_text(path)), "graph")
    if len(graphs) != 1:
        raise InputError(f"expected one graph, found {len(graphs)}")
    graph = Parsed(as_switch(_fields(graphs[0]).get("directed", 0)))
    for number, block in enumerate(_blocks(graphs[0], "node"), 1):
        own = _fields(block)
        with place(f"node {number}"):
            node = _take_id(own, "id")
        if own.get("isGroup", "0") not in ("0", "false"):
            graph.groups.add(node)
        else:
            graph.add_node(node, own)
    for number, block in enumerate(_blocks(graphs[0], "edge"), 1):
        own = _fields(block)
        with place(f"edge {number}"):
            directed = as_switch(own.get("directed", graph.directed))
            graph.add_edge(_take_id(own, "source"), _take_id(own, "target"), directed)
    labels = {str(own.get("label", "")).strip() for own in graph.nodes.values()} - {""}
    graph.naming = "label" if len(labels) == len(graph.nodes) else None
    return graph


def _parse(text: str) -> Block:
    blocks: list[Block] = [[]]
    key = None
    for match in _TOKEN.finditer(text):
        token = match[1]
        if key is None:
            if token == "]" and len(blocks) > 1:
                blocks.pop()
            elif not token and len(blocks) == 1:
                break
            elif _KEY.fullmatch(key := token) is None:
                raise _error(match, "a key or ']'" if len(blocks) > 1 else "a key")
            continue
        if token in ("]", '"', ""):
            raise _error(match, f"a value for {quoted(key)}")
        if token == "[":
            blocks.append([])
            blocks[-2].append((key, blocks[-1]))
            if len(blocks) > limits.NESTING:
                raise nested_too_deeply()
        else:
            blocks[-1].append((key, _ENTITY.sub(lambda x: html.unescape(x[0]), token.strip('"'))))
        key = None
    return blocks[0]


def _error(match: re.Match[str], expected: str) -> InputError:
    found = {"": "the end", '"': "an unclosed quote"}.get(match[1], quoted(match[1]))
    line = line_at(match.string, match.start(1))
    return InputError(f"line {line}: cannot be read as GML: expected {expected}, found {found}")


def _blocks(block: Block, key: str) -> list[Block]:
    return [value for own, value in block if own == key and isinstance(value, list)]


def _fields(block: Block) -> dict[str, Any]:
    """The keys that have text. One that is repeated has a list of them."""
    found: dict[str, list[str]] = {}
    for key, value in block:
        if isinstance(value, str):
            found.setdefault(key, []).append(value)
    return {key: values[0] if len(values) == 1 else values for key, values in found.items()}


def _take_id(fields: dict[str, Any], key: str) -> str:
    """Ids are whole numbers, so 007 is 7."""
    if not isinstance(written := fields.pop(key, None), str):
        raise InputError(f"the key {quoted(key)} {'is repeated' if written else 'is missing'}")
    return _PADDING.sub("", written)
