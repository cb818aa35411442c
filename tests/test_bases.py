"""`--base`, `--finish` and their like, on made-up maps and tables, and the tracks that result."""

import json
import logging
import math
import pickle
import re
from itertools import pairwise
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
import shapely
from made_maps import feature, load, placed, write_features, write_map

import srgame
from srgame import InputError
from srgame.io.read.positions import readings

TRAILS = {
    "Drive": [(0, 0), (1000, 0)],
    "North": [(1000, 0), (1000, 600), (1800, 600)],
    "South": [(1800, 600), (1800, 0), (1000, 0)],
    "Spur": [(1800, 600), (2400, 900)],
    "Far": [(2400, 900), (9000, 900)],
}
RIVER = {
    "Head": [(0, 3000), (0, 2000)],
    "Brook": [(900, 2500), (0, 2000)],
    "Gorge": [(0, 2000), (300, 1500), (0, 1000)],
    "Mouth": [(0, 1000), (0, 0)],
}
WALK = {"p": 0.9, "exposure": "length_km", "speed": 2, "travel_speed": 5, "deadline": 2}
FLOAT = WALK | {"game": "chained"}
STRETCHES = """name,up,down,km,hours
Head,Spring,Fork,2,1
Brook,Bog,Fork,1,1
Gorge,Fork,Weir,4,2
Mouth,Weir,,2,1
"""
COLUMNS = {"id": "name", "from_": "up", "to": "down"}


def at(x, y):
    point = placed(shapely.Point(x, y), degrees=True)
    return f"{point.y:.8f},{point.x:.8f}"


def flags(options):
    pairs = ((key, x) for key, own in options.items() for x in np.atleast_1d(own).tolist())
    return [
        f"--{key.strip('_').replace('_', '-')}" + f"={x}" * (x is not True) for key, x in pairs if x
    ]


def hours(game, *names):
    return game.duration(tuple(map(game.locations.position, names)))


def about(number):
    """The made-up maps are drawn on a grid whose metres are a little off."""
    return pytest.approx(number, rel=1e-3)


@pytest.fixture
def run(command):
    def output(*arguments):
        status, said, complaints = command(*arguments)
        assert status == 0, complaints
        return said

    return output


@pytest.fixture
def trails(tmp_path):
    return write_map(tmp_path / "trails.gpkg", TRAILS)


@pytest.fixture
def river(tmp_path):
    return write_map(tmp_path / "river.geojson", RIVER)


@pytest.fixture
def table(tmp_path):
    (path := tmp_path / "stretches.csv").write_text(STRETCHES)
    return path


@pytest.mark.parametrize(
    "text",
    [
        "-33.5125,-70.25",
        " (-33.5125, -70.25) ",
        "\N{MINUS SIGN}33.5125 \N{MINUS SIGN}70.25",
        "-33,5125; -70,25",
        "-33,5125, -70,25",
        "geo:-33.5125,-70.25",
        "33.5125S 70.25W",
        "33.5125° S, 70.25° W",
        "70.25w 33.5125s",
        "S33 30.75 W070 15.0",
        "S 33° 30.750' W 70° 15.000'",
        "33°30'45\"S 70°15'00\"W",
        "33º 30\N{PRIME} 45\N{DOUBLE PRIME} S, 70º 15\N{PRIME} W",
        "33°30'45''S70°15'W",
        "-33 30 45 -70 15 0",
        "-33:30:45, -70:15:00",
        "19H 383906 6291195",
        "UTM 19 H 383906mE 6291195mN",
    ],
)
def test_the_usual_ways_to_write_a_position(text):
    assert readings(text) == [pytest.approx((-70.25, -33.5125), abs=2e-5)]


@pytest.mark.parametrize(
    "text", ["Car Park", "17", "60.5", "60 75 26 10", "N60.5 N26.9", "-60.5N 26.9E", "1,2,3", ""]
)
def test_what_is_no_position(text):
    assert readings(text) == []


def test_a_grid_reference_stands_for_the_middle_of_its_square():
    pytest.importorskip("mgrs")
    exact = readings("18S 323487 4306483")[0]
    assert readings("18S UJ 23487 06483") == [pytest.approx(exact, abs=1e-5)]
    assert readings("18suj2306") == [pytest.approx(readings("18S 323500 4306500")[0], abs=1e-5)]
    for wrong, fault in (("18S UJ 234 06", "digits"), ("18C UJ 23 06", "no square 18CUJ")):
        with pytest.raises(InputError, match=fault):
            readings(wrong)


