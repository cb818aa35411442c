"""The planner's figures, and the page that opens with them. The maps are made up."""

import re
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
import shapely
from matplotlib.figure import Figure
from scipy.spatial.distance import cdist
from test_map_outputs import degrees, on_map
from test_report import AWKWARD, Page

import srgame
from srgame.allocation import prospects as allocated
from srgame.io.write.drawn import Duty, duties
from srgame.model.incident import Incident
from srgame.report.maps.layout import panels
from srgame.report.maps.marks import flag
from srgame.report.page import opening_of, page
from srgame.report.prospects import prospects_of

MODEL = {
    "locations": {"a": 0.9, "b": 0.8, "c": 1},
    "teams": 2,
    "budget": 2,
    "prior": {"a": 5, "b": 3, "c": 2},
    "trust": 0.5,
    "detection": {"a": 0.5, "b": 0.5, "c": 0.5},
    "searched": {"a": 0.6},
}
SQUARES = [shapely.box(*np.ravel(degrees([(x, 0), (x + 1, 1)]))) for x in range(3)]


def solved(incident=None, **changes):
    model = {key: value for key, value in (MODEL | changes).items() if value is not None}
    game = on_map(model, SQUARES)
    return srgame.solve(replace(game, attributes=game.attributes.of(incident or Incident())))


def values(prospects):
    return {x.label: x.value for group in prospects.figures().values() for x in group}


def test_the_figures_of_a_plan_worked_by_hand():
    """Of 1,000 people, 200 are off the map, and 400, 240 and 160 at a, b and c.

    The earlier search finds 240, and leaves 760. The teams' looks at a succeed 0.45 of the time
    each, so find 0.6975 of 160, and the one at b finds 0.9 * 0.8 * 0.5 of 240: 198 in all.
    """
    solution = solved(Incident(off_map=0.2), second_looks=True)
    prospects = prospects_of(solution, ((0, 1), (0,)))
    assert prospects.poa * 760 == pytest.approx([160, 240, 160])
    assert prospects.pod == pytest.approx([0.6975, 0.36, 0])
    assert prospects.left * 760 == pytest.approx([48.4, 153.6, 160])
    assert values(prospects).items() >= {
        ("POA", "52.6%"),
        ("POD", "49.5%"),
        ("POS", "26.1%"),
        ("Off the map", "26.3%"),
        ("POS so far", "24%"),
        ("Cumulative POS", "43.8%"),
    }


@pytest.mark.parametrize("second_looks", [None, True])
def test_cumulative_pos_averages_to_the_expected_chance_on_the_map(second_looks):
    solution = solved(
        Incident(off_map=0.2), budget=1, second_looks=second_looks, trust=0.1, searched={"a": 0.1}
    )
    plans, weights = solution.searcher.plans, solution.searcher.weights
    totals = [values(prospects_of(solution, plan))["Cumulative POS"] for plan in plans]
    mean = weights @ [float(total[:-1]) / 100 for total in totals]
    assert len(plans) > 1 and mean == pytest.approx(0.8 * solution.expected, abs=6e-4)


def test_an_allocation_has_the_same_figures():
    model = {"locations": ["a", "b"], "resources": {"dogs": {"hours": 2, "rates": 0.5}}}
    answer = srgame.allocate(model | {"searched": {"a": 0.5}}, prior={"a": 9, "b": 1}, trust=1)
    prospects = allocated.prospects_of(answer._proof)
    assert prospects.pod == pytest.approx([1 - np.exp(-1), 0], abs=1e-6)
    assert 0.45 + 0.55 * prospects.pos == pytest.approx(answer.expected)
    assert not any("drawn" in heading for heading in prospects.figures())


