"""The page without a browser: who is let in, what it may read, and how it keeps the form."""

import asyncio
import http.client
import io
import os
import signal
import socket
import zipfile
from contextlib import closing
from urllib.parse import urlsplit

import geopandas
import pytest
from serving import served

import srgame
from srgame import limits
from srgame.app import fields, opening, planning, reading
from srgame.app.desk import Desk
from srgame.app.news import Answer, Download, Order, Reading
from srgame.app.worker import Failure, Worker
from srgame.io.read import catalogue
from srgame.io.read.incidents.files import incident_text
from srgame.io.read.maps.geometry import LINES, POLYGONS

SOCKET = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "c2l4dGVlbiBieXRlcyEhIQ==",
}


def test_only_the_printed_address_is_served(tmp_path):
    with served(tmp_path, catalogue.FOLDER / "walker.yaml") as address:
        parts = urlsplit(address)
        token, here = parts.path.strip("/"), f"http://{parts.netloc}"

        def ask(path, headers=None, method="GET"):
            connection = http.client.HTTPConnection(parts.netloc, timeout=240)
            connection.request(method, path, headers=headers or {})
            response = connection.getresponse()
            connection.close()
            return response

        assert (parts.hostname, len(token)) == ("127.0.0.1", 32)
        for path, headers, status in (
            ("", {}, 200),
            ("chart", {}, 200),
            ("download/incident.zip", {}, 200),
            ("_nicegui_ws/socket.io/?EIO=4&transport=websocket", SOCKET, 101),
        ):
            own = f"/{token}/{path}"
            assert ask(own, headers | {"Origin": here}).status == status
            for wrong in (f"/{path}", f"/{token[:-1]}/{path}", f"/{token}x/{path}", f"//{path}"):
                assert ask(wrong, headers).status == 403
            for origin in ("http://elsewhere.test", "null", "http://127.0.0.1"):
                assert ask(own, headers | {"Origin": origin}).status == 403
            assert ask(own, headers | {"Host": f"elsewhere.test:{parts.port}"}).status == 403
        page = ask(parts.path)
        assert page.getheader("cache-control") == "no-store"
        assert page.getheader("content-security-policy").startswith("default-src 'self';")
        too_long = {"Content-Length": str(2 * limits.UPLOAD_MEGABYTES * 10**6)}
        assert ask(parts.path, too_long, "POST").status == 413
        assert ask(parts.path, {"Transfer-Encoding": "chunked"}, "POST").status == 411
        (private,) = (tmp_path / "temporary").iterdir()
        assert private.stat().st_mode & 0o777 == 0o700


@pytest.mark.parametrize("endings", [(signal.SIGINT, signal.SIGINT), (signal.SIGTERM,)])
def test_it_ends_quietly_while_its_workers_start(tmp_path, endings):
    with served(tmp_path, endings=endings) as address:
        assert address


def test_a_port_in_use_is_a_short_error(command):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        status, output, errors = command("app", "--no-browser", "--port", taken.getsockname()[1])
    assert (status, output) == (2, "")
    assert "in use; leave it out" in errors


@pytest.fixture
def desk(tmp_path):
    (private := tmp_path / "private").mkdir()
    return Desk(private)


def upload(desk, **texts):
    files = [desk.folder.place_for(name.replace("_", ".")) for name in texts]
    for file, text in zip(files, texts.values(), strict=True):
        file.write_text(text)
    desk.open_files(files)
    return desk.draft


class Told(list):
    """Stands for a job's line to the page."""

    tell = list.append

    def stop(self):
        return False


def done(job, desk, *arguments):
    (file := desk.private / "job.yaml").write_text(incident_text(desk.draft.incident()))
    job(told := Told(), Order(file, desk.private), *arguments)
    return told


@pytest.mark.parametrize("way", ["{}/secret.csv", "../../secret.csv", "..\\\\..\\\\secret.csv"])
@pytest.mark.parametrize("key", ["source", "prior", "resources", "locations", "tracks", "basemap"])
def test_an_uploaded_incident_names_only_uploads(desk, tmp_path, key, way):
    (tmp_path / "secret.csv").write_text("location,p\nhidden,0.5\n")
    keys = {"source": "own.csv", key: way.format(tmp_path)}
    text = "".join(f'{key}: "{path}"\n' for key, path in keys.items())
    draft = upload(desk, own_csv="location,p\na,0.5\n", i_yaml=text)
    assert draft.lacking() == ["secret.csv"]