def test_trails_are_passed_either_way_from_a_base(trails):
    game, _ = load(trails, base=at(0, 0), **WALK)
    assert game.is_unordered
    assert hours(game, "Drive") == about(1 / 2 + 1 / 5)
    assert hours(game, "South", "North") == about(2.8 / 2 + 2 / 5)
    slow, _ = load(trails, base=at(0, 0), **WALK | {"travel_speed": None})
    assert hours(slow, "North") == about(4.8 / 2)
    onward, _ = load(trails, base=at(0, 0), finish=[at(2400, 900), at(9000, 900)], **WALK)
    assert hours(onward, "North") == about(1.4 / 2 + (1 + math.hypot(0.6, 0.3)) / 5)
    assert hours(pickle.loads(pickle.dumps(game)), "Drive") == hours(game, "Drive")


def test_the_way_onto_the_network_is_timed_and_reported(trails, caplog):
    with caplog.at_level(logging.INFO, "srgame"):
        game, _ = load(trails, base=at(700, -250), **WALK)
    assert hours(game, "North") == about(1.4 / 2 + (1.4 + 2 * 0.55) / 5)
    assert "250 m from 'Drive'; the straight way adds 3 min" in caplog.text


@pytest.mark.parametrize("suffix", [".geojson", ".gpkg", ".kml"])
def test_a_place_may_be_a_marker_a_location_or_a_pair(tmp_path, suffix):
    path, marker = tmp_path / f"map{suffix}", {"Car Park": "POINT (0 0)"}
    write_map(path, TRAILS | (marker if suffix != ".gpkg" else {}))
    options = WALK | {"layer": "map" if suffix == ".gpkg" else None}
    if options["layer"]:
        write_map(path, marker, layer="markers")
    for base in ("Car Park", "Drive", tuple(map(float, at(0, 0).split(",")))):
        assert hours(load(path, base=base, **options)[0], "North") == about(1.4 / 2 + 3.4 / 5)
    with pytest.raises(InputError, match=r"--base 'Car Prak': no such place .*'Car Park'"):
        load(path, base="Car Prak", **options)


def test_a_river_is_travelled_downstream_from_a_launch_to_a_landing(river):
    gorge = 2 * math.hypot(0.3, 0.5)
    game, _ = load(river, base=at(0, 2980), **FLOAT)
    assert hours(game, "Head") == about(1 / 2 + (0.02 + gorge + 1) / 5)
    assert hours(game, "Brook") == math.inf
    game, _ = load(river, base=[at(0, 3000), at(0, 1000)], **FLOAT)
    assert hours(game, "Head") == about(1 / 2 + gorge / 5)
    game, _ = load(river, base=at(0, 2500), finish="Gorge", **FLOAT)
    assert [hours(game, x) for x in ("Head", "Mouth")] == [math.inf] * 2
    assert hours(game, "Gorge") == about(0.5 / 5 + gorge / 2)


def test_a_table_of_stretches_has_travel_between_its_junctions(table):
    options = COLUMNS | WALK | {"exposure": "km", "deadline": 9}
    game = srgame.load(table, base="Weir", **options)
    assert game.is_unordered
    assert hours(game, "Brook") == pytest.approx(1 / 2 + 9 / 5)
    game = srgame.load(table, base="Spring", game="chained", **options)
    assert hours(game, "Gorge") == pytest.approx(4 / 2 + 4 / 5)
    game = srgame.load(table, base="Mouth", finish="Bog", game="chained", reverse=True, **options)
    assert hours(game, "Gorge") == pytest.approx(4 / 2 + 3 / 5)
    game = srgame.load(table, base="Fork", duration="hours", **options | {"speed": None})
    assert hours(game, "Brook") == pytest.approx(1 + 1 / 5)


def test_links_in_columns_join_lines_whichever_way_they_are_drawn(tmp_path, river):
    drawn = RIVER | {"Gorge": RIVER["Gorge"][::-1]}
    columns = {"up": [*"abcd"], "down": [*"ccde"], "into": ["Gorge", "Gorge", "Mouth", ""]}
    linked = write_map(tmp_path / "linked.geojson", drawn, **columns)
    for kind in ("chained", None):
        options = WALK | {"base": at(0, 3000), "game": kind}
        expected = hours(load(river, **options)[0], "Head", "Gorge")
        for links in (COLUMNS, {"id": "name", "next": "into"}):
            game, _ = load(linked, **links, **options)
            assert hours(game, "Head", "Gorge") == pytest.approx(expected)


