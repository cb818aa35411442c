"""JSON text in ASCII, straight from the arrays of `strategies.columns`."""

import json
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from srgame._numeric.numbers import Array, is_exact
from srgame.model.names import Names
from srgame.strategies.columns import ByName, Picked, listed

_WIDEST = 100
"""The longest text for which it pays to pad all the others to its length."""


class Encoder:
    """It keeps each set of names that it has met, escaped."""

    def __init__(self) -> None:
        self._escaped: dict[Names, Array] = {}

    def pieces(self, data: Any) -> Iterator[bytes]:
        """Text that adds up to the JSON of `listed(data)`."""
        if isinstance(data, Picked) and len(data.positions):
            yield from (b'["', _joined(b'","', self._names(data.names)[data.positions]), b'"]')
        elif isinstance(data, ByName) and not is_exact(data.numbers) and data.numbers.any():
            used = np.flatnonzero(data.numbers)
            numbers = _padded(_dumps(data.numbers[used])[1:-1].split(b","))
            yield from (b'{"', _joined(b',"', self._names(data.names)[used], b'":', numbers), b"}")
        elif isinstance(data, dict) and any(map(_has_columns, data.values())):
            for place, (key, part) in enumerate(data.items()):
                yield (b"," if place else b"{") + _dumps(key) + b":"
                yield from self.pieces(part)
            yield b"}"
        elif isinstance(data, np.ndarray) and not is_exact(data):
            yield _dumps(np.ascontiguousarray(data))
        else:
            yield _dumps(listed(data) if _has_columns(data) else data)

    def _names(self, names: Names) -> Array:
        if names not in self._escaped:
            texts = _padded(names.encoded)
            if texts.dtype == object or _is_special(texts, sum(map(len, names.encoded))):
                texts = _padded([json.dumps(name)[1:-1].encode() for name in names])
            self._escaped[names] = texts
        return self._escaped[names]


def _has_columns(data: Any) -> bool:
    return isinstance(data, Picked | ByName | np.ndarray)


def _padded(texts: Sequence[bytes]) -> Array:
    """An array in which zeros bring all to one width, unless that would take too much space."""
    width = max(map(len, texts))
    return np.fromiter(texts, f"S{max(width, 1)}" if width <= _WIDEST else object, len(texts))


def _is_special(padded: Array, length: int) -> bool:
    """Whether any of the `length` bytes of these texts needs an escape."""
    codes = padded.view(np.uint8)
    is_shown = (codes >= ord(" ")) & (codes <= ord("~"))
    return bool(np.count_nonzero(is_shown & (codes != ord('"')) & (codes != ord("\\"))) < length)


def _joined(separator: bytes, *columns: Array | bytes) -> bytes:
    """The rows that these columns make side by side, without their padding."""
    parts = np.broadcast_arrays(*map(np.asarray, (*columns, separator)))
    if any(part.dtype == object for part in parts):
        text = b"".join(np.column_stack([part.astype(object) for part in parts]).ravel())
    else:
        text = np.rec.fromarrays(parts).tobytes().translate(None, b"\0")
    return text[: -len(separator)]


def _dumps(data: Any) -> bytes:
    """orjson is ten times as fast, but only `json` escapes what a terminal might not show."""
    import orjson

    with suppress(orjson.JSONEncodeError):  # It refuses a name that is half a surrogate pair.
        if (text := orjson.dumps(data, option=orjson.OPT_SERIALIZE_NUMPY)).isascii():
            return text
    return json.dumps(data).encode()