def test_an_uploaded_model_or_a_typed_option_reads_no_other_folder(desk, tmp_path):
    model = (catalogue.FOLDER / "storm.yaml").read_text("utf-8")
    upload(desk, m_yaml=model.replace("file: storm.bif", f"file: {catalogue.FOLDER}/storm.bif"))
    assert srgame.load(desk.draft.get("source")).size == 5
    with pytest.raises(srgame.InputError, match="not among the files that were opened"):
        done(reading.read, desk)
    (tmp_path / "secret.csv").write_text("location,prior\na,1\n")
    upload(desk, own_csv="location,p\na,0.5\n").set("prior", str(tmp_path / "secret.csv"))
    assert desk.draft.lacking() == ["secret.csv"]


def test_uploads_keep_to_their_limits_and_their_folder(desk, monkeypatch):
    assert desk.folder.place_for("C:\\a/../b:c.gpx") == desk.folder.path / "b_c.gpx"
    with pytest.raises(srgame.InputError, match="cannot be the name"):
        desk.folder.place_for("a/..")
    with pytest.raises(srgame.TooLargeError, match="500 MB for an upload"):
        desk.folder.check_room("a", 501 * 10**6)
    monkeypatch.setattr(limits, "UPLOADS_MEGABYTES", 1)
    upload(desk, a_csv="x" * 600_000)
    with pytest.raises(srgame.TooLargeError, match="holds at most 1 MB"):
        desk.folder.check_room("b", 600_000)


def test_a_later_track_of_the_same_name_keeps_the_earlier(desk, tmp_path):
    names = []
    for text in ("first", "second", "first"):
        (tmp_path / "arrived").write_text(text)
        names.append(desk.folder.keep(tmp_path / "arrived", "Team 1.gpx", beside=True).name)
    assert names == ["Team 1.gpx", "Team 1 (2).gpx", "Team 1.gpx"]


def test_switching_to_a_land_search_and_back_loses_nothing(desk):
    draft = opening.from_example(desk.folder, "walker")
    before = draft.incident()
    draft.switch(is_land=True)
    assert "teams" not in draft.incident() and draft.get("base") == "Car Park"
    draft.switch(is_land=False)
    assert draft.incident() == before


def test_a_wrong_file_loses_nothing(desk):
    draft = upload(desk, m_geojson=(catalogue.FOLDER / "forager-map.geojson").read_text("utf-8"))
    draft.fill_in(POLYGONS)
    draft.set_rows([fields.FIRST_RESOURCE | {"resource": "Dog"}])
    case, saved = desk.case, draft.bundle()
    (wrong := desk.folder.place_for("menu.csv")).write_text("soup,price\npea,3\n")
    desk.open_resources([wrong])
    with pytest.raises(srgame.InputError, match="no column 'resource'"):
        done(reading.read, desk)
    upload(desk, other_geojson="{}").fill_in(POLYGONS)
    assert desk.aside[1] is case
    desk.take_up(case)
    assert desk.draft.bundle() == saved and len(desk.aside) == 2


def test_two_files_of_one_name_are_not_taken_for_one(desk):
    with pytest.raises(srgame.InputError, match="have one name here"):
        upload(desk, i_yaml="source: m.geojson\ntracks: [monday/a.gpx, tuesday/a.gpx]\n")


def test_a_map_with_no_crs_still_gets_its_defaults(desk):
    lines = geopandas.GeoSeries.from_wkt(["LINESTRING (500000 5000000, 501000 5000000)"])
    with pytest.warns(UserWarning, match="crs"):
        lines.to_file(file := desk.folder.place_for("m.shp"))
    desk.open_files([file.with_suffix(".dbf"), file])
    desk.draft.set("p", "1")
    (told,) = done(reading.read, desk)
    assert (told.chart, told.kind) == (None, LINES)


