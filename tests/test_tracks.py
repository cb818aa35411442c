"""Returned GPS tracks give `searched`."""

import json
import logging
import math
import shutil
import warnings
import zipfile

import numpy as np
import pytest
from made_maps import write_features
from made_tracks import EPOCH, degrees, noisy, shape_feature, stamp, stand, then, walk, write_gpx

import srgame
from srgame import InputError, TooLargeError, limits
from srgame.allocation.loading import load_problem

SQUARES = {
    "West": "POLYGON ((0 0, 500 0, 500 400, 0 400, 0 0))",
    "East": "POLYGON ((500 0, 1000 0, 1000 400, 500 400, 500 0))",
}
TRAILS = {
    "Main": [(0, 0), (1000, 0)],
    "Link": [(1000, 0), (1006, 0)],
    "Onward": [(1006, 0), (1500, 0)],
    "Stub": [(1000, 0), (1000, -5)],
    "Side": [(1006, 0), (1006, 400)],
    "Parallel": [(0, 0), (20, 15), (980, 15), (1000, 0)],
}
ALONG = [(0, 0), (1000, 0)]
ACROSS = [(0, 200), (500, 200)]
ONCE_ACROSS = -math.expm1(-40 * 500 / 200_000)


@pytest.fixture
def search(tmp_path, caplog):
    """Each searched location's chance. What was said is left in `search.said`."""

    def run(shapes, *tracks, timed=True, files=None, **options):
        features = [shape_feature(shape, name=name) for name, shape in shapes.items()]
        source = write_features(tmp_path / "map.geojson", *features)
        named = {f"Team {n}": fixes for n, fixes in enumerate(tracks, 1)}
        files = files or [write_gpx(tmp_path / "back.gpx", named, timed)]
        if shapes is SQUARES:
            options = {"sweep_width": 40} | options
        elif isinstance(next(iter(shapes.values())), list):
            options = {"game": "unordered", "exposure": "length_km", "speed": 2.5} | options
        caplog.clear()
        with (
            warnings.catch_warnings(record=True, action="always") as heard,
            caplog.at_level(logging.INFO, "srgame"),
        ):
            run.game = srgame.load(source, tracks=files, **{"detection": 0.6} | options)
        run.said = "\n".join([*caplog.messages, *(str(x.message) for x in heard)])
        chances = zip(run.game.locations, run.game.searched.floats, strict=True)
        return {name: chance for name, chance in chances if chance}

    return run


def exactly(**chances):
    return pytest.approx(chances, abs=2e-5)


@pytest.mark.parametrize("every", [None, 1, 10, 120])
@pytest.mark.parametrize("timed", [True, False])
def test_clean_tracks_give_the_formulas(search, timed, every):
    def chances(shapes, *ways):
        return search(shapes, *(walk(way, every=every) for way in ways), timed=timed)

    lanes = [(-50, 100), (750, 100), (750, 110), (0, 110)]
    west, east = (-math.expm1(-40 * metres / 200_000) for metres in (1000, 510))
    assert chances(SQUARES, lanes) == exactly(West=west, East=east)
    assert ("no times in 'Team 1'" in search.said) != timed
    assert chances(SQUARES, [*ACROSS, ACROSS[0]]) == exactly(West=1 - (1 - ONCE_ACROSS) ** 2)
    assert chances(TRAILS, ALONG) == exactly(Main=0.6)
    assert chances(TRAILS, [(-200, 0), (333, 0)]) == exactly(Main=0.6 * 0.333)
    assert chances(TRAILS, [(0, 0), (1500, 0)]) == exactly(Main=0.6, Link=0.6, Onward=0.6)
    assert chances(TRAILS, ALONG, ALONG[::-1]) == exactly(Main=1 - 0.4**2)
    assert chances(TRAILS, [(0, 0), (500, 0), (0, 0)]) == exactly(Main=1 - 0.7**2)
    assert chances(TRAILS, TRAILS["Parallel"]) == exactly(Parallel=0.6)
    assert chances(TRAILS, TRAILS["Link"]) == exactly(Link=0.6)
    by_the_stub = [*ALONG, (1000, -5), (1000, 0), (1006, 0), (1006, 100)]
    assert chances(TRAILS, by_the_stub) == exactly(Main=0.6, Stub=0.84, Link=0.6, Side=0.15)


