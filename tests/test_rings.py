"""The place last seen, its rings and `--within`, on small made-up maps."""

import logging
import math
from fractions import Fraction

import mgrs
import numpy as np
import pytest
import shapely
from made_maps import feature, load, placed, write_features

import srgame
from srgame.allocation.loading import load_problem
from srgame.model.fingerprint import fingerprint

SCALE = 0.9996
"""The made-up maps are drawn in metres of UTM, each a little more than a metre on the ground."""
RINGS = [km / SCALE for km in (1, 2, 3, 4)]
SHARES = 0.25, 0.25, 0.25, 0.2, 0.05
RIVER = {
    "head": [(0, 1000), (0, 0)],
    "gorge": [(0, 0), (0, -1500)],
    "side": [(900, -1500), (0, -1500)],
    "bend": [(0, -1500), (-1000, -1500), (-1000, 0)],
    "mouth": [(-1000, 0), (-1000, 9000)],
}
CREEK = "reach,up,down,length_m\nhead,A,B,1000\ngorge,B,C,1500\nside,S,C,900\nbend,C,D,2500\n"
CREEK += "mouth,D,E,9000\n"
BY_JUNCTIONS = {"id": "reach", "from_": "up", "to": "down", "game": "chained"}
DOWN_FROM_THE_GORGE = {"head": 0, "gorge": 0.375, "side": 0, "bend": 0.575, "mouth": 0.05}


def at(x, y):
    point = placed(shapely.Point(x, y), degrees=True)
    return f"{point.y:.8f}, {point.x:.8f}"


def mapped(folder, shapes):
    features = (feature(shape, name=name) for name, shape in shapes.items())
    return write_features(folder / "map.geojson", *features)


def ringed(folder, shapes, **options):
    options = {"p": 1, "last_seen": at(0, 0), "rings": RINGS} | options
    return load(mapped(folder, shapes), **options)


def prior(game):
    return pytest.approx(dict(zip(game.locations, game.prior.floats, strict=True)), abs=2e-5)


@pytest.fixture
def notes(caplog):
    caplog.set_level(logging.INFO, "srgame")
    return caplog


def test_a_polygon_gets_what_falls_on_it(tmp_path, notes):
    shapes = {"east": shapely.box(0, -9e3, 9e3, 9e3), "near": shapely.box(-500, 0, 0, 500)}
    game, _ = ringed(tmp_path, shapes)
    near = 0.25 * 0.5**2 / math.pi
    assert prior(game) == {"east": 0.5, "near": near}
    assert game.attributes.incident.off_map == pytest.approx(0.5 - near, abs=2e-5)
    assert game.trust == Fraction(9, 10)
    assert "52.0% of the rings' share falls on the map and 48.0% off it" in notes.text
    assert "trust in the rings is 0.9" in notes.text


def test_polygons_agree_with_people_scattered_at_random(tmp_path):
    rng, edges = np.random.default_rng(1), np.array([0, 1, 2, 3, 4, 8]) * 1e3
    cells = shapely.voronoi_polygons(shapely.multipoints(rng.uniform(-4e3, 4e3, (12, 2)))).geoms
    cells = shapely.intersection(list(cells), shapely.box(-5e3, -3e3, 6e3, 5e3))
    cells = [cell for cell in cells if cell.area]
    ring = rng.choice(5, 200_000, p=SHARES)
    away = np.sqrt(rng.uniform(edges[ring] ** 2, edges[ring + 1] ** 2))
    people = away * np.exp(2j * np.pi * rng.random(len(ring)))
    counted = [shapely.contains_xy(cell, people.real, people.imag).mean() for cell in cells]
    game, _ = ringed(tmp_path, {f"s{number}": cell for number, cell in enumerate(cells)})
    assert game.prior.floats == pytest.approx(counted, abs=0.003)


def test_lines_share_a_ring_by_length_and_an_empty_ring_is_off_the_map(tmp_path, notes):
    lines = {"north": [(0, 0), (0, 2500)], "south": [(0, 0), (0, -500)]}
    game, _ = ringed(tmp_path, lines, trust="0,5")
    assert prior(game) == {"north": 0.25 * 2 / 3 + 0.5, "south": 0.25 / 3}
    assert (game.attributes.incident.off_map, game.trust) == (0.25, 0.5)
    assert "The map has nothing from 3.0012 to 8.0032 km" in notes.text


