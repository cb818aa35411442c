"""Tracks, results on features, sheets and figures for games on a map. The maps are made up."""

import json
import re
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from xml.etree import ElementTree

import generate
import geopandas
import numpy as np
import pyogrio
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.figure import Figure
from pyproj import Geod
from test_report import AWKWARD, Page

import srgame
from srgame.io.write.columns import beside, typed
from srgame.io.write.drawn import Duty
from srgame.io.write.exports import places_of, write_plans
from srgame.io.write.game_draws import draw_of
from srgame.io.write.maps.tracks import Tracks
from srgame.io.write.routes import Routes
from srgame.io.write.times import span_text
from srgame.model.attributes import Attributes, Shapes
from srgame.report import sheets as printed
from srgame.report.maps.traffic import traffic_of
from srgame.report.page import page
from srgame.strategies.mixture import Mixture

pytestmark = pytest.mark.filterwarnings("ignore::srgame.SrgameWarning")

# Two heads meet at (1, 0), and the stem parts into a short and a long braid.
RIVER = {
    "north": [(0, 1), (1, 0)],
    "south": [(0, -1), (1, 0)],
    "stem": [(1, 0), (2, 0)],
    "long": [(2, 0), (2.5, 3), (3, 0)],
    "short": [(2, 0), (3, 0)],
    "mouth": [(3, 0), (4, 0)],
}
GPX = "{http://www.topografix.com/GPX/1/1}"


def degrees(points):
    return [[10 + x / 100, 50 + y / 100] for x, y in points]


def on_map(model, shapes, crs="EPSG:4326", **columns):
    geometry = np.fromiter(shapes, object)
    placed = Shapes(geometry, crs, np.arange(len(geometry)))
    return replace(srgame.from_dict(model), attributes=Attributes(lambda: columns, lambda: placed))


@pytest.fixture
def river(tmp_path):
    features = [
        {
            "type": "Feature",
            "properties": {"id": name, "Name": "Elm & <Ash>", "code": "007", "h": 1.5, "fid": 1},
            "geometry": {"type": "LineString", "coordinates": degrees(points)},
        }
        for name, points in RIVER.items()
    ]
    path = tmp_path / "river.geojson"
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return path


def load(path, **options):
    return srgame.load(path, **{"id": "id", "p": 0.9, "game": "chained"} | options)


def duty(game, *names):
    return Duty(1, 1, 1, tuple(map(game.locations.position, names)), "Team 1")


def sheets(game, drawn, title):
    return printed.sheets(draw_of(game, drawn), title)


def segments(path):
    found = ElementTree.parse(path).iter(f"{GPX}trkseg")
    return [[[float(x.get("lon")), float(x.get("lat"))] for x in segment] for segment in found]


def track(game, folder, *names):
    write_plans(game, [duty(game, *names)], folder / "plan.gpx")
    return [
        np.round((np.array(x) - [10, 50]) * 100, 4).tolist() for x in segments(folder / "plan.gpx")
    ]


@given(generate.operations(most=5), st.data())
def test_a_route_has_the_search_in_it_and_keeps_to_the_edges(model, data):
    game = srgame.from_dict(model)
    preference = np.array(data.draw(st.permutations(range(game.size))))
    search = game.rules.greedy(preference, game.size, game.locations)
    if game.rules.skips:
        search = tuple(x for x in search if data.draw(st.booleans()))
    routes = Routes(game)
    stops = routes.of(search)
    assert [(step, x) for x, step in stops if step] == list(enumerate(search, 1))
    edges = set(map(tuple, game.rules.edges.tolist()))
    if game.rules.kind == "graph":
        edges |= {(y, x) for x, y in edges}
        assert all(step or x in dict(stops[:n]) for n, (x, step) in enumerate(stops))
    if routes.exist:
        assert edges >= set(pairwise(x for x, _ in stops))
    else:
        assert len(stops) == len(search)


def test_a_chained_track_takes_the_short_way_past_what_it_skips(river, tmp_path):
    whole = [[0, 1], [1, 0], [2, 0], [3, 0], [4, 0]]
    assert track(load(river), tmp_path, "north", "mouth") == [whole]
    marks = [x.findtext(f"{GPX}name") for x in ElementTree.parse(tmp_path / "plan.gpx").getroot()]
    assert marks == [
        "T1 #1 search Elm & <Ash> (north)",
        "T1 pass Elm & <Ash> (stem)",
        "T1 #2 search Elm & <Ash> (mouth)",
        "Team 1",
    ]
    assert track(load(river, reverse=True), tmp_path, "mouth", "north") == [whole[::-1]]