@pytest.mark.parametrize("seed", [None, 1, 2])
@pytest.mark.parametrize("angle", [90, 45, 20])
def test_crossing_a_line_or_touching_its_end_follows_none_of_it(search, angle, seed):
    east, north = 200 * math.cos(math.radians(angle)), 200 * math.sin(math.radians(angle))
    ways = [(500 - east, -north), (500 + east, north)], [(1500 + east, north), (1500, 0)]
    tracks = [walk(way) if seed is None else noisy(walk(way), seed) for way in ways]
    found = search(TRAILS, walk(TRAILS["Side"]), *tracks)
    assert found.pop("Side") == pytest.approx(0.6)
    assert sum(found.values()) <= (0 if seed is None or angle > 20 else 0.06)


def test_a_track_beside_a_line_follows_it_only_within_reach(search):
    assert search(TRAILS, walk([(100, -20), (600, -20)])) == exactly(Main=0.3)
    assert search(TRAILS, walk([(100, -60), (600, -60)]), sweep_width=150) == exactly(Main=0.3)
    with pytest.raises(InputError, match=r"'back\.gpx': the nearest track is 60 m from any"):
        search(TRAILS, walk([(100, -60), (600, -60)]))


def test_it_says_when_a_pass_is_taken_to_be_certain(search):
    assert search(TRAILS, walk(ALONG), detection=None, p=1) == exactly(Main=1)
    assert "no --detection" in search.said
    assert search(TRAILS, walk(ALONG)) and "no --detection" not in search.said


def test_loops_and_hairpins_are_followed_once(search):
    ring = [(0, 0), (200, 0), (200, 200), (0, 200), (0, 0)]
    hairpin = [(0, 500), (300, 500), (300, 512), (0, 512)]
    shapes = {"Ring": ring, "Hairpin": hairpin}
    over_the_seam = [(100, 0), *ring[1:], (100, 0)]
    assert search(shapes, walk(over_the_seam), walk(hairpin)) == exactly(Ring=0.6, Hairpin=0.6)
    found = search(shapes, noisy(walk(ring), 0), noisy(walk(hairpin), 1, drift=2))
    assert found == pytest.approx({"Ring": 0.6, "Hairpin": 0.6}, abs=0.02)


@pytest.mark.parametrize("every", [1, 5, 30])
@pytest.mark.parametrize("timed", [True, False])
def test_jitter_adds_no_length_and_no_passes(search, timed, every):
    for shapes, (start, end), name, chance in (
        (SQUARES, ACROSS, "West", ONCE_ACROSS),
        (TRAILS, ALONG, "Main", 0.6),
    ):
        middle = (250, start[1])
        pause = stand(middle, 1800, every)
        first, last = walk([start, middle], every=every), walk([middle, end], every=every)
        for fixes in then(first, noisy(pause, 3), last), noisy(then(first, pause, last), 4):
            found = search(shapes, fixes, timed=timed)
            # Noise may put a stretch on the line 15 m away, but never on both.
            close = pytest.approx(chance, rel=0.1 if timed else 0.2)
            assert (found[name], sum(found.values())) == (close, close)


@pytest.mark.parametrize("timed", [True, False])
def test_gaps_and_stray_fixes_are_left_out(search, timed):
    fixes = walk(ALONG, kmh=3.6)  # A fix every 10 m.
    fixes[20, 1], fixes[80:82, 0] = 400, -3000
    broken = np.delete(fixes, range(41, 70), axis=0)
    assert search(TRAILS, broken, timed=timed) == exactly(Main=0.6 * 0.7)
    assert "left out 1 gap, 3 stray fixes" in search.said
    assert search(TRAILS, [fixes[:41], fixes[70:]], timed=timed) == exactly(Main=0.6 * 0.7)
    assert len(search.game.attributes.incident.tracks) == 2


