"""The network that a map's geometry makes, and the numbers that its pieces share."""

import logging
import math
import pickle
import re
from collections import Counter
from fractions import Fraction
from itertools import combinations, pairwise

import brute
import geopandas
import numpy as np
import pyproj
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from made_maps import UTM, edges, feature, load, placed, write_features, write_map

import srgame
from srgame.io.read.maps.ground import DEGREES, Ground
from srgame.io.read.maps.lines import Lines
from srgame.io.read.maps.network import build_network

TEE = {"main": [(0, 0), (400, 0)], "side": [(100, 300), (100, 0)]}
TEE_EDGES = {("main (part 1)", "main (part 2)"), ("side", "main (part 2)")}


@pytest.fixture(params=["map.gpkg", "map.geojson"])
def drawn(request, tmp_path):
    """Load shapes, once in metres and once in degrees."""

    def draw(shapes, columns=(), **options):
        path = write_map(tmp_path / request.param, shapes, **dict(columns))
        return load(path, **({"p": "0.9"} if "hazard" not in options else {}) | options)

    return draw


def test_a_line_that_ends_on_another_cuts_it(drawn, caplog):
    with caplog.at_level(logging.INFO, "srgame"):
        game, said = drawn(TEE)
    assert edges(game) == TEE_EDGES and not said
    assert caplog.messages == ["2 lines in 3 pieces, with 1 junction and 1 outlet, all in one part"]
    assert game.attributes["name"] == ("main", "main", "side")
    assert game.attributes["length_km"] == pytest.approx([0.1, 0.3, 0.3], rel=1e-3)
    assert game.attributes.shapes.feature.tolist() == [1, 1, 2]


def test_an_end_on_a_line_survives_reprojecting_and_rounding(tmp_path):
    lines = [feature([(0, 0), (1500, 300)]), feature([(700, 900), (700, 140)])]
    for line in lines:
        line["geometry"]["coordinates"] = np.round(line["geometry"]["coordinates"], 6).tolist()
    game, said = load(write_features(tmp_path / "map.geojson", *lines), p=0.9)
    assert len(edges(game)) == 2 and not said


def test_lines_join_at_a_shared_vertex_but_not_at_a_bridge(drawn):
    bridge, said = drawn({"a": [(0, 0), (400, 0)], "b": [(200, 200), (200, -200)]})
    assert not edges(bridge) and "2 separate parts" in said
    ford, _ = drawn({"a": [(0, 0), (200, 0), (400, 0)], "b": [(200, 200), (200, 0), (200, -200)]})
    assert edges(ford) == {(f"{x} (part 1)", f"{y} (part 2)") for x in "ab" for y in "ab"}


GRID = st.tuples(st.integers(0, 4), st.integers(0, 4))