def test_a_graph_track_goes_back_only_over_what_was_searched(river, tmp_path):
    (line,) = track(load(river, game="graph"), tmp_path, "stem", "long", "north", "south")
    out_and_back = [[2, 0], [2.5, 3], [3, 0], [2.5, 3], [2, 0]]
    assert line == [[1, 0], *out_and_back, [1, 0], [0, 1], [1, 0], [0, -1]]


def test_an_ordered_track_breaks_where_the_team_jumps(river, tmp_path):
    pieces = track(load(river, game="ordered"), tmp_path, "north", "south", "stem")
    assert pieces == [[[0, 1], [1, 0]], [[0, -1], [1, 0], [2, 0]]]


def test_a_line_drawn_backwards_is_turned_and_a_missing_one_is_bridged(tmp_path):
    model = {
        "game": "chained",
        "locations": dict.fromkeys("abcd", 0.9),
        "edges": [*pairwise("abcd")],
    }
    lines = [[(0, 0), (1, 0)], [(2, 0), (1, 0)], None, [(3, 0), (4, 0)]]
    game = on_map(model, (line and shapely.LineString(degrees(line)) for line in lines))
    assert track(game, tmp_path, *"abcd") == [[[x, 0] for x in range(5)]]
    assert Page(sheets(game, [duty(game, *"abcd")], "x")).text.count("Search ") == 1 + 4


def test_areas_in_no_order_give_their_outlines(tmp_path):
    boxes = [shapely.box(*np.ravel(degrees([(x, 0), (x + 1, 1)]))) for x in (0, 5)]
    game = on_map({"locations": {"a": 0.9, "b": 0.9}}, boxes)
    first, second = track(game, tmp_path, "b", "a")
    assert shapely.Polygon(first).equals(shapely.box(5, 0, 6, 1))
    assert shapely.Polygon(second).equals(shapely.box(0, 0, 1, 1))


def test_plan_writes_one_draw_in_every_format(river, command):
    flags = ["--id", "id", "--p", 0.9, "--game", "chained", "--teams", 2, "--duration", "h"]
    outputs = [x for end in ("gpx", "kml", "geojson", "html", "csv") for x in ("-o", f"a.{end}")]
    status, output, _ = command("plan", river, *flags, "--json", *outputs)
    searches = json.loads(output)["searches"]
    assert (status, len(searches)) == (0, 2)
    assert list(pyogrio.read_dataframe("a.gpx", layer="tracks")["name"]) == ["Team 1", "Team 2"]
    features = pyogrio.read_dataframe("a.geojson")
    assert features["stroke"].nunique() == 2
    html = Page(Path("a.html").read_text("utf-8"))
    assert html.tags["section"] == html.tags["svg"] == 2
    for team, search in enumerate(searches, 1):
        folder = pyogrio.read_dataframe("a.kml", layer=f"Team {team}")
        for table in (features[features["team"] == team], folder):
            whole, legs = table.iloc[0], table.iloc[1:]
            assert (whole["action"], whole["hours"]) == ("track", 1.5 * len(search))
            assert list(legs["location"][legs["action"] == "search"]) == search
            assert whole.geometry.equals(shapely.union_all(legs.geometry))
        assert f"Searching {span_text(1.5 * len(search))}" in html.text
    assert Path("a.csv").read_text().startswith("plan,round,team,step,location,name,hours\n")


@pytest.mark.parametrize("suffix", ["geojson", "gpkg", "kml", "frame"])
def test_results_go_back_on_the_features(river, tmp_path, suffix):
    pyogrio.read_dataframe(river).to_crs(25832).drop(columns="fid").to_file(tmp_path / "utm.fgb")
    solution = srgame.solve(load(tmp_path / "utm.fgb"))
    if suffix != "frame":
        srgame.export(solution, tmp_path / f"out.{suffix}")
    read = solution.to_geodataframe if suffix == "frame" else None
    table = read() if read else geopandas.read_file(tmp_path / f"out.{suffix}")
    assert table.crs.to_epsg() == 4326
    for row, wanted in zip(table.itertuples(), solution.to_frame().rows(), strict=True):
        assert (row.location, row.probability, row.hider, row.rescue) == pytest.approx(wanted)
        assert (row.code, row.h) == ("007", 1.5)
        points = shapely.get_coordinates(row.geometry)
        np.testing.assert_allclose(points, degrees(RIVER[row.location]), rtol=0, atol=1e-7)