def test_a_place_well_away_from_every_line_is_doubted(tmp_path):
    away = {"last_seen": at(3000, 0), "rings": "1,2,3,4"}
    assert "has nothing from 0 to 2 km" in ringed(tmp_path, RIVER, **away)[1]
    assert "distances in km?" in ringed(tmp_path, RIVER, rings="200,500,900,1600")[1]
    assert "2.6 km from 'side'" in ringed(tmp_path, RIVER, game="chained", **away)[1]


def test_points_share_a_ring_by_number(tmp_path):
    away = {"a": 100, "b": 900, "c": 1500, "d": 2500, "e": 3500, "f": 7000, "g": 8100}
    game, _ = ringed(tmp_path, {x: shapely.Point(y, 0) for x, y in away.items()}, within=3)
    assert list(game.prior.floats) == [0.125, 0.125, 0.25, 0.25, 0.2, 0.05, 0]
    assert list(game.outside) == ["e", "f", "g"]


@pytest.mark.parametrize("place", [at(0, 0), at(200, -20), "gorge"])
def test_in_a_chained_game_distances_run_downstream(tmp_path, place):
    game, _ = ringed(tmp_path, RIVER, game="chained", last_seen=place, within=3.9)
    assert prior(game) == DOWN_FROM_THE_GORGE
    assert list(game.outside) == ["head", "side", "mouth"]


def test_only_what_is_below_the_place_counts_of_its_own_stretch(tmp_path):
    game, _ = ringed(tmp_path, RIVER, game="chained", last_seen=at(30, -1000))
    assert prior(game) == {"head": 0, "gorge": 0.125, "side": 0, "bend": 0.625, "mouth": 0.25}


def test_a_braid_takes_the_shorter_way_and_shares_its_rings(tmp_path):
    lines = {
        "short": [(0, 0), (0, -1000)],
        "long": [(0, 0), (500, 0), (500, -1000), (0, -1000)],
        "below": [(0, -1000), (0, -9000)],
    }
    game, _ = ringed(tmp_path, lines, game="chained")
    assert prior(game) == {"short": 0.125, "long": 0.25, "below": 0.625}


@pytest.mark.parametrize("place", ["B", "gorge"])
def test_a_table_of_stretches_needs_no_map(tmp_path, place, notes):
    (file := tmp_path / "creek.csv").write_text(CREEK)
    options = {"exposure": "length_m", "hazard": 0, "last_seen": place, "rings": "1,2,3,4"}
    assert prior(srgame.load(file, **BY_JUNCTIONS, **options)) == DOWN_FROM_THE_GORGE
    assert "is at the start of 'gorge'" in notes.text
    with pytest.raises(srgame.InputError, match="it needs a map, or else a chained game"):
        srgame.load(file, **BY_JUNCTIONS | {"game": "ordered"}, **options)


def test_a_junction_of_a_linked_map_is_a_place(tmp_path):
    rows = [line.split(",") for line in CREEK.split()[1:]]
    features = (feature(RIVER[x], reach=x, up=up, down=down) for x, up, down, _ in rows)
    file = write_features(tmp_path / "map.geojson", *features)
    game = srgame.load(file, **BY_JUNCTIONS, p=1, last_seen="B", rings=RINGS)
    assert prior(game) == DOWN_FROM_THE_GORGE


def test_within_adds_to_outside_and_keeps_what_reaches_inside(tmp_path):
    game, _ = ringed(tmp_path, RIVER, rings=None, within="1200 m", outside="head")
    assert (list(game.outside), game.prior) == (["head", "side"], None)


@pytest.mark.parametrize(
    "place",
    [
        "60.0, 15.0",
        (60.0, 15.0),
        "60N 15E",
        "N60 00.000 E015 00.000",
        "60°00'00\"N 15°00'00\"E",
        "{} {} {} {}".format(*(mgrs.MGRS().toMGRS(60, 15)[x] for x in np.s_[:3, 3:5, 5:10, 10:])),
        "Cairn",
    ],
)
def test_a_place_is_read_as_people_write_it(tmp_path, place, notes):
    cairn = {"type": "Point", "coordinates": [15, 60]}
    game, warned = ringed(tmp_path, RIVER | {"Cairn": cairn}, last_seen=place)
    assert game.attributes.incident.last_seen == pytest.approx([15, 60], abs=2e-5)
    assert "is at 60.0000" in notes.text
    assert ("left out 1 marker" in warned) == (place != "Cairn")