def test_without_a_prior_or_anyone_left_to_find_nothing_is_made_up():
    plain = prospects_of(solved(prior=None, trust=None), ((2,), ()))
    assert list(values(plain).items())[:2] == [("Searched", "1 of 3"), ("POD", "50%")]
    solution = solved(searched=dict.fromkeys("abc", Fraction(1)))
    assert values(prospects_of(solution, ((), ())))["POS"] == "0%"
    assert "nan" not in Page(page(solution)).text.split()


def test_a_report_shows_the_plan_it_is_given_and_otherwise_says_it_has_an_example():
    solution = solved(budget=1, trust=0.1)
    notice = "one example, and not the plan"
    assert notice in page(solution)
    html = page(solution, None, [Duty(1, 1, 1, (2,), "Team 1"), Duty(1, 1, 2, (), "Team 2")])
    opening = html[: html.index("The proof")]
    assert notice not in html
    assert re.findall(r"<span><bdi>(\w)</bdi>|(nothing)\n", opening) == [("c", ""), ("", "nothing")]
    assert re.search(r">POS</th><td>14.3%", opening)


def test_the_incident_is_on_the_page_and_its_words_stay_text():
    briefing = {"incident": AWKWARD[0]} | {text: text for text in AWKWARD}
    tracks = [np.array(degrees([(0.1, 0.1), (0.9, 0.9)]))]
    seen = np.array(degrees([(0.5, 0.5)])[0])
    solution = solved(Incident({}, briefing, seen, (0.2, 0.4, 1, 3), tracks=tracks))
    read = Page(html := page(solution, None, duties(solution.searcher, 1, 3)))
    assert not read.tags["script"] and not read.tags["img"]
    for text in "Last seen", "50%, 0.4 km", "32U NA", "What has been searched", "likely is now":
        assert text in html


@pytest.mark.parametrize(
    "changes",
    [
        {"teams": 1, "rounds": 3, "on_failure": "continue", "prior": None, "trust": None},
        {"teams": 1, "durations": dict.fromkeys("abc", 2), "deadline": 1},
        {"teams": 30},
        dict.fromkeys(MODEL)
        | {"locations": [*"abc"], "risk": {"rewards": {"a": 1.5, "b": 0.8, "c": 1}}},
        dict.fromkeys(MODEL) | {"locations": MODEL["locations"], "targets": 2},
    ],
    ids=["rounds", "idle", "many teams", "gains", "targets"],
)
def test_any_game_on_a_map_opens_on_its_plan(changes):
    solution = solved(**changes)
    text = Page(page(solution)).text
    assert text.index("Who goes where") < text.lower().index("team 1") < text.index("The proof")
    assert ("POD" in text) == (solution.game.targets == 1 and not solution.game.risk.has_gains)


def test_a_briefing_keeps_its_lines():
    html = page(solved(Incident(briefing={"subject": "Red\that\n<b>Limps\n"})))
    assert "<bdi>Red hat</bdi><br><bdi>&lt;b&gt;Limps</bdi></dd>" in html


@pytest.mark.parametrize(("plan", "is_crowded"), [((0, 0, 0, 1), True), ((0, 0, 1, 2), False)])
def test_teams_on_the_same_ground_get_a_map_each(plan, is_crowded):
    drawn = [Duty(1, 1, team, (x,), f"Team {team}") for team, x in enumerate(plan, 1)]
    html = page(solved(teams=4), "x", drawn)
    apart = re.findall(r"(?s)A map for each team.*?</svg>", html)
    assert [re.findall(r">(\d)</text>", svg) for svg in apart] == [[*"1234"]] * is_crowded


def test_a_flag_keeps_its_ends_clear_of_a_number():
    places = opening_of(solution := solved(), duties(solution.searcher, 1, 0)).draw.places
    (panel,) = panels(places, 1, Figure, (400, 400), places.extent)
    point = np.array([200.0, 200])
    taken = [point + aside for aside in ((0, 33), (0, -33), (58, 0), (-58, 0))]
    flag(panel, point, "Last seen", taken)
    assert cdist(taken[:4], taken[4:]).min() > 15
