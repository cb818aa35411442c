"""What `plan`, `export` and the report make of teams, deadlines, loops and a prior."""

import csv
import json
import re
from fractions import Fraction
from pathlib import Path

import brute
import generate
import pytest
from hypothesis import given, settings
from test_export import read_nfg
from test_report import Page, flows, solved

import srgame
from srgame.report.diagram import diagram_of
from srgame.report.obvious import safest_first
from srgame.report.page import page
from srgame.report.words import chance_text

TABLE = "location,p,after,h,w,ground\na,0.9,,1.5,3,=bog\nb,0.8,a,2,1,rock\nc,0.7,a,0.25,0,\n"
FLAGS = "--game", "chained", "--duration", "h", "--deadline", 3, "--teams", 2


@pytest.fixture
def table(command):
    Path("game.csv").write_text(TABLE)
    return "game.csv"


def test_plan_gives_each_teams_search_with_its_hours(command, table):
    arguments = "plan", table, *FLAGS, "--on-failure", "continue", "--rounds", 2, "--seed", 1
    searches = json.loads(command(*arguments, "--json")[1])["searches"]
    lines = command(*arguments, "-o", "plan.csv", "-o", "plan.html")[1].splitlines()
    rows = list(csv.DictReader(Path("plan.csv").read_text().splitlines()))
    assert len(lines) == 4
    for index, (line, search) in enumerate(zip(lines, searches, strict=True)):
        turn, team = index // 2 + 1, index % 2 + 1
        hours = sum({"a": 1.5, "b": 2, "c": 0.25}[x] for x in search)
        end = f" ({hours:g} h): {' > '.join(search)}" if search else ": (nothing)"
        assert line == f"1, round {turn}, team {team}{end}"
        own = [row for row in rows if (row["round"], row["team"]) == (str(turn), str(team))]
        assert [row["location"] for row in own] == (search or [""])
        assert sum(float(row["hours"] or 0) for row in own) == hours
    assert Page(Path("plan.html").read_text()).tags["section"] == sum(map(bool, searches))


def test_results_carry_the_terms_and_the_other_columns(command, table):
    command("export", table, "out.csv", *FLAGS, "--prior-column", "w", "--trust", 0.5)
    header, first, *_ = csv.reader(Path("out.csv").read_text().splitlines())
    assert header[4:] == ["search_hours", "prior_chance", "h", "w", "ground"]
    assert first[4:] == ["1.5", "0.75", "1.5", "3", "'=bog"]
    solution = srgame.solve(srgame.load(table))
    assert solution.to_frame(attributes=True)["w"].to_list() == [3, 1, 0]
    assert "1.5 3 =bog" in Page(page(solution)).text


@pytest.mark.parametrize("suffix", ["dot", "graphml"])
def test_a_graph_file_holds_the_numbers_and_names_the_terms_that_it_lacks(tmp_path, suffix):
    model = {"game": "chained", "locations": {"a": 0.5, "b": 0.9}, "edges": [[*"ab"], [*"ba"]]}
    terms = {"deadline": 2, "trust": 0.5, "loops": True}
    game = srgame.from_dict(model | terms | {"durations": {"a": "1/3", "b": 2}, "prior": {"a": 1}})
    with pytest.warns(srgame.SrgameWarning, match="does not hold deadline, trust, loops"):
        srgame.export(game, path := tmp_path / f"game.{suffix}")
    again = srgame.load(path, game="chained", duration="hours", prior_column="prior", **terms)
    assert srgame.verify(again, srgame.solve(game, exact=True).to_dict()).optimal


@settings(max_examples=settings().max_examples // 2)
@given(generate.operations(most=3).filter(lambda model: model.get("hider") != "moving"))
def test_the_matrix_says_what_each_team_does(tmp_path_factory, model):
    srgame.export(srgame.from_dict(model), path := tmp_path_factory.mktemp("nfg") / "game.nfg")
    rows, _, payoffs = read_nfg(path)
    for row, label in zip(payoffs, rows, strict=True):
        rounds = [each.split(" + ") for each in label.split(" | ")]
        assert {len(searches) for searches in rounds} == {model.get("teams", 1)}
        plan = [search.split(" > ") if search else [] for each in rounds for search in each]
        assert all(brute.is_legal(model, search) for search in plan)
        assert list(row) == list(brute.worth(model, plan).values())


@settings(max_examples=settings().max_examples // 8)
@given(generate.operations())
def test_every_operation_has_a_true_page(model):
    solution = solved(model)
    game, text = solution.game, Page(page(solution)).text
    assert not re.search(r"\b(nan|inf|None)\b", text)
    assert f"This strategy {chance_text(Fraction(solution.worst_case), game)} " in text
    assert ("Team 2" in text or "team 2" in text) == (game.teams > 1)
    assert all(brute.is_legal(model, game.locations.pick(x)) for x in safest_first(game).plan)


def test_the_page_sets_the_expected_chance_beside_the_worst_case():
    model = {
        "locations": {"a": 0.8, "b": 0.8},
        "budget": 1,
        "prior": {"a": 3, "b": 1},
        "trust": 0.9,
    }
    solution = solved(model)
    text = Page(page(solution)).text
    assert "No trust 40% 40% Trust 0.9 (this one) 60% 0% Full trust 60% 0%" in text
    assert "Guarantee: 0%" in text
    assert "If the prior is right: 60%. Worst case: 0%." in Page(solution._repr_html_()).text


def test_a_loop_is_drawn_by_its_own_edges():
    edges = [[*"ab"], [*"bc"], [*"ca"], [*"cd"]]
    model = {"game": "chained", "locations": dict.fromkeys("abcd", 0.5), "edges": edges}
    solution = solved(model | {"loops": True})
    drawn = zip(flows(solution), diagram_of(solution).returning, strict=True)
    assert sorted([*line[:: -1 if back else 1]] for line, back in drawn) == edges
    assert "a dashed one runs back" in Page(page(solution)).text
