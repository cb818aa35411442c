"""Incident files: reading them, overriding them, writing them, and every command on one."""

import json
import shutil
from fractions import Fraction
from importlib.resources import files
from pathlib import Path

import jsonschema
import numpy as np
import polars
import pytest
import shapely
import yaml
from made_maps import feature, write_features

import srgame
from srgame._numeric.units import Hours
from srgame.io.read.incidents.files import incident_text, read_incident
from srgame.io.read.incidents.opening import opened
from srgame.io.write.schema import incident_schema
from srgame.model.fingerprint import fingerprint

SAVED = Path(__file__).with_name("saved") / "incident"
SCHEMA = json.loads((files("srgame.formats") / "incident.schema.json").read_text())
TABLE = "007,p,km,w,next\nno,0.9,1,1,\n1.10,0.8,2,3,\n"
PLAIN = "source: t.csv\nid: 007\n"


@pytest.fixture
def written(tmp_path):
    """Write an incident beside a small table, in a folder that is not the working one."""
    (folder := tmp_path / "case").mkdir()
    (folder / "t.csv").write_text(TABLE)

    def write(text, name="i.yaml"):
        (folder / name).write_text(text, "utf-8")
        return folder / name

    return write


@pytest.fixture
def paddler(tmp_path):
    return shutil.copytree(SAVED, tmp_path / "paddler") / "incident.yaml"


@pytest.fixture
def land(written):
    squares = [feature(shapely.box(x, 0, x + 500, 500), name=f"s{x}") for x in (0, 500, 1000)]
    write_features(written("", "s.geojson"), *squares)
    written("resource,hours,speed_kmh,sweep_width_m\ndogs,4,3,50\n", "r.csv")
    return written("source: s.geojson\nresources: r.csv\nlast_seen: s0\nrings: .1, .2, .3, .5\n")


def test_a_saved_incident_still_opens():
    """It stands for a user's file. Never write it again."""
    game = srgame.load(SAVED / "incident.yaml")
    assert (game.teams, game.deadline, game.second_looks) == (2, Fraction(3, 2), True)
    assert list(game.outside) == ["Head", "Side Creek", "Mouth"]
    assert game.prior.floats[:3] == pytest.approx([0, 0.5 + 0.25 * 0.1113, 0], abs=1e-4)
    assert game.attributes.incident.briefing["start"] == "18:00"
    assert game.attributes.incident.options["source"] == SAVED / "maps" / "creek.geojson"
    jsonschema.validate(yaml.safe_load((SAVED / "incident.yaml").read_text()), SCHEMA)


def test_the_schema_keeps_up_with_the_options():
    jsonschema.Draft7Validator.check_schema(SCHEMA)
    assert incident_schema() == SCHEMA, "run `make schema`"


def test_text_stays_as_it_was_typed(written):
    text = PLAIN + "outside: no\nloops: no\nprior-column: w\ndeadline:\n"
    game = srgame.load(written(text + "briefing: {start: 08:00, radio: no, Period: 01, subject}"))
    assert (list(game.outside), game.loops, list(game.prior.floats)) == (["no"], False, [1, 3])
    assert game.attributes.incident.briefing == {"start": "08:00", "radio": "no", "period": "01"}


def test_it_is_known_under_another_suffix(written):
    text = "# Monday\n" + PLAIN + "\noutside: [\n  no\n]\n"
    for end in ("\n", "\r\n"):
        assert srgame.load(written(text.replace("\n", end), "i.yaml.txt")).size == 2


@pytest.mark.parametrize("name", ["t.csv", "t.txt"])
def test_a_table_whose_title_names_a_source_is_still_a_table(written, name):
    title = "source: notes.txt\ndate: May\n\n"
    assert srgame.load(written(title + "location,p\na,0.5\nb,0.4\n", name)).size == 2


def test_json_is_read_too(written):
    keys = {"source": "t.csv", "id": "007", "teams": 2, "second_looks": True, "p": 0.1}
    game = srgame.load(written(json.dumps(keys), "i.json"))
    assert (game.teams, game.second_looks, game.chances(True)[0]) == (2, True, Fraction(1, 10))


