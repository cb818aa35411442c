"""What a file says of a Bayesian network, before it is checked."""

from dataclasses import dataclass, field
from typing import TypeAlias


@dataclass
class Definition:
    """The probabilities of one variable, as they are written."""

    name: str
    parents: list[str]
    rows: list[tuple[list[str], list[str]]] = field(default_factory=list)
    """The states of the parents, and the numbers that hold for them."""
    default: list[str] | None = None
    table: list[str] | None = None
    """All rows at once, with the last parent's state changing fastest."""
    transposed: bool = False
    """BIF writes `table` one state of the variable at a time, and XMLBIF one row at a time."""


Declarations: TypeAlias = tuple[list[tuple[str, list[str]]], list[Definition]]
"""Each variable with its states, and the definitions."""
