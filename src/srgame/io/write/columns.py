"""The columns that came with the locations, made fit to stand beside results."""

import json
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np

from srgame.model.attributes import Attributes
from srgame.model.names import Names

Columns: TypeAlias = dict[str, Sequence[Any]]

_NAMING = (r"name", r"title", r"(gnis|river|stream|street|trail|place|segment)[ _]?name", r"label")
"""The headers of what people call a place, best first."""

_MADE_UP = re.compile(r"^feature \d+.*| \(part \d+\)$")
"""What the reader of a map adds to tell locations apart."""

# A leading zero or a sixteenth digit marks a code, which would not survive as a number.
_WHOLE = re.compile(r"0|-?[1-9]\d{0,14}", re.ASCII)
_DECIMAL = re.compile(r"-?(0|[1-9]\d{0,14})(\.\d+)?(e[+-]?\d\d?)?", re.ASCII | re.IGNORECASE)


def other_columns(attributes: Attributes) -> Columns:
    """The columns that did not go into naming the locations, their chances or their edges."""
    return {header: cells for header, cells in attributes.items() if header not in attributes.used}


def beside(ours: Mapping[str, Sequence[Any]], theirs: Mapping[str, Sequence[Any]]) -> Columns:
    """Our columns and then the user's, of which one whose header is taken gets a number.

    Letter case does not tell headers apart, as it does not in a GeoPackage. A column that only
    repeats ours of the same header is left out.
    """
    columns = dict(ours)
    taken = {header.casefold() for header in ours}
    for header, cells in theirs.items():
        if header in ours and all(map(_is_same, ours[header], cells)):
            continue
        free = free_header(header, taken)
        columns[free] = cells
        taken.add(free.casefold())
    return columns


def free_header(header: str, taken: Iterable[str]) -> str:
    """`header`, or else `header_2` and so on, whichever is first not among the folded `taken`."""
    free, number = header or "column", 1
    while free.casefold() in taken:
        number += 1
        free = f"{header or 'column'}_{number}"
    return free


def typed(cells: Sequence[Any]) -> list[Any]:
    """A column as all bool, all int, all float or all str, with None for a gap."""
    values = [cell.item() if isinstance(cell, np.generic) else cell for cell in cells]
    values = [None if isinstance(x, float) and not math.isfinite(x) else x for x in values]
    kinds = set(map(type, values)) - {type(None)}
    if kinds <= {bool} or kinds == {float}:
        return values
    texts = [None if value is None else _text(value) for value in values]
    distinct = set(texts) - {None}
    for pattern, kind in ((_WHOLE, int), (_DECIMAL, float)):
        if all(pattern.fullmatch(text or "") for text in distinct):
            return [None if text is None else kind(text) for text in texts]
    return texts


def name_column(attributes: Attributes) -> str | None:
    """The header of what people call the locations."""
    headers = (h for form in _NAMING for h in attributes if re.fullmatch(form, h, re.IGNORECASE))
    return next((header for header in headers if any(attributes[header])), None)


def own_names(names: Names, attributes: Attributes) -> list[str]:
    """What people call each location, or "" where the file does not say or its id does already."""
    if (header := name_column(attributes)) is None:
        return [""] * len(names)
    own = ("" if cell is None else str(cell).strip() for cell in attributes[header])
    return ["" if name.startswith(text) else text for name, text in zip(names, own, strict=True)]


def place_names(names: Names, attributes: Attributes, where: Iterable[int]) -> list[str]:
    """The trail or the place that each of some locations is part of, or "" if it has only a code.

    Where some locations have names, the ids of the rest are mere codes, as numbers are.
    """
    if (header := name_column(attributes)) is not None:
        cells = attributes[header]
        return ["" if cells[x] is None else str(cells[x]).strip() for x in where]
    ids = (_MADE_UP.sub("", names[x]) for x in where)
    return [name if re.search(r"[^\W\d]", name) else "" for name in ids]


def titles(names: Names, attributes: Attributes) -> list[str]:
    """Each location as people know it, with its id too if that is something else."""
    pairs = zip(names, own_names(names, attributes), strict=True)
    return [f"{own} ({name})" if own else name for name, own in pairs]


def _is_same(ours: object, theirs: object) -> bool:
    try:
        return bool(ours == (float(str(theirs)) if isinstance(ours, float) else str(theirs)))
    except ValueError:
        return False


def _text(value: object) -> str:
    nested = value.tolist() if isinstance(value, np.ndarray) else value
    if isinstance(nested, list | dict):
        return json.dumps(nested, ensure_ascii=False, default=str, skipkeys=True)
    return str(value)
