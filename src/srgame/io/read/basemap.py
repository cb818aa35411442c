"""The user's raster tiles, from an MBTiles file that is read as data.

Tiles are numbered as on the web, with row 0 in the north. The file counts its rows from the south.
"""

import html
import io
import math
import re
import sqlite3
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

from srgame import limits
from srgame.errors import InputError, TooLargeError, place
from srgame.io.plain import plain
from srgame.io.read.text import FilePath, foreign_reader, peek

if TYPE_CHECKING:
    from PIL.Image import Image

Query: TypeAlias = Callable[..., sqlite3.Cursor]

_ZOOMS = range(25)
_KINDS = {"png": rb"\x89PNG\r\n", "jpeg": rb"\xff\xd8\xff", "webp": rb"(?s)RIFF....WEBP"}
_VECTOR_STARTS = (b"\x1f\x8b", b"\x78\x9c", b"\x1a")
"""Those of gzip, of zlib and of a bare vector tile."""

_VECTORS = "these are vector tiles, which srgame cannot draw; export raster tiles (PNG or JPEG)"
_ADVICE = "export the map as raster MBTiles, as QGIS can"
_ROWS = 1_000
"""Those of the metadata that are read."""


class Tile(NamedTuple):
    content: bytes
    kind: str
    """`png`, `jpeg` or `webp`, going by the content."""

    def image(self) -> "Image":
        """Decoded, with a channel for transparency."""
        from PIL import JpegImagePlugin, PngImagePlugin, WebPImagePlugin

        decoders: dict[str, Callable[[io.BytesIO], Image]] = {
            "png": PngImagePlugin.PngImageFile,
            "jpeg": JpegImagePlugin.JpegImageFile,
            "webp": WebPImagePlugin.WebPImageFile,
        }
        with foreign_reader(f"tiles of {self.kind.upper()}"):
            image = decoders[self.kind](io.BytesIO(self.content))
            if max(image.size) > limits.TILE_PIXELS:
                raise TooLargeError(f"a tile may be at most {limits.TILE_PIXELS:,} pixels a side")
            return image.convert("RGBA")


@dataclass(frozen=True)
class Basemap:
    """It keeps nothing open, so any thread may use it."""

    path: Path
    zooms: tuple[int, ...]
    """The levels that have tiles, rising."""
    bounds: tuple[float, float, float, float]
    """West, south, east and north, in degrees."""
    attribution: str
    """As plain text, which may be empty."""

    def tile(self, zoom: int, x: int, y: int) -> Tile | None:
        """The tile at z/x/y, if the file has it."""
        return self.tiles(zoom, range(x, x + 1), range(y, y + 1)).get((x, y))

    def tiles(self, zoom: int, xs: range, ys: range) -> dict[tuple[int, int], Tile]:
        """Those that the file has in a block, by x and y."""
        if zoom not in self.zooms:
            return {}
        last = 2**zoom - 1
        xs, ys = (range(max(x.start, 0), min(x.stop, last + 1)) for x in (xs, ys))
        if not (xs and ys):
            return {}
        with place(self.path), _opened(self.path) as query:
            rows = query(
                "SELECT tile_column, tile_row, tile_data FROM tiles WHERE zoom_level = ? "
                f"AND tile_column IN ({', '.join(map(str, xs))}) AND tile_row BETWEEN ? AND ?",
                (zoom, last - ys[-1], last - ys[0]),
            )
            return {
                (x, last - row): _tile(content)
                for x, row, content in islice(rows, len(xs) * len(ys))
                if content and type(x) is type(row) is int
            }


def read_basemap(path: FilePath) -> Basemap:
    """Check that a file holds raster tiles. Errors name the file."""
    with place(path):
        if not Path(path).is_file():
            raise InputError("cannot be read: there is no such file")
        if not peek(path).startswith(b"SQLite format 3\0"):
            raise InputError(f"this is no MBTiles file; {_ADVICE}")
        with _opened(Path(path)) as query:
            names = {name.lower() for (name,) in query("SELECT name || '' FROM sqlite_master")}
            if "tiles" not in names:
                raise InputError(f"this database is no MBTiles, as it has no 'tiles'; {_ADVICE}")
            said = _metadata(query) if "metadata" in names else {}
            if said.get("format", "").lower() in ("pbf", "mvt"):
                raise InputError(_VECTORS)
            one = "SELECT tile_data FROM tiles WHERE zoom_level = ? AND tile_data > x'' LIMIT 1"
            firsts = {z: _tile(row[0]) for z in _ZOOMS for row in query(one, (z,))}
            if not firsts:
                raise InputError("this MBTiles file has no tiles")
            firsts[max(firsts)].image()
            bounds = _stated(said.get("bounds", "")) or _spanned(query, min(firsts))
    credit = html.unescape(re.sub(r"<[^<>]*>", "", said.get("attribution", "")))
    return Basemap(Path(path).absolute(), tuple(firsts), bounds, plain(credit.strip(), 300))


