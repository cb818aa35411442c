"""The attributes of a graph's nodes, as a table."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from srgame._numeric import forks
from srgame.errors import quoted
from srgame.io.read.tables.frames import by_header, text_column
from srgame.io.read.tables.headers import header_key
from srgame.io.read.tables.reader import Table, decimal_mark
from srgame.model.attributes import Attributes


def node_table(
    nodes: Sequence[str],
    attributes: Sequence[Mapping[Any, Any]],
    wanted: Sequence[str],
    decimal: str | None,
) -> Table:
    """A row for each node, with the `wanted` attributes."""
    forks.require_polars()
    headers = list(dict.fromkeys(key for own in attributes for key in own))
    keys = set(map(header_key, wanted))
    cells = {
        index: text_column([own.get(header) for own in attributes]).str.strip_chars()
        for index, header in enumerate(headers)
        if header_key(header) in keys
    }
    return Table(
        list(map(str, headers)),
        {index: column.replace("", None) for index, column in cells.items()},
        np.arange(len(nodes)),
        lambda row: f"node {quoted(nodes[row])}",
        noun="node attribute",
        decimal=decimal_mark(decimal),
        attributes=Attributes(
            lambda: by_header(headers, ([own.get(x) for own in attributes] for x in headers))
        ),
    )
