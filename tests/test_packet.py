"""The packet of one draw: its sheets, their directions, and each team's GPX. All is made up."""

import contextlib
import json
import re
import warnings
import zipfile
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from made_maps import feature, load, placed, write_features, write_map
from pyproj import Geod
from test_bases import TRAILS, WALK, at, flags
from test_report import AWKWARD, Page

import srgame
from srgame import limits
from srgame.io.read.incidents.files import read_incident
from srgame.io.read.positions import readings
from srgame.io.write.assignments import Assignment, Draw, Piece
from srgame.io.write.directions import directions
from srgame.io.write.drawn import Duty
from srgame.io.write.game_draws import draw_of
from srgame.io.write.incidents import handed_on
from srgame.io.write.maps.handheld import team_gpx
from srgame.io.write.positions import mgrs_text
from srgame.io.write.signs import call_signs, file_stems
from srgame.io.write.times import span_text
from srgame.model.attributes import Attributes
from srgame.model.incident import Incident
from srgame.model.names import Names
from srgame.report.clock import clock_of
from srgame.report.itinerary import itinerary
from srgame.report.maps.close_up import draw_close_up
from srgame.report.packet import packet_files
from srgame.report.sheets import sheets

pytestmark = pytest.mark.filterwarnings("ignore::srgame.SrgameWarning")

OUTING = WALK | {"base": at(0, 0), "reachable_only": True}
EARTH = Geod(ellps="WGS84")


@pytest.fixture
def trails(tmp_path):
    return write_map(tmp_path / "trails.gpkg", TRAILS, s=[0.4] * len(TRAILS))


def unzipped(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name).decode() for name in archive.namelist()}


def one_team(game, *names, **briefing):
    game = replace(game, attributes=game.attributes.of(Incident(briefing=briefing)))
    return draw_of(game, [Duty(1, 1, 1, tuple(map(game.locations.position, names)), "Team 1")])


def words(html):
    return " ".join(Page(re.sub(r"(?s)<svg.*?</svg>|<style.*?</style>", "", html)).text.split())


def fixes(gpx):
    (segment,) = ElementTree.fromstring(gpx).iterfind("{*}trk/{*}trkseg")
    return np.array([[float(x.get("lon")), float(x.get("lat"))] for x in segment])


def on_foot(ways, searched, names=None):
    """A draw of one team along these lines, in metres."""
    lines = [shapely.get_coordinates(placed(way, degrees=True)) for way in ways]
    steps = np.cumsum(searched) * searched
    pieces = [Piece(x, int(steps[x]) or None, 0.1, line) for x, line in enumerate(lines)]
    columns = {} if names is None else {"name": names}
    locations = Names([str(x) for x in range(len(ways))])
    return Draw(locations, Attributes(lambda: columns), [Assignment("Team 1", 1, pieces)])


def told(draw):
    rows = directions(draw, draw.assignments[0])
    moves = (move for row in rows for move in row.moves)
    return [
        (x.is_search, x.turn, x.places[0], x.heading, round(x.stated_metres, -1)) for x in moves
    ]


