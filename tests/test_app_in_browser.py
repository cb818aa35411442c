"""Made-up incidents, played on the page in Chromium."""

import json
import os
import re
import shutil
import zipfile
from contextlib import contextmanager

import pytest
from made_tiles import mbtiles, picture, tile_at
from playwright.sync_api import expect, sync_playwright
from serving import NO_BROWSER, browser_path, served

from srgame.io.read.catalogue import FOLDER

pytestmark = pytest.mark.skipif(
    not browser_path() and "SRGAME_BROWSER" not in os.environ, reason=NO_BROWSER
)

PATIENCE = 240_000
"""In milliseconds. A first plan waits for its kernels."""

MARKUP = "<img src=x onerror=alert(1)>"
CHART = "srgame.chart"


class Planner:
    """What a person does on the page."""

    def __init__(self, page):
        self.page = page

    def drop(self, zone, *files):
        self.page.locator(f".drop-{zone} input[type=file]").set_input_files(files)

    def field(self, label):
        return self.page.get_by_role("textbox", name=label)

    def press(self, name, role="button"):
        self.page.get_by_role(role, name=name, exact=True).click()

    def sees(self, selector, text):
        expect(self.page.locator(selector).filter(has_text=text).first).to_be_visible()

    def chart(self, condition):
        self.page.wait_for_function(f"(chart => chart?.view && {condition})({CHART})")

    def point(self, latitude, longitude):
        self.chart("!chart.wanted")
        at = self.page.evaluate(f"{CHART}.map.latLngToContainerPoint([{latitude}, {longitude}])")
        box = self.page.locator(".nicegui-leaflet").bounding_box()
        return box["x"] + at["x"], box["y"] + at["y"]

    def click(self, what, latitude, longitude):
        self.sees(".prompt", what)
        self.page.mouse.click(*self.point(latitude, longitude))

    def download(self, name, path):
        with self.page.expect_download() as download:
            self.press(name, "link")
        download.value.save_as(path)
        return path

    def figure(self, label):
        figure = self.page.locator(".figure", has=self.page.get_by_text(label, exact=True))
        return figure.locator(".value").inner_text()


@contextmanager
def visiting(folder, width, height):
    """Any request to another address, error in the console or dialog fails the test."""
    assert browser_path(), NO_BROWSER
    expect.set_options(timeout=PATIENCE)
    with served(folder) as address, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=browser_path())
        context, faults = browser.new_context(viewport={"width": width, "height": height}), []
        context.set_default_timeout(PATIENCE)
        own = (address, address.replace("http", "ws", 1), "data:")
        context.on("request", lambda x: x.url.startswith(own) or faults.append(x.url))
        context.on("console", lambda x: x.type != "error" or faults.append(x.text))
        context.on("weberror", lambda x: faults.append(x.error))
        context.on("dialog", lambda x: (faults.append(x.message), x.dismiss()))
        page = context.new_page()
        page.on("websocket", lambda x: x.url.startswith(own) or faults.append(x.url))
        page.goto(address)
        yield Planner(page)
        browser.close()
        assert faults == []


def searched(plan):
    features = json.loads(plan)["features"]
    rows = [x["properties"] for x in features if x["properties"]["action"] == "search"]
    return [(row["team"], row["location"]) for row in rows]


