"""Reading the user's tiles."""

import gzip

import pytest
from made_tiles import TABLE, mbtiles, picture

from srgame import InputError, limits
from srgame.io.read.basemap import read_basemap

VIEW = "CREATE VIEW tiles (zoom_level, tile_column, tile_row, tile_data) AS "


@pytest.mark.parametrize("kind", ["png", "jpeg", "webp"])
def test_tiles_are_numbered_from_the_north(tmp_path, kind):
    content = picture(kind=kind)
    credit = '<a href="https://example.org">&copy; Made up</a>'
    path = tmp_path / "a #1%3F.mbtiles"
    basemap = read_basemap(mbtiles(path, {(2, 2, 1): content}, attribution=credit))
    assert (basemap.zooms, basemap.attribution) == ((2,), "© Made up")
    assert basemap.bounds == pytest.approx((0, 0, 90, 66.51326))
    assert basemap.tile(2, 2, 1) == (content, kind)
    for missing in (2, 2, 2), (3, 2, 1), (2, -1, 1), (2, 2, 10**30), (10**30, 0, 0):
        assert basemap.tile(*missing) is None
    assert list(tmp_path.iterdir()) == [path]


def test_tiles_may_be_a_view_of_shared_images(tmp_path):
    script = f"""CREATE TABLE map (z, x, y, id); CREATE TABLE images (id, content);
        INSERT INTO map VALUES (1, 0, 1, 7); INSERT INTO images VALUES (7, x'{picture().hex()}');
        {VIEW} SELECT z, x, y, content FROM map JOIN images USING (id)"""
    basemap = read_basemap(mbtiles(tmp_path / "a", {}, script, bounds="-10,1,-5,2"))
    assert basemap.bounds == (-10, 1, -5, 2)
    assert basemap.tile(1, 0, 0).image().getpixel((0, 0)) == (0, 128, 0, 255)


ENDLESS = "WITH RECURSIVE n(i) AS (SELECT 30 UNION ALL SELECT i FROM n) SELECT i, i, i, i FROM n"
PRODUCT = (
    f"CREATE TABLE n (i); INSERT INTO n VALUES {', '.join(['(30)'] * 99)};"
    f"{VIEW} SELECT a.i + b.i + c.i + d.i + e.i, 0, 0, x'00' FROM n a, n b, n c, n d, n e"
)
REFUSED = {
    "vector tiles": (gzip.compress(b"\x1a\0"), TABLE),
    "not PNG, JPEG or WebP": (picture(kind="tiff"), TABLE),
    "cannot be read as tiles of PNG": (picture()[:90], TABLE),
    "1,024 pixels": (picture(side=1025), TABLE),
    "at most 4 MB": (picture() + bytes(4_000_000), TABLE),
    "has no tiles": (None, TABLE),
    "is no MBTiles": (None, ""),
    "no such column": (None, "CREATE TABLE tiles (a)"),
    "computed, and not stored": (None, VIEW + ENDLESS),
    "are computed": (None, VIEW + "SELECT 0, 0, 0, randomblob(99)"),
    "took over": (None, PRODUCT),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_what_is_not_raster_tiles_is_refused(tmp_path, monkeypatch, cause):
    content, script = REFUSED[cause]
    if script == PRODUCT:
        monkeypatch.setattr(limits, "TILE_SECONDS", 0.05)
    path = mbtiles(tmp_path / "a.mbtiles", {(0, 0, 0): content} if content else {}, script)
    with pytest.raises(InputError, match=rf"a\.mbtiles: .*{cause}"):
        read_basemap(path)


def test_other_files_are_refused(tmp_path):
    (tmp_path / "text").write_text("tiles")
    mbtiles(tmp_path / "said", {}, format="pbf")
    for name, cause in ("text", "no MBTiles"), ("none", "no such file"), ("said", "vector tiles"):
        with pytest.raises(InputError, match=cause):
            read_basemap(tmp_path / name)