def test_names_and_headers_stay_text_in_every_file(tmp_path):
    names, count = AWKWARD, len(AWKWARD)
    model = {"game": "chained", "locations": dict.fromkeys(names, 0.9), "edges": [*pairwise(names)]}
    columns = dict.fromkeys(["fid", "geom", "geometry", "Hider", "<b>", "", "title"], names[::-1])
    points = shapely.points(degrees((x, x % 2) for x in range(count)))
    solution = srgame.solve(on_map(model, points, **columns, odd=["\ud800"] * count))
    for suffix in ("geojson", "gpkg", "kml"):
        srgame.export(solution, tmp_path / f"out.{suffix}")
        table = pyogrio.read_dataframe(tmp_path / f"out.{suffix}")
        assert list(table["location"][:4]) == names[:4]
        assert list(table["Hider_2"][-4:]) == names[3::-1]
    drawn = [duty(solution.game, *names)]
    write_plans(solution.game, drawn, tmp_path / "out.gpx")
    assert names[0] in pyogrio.read_dataframe(tmp_path / "out.gpx", layer="waypoints")["name"][0]
    for html in (page(solution, names[0]), sheets(solution.game, drawn, names[0])):
        seen = Page(html)
        assert not seen.tags.keys() & {"script", "img", "link", "a", "image"}
        assert all(value[0] == "#" for key, value in seen.attributes if re.search("href|src", key))
        assert names[1] in seen.text


def test_columns_get_one_type_and_a_free_header():
    assert typed(["1", None, "-20"]) == [1, None, -20]
    assert list(map(type, typed(["1", "2.50"]))) == [float, float]
    for codes in (["007", "1"], ["1234567890123456789"], ["1", "nan"], ["1,5"]):
        assert typed(codes) == codes
    assert typed([1, "a", ["b"], float("nan")]) == ["1", "a", '["b"]', None]
    theirs = {"location": ["a"], "Rescue": ["x"], "probability": ["0.50"]}
    ours = {"location": ["a"], "rescue": [0.1], "probability": [0.5]}
    assert beside(ours, theirs) == ours | {"Rescue_2": ["x"]}


@pytest.mark.parametrize("place", [(10, 70), (179.995, -17)])
def test_the_map_is_true_to_scale_anywhere(place):
    west, south = place
    corners = [(west, south), ((west + 180.02) % 360 - 180, south), (west, south + 0.01)]
    places = places_of(on_map({"locations": dict.fromkeys("abc", 0.9)}, shapely.points(corners)))
    flat = shapely.length(shapely.LineString(places.middles))
    assert flat == pytest.approx(Geod(ellps="WGS84").line_length(*np.transpose(corners)), rel=1e-5)


def test_the_scale_bar_measures_the_map(river):
    ax = srgame.solve(load(river)).plot(ax=Figure((6, 5)).subplots())
    (text,) = (x.get_text() for x in ax.texts if re.fullmatch(r"\d+ k?m", x.get_text()))
    metres = float(text.split()[0]) * (1000 if "k" in text else 1)
    painted = next(x for x in ax.collections if x.get_urls()[:1] not in ([], [None]))
    stem = painted.get_paths()[painted.get_urls().index("#location-2")].vertices
    true = Geod(ellps="WGS84").line_length(*np.transpose(degrees(RIVER["stem"])))
    assert np.ptp(ax.lines[0].get_xdata()) / metres == pytest.approx(
        np.ptp(stem[:, 0]) / true, 1e-3
    )


def test_the_flow_is_the_chance_that_some_team_comes_by(river):
    game = load(river, teams=2)
    searches = [("north", "mouth"), ("south", "stem"), ("long",), ()]
    first, second, third, idle = (duty(game, *names).search for names in searches)
    mixture = Mixture(game, ((first, second), (third, idle)), np.array([0.75, 0.25]))
    visits = traffic_of(mixture, Tracks(game, places_of(game)).routes).visits
    assert list(visits) == [0.75, 0.75, 0.75, 0.25, 0.75, 0.75]
    walk = srgame.solve(load(river)).searcher
    north, south, stem, long, short, _ = traffic_of(walk, Routes(walk.game)).visits
    assert north + south <= stem + 1e-12 <= long + short + 2e-12 <= 1 + 3e-12