def test_open_ground_is_crossed_from_centroid_to_centroid(tmp_path):
    fields = {"A": shapely.box(0, 0, 600, 800), "B": shapely.box(600, 0, 1200, 800)}
    path = write_map(tmp_path / "fields.gpkg", fields)
    options = {"p": 0.9, "duration": 1, "deadline": 3, "travel_speed": 2}
    game, _ = load(path, base=at(0, 0), finish="B", **options)
    assert hours(game, "A") == about(1 + (0.5 + 0.6) / 2)
    by_area = {"duration": None, "travel_speed": None, "speed": 1, "exposure": "area_km2"}
    with pytest.raises(InputError, match="needs --travel-speed"):
        load(path, base="A", **options | by_area)


def test_a_speed_in_no_known_unit_is_not_taken_for_kilometres_an_hour(tmp_path):
    metres = [shapely.LineString(line).length for line in TRAILS.values()]
    path = write_map(tmp_path / "trails.gpkg", TRAILS, Shape_Leng=metres, length_m=metres)
    walk = WALK | {"base": "Drive", "speed": 2000}
    unknown, known = (walk | {"exposure": header} for header in ("Shape_Leng", "length_m"))
    with pytest.raises(InputError, match="needs --travel-speed X, in km/h"):
        load(path, **unknown | {"travel_speed": None})
    assert hours(load(path, **unknown)[0], "Drive") == about(1 / 2 + 1 / 5)
    assert hours(load(path, **known | {"travel_speed": None})[0], "Drive") == about(1)


def test_reachable_only_leaves_out_what_is_too_far(trails):
    assert srgame.solve(load(trails, base="Drive", **WALK)[0]).upper == 0
    game, _ = load(trails, base="Drive", reachable_only=True, outside="Spur", **WALK)
    assert set(game.outside) == {"Far", "Spur"}
    assert srgame.solve(game).lower > 0


@pytest.mark.parametrize(
    ("source", "options", "fault"),
    [
        ("trails", {"base": "50,15"}, r"it is 1,1\d\d km from the map; the map is around 59\.99"),
        ("trails", {"base": "15,59.99"}, "the latitude comes first, so try 59.99,15"),
        ("trails", {"base": "59.99,-15"}, "negative in the west, and only there, so try 59.99,15"),
        ("trails", {"base": "159.99,15"}, "nowhere on Earth"),
        ("trails", {"base": "Drive", "travel_speed": 1}, "passing may not be slower"),
        ("trails", {"base": "Drive", "travel_speed": 0}, "above 0"),
        ("trails", {"base": "Drive", "speed": None, "duration": 1}, "'Far' takes 1.3.* to pass"),
        ("trails", {"base": "Drive", "deadline": None}, "needs --deadline"),
        ("trails", {"base": "Drive", "game": "graph"}, "--game unordered"),
        ("trails", {"base": "Drive", "deadline": 0.1, "reachable_only": True}, "a later one"),
        ("trails", {}, "--travel-speed needs --base"),
        ("river", FLOAT | {"base": "Mouth", "finish": "Head"}, "no landing below this launch"),
        ("river", FLOAT | {"base": at(0, 0)}, "no stretch lies below"),
        ("table", {"base": "60,15"}, "a position needs a map"),
        ("table", {"base": "Weir", "travel_speed": 1}, "passing may not be slower"),
        ("table", {"base": "Weir", "from_": None, "to": None}, "a table of stretches"),
    ],
)
def test_bad_travel_gets_a_short_error(request, source, options, fault):
    usual = WALK | (COLUMNS | {"exposure": "km"} if source == "table" else {})
    with pytest.raises(InputError, match=fault) as error:
        load(path := request.getfixturevalue(source), **usual | options)
    assert len(str(error.value)) < 200 + len(str(path))


def kilometres(points):
    """Along rows of longitude and latitude, by the radii of curvature of WGS 84."""
    total = 0
    for (x, y), (to_x, to_y) in pairwise(map(np.radians, points)):
        squeeze = 1 - 0.00669438 * math.sin((y + to_y) / 2) ** 2
        east = (to_x - x) * math.cos((y + to_y) / 2) / squeeze**0.5
        total += 6378.137 * math.hypot(east, (to_y - y) * (1 - 0.00669438) / squeeze**1.5)
    return total