@pytest.mark.parametrize(
    ("text", "places"),
    [
        ("60.5, 26.9", "60.5, 26.9"),
        ("[60.5, -26.9]", "60.5, -26.9"),
        ("[60.5, 26.9, 61, 27]", ["60.5, 26.9", "61, 27"]),
        ("[[60.5, 26.9], [61, 27], Weir]", ["60.5, 26.9", "61, 27", "Weir"]),
        ("[3, 4]", ["3", "4"]),
        ("[[1.5], [2.5]]", ["1.5", "2.5"]),
    ],
)
def test_a_position_may_be_a_list(written, text, places):
    assert read_incident(written(f"{PLAIN}base: {text}")).options["base"] == places
    again = incident_text({"source": "t.csv", "base": places})
    assert read_incident(written(again)).options["base"] == places


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (PLAIN + "ring: 1", "unknown key 'ring' (did you mean 'rings'?)"),
        ("sorce: t.csv", "unknown key 'sorce' (did you mean 'source'?)"),
        ("rings: [1, 2, 3, 4]", "the key 'source' is missing"),
        ("source: [a, b]", "source: expected text, found a list"),
        (PLAIN + "format: 2\nnovelty: 1", "format: this version of srgame reads format 1, not 2"),
        (PLAIN + "teams: five", "teams: 'five' is not a number"),
        (PLAIN + "seed: -1", "seed: '-1' is not a count"),
        (PLAIN + "reverse: maybe", "reverse: 'maybe' is not true or false"),
        (PLAIN + "p: [1, 2]", "p: expected text, found a list"),
        (PLAIN + "last_seen: no\nrings: [1, 2, 3]", "`rings`: give four distances"),
        (PLAIN + "briefing: {subject: Grey coat, red hat}", "put quotes round a text"),
    ],
)
def test_faults_of_form_are_also_faults_by_the_schema(written, text, message):
    with pytest.raises(srgame.InputError) as error:
        srgame.load(file := written(text))
    assert str(error.value).startswith(f"{file}: ") and message in str(error.value)
    assert not jsonschema.Draft7Validator(SCHEMA).is_valid(yaml.safe_load(text))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("source: i.yaml", "source: 'i.yaml' is an incident too"),
        ("source: lost.csv", "lost.csv: cannot be read"),
        (PLAIN + "no-header: no\nno_header: no", "the key 'no_header' appears twice"),
        (PLAIN + "time_limit: soon", "time_limit: 'soon' is not a time"),
        (PLAIN + "p: 1\nhazard: 1\nexposure: km", "give either `p` or `hazard`, not both"),
        (PLAIN + "last_seen: '--id'\nwithin: 2", "`last_seen` '--id': it needs a map"),
        (PLAIN + "exposure: km", "`exposure` needs --hazard RATE"),
        (PLAIN + 'tracks: "a\\0"', "tracks: a path cannot hold a NUL"),
        (PLAIN + "resources: r.csv", "it is for `srgame allocate`"),
    ],
)
def test_other_faults_name_the_file_and_the_key(written, text, message):
    with pytest.raises(srgame.InputError) as error:
        srgame.load(file := written(text))
    assert str(error.value).startswith(f"{file}: ") and message in str(error.value)