def test_every_file_of_a_command_shows_one_draw_that_its_seed_repeats(command, trails):
    options = flags(OUTING | {"teams": 2, "rounds": 2, "detection": 0.6, "deadline": 1.5})
    options += ["--on-failure", "continue", "--time-limit", 2]
    status, output, said = command("plan", trails, *options, "--json", "-o", "a.zip", "-o", "a.gpx")
    assert status == 0 and "wrote a.zip: report.html, sheets.html" in said
    files, drawn = unzipped("a.zip"), json.loads(output)
    features = [x["properties"] for x in json.loads(files["plan.geojson"])["features"]]
    sections = iter(files["sheets.html"].split("<section")[1:])
    for index, search in enumerate(drawn["searches"]):
        turn, team = index // 2 + 1, index % 2 + 1
        own = [
            x for x in features if (x["round"], x["team"], x["action"]) == (turn, team, "search")
        ]
        assert [x["location"] for x in own] == search
        assert (f"round-{turn}-team-{team}.gpx" in files) == bool(search)
        if search:
            gpx, sheet = files[f"round-{turn}-team-{team}.gpx"], next(sections)
            listed = re.findall(r"<td><b>(\d+)</b>", sheet)
            assert re.findall(rf"<name>R{turn}T{team}-0?(\d+)<", gpx) == listed
            on_map = re.findall(r"<text [^>]*font-weight: 700[^>]*>(\d+)</text>", sheet)
            assert on_map[:-1] == listed  # The last is in the key.
            walked = EARTH.line_length(*fixes(gpx).T) / 1000
            searching = sum(x["hours"] for x in own)
            hours = searching + (walked - searching * WALK["speed"]) / WALK["travel_speed"]
            assert hours == pytest.approx(drawn["hours"][index], abs=1e-4)
    assert f"seed: {re.search('--seed ([0-9]+)', said)[1]}\n" in files["incident.yaml"]
    assert not any(str(trails.parent) in text for text in files.values())
    for name in ("solution.json", "incident.yaml"):
        Path(name).write_text(files[name])
    assert command("plan", "incident.yaml", "--solution", "solution.json", "-o", "b.zip")[0] == 0
    again = unzipped("b.zip")
    assert all(again[name] == files[name] for name in files if name.endswith((".gpx", "geojson")))


def test_a_packet_keeps_the_settings_and_the_commands_in_its_options_work(command, trails):
    options = {"source": trails.name, **OUTING, "gap": "5%", "time_limit": 3}
    (file := trails.with_name("walk.json")).write_text(json.dumps(options))
    assert command("plan", file, "--time-limit", 2, "-o", trails.with_name("a.zip"))[0] == 0
    files = unzipped(trails.with_name("a.zip"))
    for name in ("solution.json", "incident.yaml"):
        trails.with_name(name).write_text(files[name])
    kept = read_incident(trails.with_name("incident.yaml")).options
    assert (float(kept["gap"]), float(kept["time_limit"])) == (0.05, 2)
    verify, plan = (x.split() for x in re.findall(r"srgame (.*?)  ", files["incident.yaml"]))
    with contextlib.chdir(trails.parent):
        assert command(*verify)[0] == command(*plan, "-o", "b.zip")[0] == 0
        again = unzipped("b.zip")["incident.yaml"]
    assert sorted(again.splitlines()) == sorted(files["incident.yaml"].splitlines())


def test_the_packet_of_an_allocation_has_its_time_limit_and_its_own_words(command):
    assert command("examples", "forager")[0] == 0
    assert command("allocate", "forager.yaml", "--time-limit", 1, "-o", "a.zip")[0] == 0
    files = unzipped("a.zip")
    options, text = files["incident.yaml"], words(files["sheets.html"])
    assert "time_limit: 1" in options and "srgame verify" not in options
    assert re.search(r"Search \d+ segment", text) and "location" not in text
    assert re.search(r"Plan \w{6}\.", text)[0] in files["report.html"]
    tracks = (text for name, text in files.items() if name.endswith(".gpx"))
    assert all(re.search(r"segments? in \d+ (h|min)", gpx) for gpx in tracks)


def test_python_writes_a_packet_for_a_game_with_no_map(tmp_path):
    game = srgame.from_dict({"locations": dict.fromkeys("abcdefg", 0.9)})
    solution = srgame.solve(game)
    seed = solution.packet(tmp_path / "a.zip")
    files = unzipped(tmp_path / "a.zip")
    assert files.keys() == {"report.html", "sheets.html", "solution.json"}
    (search,) = solution.searcher.draw(1, seed)
    assert re.findall(r"\d Search (\w)\b", words(files["sheets.html"])) == search
    assert re.search(r"\W+".join(search), words(files["report.html"]))
    assert "drawn at random" not in files["report.html"]
    assert srgame.verify(game, json.loads(files["solution.json"])).optimal
    with pytest.raises(srgame.InputError, match=r"Solution\.packet"):
        srgame.export(solution, tmp_path / "b.zip")


def test_the_options_name_no_folder_that_is_far_from_the_packet(tmp_path):
    far = [Path(tmp_path.anchor, "elsewhere", team, "log.gpx") for team in "ab"]
    text = handed_on({"source": tmp_path / "maps/a.gpkg", "tracks": far}, tmp_path / "out")
    assert "source: ../maps/a.gpkg" in text and "[log.gpx, 2-log.gpx]" in text
    assert "source: a.gpkg" in handed_on({"source": tmp_path / "a.gpkg"}, None)


