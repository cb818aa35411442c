"""A basemap's tiles, warped from the web's Mercator projection into a frame."""

import math
from collections.abc import Callable
from itertools import product

import numpy as np
from PIL import Image

from srgame._numeric.numbers import Array
from srgame.errors import place
from srgame.io.read.basemap import Basemap

_CELLS = 12
"""The frame is cut into this many each way, and each cell is warped by its corners."""

_TILES = 150
"""The most that are read from one level for one map."""

_SIDE = 256
_ENLARGED = 1.7
"""The most that a tile is enlarged while there are finer ones. Their lettering is smaller."""


def warped(
    basemap: Basemap, size: tuple[int, int], degrees: Callable[[Array], Array]
) -> Image.Image:
    """An image that is clear where there is no tile. `degrees` places its pixels, from the top.

    Where the level that suits it has holes, other levels show through.
    """
    xs, ys = (np.linspace(0, side, _CELLS + 1).round().astype(int).tolist() for side in size)
    corners = _mercator(degrees(np.array(list(product(xs, ys)), float)))
    image = Image.new("RGBA", size)
    if not np.isfinite(corners).all() or not 0 < (width := float(np.ptp(corners[:, 0]))) < 0.5:
        return image
    wanted = math.log2(size[0] / width / _SIDE / _ENLARGED)
    finer = [zoom for zoom in basemap.zooms if zoom >= wanted]
    for zoom in (*finer[:1], *(z for z in basemap.zooms[::-1] if z < wanted), *finer[1:]):
        spots = corners * 2**zoom
        low, high = np.floor(spots.min(axis=0)).astype(int), np.ceil(spots.max(axis=0)).astype(int)
        if (high - low).prod() > _TILES:
            continue
        side = round(np.clip(size[0] / width / 2**zoom, 1, 2 * _SIDE))
        mosaic = _mosaic(basemap, zoom, range(low[0], high[0]), range(low[1], high[1]), side)
        if mosaic is None:
            continue
        at = ((spots - low) * side).reshape(_CELLS + 1, _CELLS + 1, 2)
        mesh = [
            (
                (xs[i], ys[j], xs[i + 1], ys[j + 1]),
                (*at[i, j], *at[i, j + 1], *at[i + 1, j + 1], *at[i + 1, j]),
            )
            for i, j in product(range(_CELLS), repeat=2)
        ]
        layer = mosaic.transform(size, Image.Transform.MESH, mesh, Image.Resampling.BICUBIC)
        image = Image.alpha_composite(layer, image)
        if np.asarray(image.getchannel("A")).all():
            break
    return image


def _mercator(degrees: Array) -> Array:
    """Shares of the world's width and height from its north-west. Past 180° east, they run on."""
    east = np.unwrap(degrees[:, 0], period=360)
    north = np.arcsinh(np.tan(np.radians(degrees[:, 1].clip(-89, 89))))
    return np.column_stack([east / 360 + 0.5, 0.5 - north / (2 * math.pi)])


def _mosaic(basemap: Basemap, zoom: int, xs: range, ys: range, side: int) -> Image.Image | None:
    mosaic, count = Image.new("RGBA", (side * len(xs), side * len(ys))), 2**zoom
    is_empty = True
    for turn in {xs[0] // count * count, xs[-1] // count * count}:
        for (x, y), tile in basemap.tiles(zoom, range(xs.start - turn, xs.stop - turn), ys).items():
            with place(basemap.path):
                image = tile.image().resize((side, side), Image.Resampling.BICUBIC)
            mosaic.paste(image, (side * (x + turn - xs.start), side * (y - ys.start)))
            is_empty = False
    return None if is_empty else mosaic