def _stops(line, others):
    """By the rules as the manual words them, in whole numbers: where `line` is cut, in order."""
    ends = {point for other in others for point in (other[0], other[-1])}
    vertices = {point for other in others for point in other}
    stops = [line[0]]
    for (x, y), (u, v) in pairwise(line):
        count = math.gcd(u - x, v - y)
        passed = [(x + (u - x) // count * i, y + (v - y) // count * i) for i in range(1, count)]
        stops += [point for point in passed if point in ends] + [(u, v)] * ((u, v) in vertices)
    return stops if stops[1:] and stops[-1] == line[-1] else [*stops, line[-1]]


@given(
    st.lists(
        st.lists(GRID, min_size=2, max_size=4, unique=True).filter(
            lambda line: shapely.LineString(line).is_simple
        ),
        min_size=1,
        max_size=7,
    )
)
def test_the_network_is_the_one_that_whole_numbers_give(lines):
    expected = [
        pair
        for number, line in enumerate(lines)
        for pair in pairwise(_stops(line, lines[:number] + lines[number + 1 :]))
    ]
    shapes = np.array([placed(shapely.LineString(np.array(line) * 100)) for line in lines])
    network, _, _ = build_network(Lines.of(shapes, Ground(UTM)), 0)
    assert len(network.ends) == len(expected)
    points = [point for pair in expected for point in pair]
    pairs = set(zip(points, network.ends.ravel().tolist(), strict=True))
    assert len(pairs) == len(set(points)) == network.junctions
    assert network.lengths_km * 999.6 == pytest.approx(shapely.length(network.shapes))


def test_many_lines_end_on_one_long_one(drawn):
    main = [(x, 0) for x in range(0, 1001, 10)]
    sides = {f"side {x}": [(x, 200), (x, 0)] for x in (155, 160, 320, 475, 640, 995)}
    game, _ = drawn({"main": main, **sides})
    lengths = np.array(game.attributes["length_km"][:7]) * 999.6
    assert lengths == pytest.approx([155, 5, 160, 155, 165, 355, 5], abs=1e-2)


def test_pieces_share_risk_duration_and_prior_by_length(drawn):
    columns = {"hours": [2.0, 1.0], "weight": [8, 2]}
    game, _ = drawn(TEE, columns, duration="hours", deadline=2, prior_column="weight")
    assert game.chances() == pytest.approx([0.9**0.25, 0.9**0.75, 0.9])
    assert game.chances(exact=True)[2] == Fraction(9, 10)
    assert game.prior.floats == pytest.approx([2, 6, 2], rel=1e-5)
    assert game.durations.floats == pytest.approx([0.5, 1.5, 1], rel=1e-5)
    assert game.durations.array(True)[:2].sum() == 2 and game.objection((0, 1)) is None
    copy = pickle.loads(pickle.dumps(game))
    assert list(copy.durations.array(True)) == list(game.durations.array(True))
    assert shapely.equals(copy.attributes.shapes.geometry, game.attributes.shapes.geometry).all()


@pytest.mark.parametrize(
    ("options", "key", "expected"),
    [
        ({"duration": 4}, "durations", [1, 3, 4]),
        ({"speed": 0.1, "exposure": "length_km"}, "durations", [1, 3, 3]),
        ({"durations": {"main": 4, "side": 1}}, "durations", [1, 3, 1]),
        (
            {"durations": {"main (part 1)": 4, "main (part 2)": 1, "side": 2}},
            "durations",
            [4, 1, 2],
        ),
        ({"prior": "main=4,side=1"}, "prior", [1, 3, 1]),
        ({"prior": "main (part 2)=4,side=1"}, "prior", [0, 4, 1]),
        ({"prior": [4, 1]}, "prior", [1, 3, 1]),
        ({"prior": "uniform"}, "prior", [1, 1, 1]),
    ],
)
def test_every_way_to_give_an_amount_is_shared(drawn, options, key, expected):
    assert getattr(drawn(TEE, **options)[0], key).floats == pytest.approx(expected, rel=1e-3)


def test_a_cut_line_needs_a_duration_for_all_of_it(drawn):
    with pytest.raises(srgame.InputError, match=r"nothing is given for 'main \(part 2\)'"):
        drawn(TEE, durations={"main (part 1)": 1, "side": 1})


def test_a_map_has_the_value_of_the_model_that_it_stands_for(drawn):
    game, _ = drawn(TEE, {"km": [4, 3]}, hazard=0.1, exposure="km", game="chained")
    chances = {"a": math.exp(-0.1), "b": math.exp(-0.3), "c": math.exp(-0.3)}
    model = {"game": "chained", "locations": chances, "edges": [["a", "b"], ["c", "b"]]}
    assert srgame.solve(game).value == pytest.approx(brute.value(model), rel=1e-5)


def test_parts_that_follow_on_are_one_location_and_others_are_pieces(drawn):
    joined = "MULTILINESTRING ((100 0, 200 0), (0 0, 100 0))"
    apart = "MULTILINESTRING ((200 0, 300 0), (500 0, 800 0))"
    game, _ = drawn({"a": joined, "b": apart, "c": [(300, 0), (500, 0)]})
    assert edges(game) == {("a", "b (part 1)"), ("b (part 1)", "c"), ("c", "b (part 2)")}
    assert game.chances() == pytest.approx([0.9, 0.9**0.25, 0.9**0.75, 0.9], rel=1e-6)


@pytest.mark.parametrize(
    ("shapes", "joined"),
    [
        ({"a": [(0, 0), (400, 0)], "b": [(403, 0), (800, 0)]}, {("a", "b")}),
        ({"a": [(0, 0), (400, 0)], "b": [(400, 3), (800, 0)]}, {("a", "b")}),
        ({**TEE, "side": [(100, 300), (100, 3)]}, TEE_EDGES),
        ({**TEE, "side": [(100, 300), (100, -3)]}, TEE_EDGES),
        (
            {"main": [(0, 0), (400, 0)], "side": [(0, 0), (50, 200), (100, 3)]},
            TEE_EDGES,
        ),
    ],
)
def test_a_gap_is_pointed_out_with_the_snap_that_closes_it(drawn, shapes, joined):
    game, said = drawn(shapes)
    assert not edges(game)
    assert re.search(
        r"nearly meet in 1 place: .* stops (3|2.99|3.01) m from .* latitude 59\.98", said
    )
    snap = re.search(r"--snap ([\d.]+) would join", said)[1]
    assert snap in ("3", "3.1") and not edges(drawn(shapes, snap=2.9)[0])
    game, said = drawn(shapes, snap=snap)
    assert edges(game) == joined and "nearly" not in said and "separate" not in said


@pytest.mark.parametrize("seed", range(5))
def test_snapping_mends_a_river_whose_every_end_has_slipped(seed):
    game, random = srgame.example("valley"), np.random.default_rng(seed)
    lines = shapely.transform(
        game.attributes.shapes.geometry, lambda x: x + random.uniform(-3e-6, 3e-6, x.shape)
    )
    frame = geopandas.GeoDataFrame({"name": list(game.locations)}, geometry=lines, crs=4326)
    slipped, said = load(frame, p=0.9, snap=2)
    assert edges(slipped) == edges(game) and not said


def test_snapping_leaves_short_lines_as_they_are(drawn):
    shapes = {
        name: [(x, 0), (y, 0)] for name, x, y in zip("abc", (0, 2, 4), (2, 4, 900), strict=True)
    }
    game, said = drawn(shapes | {"d": [(905, 0), (2000, 0)]}, snap=20)
    assert edges(game) == set(pairwise("abcd")) and not said


def test_two_tributaries_that_miss_together_cut_once(drawn):
    sides = {"left": [(0, 300), (99, 2)], "right": [(200, 300), (101, 3)]}
    game, _ = drawn({"main": TEE["main"], **sides}, snap=5)
    assert edges(game) == {(x, "main (part 2)") for x in ("main (part 1)", "left", "right")}


RIVER = {
    "head": [(0, 0), (200, 0)],
    "left": [(200, 0), (300, 100), (400, 0)],
    "right 1": [(200, 0), (200, -900)],
    "right 2": [(200, -900), (400, 0)],
    "brook": [(500, 300), (500, 0)],
    "middle": [(400, 0), (600, 0)],
    "mouth": [(600, 0), (800, 0)],
}


@pytest.mark.parametrize("backwards", [{"mouth"}, {"right 2", "brook"}, {"left"}, set(RIVER)])
def test_an_outlet_turns_the_lines_that_were_drawn_against_the_flow(drawn, backwards):
    shapes = {name: line[::-1] if name in backwards else line for name, line in RIVER.items()}
    game, right = drawn(shapes, outlet="mouth")[0], drawn(RIVER)[0]

    def whole(game):
        return Counter(tuple(name.partition(" (")[0] for name in edge) for edge in edges(game))

    assert whole(game) == whole(right)
    lines, position = game.attributes.shapes.geometry, game.locations.position
    for earlier, later in edges(game):
        gap = shapely.Point(lines[position(earlier)].coords[-1]).distance(
            shapely.Point(lines[position(later)].coords[0])
        )
        assert gap < 1e-6


@given(st.lists(st.booleans(), min_size=12, max_size=12))
def test_however_a_braid_is_drawn_every_line_leads_to_the_outlet(backwards):
    corners = [(x, y) for x in (0, 100, 200) for y in (0, 100, 200)]
    sides = [line for line in combinations(corners, 2) if math.dist(*line) == 100]
    lines = [line[:: -1 if turn else 1] for line, turn in zip(sides, backwards, strict=True)]
    shapes = [placed(list(line)) for line in [*lines, [(200, 200), (300, 300)]]]
    game, _ = load(geopandas.GeoDataFrame(geometry=shapes, crs=UTM), p=0.9, outlet="feature 12")
    assert set(game.locations) - {earlier for earlier, _ in edges(game)} == {"feature 12"}


def test_an_outlet_keeps_a_cross_channel_as_it_was_drawn(drawn):
    shapes = {
        "left": [(0, 0), (100, 100), (900, 0)],
        "right": [(0, 0), (800, -100), (900, 0)],
        "source": [(-100, 0), (0, 0)],
        "mouth": [(900, 0), (1000, 0)],
    }
    for cross in ([(100, 100), (800, -100)], [(800, -100), (100, 100)]):
        game, said = drawn(shapes | {"cross": cross}, outlet="mouth")
        assert edges(game) == edges(drawn(shapes | {"cross": cross})[0]) and not said


def test_lines_that_meet_head_to_head_are_pointed_out(drawn):
    _, said = drawn({"a": [(0, 0), (99, 0)], "b": [(200, 0), (99, 0)], "c": [(200, 0), (300, 0)]})
    assert "'b', 'c'" in said and "--outlet" in said


def test_reverse_turns_the_edges_and_the_lines(drawn):
    game, _ = drawn(TEE, reverse=True)
    assert edges(game) == {edge[::-1] for edge in TEE_EDGES}
    (_, start), (_, end) = game.attributes.shapes.geometry[2].coords
    assert start < end


def test_lines_drawn_twice_are_pointed_out(drawn):
    assert "on top of each other" in drawn({"a": TEE["main"], "b": TEE["main"]})[1]


def test_in_a_graph_game_lines_that_meet_are_neighbours(drawn):
    game, said = drawn(TEE, game="graph", root="main")
    assert "the root is the first, 'main (part 1)'" in said
    assert game.objection((0, 2, 1)) is None and game.objection((2,)) is not None


def test_lines_join_across_the_antimeridian(tmp_path):
    ways = {"a": [[179.99, 0], [180, 0]], "b": [[-180, 0], [-179.99, 0]]}
    lines = (feature({"type": "LineString", "coordinates": x}, name=k) for k, x in ways.items())
    game, _ = load(write_features(tmp_path / "map.json", *lines), p=0.9)
    assert edges(game) == {("a", "b")}
    assert game.attributes["length_km"] == pytest.approx([1.113195] * 2)


def test_polygons_with_a_border_are_neighbours_and_a_corner_is_none(drawn):
    squares = {
        "a": shapely.box(0, 0, 100, 100),
        "b": shapely.box(100, 0, 200, 60),
        "corner": shapely.box(-100, 100, 0, 200),
        "overlap": shapely.box(-50, -50, 5, 50),
        "gap": shapely.box(0, 102, 100, 200),
    }

    def beside(**options):
        game, said = drawn(squares, game="graph", root="a", **options)
        return {game.locations[x] for x in range(1, 5) if not game.objection((0, x))}, said

    found, said = beside()
    assert found == {"b", "overlap"} and "2 separate parts" in said
    snap = re.search(r"'a' is 2 m from 'gap'.* --snap ([\d.]+)", said)[1]
    assert beside(snap=snap) == ({"b", "overlap", "gap"}, "")
    assert drawn(squares)[0].is_unordered


@given(
    st.floats(-179, 179), st.floats(-88, 88), st.floats(-1, 1), st.floats(-1, 1), st.integers(0, 4)
)
def test_lengths_are_those_of_geodesics(x, y, east, north, digits):
    end = x + east / 10**digits, y + north / 10**digits
    (metres,) = Ground(DEGREES).metres(np.array([(x, y)]), np.array([end]))
    assert metres == pytest.approx(
        pyproj.Geod(ellps="WGS84").inv(x, y, *end)[2], rel=1e-8, abs=1e-8
    )


@pytest.mark.parametrize("crs", [DEGREES, "EPSG:3857", UTM, "EPSG:3035", "EPSG:2263"])
def test_measures_are_the_same_in_any_projection(crs):
    ring = shapely.box(0, 0, 1000, 2000).difference(shapely.box(100, 100, 600, 500))
    project = pyproj.Transformer.from_crs(UTM, crs, always_xy=True).transform
    shapes = shapely.transform([placed(ring), placed(TEE["main"])], project, interleaved=False)
    assert Ground(crs).areas_km2(shapes) * 0.9996**2 == pytest.approx([1.8, 0], rel=1e-6)
    assert Ground(crs).lengths_km(shapes) * 0.9996 == pytest.approx([7.8, 0.4], rel=1e-6)


def test_columns_give_the_links_and_lines_follow_them(drawn):
    shapes = {"a": [(400, 0), (0, 0)], "b": [(400, 0), (800, 0)], "c": [(100, 300), (100, 0)]}
    columns = {"down": np.array(["b", "", "b"], object), "up": [1, 2, 3], "low": [2, 4, 2]}
    for options in ({"next": "down"}, {"id": "name", "from_": "up", "to": "low"}):
        game, _ = drawn(shapes, columns, **options)
        assert edges(game) == {("a", "b"), ("c", "b")}
        a, b, _ = game.attributes.shapes.geometry
        assert a.coords[-1] == b.coords[0]
    game, _ = drawn(shapes, columns, from_="up", to="low", where="name!=a")
    assert edges(game) == {("2", "4"), ("3", "2")} and len(game.attributes.shapes.ways) == 2
    assert shapely.get_type_id(game.attributes.shapes.geometry).tolist() == [0, 0, 0]
    with pytest.raises(srgame.InputError, match="--snap means nothing where columns"):
        drawn(shapes, columns, next="down", snap=1)
