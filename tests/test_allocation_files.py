"""Sharing out hours: the tables, maps and models that go in, and what comes out."""

import csv
import json
import math
from pathlib import Path

import polars as pl
import pytest
from generate import hours_model

import srgame

SEGMENTS = "location,area_km2,ground,odds,pod\nA,0.5,Open,3,50%\nB,2,forest,1,\nC,1,open,0,1\n"
HEADER = "resource,hours,speed_kmh,sweep_width_m,searchers,terrain\n"
RESOURCES = HEADER + "dogs,4,2,100,,open\ndogs,,1,50,,forest\nline,2,1,20,5,\nboat,1,9,10,1,open\n"
FLAGS = ["segments.csv", "--resources", "resources.csv", "--terrain", "ground"]


@pytest.fixture
def tables(command):
    Path("segments.csv").write_text(SEGMENTS)
    Path("resources.csv").write_text(RESOURCES)
    return command


def test_tables_give_the_rates_of_their_definition(tables):
    flags = ["--prior-column", "odds", "--trust", "40%", "--searched", "pod", "--json"]
    status, output, errors = tables("allocate", *FLAGS, *flags, "-o", "out.csv")
    rates = [[0.4, 0.025, 0.2], [0.2, 0.05, 0.1], [0.18, 0, 0.09]]
    model = hours_model(rates, [4, 2, 1], prior=[3, 1, 0], trust=0.4, searched=[0.5, 0, 1])
    printed = json.loads(output)
    assert (status, errors) == (0, "")
    assert printed["value"] == pytest.approx(srgame.allocate(model).value)
    assert printed["detection"]["C"] == 1 and printed["hours"]["boat"]["B"] == 0
    rows = list(csv.DictReader(Path("out.csv").read_text().splitlines()))
    assert {row["location"]: float(row["hours_dogs"]) for row in rows} == printed["hours"]["dogs"]
    assert [row["ground"] for row in rows] == ["Open", "forest", "open"]


def test_data_frames_and_other_spellings_of_a_table_give_the_same(tables):
    expected = srgame.allocate("segments.csv", resources="resources.csv", terrain="ground")
    frames = pl.read_csv("segments.csv"), pl.read_csv("resources.csv")
    result = srgame.allocate(frames[0], resources=frames[1], terrain="ground")
    assert result.to_frame().equals(expected.to_frame())
    german = "Suche Nord\n\nSegment;Area_km2;Terrain\nA;0,5;open\nB;2;forest\nC;1;open\n"
    Path("german.csv").write_text(german, "utf-16")
    assert srgame.allocate("german.csv", resources="resources.csv").hours == expected.hours


def test_a_map_gives_its_areas_and_gets_its_hours_back(tables):
    pytest.importorskip("pyogrio")

    def square(name, west, side):
        ring = [[west + x * side, y * side] for x, y in ((0, 0), (1, 0), (1, 1), (0, 1), (0, 0))]
        shape = {"type": "Polygon", "coordinates": [ring]}
        return {
            "type": "Feature",
            "properties": {"name": name, "terrain": "open"},
            "geometry": shape,
        }

    features = [square("Small", 0, 0.01), square("Large", 0.01, 0.02)]
    Path("map.json").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    outputs = ["-o", "out.geojson", "--report", "out.html"]
    status, _, errors = tables("allocate", "map.json", "--resources", "resources.csv", *outputs)
    assert status == 0, errors
    small, large = (
        x["properties"] for x in json.loads(Path("out.geojson").read_text())["features"]
    )
    swept, area = 0.8 + 0.2 + 0.09, 5 * 1.113195 * 1.105743
    assert small["detection"] == pytest.approx(1 - math.exp(-swept / area), rel=1e-4)
    assert small["hours_dogs"] + large["hours_dogs"] == pytest.approx(4)
    assert "<svg" in Path("out.html").read_text()


