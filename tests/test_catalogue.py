"""The catalogue, and the command that writes it out."""

from itertools import permutations
from pathlib import Path

import brute
import numpy as np
import pytest
import yaml
from scipy.optimize import linprog

import srgame
from srgame.io.read.catalogue import FOLDER, NAMES, SECTIONS, files_of

PRACTICAL = next(iter(SECTIONS.values()))


@pytest.mark.parametrize("name", NAMES)
def test_every_example_is_solved(name):
    solution = srgame.solve(srgame.example(name))
    assert solution.optimal
    if name not in PRACTICAL:
        model = yaml.safe_load(files_of(name)[0].read_text())
        assert solution.value == pytest.approx(brute.value(model), rel=1e-8)


def test_no_plan_that_is_optimal_for_independent_risks_is_optimal_in_the_storm():
    storm, naive = srgame.example("storm"), srgame.example("storm-independent")
    assert list(storm.chances(exact=True)) == list(naive.chances(exact=True))
    real, believed = (
        np.array([game.payoffs((search,)) for search in permutations(range(5))]).T
        for game in (storm, naive)
    )
    # The most that a mix can really guarantee, while it is optimal as far as `naive` can tell.
    best = linprog(
        np.append(np.zeros(120), -1),
        A_ub=np.block([[-real, np.ones((5, 1))], [-believed, np.zeros((5, 1))]]),
        b_ub=np.repeat([0, 1e-9 - srgame.solve(naive).value], 5),
        A_eq=[np.append(np.ones(120), 0)],
        b_eq=[1],
    )
    assert (-best.fun, srgame.solve(storm).value) == pytest.approx((0.3465, 0.3765), abs=1e-4)


def test_the_list_names_every_example_and_writes_nothing(command, tmp_path):
    status, output, _ = command("examples")
    assert status == 0 and set(NAMES) <= set(output.split())
    assert not list(tmp_path.iterdir())


def test_all_writes_every_file_of_the_catalogue(command, tmp_path):
    assert command("examples", "--all", "--to", "new/folder")[0] == 0
    written = {file.name: file.read_bytes() for file in (tmp_path / "new/folder").iterdir()}
    assert written == {file.name: file.read_bytes() for file in FOLDER.iterdir()}


def test_an_example_comes_with_its_network_and_its_options(command):
    assert command("examples", "storm")[0] == command("examples", "storm.yaml")[0] == 0
    assert srgame.load("storm.yaml").risk.kind == "network"
    assert "srgame solve river.csv --game chained" in command("examples", "river")[1]


@pytest.mark.parametrize(("name", "verb"), [("walker", "plan"), ("forager", "allocate")])
def test_an_incident_comes_whole_and_its_tracks_have_every_fault(command, name, verb):
    output = command("examples", name, "--to", "out")[1]
    assert f"srgame {verb} {Path('out', name)}.yaml -o packet.zip" in " ".join(output.split())
    flags = ["--tracks", f"out/{name}-tracks.gpx", "--sweep-width", "60"]
    status, _, said = command(verb if name == "forager" else "describe", f"out/{name}.yaml", *flags)
    assert status == 0 and "warning" not in said
    assert "km/h), 1 gap, 1 stray fix" in " ".join(said.split())


def test_a_file_that_differs_is_replaced_only_by_force(command, tmp_path):
    mine = tmp_path / "storm.bif"
    mine.write_text("my work")
    status, _, errors = command("examples", "storm")
    assert status == 2 and "storm.bif" in errors
    assert list(tmp_path.iterdir()) == [mine] and mine.read_text() == "my work"
    assert command("examples", "storm", "--force")[0] == 0
    assert mine.read_bytes() == (FOLDER / "storm.bif").read_bytes()


@pytest.mark.parametrize(("name", "hint"), [("rivr", "'river'"), ("../limits.py", "lists them")])
def test_an_unknown_example_is_refused(name, hint):
    with pytest.raises(srgame.InputError, match=hint):
        srgame.example(name)
