"""The grid over a map and the tiles behind it, checked against the Earth. All is made up."""

import io
import re

import mgrs
import numpy as np
import pytest
import shapely
from made_tiles import mbtiles, picture, tile_at
from matplotlib.figure import Figure
from PIL import Image, ImageDraw
from pyproj import Geod

from srgame import SrgameWarning
from srgame.io.write.maps.places import Places
from srgame.model.attributes import Shapes
from srgame.report.html import inline
from srgame.report.maps.layout import panels
from srgame.report.maps.utm import grid_in

SPOTS = {
    "plain": (26.95, 60.53),
    "two zones": (-30, 45),
    "south": (146.3, -41.5),
    "equator": (32.5, 0),
    "date line": (180, -17),
    "Norway": (5.99, 61),
    "Svalbard": (21, 79),
}


def panel_at(spot, metres=2_000, basemap=None):
    ends = [Geod(ellps="WGS84").fwd(*spot, bearing, metres)[:2] for bearing in (45, 225)]
    places = Places(Shapes(shapely.points(ends), "EPSG:4326", np.arange(2)))
    (panel,) = panels(places, 1, Figure, (500, 500), basemap=basemap)
    panel.frame()
    return panel


def reference(panel, point):
    longitude, latitude = panel.degrees(np.array([point], float))[0]
    return mgrs.MGRS().toMGRS(latitude, longitude)


@pytest.mark.parametrize("metres", [300, 3_000, 40_000])
@pytest.mark.parametrize("spot", SPOTS)
def test_a_line_has_the_number_that_a_gps_unit_shows_on_it(spot, metres):
    panel = panel_at(SPOTS[spot], metres)
    frame = shapely.box(*panel.box.extents)
    grid = grid_in(frame, panel.scale, panel.degrees, panel.at)
    assert len(grid.lines) >= 6
    for line in grid.lines:
        found = reference(panel, line.shape.interpolate(0.4, normalized=True).coords[0])
        digits = int(found[-10:-5] if line.is_easting else found[-5:])
        said = int(re.sub("[^0-9]", "", grid.label(line)).ljust(5, "0"))
        assert abs((digits - said + 50_000) % 100_000 - 50_000) <= 1 + grid.step / 1_000
    assert sum(part.area for part in grid.squares.values()) == pytest.approx(frame.area, 1e-3)
    for name, part in grid.squares.items():
        assert reference(panel, part.point_on_surface().coords[0])[:5] == name.replace(" ", "")


def test_labels_stand_at_their_lines_and_the_squares_are_named():
    panel = panel_at(SPOTS["two zones"])
    labels = [x for x in panel.ax.texts if re.fullmatch("[⁰¹²³⁴⁵⁶⁷⁸⁹]+[0-9]+", x.get_text())]
    assert {x.get_rotation() for x in labels} == {0, 90}
    for label in labels:
        found = reference(panel, np.clip(label.get_position(), panel.box.min, panel.box.max))
        digits = int(found[-5:] if label.get_rotation() else found[-10:-5])
        assert digits == pytest.approx(int(label.get_text()[-5:]), abs=2)
    assert "Grid 500 m, MGRS 25T GK, 26T KQ, WGS 84" in [x.get_text() for x in panel.ax.texts]


@pytest.mark.parametrize(("spot", "metres"), [((0, 90), 900), ((9, -86), 900), ((9, 9), 3e6)])
def test_a_pole_or_a_continent_has_no_grid(spot, metres):
    assert "Grid" not in inline(panel_at(spot, metres).ax)


def tiles_around(spot, zoom, colour="white", dot=None):
    """Five each way. A `dot` is drawn in black."""
    x, y = map(int, tile_at(*spot, zoom))
    ground = Image.new("RGB", (1280, 1280), colour)
    if dot:
        centre = (np.array(tile_at(*dot, zoom)) - [x - 2, y - 2]) * 256
        ImageDraw.Draw(ground).ellipse([*(centre - 5), *(centre + 5)], "black")
    tiles = {}
    for i, j in np.ndindex(5, 5):
        ground.crop([256 * k for k in (i, j, i + 1, j + 1)]).save(content := io.BytesIO(), "png")
        tiles[zoom, (x - 2 + i) % 2**zoom, y - 2 + j] = content.getvalue()
    return tiles


@pytest.mark.parametrize(
    ("spot", "zoom", "metres"),
    [(SPOTS["south"], 13, 2_000), (SPOTS["date line"], 13, 2_000), ((20, 70), 6, 200_000)],
)
def test_tiles_lie_where_they_belong(tmp_path, spot, zoom, metres):
    east, north, _ = Geod(ellps="WGS84").fwd(*spot, 50, 0.9 * metres)
    dot = (east % 360 if spot[0] == 180 else east, north)
    panel = panel_at(spot, metres, mbtiles(tmp_path / "a", tiles_around(spot, zoom, dot=dot)))
    (image,) = panel.ax.images
    is_dark = image.get_array()[..., 0] < 170
    down, across = (np.argwhere(is_dark).mean(axis=0) + 0.5) / is_dark.shape
    found = panel.box.min + panel.box.size * [across, 1 - down]
    assert found == pytest.approx(panel.at(np.array([dot]))[0], abs=1.2)


def test_a_coarser_level_fills_holes_and_the_credit_stays_text(tmp_path, recwarn):
    spot = SPOTS["plain"]
    tiles = tiles_around(spot, 10, "blue") | {(14, *map(int, tile_at(*spot, 14))): picture("red")}
    path = mbtiles(tmp_path / "a", tiles, attribution="&lt;script&gt; $a$ <i>Made up</i>")
    panel = panel_at(spot, basemap=path)
    pixels = panel.ax.images[0].get_array()
    assert pixels[0, 0, :3].argmax() == 2 and pixels[..., :3].min() > 60
    assert pixels[len(pixels) // 2, pixels.shape[1] // 2, :3].argmax() == 0
    svg = inline(panel.ax)
    assert "Made up" in svg and "<script" not in svg and "data:image/jpeg" in svg
    assert not recwarn.list


@pytest.mark.parametrize("spot", [SPOTS["plain"], SPOTS["south"]])
def test_tiles_that_leave_ground_blank_get_a_warning(tmp_path, spot):
    path = mbtiles(tmp_path / "a", {(14, *map(int, tile_at(*SPOTS["plain"], 14))): picture()})
    with pytest.warns(SrgameWarning, match="do not cover"):
        panel_at(spot, basemap=path)