@pytest.mark.parametrize(
    ("text", "flags", "left"),
    [
        ("hazard: 1\nexposure: km", {"p": 1}, ""),
        ("hazard: 1\nexposure: km\nspeed: 2", {"p": 1}, "exposure speed"),
        ("p: 1", {"hazard": 1}, ""),
        ("speed: 2\nexposure: km", {"duration": 1}, ""),
        ("last_seen: a\nrings: 1,2,3,4\ntrust: 1", {"prior": "uniform"}, "trust"),
        ("last_seen: a\nrings: 1,2,3,4\nwithin: 2", {"prior_column": "w"}, "last_seen within"),
        ("prior: w.csv\nprior_column: w", {"rings": "1,2,3,4"}, ""),
        ("prior: w.csv", {"prior_column": "w"}, "prior"),
        ("prior_column: w", {"prior": "uniform"}, ""),
        ("next: n", {"from_": "a", "to": "b"}, ""),
        ("game: graph\nroot: a", {"game": "unordered"}, ""),
        ("reverse: true\nteams: 2", {"reverse": False, "teams": None}, "teams"),
    ],
)
def test_a_flag_sets_aside_what_it_excludes(written, text, flags, left):
    options = opened(written(f"source: t.csv\n{text}"), flags).options
    typed = {key: value for key, value in flags.items() if value}
    assert options.items() >= typed.items() and options.keys() - typed.keys() == set(left.split())


def test_a_switch_is_turned_off_by_its_opposite(command, written):
    def described(text, *flags):
        status, output, errors = command("describe", written(text), *flags)
        assert status == 0, errors
        return output

    keys = PLAIN + "teams: 2\ndetection: 0.5\n"
    both = keys + "second_looks: true\nno_header: true"
    assert described(both, "--no-second-looks", "--header") == described(keys)
    model = "locations: {a: 0.5}\nteams: 2\nsecond_looks: true"
    assert "second looks" in described(model)
    assert "second looks" not in described(model, "--no-second-looks")
    assert "not both" in command("describe", written(model), "--loops", "--no-loops")[2]
    assert srgame.load(written(model), second_looks=False).second_looks
    assert not srgame.load(written(keys + "second_looks: true"), second_looks=False).second_looks


def test_tracks_and_the_briefing_add_to_those_of_the_file(written):
    file = written(PLAIN + "tracks: one.gpx\nbriefing: {period: 1, radio: 2, start: 9}")
    one = file.parent / "one.gpx"
    options = opened(file, {"tracks": ["two.gpx", one], "briefing": ["period=2", "radio="]}).options
    assert options["tracks"] == [one, Path("two.gpx")]
    assert options["briefing"] == {"period": "2", "start": "9"}


def test_reading_the_keys_opens_nothing_that_they_name(written):
    text = "source: a.gpkg\ntracks: [b, c]\nbasemap: d\nresources: e\nlocations: f\nid: g\n"
    incident = read_incident(written(text + "prior: x=1/h.csv"))
    assert incident.source == "a.gpkg"
    assert incident.paths == ["tracks", "basemap", "resources", "locations", "prior"]
    for weights in ("uniform", "a=0.7,b=30%", "{a: 1}"):
        assert read_incident(written(f"{PLAIN}prior: {weights}")).paths == []


def test_the_options_used_give_the_same_game_from_another_folder(paddler, tmp_path):
    briefing = {"subject": "no: «red» #1\nhat", "period": "02", "radio": "null", "start": "1.50"}
    more = {"searched": np.arange(5) / 7, "p": Fraction(2, 3), "base": (45.0, -30.0)}
    game = srgame.load(paddler, briefing=briefing, **more)
    (folder := tmp_path / "elsewhere").mkdir()
    text = incident_text(game.attributes.incident.options, folder)
    assert "source: ../paddler/maps/creek.geojson\n" in text
    jsonschema.validate(yaml.safe_load(text), SCHEMA)
    (folder / "i.yaml").write_text(text, "utf-8")
    again = srgame.load(folder / "i.yaml")
    assert fingerprint(again) == fingerprint(game)
    assert again.attributes.incident.briefing == game.attributes.incident.briefing


def test_settings_and_times_are_written_as_they_are_read(written):
    options = {"seed": 2**127, "time_limit": float("inf"), "gap": 1e-7, "deadline": Hours(4, 3)}
    file = written(incident_text({"source": "t.csv", "id": "007", "duration": 1, **options}))
    assert opened(file, {}).settings == {"seed": 2**127, "time_limit": "inf", "gap": "1.0e-07"}
    assert srgame.load(file).deadline == Fraction(4, 3)