def test_a_large_map_is_one_image_in_a_small_page():
    size = 2_000
    edges = np.column_stack([np.arange(1, size), np.arange(size - 1) // 2])
    points = np.array(degrees(divmod(x, 40) for x in range(size)))
    lines = shapely.linestrings(np.stack([points, np.add(points, [0.01, 0])], axis=1))
    shapes = Shapes(lines, "EPSG:4326", np.arange(size))
    game = srgame.from_arrays(np.full(size, 0.9), edges, game="chained")
    html = page(srgame.solve(replace(game, attributes=Attributes(dict, lambda: shapes))))
    assert Page(html).tags["image"] >= 3
    assert len(html) < 1_500_000


@pytest.mark.parametrize(
    ("arguments", "fault"),
    [
        (["plan", "game.csv", "-o", "a.gpx"], "a.gpx: this needs a game that was read from a map"),
        (["export", "game.csv", "a.gpkg"], "read from a map"),
        (["export", "game.csv", "a.gpx"], "srgame plan -o"),
        (["plan", "game.csv", "-o", "a.html", "-o", "a.pdf"], "must end in .csv, .gpx"),
        (["plan", "game.csv", "-o", "game.csv"], "overwrite the input"),
    ],
)
def test_what_cannot_be_written_is_refused_first(arguments, fault, command, tmp_path):
    Path("game.csv").write_text("location,p\na,0.9\n")
    status, output, errors = command(*arguments)
    assert (status, output, len(list(tmp_path.iterdir()))) == (2, "", 1)
    assert fault in errors


def test_a_map_without_a_crs_is_drawn_but_gives_no_track(tmp_path):
    game = on_map({"locations": {"a": 0.9}}, [shapely.LineString([(0, 0), (900, 5)])], crs=None)
    assert "No scale" in Page(sheets(game, [duty(game, "a")], "x")).text
    with pytest.raises(srgame.InputError, match="--crs"):
        track(game, tmp_path, "a")


def test_a_track_between_points_follows_the_maps_own_ways(tmp_path):
    model = {"game": "graph", "locations": dict.fromkeys("abc", 0.9), "edges": [[*"ab"], [*"ac"]]}
    points = shapely.points(degrees([(0, 0), (2, 0), (0, 2)]))
    ways = {(0, 1): shapely.LineString(degrees([(0, 0), (1, -1), (2, 0)]))}
    shapes = Shapes(points, "EPSG:4326", np.arange(3), ways)
    game = replace(srgame.from_dict(model), attributes=Attributes(dict, lambda: shapes))
    there = [[0, 0], [1, -1], [2, 0]]
    assert track(game, tmp_path, *"abc") == [[*there, *there[1::-1], [0, 2]]]


def test_a_sheet_runs_one_named_stream_together_unless_the_team_jumps(river, tmp_path):
    chained, ordered = load(river), load(river, game="ordered")
    text = Page(sheets(chained, [duty(chained, "north", "stem", "mouth")], "x")).text
    rows = r"1.2 Search Elm & <Ash> 2.0.km.SE. 32U .* 50.01000, 10.00000 Ahead: pass Elm "
    assert re.search(rows, text)
    assert "2 Search Elm" in Page(sheets(ordered, [duty(ordered, "north", "south")], "x")).text
    solution = srgame.solve(ordered)
    solution.sheets(tmp_path / "sheets.html", seed=3)
    listed = re.findall(
        r"<Ash> (\w+), [\d.]+.k?m", Page((tmp_path / "sheets.html").read_text("utf-8")).text
    )
    assert [listed] == solution.searcher.draw(1, 3)


@pytest.mark.parametrize(
    "odd",
    [
        "LINESTRING (10 50, 10 50)",
        "MULTILINESTRING ((10 50, 10.1 50), (10.2 50, 10.3 50.1))",
        "GEOMETRYCOLLECTION (POINT (10 50), POLYGON ((10 50, 11 50, 11 51, 10 50)))",
        "POLYGON EMPTY",
    ],
)
def test_odd_shapes_are_drawn_and_written(odd, tmp_path):
    model = {"game": "graph", "locations": {"a": 0.9, "b": 0.5}, "edges": [[*"ab"]], "root": "a"}
    solution = srgame.solve(on_map(model, shapely.from_wkt([odd, "MULTIPOINT (10 51, 10 52)"])))
    assert solution.plot(ax=Figure((15, 5)).subplots()).collections
    solution.sheets(tmp_path / "out.html")
    srgame.export(solution, tmp_path / "out.gpx", plans=1)
    assert len(pyogrio.read_dataframe(tmp_path / "out.gpx", layer="waypoints")) >= 1
    for suffix in ("geojson", "gpkg", "kml"):
        srgame.export(solution, tmp_path / f"out.{suffix}")
        assert list(pyogrio.read_dataframe(tmp_path / f"out.{suffix}")["location"]) == ["a", "b"]