def test_a_walker_from_the_map_to_the_next_period(tmp_path, command):
    text = (FOLDER / "walker-map.geojson").read_text("utf-8")
    (trails := tmp_path / "trails.geojson").write_text(text.replace("Pine Avenue", MARKUP), "utf-8")
    x, y = map(int, tile_at(-30.2, 45.2, 13))
    tiles = mbtiles(tmp_path / "own.mbtiles", {(13, x, y): picture()}, attribution="A &lt;b&gt;")
    with visiting(tmp_path, 1366, 768) as planner:
        page = planner.page
        planner.drop("source", trails, tiles)
        planner.sees(".remarks", "20 lines, with 12 junctions")
        planner.sees(".leaflet-control-attribution", "A <b>")
        expect(page.locator(".leaflet-tile-loaded").first).to_be_attached()

        planner.click("the base", 45.2, -30.2)
        planner.click("the place last seen", 45.20684, -30.1958)
        expect(planner.field("Base")).to_have_value(re.compile(r"45\.(199|200)\d+, -30\.(19|20)"))
        planner.field("Rings").fill("0.6, 0.5, 1.7, 2.5")
        planner.field("Subject").fill(MARKUP)
        planner.sees(".field-rings", "the distances must rise")
        page.reload()
        planner.sees(".field-rings", "the distances must rise")
        expect(planner.field("Subject")).to_have_value(MARKUP)
        planner.field("Rings").fill("0.6, 1.1, 1.7, 2.5")
        planner.field("Time for each").fill("2")
        planner.field("Teams").fill("1")
        planner.chart("chart.view.chart.shadings.POA")
        line = next(x for x in json.loads(text)["features"] if "Pine" in x["properties"]["name"])
        page.mouse.move(*planner.point(*line["geometry"]["coordinates"][2][::-1]))
        planner.sees(".leaflet-tooltip", MARKUP)

        page.get_by_text("More options").click()
        planner.field("Time limit").fill("inf")
        planner.field("Gap").fill("20%")
        planner.press("Plan")
        planner.sees(".team", "Team 1")
        packet = zipfile.ZipFile(planner.download("Packet", tmp_path / "packet.zip"))
        incident = planner.download("Incident file", tmp_path / "incident.yaml")
        planner.chart("chart.view.teams[0]?.track.length && chart.view.chart.shadings.Unsearched")
        on_screen = page.evaluate(
            f"(v => v.teams[0].locations.map(x => [1, v.chart.titles[x]]))({CHART}.view)"
        )
        assert [*map(tuple, on_screen)] == searched(packet.read("plan.geojson"))
        first = planner.figure("Expected chance")
        for figure in (first, planner.figure("Worst case"), planner.figure("POS")):
            assert f">{figure}<" in packet.read("report.html").decode()
        assert command("plan", incident, "-o", "again.geojson")[0] == 0
        assert (tmp_path / "again.geojson").read_bytes() == packet.read("plan.geojson")

        planner.press("Incident", "tab")
        planner.field("Teams").fill("5")
        planner.field("Gap").fill("")
        planner.press("Plan")
        planner.sees(".status", re.compile(r"[\d.]+% so far, and at most [\d.]+%"))
        planner.press("Stop and keep the best")
        planner.sees(".change", "Teams: 1 \u2192 5")
        planner.sees(".was", first)
        planner.sees(".note", "The work was cut short")

        planner.drop("returned", FOLDER / "walker-tracks.gpx")
        expect(planner.field("Period")).to_have_value("2")
        planner.field("Teams").fill("1")
        planner.field("Gap").fill("20%")
        planner.chart("chart.view.chart.shadings.Covered && chart.view.chart.tracks.length")
        planner.press("Plan")
        planner.sees(".figure", "Cumulative POS")
        planner.sees(".change", "Tracks: none \u2192 walker-tracks.gpx")
        later = zipfile.ZipFile(planner.download("Packet", tmp_path / "later.zip"))
        assert "period: 2" in later.read("incident.yaml").decode()
        assert MARKUP not in later.read("sheets.html").decode()


def test_a_land_search_to_its_packet_and_then_an_example(tmp_path, command):
    segments = shutil.copy(FOLDER / "forager-map.geojson", tmp_path)
    with visiting(tmp_path, 820, 1180) as planner:
        planner.drop("source", segments)
        planner.sees(".resources", "Sweep m")
        planner.field("Base").fill("Farm Gate")
        planner.field("Place last seen").fill("Basket")
        planner.field("Rings").fill("0.35, 0.65, 1, 1.5")
        planner.press("Add a resource")
        planner.field("resource 2").fill("Dog")
        planner.field("hours 2").fill("soon")
        planner.sees(".form .error", "column 'hours'")
        planner.field("hours 2").fill("3")
        planner.page.get_by_text("More options").click()
        planner.field("Time limit").fill("inf")
        planner.press("Plan")
        planner.sees(".team", "Dog")
        packet = zipfile.ZipFile(planner.download("Packet", tmp_path / "packet.zip"))
        assert sum(name.endswith(".gpx") for name in packet.namelist()) == 2
        planner.download("Resources", tmp_path / "resources-edited.csv")
        incident = planner.download("Incident file", tmp_path / "incident.yaml")
        again = json.loads(command("allocate", incident, "--json")[1])
        assert again["tasks"] == json.loads(packet.read("solution.json"))["tasks"]
        saved = zipfile.ZipFile(planner.download("Save", tmp_path / "saved.zip"))
        assert saved.read("incident.yaml") == incident.read_bytes()

        planner.press("Incident", "tab")
        planner.press("Open an example")
        planner.page.get_by_text("figure-1-tree", exact=True).click()
        report = planner.page.frame_locator("iframe").locator("main")
        expect(report).to_contain_text("Proven optimal")

        planner.press("Incident", "tab")
        planner.press("Go back to")
        planner.page.locator(".q-menu").get_by_text("forager-map.geojson").click()
        planner.sees(".team", "Dog")