@contextmanager
def _opened(path: Path) -> Iterator[Query]:
    """`tiles` is often a view, which is a program: it may only select, and not for long."""
    end = time.monotonic() + limits.TILE_SECONDS

    def is_late() -> bool:
        return time.monotonic() > end

    def allows(action: int, _: str | None, function: str | None, *__: str | None) -> int:
        is_plain = action in (sqlite3.SQLITE_SELECT, sqlite3.SQLITE_READ) or (
            action == sqlite3.SQLITE_FUNCTION and function in ("min", "max", "coalesce", "ifnull")
        )
        if not is_plain:
            refused.append(action)
        return sqlite3.SQLITE_OK if is_plain and not is_late() else sqlite3.SQLITE_DENY

    refused: list[int] = []
    address = f"{path.absolute().as_uri()}?mode=ro&immutable=1"
    try:
        with closing(sqlite3.connect(address, uri=True)) as database:
            database.text_factory = lambda text: text.decode(errors="replace")
            database.setlimit(sqlite3.SQLITE_LIMIT_LENGTH, limits.TILE_MEGABYTES * 10**6)
            database.setlimit(sqlite3.SQLITE_LIMIT_COLUMN, 32)
            database.setlimit(sqlite3.SQLITE_LIMIT_VDBE_OP, 1_000)
            database.set_progress_handler(is_late, 100)
            database.executescript("PRAGMA trusted_schema = OFF; PRAGMA cell_size_check = ON")
            database.set_authorizer(allows)
            yield database.execute
    except (sqlite3.Error, UnicodeError, MemoryError) as error:
        if is_late():
            slow = f"finding tiles took over {limits.TILE_SECONDS} s; it may lack its index"
            raise TooLargeError(slow) from None
        if isinstance(error, sqlite3.DataError):
            raise TooLargeError(f"a tile may have at most {limits.TILE_MEGABYTES} MB") from None
        if refused or isinstance(error, MemoryError):
            raise InputError(f"its tiles are computed, and not stored; {_ADVICE}") from None
        raise InputError(f"cannot be read as MBTiles: {plain(str(error), 100)}") from None


def _tile(content: Any) -> Tile:
    content = content if isinstance(content, bytes) else b""
    for kind, start in _KINDS.items():
        if re.match(start, content):
            return Tile(content, kind)
    is_vector = content.startswith(_VECTOR_STARTS)
    raise InputError(_VECTORS if is_vector else "a tile is not PNG, JPEG or WebP")


def _metadata(query: Query) -> dict[str, str]:
    rows = query("SELECT name, value FROM metadata WHERE name IN ('format','bounds','attribution')")
    return {name: text[:5_000] for name, text in islice(rows, _ROWS) if isinstance(text, str)}


def _stated(text: str) -> tuple[float, float, float, float] | None:
    with suppress(ValueError):
        west, south, east, north = map(float, text.split(","))
        if -180 <= west < east <= 180 and -90 <= south < north <= 90:
            return west, south, east, north
    return None


def _spanned(query: Query, zoom: int) -> tuple[float, float, float, float]:
    """The bounds of one level's tiles."""
    left, low, right, high = query(
        "SELECT min(tile_column), min(tile_row), max(tile_column), max(tile_row) "
        "FROM tiles WHERE zoom_level = ?",
        (zoom,),
    ).fetchone()
    if not all(type(x) is int and 0 <= x < 2**zoom for x in (left, low, right, high)):
        raise InputError("its tiles are not numbered as those of a web map are")
    west, east = (360 * x / 2**zoom - 180 for x in (left, right + 1))
    heights = (math.pi * (2 * row / 2**zoom - 1) for row in (low, high + 1))
    south, north = (math.degrees(math.atan(math.sinh(height))) for height in heights)
    return west, south, east, north