def test_a_packet_holds_one_plan(command, trails):
    status, _, said = command("plan", trails, *flags(OUTING), "-n", 2, "-o", "a.zip")
    assert (status, Path("a.zip").exists()) == (2, False) and "one plan" in said


def test_a_sheet_has_the_briefing_and_times_by_the_clock(trails):
    game = load(trails, **OUTING, detection=0.7, searched="s")[0]
    briefing = {"incident": "Made up", "period": "2", "subject": "Red hat", "radio": "Ch 2"}
    text = words(sheets(one_team(game, "North", start="23:00", dog="Loose", **briefing), "x"))
    for wanted in ("Made up, period 2", "Subject Red hat", "Radio Ch 2", "Dog Loose"):
        assert wanted in text
    assert "(POD) 70% Earlier efforts here POD 40%" in text
    assert re.search(r"Drop-off 33V [VW]G \d{5} \d{5} 59\.98733, 15\.00000 Pick-up 33V", text)
    # 1 km and then 1.4 km at 2 km/h, and 2.4 km back at 5 km/h, which is 28.8 minutes.
    text = words(sheets(one_team(game, "Drive", "North", start="23:00"), "x"))
    assert re.search(r"2 Left: search North 1.4 km NE\. .* 42 min 00:1[12] \+1 00:31 \+1", text)
    assert "(step 2) by 00:31 +1 Be at the pick-up by 01:00 +1" in text
    assert "far end (step 1) by 1:47" in words(
        sheets(one_team(game, "Drive", start="at dawn"), "x")
    )


def test_a_sheet_says_how_much_of_its_ground_was_searched_before():
    model = {"locations": dict.fromkeys("abc", 0.9), "searched": {"a": 0.5, "b": 0.999}}
    text = words(sheets(one_team(srgame.from_dict(model), *"abc"), "x"))
    assert "POD 50\u201399%, in 2 of the 3 locations" in text and "1 Search a 50%" in text


def test_the_time_to_turn_back_is_for_the_far_end_of_a_loop(trails):
    text = words(sheets(one_team(load(trails, **OUTING)[0], "Drive", "North", "South"), "x"))
    assert re.search(r"far end \(step [23]\) by 1:31", text)


def test_the_far_end_may_lie_midway_along_a_line(tmp_path):
    """A loop of 4 km has its far end 2 km from the base, which is 24 minutes at 5 km/h."""
    lines = {"Link": [(0, 0), (100, 0)], "Loop": [(100, 0), (1000, 0), (1000, 1000), (0, 1000)]}
    lines["Loop"].append((0, 0))
    game = load(write_map(tmp_path / "a.gpkg", lines), **OUTING | {"deadline": 3.005})[0]
    assert "(step 1) by 2:36" in words(sheets(one_team(game, "Loop"), "x"))


def test_the_time_at_the_top_is_that_of_the_last_row_even_with_a_sliver_after_it(tmp_path):
    lines = {"Reach": [(0, 0), (1000, 0)], "Landing": [(1000, 0), (1010, 0)]}
    game = load(write_map(tmp_path / "a.gpkg", lines), **OUTING, finish=at(1010, 0))[0]
    text = words(sheets(one_team(game, "Reach"), "x"))
    assert "Leave the last step by 2:00" in text and "0:30 2:00" in text


def test_a_rough_move_that_mostly_passes_gives_its_whole_length(tmp_path, monkeypatch):
    monkeypatch.setattr("srgame.io.write.directions._MOVES", 1)
    lines = {"a": [(0, 0), (0, 40)], "b": [(0, 40), (0, 130)]}
    game = load(write_map(tmp_path / "a.gpkg", lines), **OUTING, finish=at(0, 130))[0]
    assert " 40 m of 130 m N*." in words(sheets(one_team(game, "a"), "x"))