def test_a_location_that_no_one_can_search_is_named():
    model = hours_model([[1, 0]], [1], prior=[1, 1])
    with pytest.raises(srgame.InputError, match="no resource can search 'x1'"):
        srgame.allocate(model)
    with pytest.warns(srgame.SrgameWarning, match="no resource can search 'x1'"):
        assert srgame.allocate(model, trust=0.5).value == pytest.approx((1 - 1 / math.e) / 4)


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("segments.csv", "0.5", "0", "segments.csv: row 2, column 'area_km2': an area must be"),
        ("segments.csv", "B,2", "A,2", "'A' is a duplicate"),
        ("segments.csv", "forest", "", "row 3, column 'ground': a value is missing"),
        ("segments.csv", "area_km2", "size", "with --area"),
        ("resources.csv", "dogs,4", "dogs,-4", "resources.csv: row 2, column 'hours': -4 is neg"),
        ("resources.csv", "dogs,4", "dogs,", "row 2, column 'hours': a value is missing"),
        ("resources.csv", "dogs,,", "dogs,5,", "row 3, column 'hours': 'dogs' has 4 hours"),
        ("resources.csv", "forest", "OPEN", "'dogs' has a row for the terrain 'open' already"),
        ("resources.csv", "1,open", "1,water", "resources.csv: 'boat' can search nothing"),
        ("resources.csv", "1,9,10", "1,0,10", "resources.csv: 'boat' can search nothing"),
        ("resources.csv", "1,9,10", "1e99,1e99,1e99", "'boat': its hours times each rate"),
        ("resources.csv", ",terrain", ",kind", "--terrain needs one"),
        ("resources.csv", RESOURCES, HEADER, "no rows"),
    ],
)
def test_a_faulty_table_is_refused_with_its_place(tables, file, old, new, message):
    Path(file).write_text(Path(file).read_text().replace(old, new))
    status, _, errors = tables("allocate", *FLAGS)
    assert status == 2 and message in errors


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["segments.csv"], "needs --resources"),
        (FLAGS[:3], "name its column with --terrain"),
        ([*FLAGS, "--trust", 0.5], "trust: it needs a prior"),
        ([*FLAGS, "--prior", "D=1"], "unknown location 'D'"),
        ([*FLAGS, "--searched", "odds"], "3 is not a probability"),
        ([*FLAGS, "--layer", "x"], "--layer means nothing for a table"),
        ([*FLAGS, "-o", "resources.csv"], "overwrite the input"),
        ([*FLAGS, "-o", "out.kml"], "read from a map"),
    ],
)
def test_options_with_no_meaning_are_refused(tables, arguments, message):
    status, _, errors = tables("allocate", *arguments)
    assert status == 2 and message in errors


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"resources": {}}, "there are no resources"),
        ({"locations": []}, "there are no locations"),
        ({"resources": {"dogs": {"hours": 1, "rates": {}}}}, "'dogs' can search nothing"),
        ({"resources": {"dogs": {"hours": 1, "rates": {"y": 1}}}}, "rates: unknown location 'y'"),
        ({"resources": {"dogs": {"rates": 1}}}, "'dogs': the key 'hours' is missing"),
        ({"prior": {"x0": 0}}, "above 0"),
        ({"prior": {"x0": 1}, "trust": 2}, "trust: 2 is not a probability"),
        ({"teams": 2}, "unknown key 'teams'"),
    ],
)
def test_a_faulty_model_is_refused(change, message):
    with pytest.raises(srgame.InputError, match=message):
        srgame.allocate(hours_model([[1, 2]], [1]) | change)


def test_a_likely_slip_in_the_resources_is_pointed_out(tables):
    Path("resources.csv").write_text(RESOURCES.replace("forest", "forrest").replace("boat", "Line"))
    status, _, errors = tables("allocate", *FLAGS)
    assert status == 0 and "'forrest', but none for 'forest'" in errors
    assert "'line' and 'Line' are two resources" in errors


@pytest.mark.parametrize(
    ("file", "text", "warning"),
    [
        ("resources.csv", RESOURCES + "Total,7,13,180,6,\n", "'Total' is taken to be a resource"),
        ("segments.csv", SEGMENTS.replace("Open", "open."), "terrain 'open.'; is it 'open'?"),
    ],
)
def test_a_footer_or_a_misspelt_terrain_is_pointed_out(tables, file, text, warning):
    Path(file).write_text(text)
    assert warning in tables("allocate", *FLAGS)[2]


def test_each_command_points_to_the_other_for_its_models(command):
    command("examples", "fjord")
    Path("hours.json").write_text(json.dumps(hours_model([[1, 2]], [1])))
    assert "`srgame allocate`" in command("solve", "hours.json")[2]
    assert "`srgame solve`" in command("allocate", "fjord.yaml")[2]
