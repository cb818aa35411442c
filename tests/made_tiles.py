"""Made-up raster tiles in MBTiles files."""

import io
import math
import sqlite3
from contextlib import closing

from PIL import Image

TABLE = "CREATE TABLE tiles (zoom_level, tile_column, tile_row, tile_data)"


def picture(colour="green", kind="png", side=256):
    content = io.BytesIO()
    Image.new("RGB", (side, side), colour).save(content, kind)
    return content.getvalue()


def tile_at(longitude, latitude, zoom):
    """x and y by the usual formula of web maps, with their fractions."""
    north = math.log(math.tan(math.pi / 4 + math.radians(latitude) / 2))
    return (longitude + 180) / 360 * 2**zoom, (1 - north / math.pi) / 2 * 2**zoom


def mbtiles(path, tiles, script=TABLE, **metadata):
    """`tiles` maps z, x and y to content, with y from the north."""
    with closing(sqlite3.connect(path)) as database, database:
        database.executescript(f"CREATE TABLE metadata (name, value); {script}")
        database.executemany("INSERT INTO metadata VALUES (?, ?)", metadata.items())
        for (z, x, y), content in tiles.items():
            database.execute("INSERT INTO tiles VALUES (?, ?, ?, ?)", (z, x, 2**z - 1 - y, content))
    return path