def tangle(folder, seed):
    """Crooked streets, drawn either way, some of which stop short of their corner."""
    random, streets = np.random.default_rng(seed), []
    for x, y, east in np.ndindex(2, 2, 2):
        start = np.array([x, y]) * 500.0
        end = start + ((500, 0) if east else (0, 500))
        points = [
            start + 8 * (random.random() < 0.3),
            (start + end) / 2 + random.normal(0, 50, 2),
            end,
        ]
        streets.append(feature(points[:: random.choice([-1, 1])], name=f"{x}{y}{east}"))
    return write_features(folder / "tangle.geojson", *streets[:7])


@pytest.mark.parametrize("case", ["trails", "river", "fields", 0, 1, 2])
def test_the_exported_track_is_the_route_that_was_timed(request, run, tmp_path, case):
    options = WALK | {"base": [at(230, 140)], "teams": 2, "reachable_only": True}
    if case == "river":
        options |= FLOAT | {"base": [at(200, 2700), at(900, 2500)], "finish": [at(-90, 400)]}
    if case == "fields":
        fields = {str(x): shapely.box(x, 0, x + 700, 500 + x) for x in (0, 700, 1400)}
        source = write_map(tmp_path / "fields.gpkg", fields)
        options = {x: options[x] for x in options if x not in ("speed", "exposure")}
        options["duration"] = 0.5
    elif isinstance(case, str):
        source = request.getfixturevalue(case)
    else:
        source, options = tangle(tmp_path, case), options | {"snap": 15, "deadline": 1}
    files = [tmp_path / f"plan.{suffix}" for suffix in ("gpx", "geojson", "kml")]
    outputs = [f"--output={path}" for path in files]
    said = run("plan", source, *flags(options), "-n", 3, "--seed", 1, "--json", *outputs)
    claimed = [x for x in json.loads(said)["hours"] if x]
    features = json.loads(files[1].read_text())["features"]
    tracks = ElementTree.parse(files[0]).findall("{*}trk")
    assert len(tracks) == len(claimed) > 0
    for track, time in zip(tracks, claimed, strict=True):
        (segment,) = track.findall("{*}trkseg")
        points = [(float(x.get("lon")), float(x.get("lat"))) for x in segment]
        assert "{1:.8f},{0:.8f}".format(*points[0]) in options["base"]
        assert "{1:.8f},{0:.8f}".format(*points[-1]) in options.get("finish", options["base"])
        who = [*map(int, re.findall(r"\d+", track.findtext("{*}name")))]
        line, *parts = (
            x for x in features if [x["properties"][k] for k in ("plan", "team")] == who
        )
        assert line["geometry"] == {"type": "LineString", "coordinates": [*map(list, points)]}
        assert sum(x["properties"]["hours"] for x in parts) == pytest.approx(time, abs=1e-5)
        measured = kilometres(points) / 5
        for shape in (x["geometry"] for x in parts if x["properties"]["action"] == "search"):
            if shape["type"] == "LineString":
                assert set(pairwise(map(tuple, shape["coordinates"]))) <= set(pairwise(points))
                measured += kilometres(shape["coordinates"]) * (1 / 2 - 1 / 5)
            else:
                measured += 0.5
        slack = 4 / 3600 if case == "fields" else 1e-5  # Each way is rounded up to a second.
        assert time - slack <= measured <= time + 1e-5 <= options["deadline"] + 1e-5


def test_words_and_sheets_tell_passing_from_searching(run, trails, table, tmp_path):
    only = {"prior": "Spur=1", "trust": 1, "deadline": 1.48, "base": at(0, -100)}
    said = run(
        "plan",
        trails,
        *flags(WALK | {"speed": 2.01, "p": 1} | only),
        "-o",
        sheet := tmp_path / "s.html",
    )
    assert "of travel): [59.9" in said
    text = " ".join(re.sub(r"(?s)<svg.*</svg>|<.*?>", " ", sheet.read_text()).split())
    assert re.search(
        r"Drop-off .* 59\.9.* Go .*1 .*search Spur 670 m NE and back. .* 28 min .* pass .* 1:28",
        text,
    )
    options = COLUMNS | WALK | {"exposure": "km", "base": "Weir", "deadline": 2.3}
    said = run("plan", table, *flags(options | {"prior": "Brook=1", "trust": 1}), "-o", sheet)
    assert "[Weir] > (pass Gorge" in said
    text = " ".join(re.sub("<.*?>", " ", sheet.read_text()).split())
    assert re.search("Drop-off Weir .* Pass Gorge.* 1 Search Brook 30 min .* 2:18", text)


