"""Graphviz's DOT, with the meaning that Graphviz gives to its statements.

The Python parsers of DOT miss parts of the grammar or need Graphviz itself, so this one descends
the grammar by hand, a method to a rule.
"""

from collections import ChainMap
from collections.abc import Collection
from dataclasses import dataclass, field
from itertools import pairwise, product

from srgame import limits
from srgame.errors import InputError, TooLargeError
from srgame.io.read.graphs.dot_tokens import END, NAME, Tokens
from srgame.io.read.graphs.parsed import Parsed
from srgame.io.read.text import FilePath, read_text


@dataclass
class _Scope:
    """The graph or a subgraph. A named subgraph is reopened by naming it in the same parent."""

    node: ChainMap[str, str] = field(default_factory=ChainMap)
    """The defaults for new nodes: its own, and behind them its ancestors'."""
    edge: ChainMap[str, str] = field(default_factory=ChainMap)
    members: dict[str, None] = field(default_factory=dict)
    children: dict[str, "_Scope"] = field(default_factory=dict)

    def child(self, name: str | None) -> "_Scope":
        fresh = _Scope(self.node.new_child(), self.edge.new_child())
        return fresh if name is None else self.children.setdefault(name, fresh)


def read_dot(path: FilePath) -> Parsed:
    return _Parser(Tokens(read_text(path, "DOT"))).parse()


class _Parser:
    def __init__(self, tokens: Tokens) -> None:
        self.tokens = tokens
        tokens.accept("strict")
        self.graph = Parsed(directed=tokens.expect("graph", "digraph") == "digraph")
        self.own: dict[str, dict[str, str]] = {}
        """Each node's attributes, which later statements may add to."""
        self.open = [_Scope()]
        """The scopes whose braces are open, from the outermost."""
        self.multiplied = 0

    def parse(self) -> Parsed:
        if self.tokens.kind == NAME:
            self.tokens.name()
        self._body()
        if self.tokens.kind in ("strict", "graph", "digraph"):
            raise InputError("expected one graph, found several")
        while self.tokens.accept(";"):
            pass
        if self.tokens.kind != END:
            raise self.tokens.error("expected nothing after the graph")
        for node, own in self.own.items():
            attributes = {**self.graph.nodes[node], **own}
            if "label" in attributes:
                attributes["label"] = attributes["label"].replace("\\N", node)
            self.graph.nodes[node] = attributes
        return self.graph

    def _body(self) -> None:
        self.tokens.expect("{")
        while not self.tokens.accept("}"):
            if not self.tokens.accept(";"):
                self._statement()

    def _statement(self) -> None:
        tokens, scope = self.tokens, self.open[-1]
        if tokens.kind in ("graph", "node", "edge"):
            kind = tokens.advance().lower()
            if tokens.kind != "[":
                raise tokens.error(f"expected '[' after the keyword {kind}")
            attributes = self._attributes()
            if kind != "graph":
                (scope.node if kind == "node" else scope.edge).update(attributes)
        elif tokens.kind != NAME:
            self._nodes_or_edges(self._end())
        else:
            name = tokens.name()
            if tokens.accept("="):
                tokens.name()
            else:
                self._nodes_or_edges(self._node_list(name))

    def _nodes_or_edges(self, first: Collection[str]) -> None:
        """The rest of a statement. A subgraph stands for its members when the statement ends."""
        ends, link = [first], "->" if self.graph.directed else "--"
        while self.tokens.kind in ("->", "--"):
            self.tokens.expect(link)
            ends.append(self._end())
        attributes = self._attributes()
        if len(ends) == 1 and isinstance(first, list):  # Those after a subgraph are for nobody.
            self.graph.count_copies((len(first) - 1) * len(attributes))
            for node in first:
                self.own[node].update(attributes)
        drawn = attributes.get("dir", self.open[-1].edge.get("dir"))
        for tails, heads in pairwise(ends):
            self._count_edges(len(tails) * len(heads))
            for tail, head in product(tails, heads) if tails and heads else ():
                self.graph.add_edge(tail, head, self.graph.directed)
                if self.graph.directed and drawn in ("back", "both", "none"):
                    self.graph.misdrawn = self.graph.misdrawn or (tail, head)

    def _end(self) -> Collection[str]:
        """A list of nodes, or the members of a subgraph."""
        if self.tokens.kind not in ("subgraph", "{"):
            return self._node_list(self.tokens.name())
        is_named = self.tokens.accept("subgraph") and self.tokens.kind == NAME
        self.open.append(self.open[-1].child(self.tokens.name() if is_named else None))
        if len(self.open) > limits.SUBGRAPHS:
            raise TooLargeError(f"a DOT file may have {limits.SUBGRAPHS} levels of braces")
        self._body()
        return self.open.pop().members

    def _node_list(self, first: str) -> list[str]:
        nodes = [self._node(first)]
        while self.tokens.accept(","):
            nodes.append(self._node(self.tokens.name()))
        return nodes

    def _node(self, name: str) -> str:
        """Pass over any port, and make the node a member of every open subgraph."""
        for _ in range(2):
            if self.tokens.accept(":"):
                self.tokens.name()
        if name not in self.own:
            self.own[name] = {}
            self.graph.add_node(name, {}, dict(self.open[-1].node))
        for scope in self.open[1:]:
            scope.members[name] = None
        return name

    def _attributes(self) -> dict[str, str]:
        attributes = {}
        while self.tokens.accept("["):
            while not self.tokens.accept("]"):
                key = self.tokens.name()
                self.tokens.expect("=")
                attributes[key] = self.tokens.name()
                if self.tokens.kind in (",", ";"):
                    self.tokens.advance()
        return attributes

    def _count_edges(self, count: int) -> None:
        """Count what a short statement such as `{a b c} -> {d e f}` stands for."""
        self.multiplied += count if count > 1 else 0
        if self.multiplied > limits.ALIASED:
            raise TooLargeError(f"lists and subgraphs may make at most {limits.ALIASED:,} edges")