def test_a_marker_that_is_a_base_is_not_left_out(tmp_path):
    shapes = RIVER | {"Car Park": shapely.Point(0, 0), "Cairn": shapely.Point(5, 5)}
    travel = {"base": "Car Park", "deadline": 2, "speed": 3, "exposure": "length_km"}
    assert "left out 1 marker: 'Cairn'" in load(mapped(tmp_path, shapes), p=1, **travel)[1]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"rings": "1,3,2,4"}, "--rings: the distances must rise, and 2 follows 3"),
        ({"rings": [1, 1, 2, 4]}, "must rise"),
        ({"rings": "1,2,3"}, "--rings: give four distances .* not 3"),
        ({"rings": "0,5,1,2,3"}, "not 5"),
        ({"rings": "0,1,2,3"}, "item 1: '0' is not from 1 m"),
        ({"rings": "1,2,3,far"}, "--rings: item 4"),
        ({"rings": 4}, "--rings: expected a list"),
        ({"last_seen": None}, "--rings needs --last-seen"),
        ({"rings": None}, "--last-seen needs --rings"),
        ({"last_seen": None, "rings": None, "within": 2}, "--within needs --last-seen"),
        ({"last_seen": ["head", "side"]}, "give one place"),
        ({"last_seen": "15, 60"}, "the latitude comes first, so try 60,15"),
        ({"last_seen": "61, 15"}, "--last-seen '61, 15': it is 104 km from the map"),
        ({"last_seen": "Gorje"}, "no such place .did you mean 'gorge'"),
        ({"last_seen": at(4000, 0), "rings": "0.1,0.2,0.3,0.4"}, "no location is within 0.8 km"),
        ({"last_seen": at(4000, 0), "within": 1}, "--within: no location is within 1 km"),
        ({"prior": "uniform"}, "--rings gives the prior, so give either it or --prior"),
        ({"prior_column": "name"}, "either it or --prior-column"),
        ({"sweep_width": 20}, "--sweep-width needs --tracks"),
        ({"basemap": "none.mbtiles"}, "--basemap: none.mbtiles: cannot be read"),
        ({"briefing": ["period"]}, "--briefing: expected KEY=TEXT"),
    ],
)
def test_bad_input(tmp_path, options, message):
    with pytest.raises(srgame.InputError, match=message):
        ringed(tmp_path, RIVER, **options)


@pytest.mark.parametrize("rings", ["0,5; 1; 2; 3", "0,5, 1, 2, 3", "500 m,1km,2,3", "0.5 1 2 3"])
def test_rings_are_read_as_people_write_them(tmp_path, rings):
    assert ringed(tmp_path, RIVER, rings=rings)[0].attributes.incident.rings_km == (0.5, 1, 2, 3)


def test_the_last_digits_of_a_position_leave_the_fingerprint_alone(tmp_path):
    places = (59.99, 15.001), (59.99 + 2e-14, 15.001 - 2e-14)
    games = (ringed(tmp_path, RIVER, last_seen=place)[0] for place in (*places, (59.99, 15.002)))
    one, same, other = map(fingerprint, games)
    assert one == same != other


def test_allocate_has_the_same_prior_and_outside(tmp_path):
    squares = {f"s{x}": shapely.box(x * 1e3, 0, x * 1e3 + 1e3, 1e3) for x in range(5)}
    game, _ = ringed(tmp_path, squares, within=2.5)
    (resources := tmp_path / "teams.csv").write_text(
        "resource,hours,speed_kmh,sweep_width_m\ndogs,8,3,50\n"
    )
    options = {"resources": resources, "last_seen": at(0, 0), "rings": RINGS, "within": 2.5}
    with pytest.warns(srgame.SrgameWarning, match="off it"):
        problem = load_problem(tmp_path / "map.geojson", options)
    assert list(problem.prior) == list(game.prior.floats)
    assert (list(problem.outside), problem.trust) == (list(game.outside.mask), game.trust)