def test_what_is_out_of_reach_is_named_with_the_deadline_that_it_needs(command, run, trails, river):
    options = flags(WALK | {"base": "Drive"})
    said = " ".join(run("solve", trails, *options).split())
    assert "'Far' (needs 5.86) before the deadline of 2" in said and "--reachable-only" in said
    assert "'Far'" not in run("describe", trails, *options, "--deadline", 5.86).split("Travel")[1]
    said = " ".join(run("solve", trails, *options, "--reachable-only").split())
    assert "leaves that ground out" in said and "--reachable-only" not in said
    options = flags(FLOAT | {"base": "Head", "deadline": 0.95})
    saved = json.loads(run("solve", river, *options, "--json"))
    assert saved["unreachable"] == ["Brook", "Gorge"]
    assert saved["deadline_needed"] == {"Brook": None, "Gorge": about(0.4 + math.hypot(0.3, 0.5))}
    saved["deadline_needed"]["Gorge"] = 0.96
    Path("saved.json").write_text(json.dumps(saved))
    assert "deadlines that it says" in command("verify", river, "saved.json", *options)[2]


def test_a_worst_case_that_is_given_up_is_told_with_what_would_restore_it(command, run, trails):
    options = WALK | {"base": "Drive", "deadline": 1.5, "prior": "Spur=1", "reachable_only": True}
    said = " ".join(run("solve", trails, *flags(options), "--trust", 0.9).split())
    below = re.search(r"gives up the worst case .* any --trust below ([\d.]+) would", said)[1]
    assert srgame.solve(load(trails, trust=float(below) - 1e-3, **options)[0]).worst_case > 0
    assert "a lower --trust" in command("plan", trails, *flags(options), "--trust", 0.9)[2]
    assert "gives up" not in run("solve", trails, *flags(options), "--trust", 0.01)
    del options["reachable_only"]
    assert "0 at any trust" in command("plan", trails, *flags(options), "--trust", 0.9)[2]


def test_without_travel_a_track_that_overruns_gets_a_warning(command, river):
    options = flags(FLOAT | {"travel_speed": None, "deadline": 1.01, "trust": 1})
    complaints = command("plan", river, *options, "--prior", "Head=1,Mouth=1")[2]
    assert re.search(r"team 1 is 3.2 km, which takes 1.58 h .* 1.01 h.*--base", complaints)
    assert "--base" not in command("plan", river, *options, "--prior", "Head=1", "--budget", 1)[2]


@pytest.mark.usefixtures("in_a_thread")
def test_every_command_takes_a_base(command, run, trails):
    options = flags(WALK | {"base": at(0, 50), "reachable_only": True, "deadline": 1.5})
    Path("saved.json").write_text(run("solve", trails, *options, "--json", "--report", "a.html"))
    value = json.loads(Path("saved.json").read_text())["value"]
    run("verify", trails, "saved.json", *options)
    assert command("verify", trails, "saved.json", *options, "--finish", "Spur")[0]
    assert re.search("Travel: +either way, from '59.*' and back", run("describe", trails, *options))
    assert "it takes 1.8" in command("evaluate", trails, *options, "--search", "North > South")[2]
    answer = json.loads(run("respond", trails, *options, "--prior", "North=1,South=2", "--json"))
    assert "South" in answer["searches"][0] and "North" not in answer["searches"][0]
    assert json.loads(run("simulate", trails, *options, "--seed", 1, "--json"))["agrees"]
    goal = json.loads(run("solve", trails, *options, "--goal", 0.8, "--json"))["goal"]
    assert goal["teams"] > 1 and goal["optimal"]
    for name in ("results.geojson", "matrix.npy"):
        run("export", trails, name, *options)
    run("export", trails, "plans.gpx", "--plans", 2, *options)
    options.remove("--travel-speed=5")
    rows = json.loads(run("sweep", trails, *options, "--vary", "travel-speed=5,50", "--json"))[
        "rows"
    ]
    assert rows[0]["value"] == pytest.approx(value) and rows[1]["value"] > value