def test_the_drive_is_left_out_with_its_stops_and_a_brisk_search_is_not(search):
    drive = (
        walk([(1006, 400), (1006, 0)], 40),
        stand((1006, 0), 20),
        walk([(1006, 0), (600, 0)], 40),
    )
    assert search(TRAILS, then(*drive, walk([(600, 0), (0, 0)], 4))) == exactly(Main=0.36)
    assert "600 m of searching" in search.said
    assert "806 m as too fast to be searching (over 5 km/h)" in search.said
    (kept,) = search.game.attributes.incident.tracks
    assert kept[[0, -1]] == pytest.approx(degrees([(600, 0), (0, 0)]))
    assert search(TRAILS, walk(ALONG, 15), speed=12) == exactly(Main=0.6)
    with pytest.raises(
        InputError, match=r"no part of a track is left; left out 1\.0 km as too fast"
    ):
        search(TRAILS, walk(ALONG, 15))


def test_each_resource_is_judged_by_its_own_speed(tmp_path):
    features = [shape_feature(shape, location=name) for name, shape in SQUARES.items()]
    source, resources = write_features(tmp_path / "map.geojson", *features), tmp_path / "who.csv"
    resources.write_text("resource,hours,speed_kmh,sweep_width_m\nDog 1,4,2,60\nDrone,1,18,40\n")
    east = [(500, 200), (1000, 200)]
    tracks = {"drone_02": walk(ACROSS, 20), "Dog 1": walk(east, 20), "Track 7": walk(east, 20)}
    files = [write_gpx(tmp_path / "all.gpx", tracks)]
    files.append(write_gpx(tmp_path / "Drone.gpx", {"Flight": walk(ACROSS[::-1], 18)}))
    problem = load_problem(source, {"resources": resources, "tracks": files, "sweep_width": "40 m"})
    assert problem.searched == pytest.approx([1 - (1 - ONCE_ACROSS) ** 2, 0], abs=1e-6)


def test_a_border_is_shared_and_a_point_has_one_look_from_each_track(search):
    half = -math.expm1(-40 * 200 / 200_000)
    assert search(SQUARES, walk([(500, 0), (500, 400)], every=None)) == exactly(
        West=half, East=half
    )
    huts = {"Hut": "POINT (100 10)", "Cave": "POINT (900 0)", "Far": "POINT (500 80)"}
    tracks = walk([*ALONG, (0, 0)]), stand((100, 0), 600)
    assert search(huts, *tracks) == exactly(Hut=0.84, Cave=0.6)


def test_tracks_add_to_earlier_searches_and_repeats_count_once(search, tmp_path):
    fixes = walk([*ALONG, (0, 0)])
    first = write_gpx(tmp_path / "first.gpx", {"Unit": fixes[:100]})
    both = write_gpx(tmp_path / "both.gpx", {"Unit": fixes})
    files = [first, first, shutil.copy(first, tmp_path / "copy.gpx"), both]
    found = search(TRAILS, files=files, searched=0.5)
    assert (found["Main"], found["Side"]) == pytest.approx((1 - 0.5 * 0.4**2, 0.5))
    assert "'copy.gpx' repeats tracks of an earlier file" in search.said


def test_every_format_gives_its_times(search, tmp_path):
    fixes = then(walk([(1500, 0), (1000, 0)], 50), walk(ALONG[::-1]))
    points, seconds = degrees(fixes).tolist(), fixes[:, 2].tolist()
    track = "".join(f"<when>{stamp(t)}</when>" for t in seconds)
    track += "".join(f"<gx:coord>{x} {y} 0</gx:coord>" for x, y in points)
    kml = f"<kml><Placemark><gx:Track>{track}</gx:Track></Placemark></kml>"
    (tmp_path / "a.kml").write_text(kml)
    with zipfile.ZipFile(tmp_path / "a.kmz", "w") as archive:
        archive.writestr("doc.kml", kml)

    def geojson(name, coordinates, **properties):
        line = {"type": "LineString", "coordinates": coordinates}
        assigned = shape_feature(TRAILS["Side"], **{"class": "Assignment"})
        marker = shape_feature("POINT (0 0)")
        own = {"type": "Feature", "geometry": line, "properties": properties}
        write_features(tmp_path / name, marker, assigned, own)

    geojson("a.json", [[*x, 9, 1000 * (EPOCH + t)] for x, t in zip(points, seconds, strict=True)])
    geojson("b.geojson", points, coordinateProperties={"times": list(map(stamp, seconds))})
    for name in ("a.kml", "a.kmz", "a.json", "b.geojson"):
        assert search(TRAILS, files=[tmp_path / name]) == exactly(Main=0.6), name
        assert "500 m as too fast" in search.said