def test_a_sheet_tells_plans_of_one_seed_apart(trails):
    game = load(trails, **OUTING)[0]
    plans = ["Drive"], ["Drive"], ["Drive", "North"]
    codes = [
        re.search(r"Team 1\. Plan (\w+)", words(sheets(one_team(game, *x), "x"))) for x in plans
    ]
    assert codes[0][1] == codes[1][1] != codes[2][1]


def test_a_route_fills_the_height_of_its_map(tmp_path):
    game = load(write_map(tmp_path / "a.gpkg", {"a": [(0, 0), (0, 1000)]}), **OUTING)[0]
    draw = one_team(game, "a")
    (team,) = draw.assignments
    ax = draw_close_up(draw, team, directions(draw, team), 400)
    (route,) = (x for x in ax.collections if x.zorder == 2.35)
    assert np.ptp(route.get_paths()[0].vertices[:, 1]) > 300


@pytest.mark.parametrize(
    ("start", "minutes"),
    [
        *{"7:30": 450, "1800": 1080, "18.05": 1085, "12 am": 0, "3 May, 6:15 p.m.": 1095}.items(),
        *{"2026-05-03T18:00:00": 1080, "2026-05-03 06:00": 360, "24:00": 0}.items(),
        *((x, None) for x in ("", "dawn", "25:00", "May 2026", "03.05.2026", "8:00 or 9:00")),
    ],
)
def test_a_start_is_read_only_if_it_is_plain(start, minutes):
    assert clock_of(start).start == minutes


def test_times_are_hours_and_minutes():
    assert [*map(span_text, (0.00025, 0.5, 0.9999, 2.09))] == [
        "< 1 min",
        "30 min",
        "1 h",
        "2 h 05 min",
    ]


@given(st.floats(-179.9, 179.9), st.floats(-79, 83))
def test_a_grid_reference_reads_back(longitude, latitude):
    ((east, north),) = readings(mgrs_text(np.array([longitude, latitude])))
    assert EARTH.inv(longitude, latitude, east, north)[2] < 2


def test_directions_merge_a_trail_fold_slivers_and_give_turns():
    corners = [(0, 0), (0, 100), (0, 200), (3, 200), (200, 200), (200, 300), (200, 200), (200, 0)]
    ways = [[a, b] for a, b in pairwise(corners)]
    assert told(on_foot(ways, [1, 1, 0, 1, 1, 0, 0])) == [
        (True, "", "", "N", 200),
        (True, "right", "", "E", 200),
        (True, "left", "", "N", 100),
        (False, "back", "", "S", 300),
    ]
    named = on_foot(ways[:5], [1, 1, 0, 1, 1], ["Rim"] * 5)
    assert told(named) == [(True, "", "Rim", "NE", 500)]


@given(st.lists(st.tuples(*[st.integers(-9, 9)] * 2, st.booleans()), min_size=1, max_size=60))
def test_directions_keep_every_piece_and_call_no_long_search_passing(strides):
    corners = np.cumsum([(0, 0), *((x**3, y**3) for x, y, _ in strides)], axis=0)
    ways = [corners[n : n + 2].tolist() for n in range(len(strides))]
    draw = on_foot(ways, [searches for *_, searches in strides])
    rows = directions(draw, draw.assignments[0])
    assert [x.location for row in rows for x in row.pieces] == list(range(len(ways)))
    for move in (move for row in rows for move in row.moves):
        wrong = [x for x in move.pieces if bool(x.step) != move.is_search]
        most = 100 if move.is_rough and move.is_search else 15
        assert all(EARTH.line_length(*x.way.T) <= most for x in wrong)


def test_a_tangle_of_spurs_fits_a_page(tmp_path):
    lines = {f"{n}": [(60 * n, 0), (60 * n + 60, 0)] for n in range(40)}
    lines |= {f"{n + 100}": [(60 * n + 60, 0), (60 * n + 60, 50)] for n in range(39)}
    features = (feature(line, id=name) for name, line in lines.items())
    path = write_features(tmp_path / "a.geojson", *features)
    game = load(path, id="id", **OUTING | {"deadline": 9})[0]
    order = sorted(lines, key=lambda name: (int(name) % 100, int(name)))
    assert "Left: search 50 m N and back." in words(sheets(one_team(game, *order[:3]), "x"))
    draw = one_team(game, *order)
    rows = directions(draw, draw.assignments[0])
    assert len(rows) <= 10 and sum(len(row.moves) for row in rows) <= 24
    assert [x.step for row in rows for x in row.searches] == list(range(1, 80))


