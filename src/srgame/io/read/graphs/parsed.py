"""What the reader of each format hands over: nodes with attributes, and edges."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from srgame import limits
from srgame.errors import InputError, TooLargeError, quoted

Edge: TypeAlias = tuple[Hashable, Hashable]


@dataclass
class Parsed:
    directed: bool
    """What the file says of the whole graph, which settles the game if there are no edges."""
    nodes: dict[Any, Mapping[Any, Any]] = field(default_factory=dict)
    arrows: list[Edge] = field(default_factory=list)
    lines: list[Edge] = field(default_factory=list)
    """The edges that have no direction."""
    groups: set[Hashable] = field(default_factory=set)
    """The boxes that an editor draws around nodes, which are no locations."""
    misdrawn: Edge | None = None
    """One of the `arrows` that is drawn with its head missing or at the other end."""
    naming: str | None = None
    """The attribute that names the nodes, unless the user picks another."""
    crs: Any = None
    """What the nodes' x and y mean, as OSMnx states it."""
    ways: dict[Edge, Any] = field(default_factory=dict)
    """The `geometry` of the edges that have one."""
    copies: int = 0

    def add_node(
        self, node: Hashable, own: Mapping[str, Any], defaults: Mapping[str, Any] | None = None
    ) -> None:
        if node in self.nodes or node in self.groups:
            raise InputError(f"the node {quoted(node)} appears twice")
        self.count_copies(len(defaults or ()))
        self.nodes[node] = {**defaults, **own} if defaults else own

    def count_copies(self, count: int) -> None:
        """Keep a short file from filling the memory with attributes that many nodes share."""
        self.copies += count
        if self.copies > limits.DEFAULTS:
            raise TooLargeError(f"defaults may fill at most {limits.DEFAULTS:,} node attributes")

    def add_edge(self, tail: Hashable, head: Hashable, directed: bool) -> None:
        (self.arrows if directed else self.lines).append((tail, head))


def as_switch(written: object) -> bool:
    """Yes or no, as the formats of graphs spell them."""
    word = str(written).strip().lower()
    if word not in ("true", "false", "1", "0"):
        raise InputError(f"directed: expected true or false, found {quoted(written)}")
    return word in ("true", "1")