def test_times_may_repeat_or_run_backwards(search):
    fixes = then(walk([(1500, 0), (1000, 0)], 20, 5), walk(ALONG[::-1]))
    assert search(TRAILS, fixes[::-1]) == exactly(Main=0.6)
    fixes[:, 2] -= fixes[:, 2] % 30
    assert search(TRAILS, fixes) == pytest.approx({"Main": 0.6}, abs=0.01)


@pytest.mark.parametrize("suffix", ["gpx", "geojson"])
def test_our_own_plans_read_back_as_their_routes(search, command, tmp_path, suffix):
    search(TRAILS, walk(ALONG))
    base = "{1},{0}".format(*degrees([(0, 0)])[0])
    options = {"exposure": "length_km", "speed": 2.5, "detection": 0.6, "deadline": 2}
    with warnings.catch_warnings(action="ignore"):
        game = srgame.load(tmp_path / "map.geojson", base=base, **options)
        solution = srgame.solve(game)
    solution.save(saved := tmp_path / "saved.json")
    for name in ("plan.geojson", f"plan.{suffix}"):
        flags = [f"--{key}={value}" for key, value in options.items()]
        flags += f"--base={base}", f"--solution={saved}", "--seed=1", f"-o{tmp_path / name}"
        assert command("plan", "map.geojson", *flags)[0] == 0
    parts = json.loads((tmp_path / "plan.geojson").read_text())["features"]
    names = [part["properties"].get("location") for part in parts]
    right = {name: 1 - 0.4 ** names.count(name) for name in TRAILS if name in names}
    assert search(TRAILS, files=[tmp_path / f"plan.{suffix}"]) == exactly(**right)


def test_faults_are_named(search, tmp_path, monkeypatch):
    def refused(fault, shapes, *tracks, error=InputError, **options):
        with pytest.raises(error, match=fault):
            search(shapes, *tracks, **options)

    refused("needs --sweep-width METRES", SQUARES, walk(ACROSS), sweep_width=None)
    refused("--sweep-width: '0' is not a width", SQUARES, walk(ACROSS), sweep_width=0)
    refused(r"nearest track is 5\.0 km from", SQUARES, walk([(6000, 0), (6000, 300)]))
    refused("only cross or touch", TRAILS, walk([(500, -200), (500, 200)]))
    refused(r"map\.geojson: it has no tracks", SQUARES, files=[tmp_path / "map.geojson"])
    refused(r"lost\.gpx: ", SQUARES, files=[tmp_path / "lost.gpx"])
    (entities := tmp_path / "odd.gpx").write_text('<!DOCTYPE gpx [<!ENTITY a "b">]><gpx>&a;</gpx>')
    refused("entities are not allowed", SQUARES, files=[entities])
    (table := tmp_path / "plain.csv").write_text("location,p\na,0.5\n")
    with pytest.raises(InputError, match="--tracks needs a map"):
        srgame.load(table, tracks=tmp_path / "back.gpx")
    search(TRAILS, walk(ALONG), walk([(0, 900), (100, 900)]))
    assert "no location is near 'Team 2'" in search.said
    monkeypatch.setattr(limits, "FIXES", 50)
    refused("at most 50 fixes", TRAILS, walk(ALONG), error=TooLargeError)
    refused("km of track", TRAILS, walk(ALONG, every=None), error=TooLargeError)


def test_passing_at_the_speed_of_travel_is_not_searching(search):
    travel = {"base": "Main", "deadline": 9, "travel_speed": 4.5}
    out_and_back = then(walk(ALONG, 3.5), walk(ALONG[::-1], 4.5))
    assert search(TRAILS, out_and_back, **travel)["Main"] == pytest.approx(0.6, abs=0.03)
    assert "as too fast to be searching (over 4 km/h)" in search.said
    assert search(TRAILS, out_and_back, **travel | {"travel_speed": 3}) == exactly(Main=0.84)