def test_a_long_route_is_printed_in_brief(tmp_path):
    lines = [[(100 * n, 0), (100 * n + 100, 0)] for n in range(14)]
    features = (feature(x, id=n, name="Rim" if n < 9 else None) for n, x in enumerate(lines))
    game = load(write_features(tmp_path / "a.geojson", *features), id="id", **OUTING)[0]
    assert itinerary(game, tuple(range(14)))[1:-1] == ["14 locations: Rim and unnamed ones"]


@pytest.mark.parametrize(("wiggle", "is_faithful"), [(1, True), (40, False)])
def test_a_long_track_is_thinned_and_says_if_it_strays(tmp_path, monkeypatch, wiggle, is_faithful):
    monkeypatch.setattr(limits, "TRACK_POINTS", 200)
    x = np.arange(1000) * 5.0
    line = np.column_stack([x, 200 * np.sin(x / 300) + wiggle * (x % 2)]).tolist()
    draw = one_team(load(write_map(tmp_path / "a.gpkg", {"a": line}), p=0.9)[0], "a")
    with warnings.catch_warnings(record=True, action="always") as heard:
        thin = fixes(team_gpx(draw, draw.assignments[0], "T1"))
    track = shapely.LineString(draw.places.projected(thin))
    strays = shapely.distance(
        track, shapely.points(shapely.get_coordinates(draw.places.flat))
    ).max()
    assert len(thin) <= 200 and (strays <= 3) == is_faithful == (not heard)
    assert is_faithful or strays <= float(re.search(r"up to (\d+) m", str(heard[0].message))[1])


@pytest.mark.parametrize("base", [{}, {"base": at(-500, 50), "deadline": 9, "travel_speed": 4}])
def test_one_track_goes_round_each_area(tmp_path, base):
    fields = {"a": shapely.box(0, 0, 300, 200), "b": shapely.box(900, 0, 1200, 400)}
    fields["b"] -= shapely.box(1000, 50, 1050, 100)
    path = write_map(tmp_path / "a.gpkg", fields, h=[1, 1])
    draw = one_team(load(path, p=0.9, duration="h", **base)[0], "a", "b")
    gpx = team_gpx(draw, draw.assignments[0], "T1")
    track = shapely.LineString(draw.places.projected(fixes(gpx)))
    assert shapely.covers(track.buffer(0.05), shapely.boundary(draw.places.flat)).all()
    assert track.length < 1000 + 1400 + 200 + (3600 if base else 1500)
    names = [x.text for x in ElementTree.fromstring(gpx).iterfind("{*}wpt/{*}name")]
    assert names == ["T1-START"] * bool(base) + ["T1-01", "T1-02"] + ["T1-END"] * bool(base)
    assert b"DisplayColor>Blue<" in gpx and b"<color>0072b2<" in gpx


@pytest.mark.parametrize(
    "names", [["Dog A", "dog-a"], ["../../x", "C:\\y"], ["CON", "b"], ["犬", "猫"], AWKWARD]
)
def test_names_and_briefing_stay_text_and_teams_stay_apart(trails, names):
    briefing = dict.fromkeys(["incident", "radio", "start", *AWKWARD], " ".join(AWKWARD))
    draw = one_team(load(trails, **OUTING)[0], "Drive", **briefing)
    teams = [replace(draw.assignments[0], name=x, team=n) for n, x in enumerate(names[:3], 1)]
    draw = replace(draw, assignments=teams)
    for short in (file_stems(draw), call_signs(draw)):
        assert len({text.lower() for text in short.values()} - {"con"}) == len(teams)
        assert all(re.fullmatch(r"\w[\w-]*", text, re.ASCII) for text in short.values())
    files = packet_files(draw, names[0], "", "")
    assert all(len(fixes(files[f"{stem}.gpx"])) for stem in file_stems(draw).values())
    seen = Page(files["sheets.html"])
    assert not seen.tags.keys() & {"script", "img", "link", "a"} and AWKWARD[1] in seen.text