def test_what_is_saved_opens_anywhere_as_the_same_game(desk, tmp_path):
    draft = opening.from_example(desk.folder, "walker")
    draft.set("teams", fields.value_of("teams", " 5 "))
    draft.set("briefing.subject", "=1+1: <b>'x'</b> # y")
    zipfile.ZipFile(io.BytesIO(draft.bundle())).extractall(tmp_path / "elsewhere")
    game = srgame.load(tmp_path / "elsewhere/incident.yaml")
    assert (game.teams, game.size) == (5, 20)
    assert game.attributes.incident.briefing["subject"] == "=1+1: <b>'x'</b> # y"
    assert str(desk.private) not in draft.text()
    (tmp_path / "later").mkdir()
    later = Desk(tmp_path / "later")
    (saved := later.folder.place_for("saved.zip")).write_bytes(draft.bundle())
    later.open_files([saved])
    assert (later.draft.text(), later.draft.lacking()) == (draft.text(), [])


@pytest.mark.parametrize(
    ("key", "text", "blamed"),
    [
        ("rings", "3, 2, 4, 5", "rings"),
        ("rings", "", "rings"),
        ("last_seen", "", "last_seen"),
        ("base", "10, 10", "base"),
        ("base", "--teams `trust`", "base"),
        ("teams", "many", "teams"),
        ("deadline", "", "deadline"),
        ("deadline", "-1", "deadline"),
        ("trust", "2", "trust"),
        ("speed", "0", "speed"),
        ("travel_speed", "1", "travel_speed"),
        ("detection", "120%", "detection"),
        ("within", "far", "within"),
        ("snap", "x", "snap"),
        ("gap", "x", "gap"),
    ],
)
def test_an_error_is_put_beside_its_field(desk, key, text, blamed):
    desk.begin(opening.from_example(desk.folder, "walker"))
    desk.draft.set(key, fields.value_of(key, text))
    with pytest.raises(srgame.InputError) as caught:
        done(reading.read, desk)
    assert fields.blamed(str(caught.value), desk.draft.options, fields.keys_of(False)) == blamed


def test_gaps_and_parts_are_marked(desk):
    lines = [[[0, 45], [0.01, 45]], [[0.01, 45], [0.02, 45]], [[0.02003, 45], [0.03, 45]]]
    features = [
        {"type": "Feature", "properties": {}, "geometry": {"type": "LineString", "coordinates": x}}
        for x in lines
    ]
    text = str({"type": "FeatureCollection", "features": features}).replace("'", '"')
    upload(desk, m_geojson=text).fill_in(LINES)
    (told,) = done(reading.read, desk)
    assert isinstance(told, Reading) and told.chart["lost"] == [2]
    assert told.chart["gaps"] == [pytest.approx([45, 0.02], abs=5e-5)]
    assert any("nearly meet" in text for text, is_warning in told.remarks if is_warning)


@pytest.mark.parametrize("name", ["moor", "storm", "rewards-runs", "manhunt", "river"])
def test_an_example_has_its_report(desk, name):
    desk.begin(opening.from_example(desk.folder, name))
    told = done(planning.plan, desk, name)
    (answer,) = (news for news in told if isinstance(news, Answer))
    report = next(news.content.decode() for news in told if isinstance(news, Download))
    assert answer.is_repeatable and "Proven optimal" in " ".join(answer.sentences)
    assert "Proven optimal" in report


def test_a_plan_stays_current_until_its_incident_changes(desk):
    async def play():
        desk.open_example("moor")  # It is planned before its table of resources has been read.
        while not desk.case.plan or desk.doing:
            assert not desk.error
            await asyncio.sleep(0.05)

    with closing(desk):
        asyncio.run(play())
    desk.draft.rows = done(reading.read, desk)[0].rows
    assert desk.case.is_current
    os.utime(desk.draft.get("source"), (0, 0))
    assert not desk.case.is_current


def die(_):
    os._exit(1)


def greet(line, text):
    line.tell(text)


def test_a_worker_that_dies_is_reported_and_replaced():
    async def run(worker):
        jobs = (die,), (greet, "here")
        return [news for job in jobs async for news in worker.run(*job)]

    try:
        death, greeting = asyncio.run(run(worker := Worker()))
    finally:
        worker.end()
    assert isinstance(death, Failure) and greeting == "here"