def test_a_game_does_not_hold_on_to_its_data_frame():
    frame = polars.DataFrame({"from": ["a"], "to": ["b"]})
    options = srgame.from_frame(frame, p=0.5).attributes.incident.options
    assert options == {"source": ..., "p": 0.5}
    assert "# source: given in Python" in incident_text(options)


def test_a_long_model_is_not_parsed_to_see_whether_it_is_an_incident(written, monkeypatch):
    monkeypatch.delattr("srgame.io.read.incidents.files.read_document")
    lines = "".join(f"  source {number}: 1\n" for number in range(1000))
    assert srgame.load(written(f"locations:\n{lines}")).size == 1000


def test_flags_alone_make_an_incident_too(written, monkeypatch):
    monkeypatch.chdir(folder := written("").parent)
    incident = srgame.load("t.csv", id="007", briefing=["period=2"]).attributes.incident
    assert incident.options == {
        "source": folder / "t.csv",
        "id": "007",
        "briefing": {"period": "2"},
    }
    text = incident_text(incident.options, names={folder / "t.csv": "table.csv"})
    assert text == "format: 1\nsource: table.csv\nid: '007'\nbriefing:\n  period: 2\n"


@pytest.mark.parametrize(
    "line",
    [
        "solve --goal 10%",
        "evaluate --search Gorge --search Flats",
        "respond",
        "respond --prior uniform",
        "simulate -n 50",
        "sweep --vary trust=0.5,1 --vary teams=1",
        "sweep --vary within=1,2500m",
        "export out.csv",
        "describe",
    ],
)
def test_every_command_takes_one(command, paddler, in_a_thread, line):
    name, *flags = line.split()
    status, output, errors = command(name, paddler, *flags)
    assert status == 0 and "warning" not in errors and (output or name == "export"), errors


def test_conjecture_takes_one(command, written):
    command("examples", "figure-1-tree", "--to", written("").parent)
    assert command("conjecture", written("source: figure-1-tree.yaml"))[0] == 0


def test_a_solution_is_verified_and_drawn_from(command, paddler):
    Path("s.json").write_text(command("solve", paddler, "--json")[1])
    assert command("verify", paddler, "s.json")[0] == 0
    assert command("verify", paddler, "s.json", "--rings", "0.5,1,2,4")[0] == 1
    assert command("plan", paddler, "--solution", "s.json")[0] == 0


def test_its_seed_is_used_unless_one_is_typed(command, written):
    def drawn(text, *flags):
        return command("plan", written(PLAIN + text), "-n", 40, *flags)[1]

    assert drawn("seed: 7") == drawn("", "--seed", 7) != drawn("seed: 7", "--seed", 0)


def test_its_time_limit_is_used_unless_one_is_typed(command, paddler):
    paddler.write_text(paddler.read_text().replace("1min", "0"))
    statuses = [
        json.loads(command("solve", paddler, "--json", *flags)[1])["status"]
        for flags in ([], ["--time-limit", 30])
    ]
    assert statuses[0] == "time limit" != statuses[1]


def test_no_output_replaces_what_it_names(command, written, land):
    written("location,prior\nno,1\n", "w.csv")
    file = written(PLAIN + "prior: w.csv", "game.yaml")
    for line in ("export {} case/t.csv", "plan {} -o case/w.csv", "sweep {} -o case/t.csv"):
        assert "would overwrite the input" in command(*line.format(file).split())[2]
    for name in ("r.csv", "s.geojson"):
        assert "would overwrite the input" in command("allocate", land, "-o", f"case/{name}")[2]


def test_allocate_takes_one_and_each_kind_points_to_its_command(command, land, paddler):
    printed = json.loads(command("allocate", land, "--json", "--trust", 1)[1])
    assert printed["value"] == pytest.approx(srgame.allocate(land, trust=1).value)
    assert "`srgame allocate`" in command("plan", land)[2]
    assert "`srgame plan`" in command("allocate", paddler)[2]
