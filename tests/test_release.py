"""What releases 1.0.0 (commit 315d2b2) and 1.1.0 (0ab36f6) made public. Programs depend on it all.

Nothing may leave these lists. Later names go in docs/api.md, which is checked against both.
"""

import inspect
import json
import re
from importlib.resources import files
from pathlib import Path

import generate
import pytest
import typer

import srgame
from srgame import paper
from srgame.cli import build
from srgame.io.read.options import Options

FUNCTIONS = {
    srgame: [
        "load(path, **options)",
        "from_dict(data, *, folder=None)",
        "from_frame(frame, **options)",
        "from_networkx(graph, **options)",
        "from_arrays(p, edges=None, game='ordered', *, names=None, root=None, on_failure='stop', "
        "budget=None, rounds=1, hider='still', targets=1)",
        "example(name)",
        "solve(game, *, exact=False, time_limit=30, progress=None, stop=None)",
        "verify(game, saved)",
        "evaluate(game, searches, *, weights=None, exact=False, time_limit=30, stop=None)",
        "respond(game, prior, *, in_vain=(), cleared=(), exact=False, time_limit=30, stop=None)",
        "simulate(result, *, prior=None, trials=10000, seed=None, time_limit=30, stop=None)",
        "sweep(source, grid, *, exact=False, time_limit=30, trials=None, seed=0, workers=None, "
        "scheduler=None, journal=None, progress=None)",
        "export(source, path, *, plans=None, seed=None)",
        "fewest_teams(game, goal, *, exact=False, time_limit=30, progress=None, stop=None)",
    ],
    paper: [
        "maxima(game)",
        "width(game)",
        "chain_partition(game)",
        "hasse_edges(game)",
        "ordinal_sum(first, *later)",
        "lemma_2_interval(game, *, exact=False)",
        "theorem_3_lower(game, *, exact=False)",
        "lemma_4_upper(game, *, exact=False)",
        "lemma_5_lower(game, *, exact=False)",
        "probability(game, locations, *, exact=False)",
        "are_conditionally_independent(game, x, y, *, given, exact=False)",
        "are_coindependent(game, first, second, *, exact=False)",
        "is_completely_reducible(game, *, exact=False)",
        "pseudo_bayesian_tree(game, *, exact=False)",
        "is_positively_correlated(game, *, exact=False)",
        "is_negatively_correlated(game, *, exact=False)",
        "as_independent(game, *, exact=False)",
        "value_bounds(game, *, exact=False)",
        "bayes_factor(game, *, exact=False)",
        "theorem_17(game, *, exact=False)",
        "reduce_runs(game, *, exact=False)",
        "is_backjumping(game, search)",
        "decide_backjumping(game)",
        "hunt_counterexamples(trees=1000, *, leaves=7, seed=0, workers=None, scheduler=None, "
        "journal=None, progress=None)",
    ],
    srgame.Game: ["chances(exact=False)"],
    srgame.Solution: [
        "to_dict()",
        "save(path)",
        "to_frame()",
        "plot(kind='network', *, ax=None)",
        "report(path, *, title=None)",
        "to_geodataframe()",
        "sheets(path, *, seed=None, title=None)",
        "packet(path, *, seed=None, title=None)",
    ],
    srgame.Searcher: ["draw(count=1, seed=None)", "rescue_probabilities()", "describe()"],
    srgame.Evaluation: ["weakest(count=5)"],
    srgame.Response: ["weakest(count=5)"],
    srgame.Staffing: ["to_dict()"],
    srgame.Allocation: ["to_dict()", "to_frame()", "save(path)", "report(path, *, title=None)"],
}

FULLER = {
    srgame: [
        "from_arrays(p, edges=None, game='ordered', **terms)",
        "respond(game, prior=None)",
        "allocate(source, *, resources=None, id=None, area=None, terrain=None, searched=None, "
        "prior=None, prior_column=None, trust=None, sheet=None, no_header=None, decimal=None, "
        "layer=None, where=None, crs=None, time_limit=30, stop=None)",
    ],
    srgame.Solution: ["to_frame(*, attributes=False)"],
}
"""Arguments that the manual gives in words, and not in a signature."""

ATTRIBUTES = {
    "Game": "locations size on_failure budget rounds hider targets teams durations deadline prior "
    "trust loops attributes",
    "Solution": "value lower upper log10_value optimal exact method game searcher hider "
    "worst_case expected",
    "Searcher": "kind",
    "Hider": "chances antichain",
    "Evaluation": "guarantee efficiency optimal searcher solution worst_case expected",
    "Response": "searches hider payoff upper optimal guarantee worst_case expected",
    "Simulation": "estimate interval computed agrees trials seed",
    "Staffing": "teams too_few optimal possible reason solution",
    "Allocation": "value lower upper optimal worst_case expected hours detection hider prices",
    "Bounds": "lower upper lower_by upper_by",
    "Runs": "blocks rewards restricted_value",
    "Violation": "reason sets",
    "Verdict": "value backjumping hider jumping avoiding witness",
    "Hunt": "counts smallest",
}

UNLISTED = {
    "Game": "rules risk poset longest hideouts hideout_chances objection payoffs one_round "
    "is_basic is_chained is_independent is_memoryless is_moving is_plain is_separable is_unordered",
    "Solution": "bounds",
    "Searcher": "game rescue guarantee sample check to_dict from_dict read",
    "Hider": "game weights at in_proportion sample check to_dict from_dict",
    "Evaluation": "game payoffs possible worst_hider",
    "Response": "game searcher cleared payoffs possible worst_hider",
}
"""The manual never named these, but they have no underscore, so a program may use them."""

ERRORS = {
    "SrgameError": [Exception],
    "InputError": [srgame.SrgameError, ValueError],
    "TooLargeError": [srgame.InputError],
    "VerificationError": [srgame.SrgameError],
    "SolverError": [srgame.SrgameError],
    "SrgameWarning": [UserWarning],
}

MODEL_KEYS = (
    "$schema format title description game locations edges root searches risk on_failure budget "
    "rounds hider targets teams durations deadline prior trust loops"
)

OPTIONS = (
    "--id= --next= --after= --from= --to= --locations= --sheet= --no-header --decimal= --p= "
    "--hazard= --exposure= --game= --root= --reverse --on-failure= --budget= --rounds= --hider= "
    "--targets= --none=* --clipped --layer= --where=* --crs= --snap= --outlet= --duration= "
    "--speed= --prior= --prior-column= --teams= --deadline= --trust= --loops"
)
"""Here and below, a flag that takes a value has `=` and its default, or `=*` if it repeats."""

FLAGS = {
    "solve": "--exact --json --time-limit=30.0 --report= --figure= --goal=",
    "plan": "-n=1 --count=1 --seed= --json --time-limit=30.0 -o=* --output=*",
    "verify": "",
    "evaluate": "--search=* --weight=* --searches= --exact --json --time-limit=30.0",
    "respond": "--prior= --prior-column= --in-vain=* --in-vain-file= --cleared=* --exact --json "
    "--time-limit=30.0",
    "simulate": "-n=10000 --trials=10000 --seed= --search=* --weight=* --searches= --prior= "
    "--prior-column= --json --time-limit=30.0",
    "sweep": "--vary=* -o= --output= --figure= --csv --json --exact --time-limit=30.0 --trials= "
    "--seed=0 --workers= --scheduler= --journal=",
    "allocate": "--resources= --id= --area= --terrain= --searched= --prior= --prior-column= "
    "--trust= --sheet= --no-header --decimal= --layer= --where=* --crs= -o= --output= --report= "
    "--json --time-limit=30.0",
    "export": "--plans= --seed= --time-limit=30.0",
    "describe": "--json",
    "examples": "--all --to=. --force",
    "conjecture": "--trees=1000 --leaves=7 --seed=0 --json --workers= --scheduler= --journal=",
}

JSON_KEYS = {
    "solve river.csv --game chained": "format value lower upper log10_value log10_upper optimal "
    "exact method model antichain hider searcher.kind",
    "solve last-seen.yaml": "teams worst_case expected",
    "solve fjord.yaml --goal 65%": "goal.teams goal.too_few goal.optimal goal.possible goal.reason",
    "plan cave.yaml": "searches",
    "evaluate storm.yaml --search Summit --exact": "legal optimal efficiency guarantee rescue "
    "best.lower best.upper best.optimal exact.guarantee exact.best weakest.hideout weakest.rescue",
    "evaluate cave.yaml --search Sump": "legal reason",
    "evaluate cave.yaml --search Entrance --prior uniform --trust 0.5": "worst_case expected",
    "respond last-seen.yaml": "worst_case expected",
    "respond wreck.yaml --prior uniform --exact": "searches payoff upper optimal posterior rescue "
    "guarantee exact.payoff exact.guarantee weakest.hideout weakest.rescue",
    "simulate cave.yaml -n 10": "estimate interval computed trials seed confidence agrees",
    "sweep cave.yaml --vary budget=2 --exact --trials 10": "rows.value rows.upper rows.log10_value "
    "rows.optimal rows.method rows.exact rows.simulated rows.simulated_low rows.simulated_high "
    "rows.error",
    "sweep last-seen.yaml --vary trust=0.5": "rows.worst_case rows.expected",
    "allocate moor.csv --resources moor-resources.csv --prior-column prior --trust 0.5": "format "
    + ATTRIBUTES["Allocation"],
    "describe figure-1-tree.yaml": "format game locations risk on_failure budget rounds hider "
    "targets tree bayes_factor shape.edges shape.minima shape.maxima shape.width chances.least "
    "chances.median chances.greatest chances.riskiest chances.total_odds "
    "tests.positively_correlated.holds tests.negatively_correlated.reason "
    "tests.completely_reducible.sets bounds.lower bounds.upper bounds.lower_by bounds.upper_by",
    "describe cave.yaml": "shape.passages shape.loops shape.parts shape.root shape.unreachable",
    "describe hypergraph-incidence.yaml": "shape.searches shape.longest shape.unreachable",
    "conjecture --trees 3": "counts.leaves counts.tied counts.backjumping counts.trees "
    "smallest.tied smallest.backjumping smallest.model",
    "conjecture figure-1-tree.yaml": "backjumping value hider jumping avoiding witness",
}

EXAMPLES = (
    "bayes-factor-above-1 bayes-factor-below-1 bayes-factor-rule-fails bound-not-tight "
    "bound-not-tight-forest cave corollary-13-fails figure-1-graph figure-1-tree "
    "hypergraph-incidence manhunt negative-correlation rewards-last-above-1 rewards-runs "
    "rewards-skipping-pays river stages-chained stages-ordered star-risky-centre star-safe-centre "
    "storm storm-independent theorem-17 theorem-3-fails total-order two-correlated two-of-four "
    "unordered-chained unordered-ordered wreck valley fjord daylight last-seen tidal"
)

PAGE = (Path(__file__).parent.parent / "docs" / "api.md").read_text("utf-8").replace('"', "'")
INTERVALS = sorted((Path(__file__).parent / "saved" / "bounds").glob("*.json"))
COMMANDS = typer.main.get_command(build()).commands


@pytest.mark.parametrize(
    ("owner", "written"),
    [(owner, each) for table in (FUNCTIONS, FULLER) for owner in table for each in table[owner]],
    ids=lambda part: part.partition("(")[0] if isinstance(part, str) else part.__name__,
)
def test_a_function_takes_every_call_that_it_did(owner, written):
    name, scope = written.partition("(")[0], {}
    exec(f"def {written}: ...", scope)
    then = list(inspect.signature(scope[name]).parameters.values())
    now = dict(inspect.signature(getattr(owner, name)).parameters)
    now.pop("self", None)
    for position, old in enumerate(then):
        if old.kind is old.VAR_KEYWORD:
            assert any(new.kind is old.kind for new in now.values())
            continue
        new = now[old.name]
        assert old.default is old.empty or new.default == old.default
        if old.kind is not old.KEYWORD_ONLY:
            assert (list(now).index(old.name), new.kind) == (position, old.kind)
    added = [new for new in now.values() if new.name not in [old.name for old in then]]
    assert all(new.default is not new.empty or new.kind is new.VAR_KEYWORD for new in added)
    assert inspect.isclass(owner) or name in owner.__all__
    assert f"`{written}`" in PAGE or written in FULLER.get(owner, ())


def test_results_keep_their_attributes(in_a_thread):
    game = srgame.example("total-order")
    tree, search = srgame.example("figure-1-tree"), list(game.locations)
    solution = srgame.solve(game)
    results = {
        "Game": game,
        "Solution": solution,
        "Searcher": solution.searcher,
        "Hider": solution.hider,
        "Evaluation": srgame.evaluate(game, [search]),
        "Response": srgame.respond(game, {search[0]: 1}),
        "Simulation": srgame.simulate(solution, trials=5),
        "Staffing": srgame.fewest_teams(game, 0.01),
        "Allocation": srgame.allocate(generate.hours_model([[1, 2]], [1])),
        "Bounds": paper.value_bounds(game),
        "Runs": paper.reduce_runs(game),
        "Violation": paper.is_negatively_correlated(tree),
        "Verdict": paper.decide_backjumping(tree),
        "Hunt": paper.hunt_counterexamples(1, leaves=3),
    }
    for name, result in results.items():
        assert isinstance(result, getattr(srgame if name in srgame.__all__ else paper, name))
        wanted = f"{ATTRIBUTES[name]} {UNLISTED.get(name, '')}".split()
        assert [each for each in wanted if not hasattr(result, each)] == []
        assert set(ATTRIBUTES[name].split()) <= listed(name)
    assert game.locations.pick([0]) == search[:1] and list(solution.hider) == search
    assert solution.to_frame().columns[:4] == ["location", "probability", "hider", "rescue"]


@pytest.mark.parametrize("name", ERRORS)
def test_an_error_is_caught_as_it_was(name):
    assert all(issubclass(getattr(srgame, name), base) for base in ERRORS[name])


@pytest.mark.parametrize("name", FLAGS)
def test_a_command_keeps_its_flags(name):
    now = {
        f"{flag}{'' if option.is_flag else '='}{'*' if option.multiple else default(option)}"
        for option in COMMANDS[name].params
        for flag in option.opts
        if flag.startswith("-")
    }
    now |= {flag.removesuffix("*") for flag in now}  # One that may be repeated need not be.
    shared = "" if name in ("allocate", "examples", "conjecture") else OPTIONS
    assert set(f"{FLAGS[name]} {shared}".split()) - now == set()
    assert {flag.partition("=")[0] for flag in FLAGS[name].split()} <= listed(f"srgame {name}")


def default(option):
    return "" if option.is_flag or option.default is None else option.default


def test_options_are_keywords_too():
    flags = [flag.rstrip("=*") for flag in OPTIONS.split()]
    keywords = {flag[2:].replace("-", "_").replace("from", "from_") for flag in flags}
    assert keywords | {"durations"} <= set(Options.__annotations__)
    assert set(flags) <= listed("Options")


@pytest.mark.parametrize("line", JSON_KEYS)
def test_json_keeps_its_keys(line, command, in_a_thread):
    command("examples", "--all")
    printed = json.loads(command(*line.split(), "--json")[1])
    name = line.split()[0]
    on_page = listed(f"{name} --json") | (listed("Allocation") if name == "allocate" else set())
    for path in JSON_KEYS[line].split():
        part = printed
        for key in path.split("."):
            part = (part[0] if isinstance(part, list) else part)[key]
        assert set(path.split(".")) <= on_page


def test_the_schema_and_the_examples_are_where_they_were():
    schema = json.loads((files("srgame.formats") / "model.schema.json").read_text("utf-8"))
    assert set(MODEL_KEYS.split()) <= set(schema["properties"]) & listed("Model keys")
    assert all(srgame.example(name).size for name in EXAMPLES.split())


def test_the_terms_are_keywords_of_from_arrays():
    terms = {"teams": 2, "durations": [1, 2], "deadline": 2, "prior": [1, 3], "trust": 0.5}
    game = srgame.from_arrays([0.5, 0.8], [[0, 1], [1, 0]], "chained", loops=True, **terms)
    assert (game.teams, game.deadline, game.trust, game.loops) == (2, 2, 0.5, True)


@pytest.mark.parametrize("file", INTERVALS, ids=lambda file: file.stem)
def test_a_saved_upper_bound_can_still_be_proven(file):
    """Each is for a made-up game, and is refused without the bound in its name.

    So a bound may give way only to one that is at least as tight. Never write them again.
    """
    stored = json.loads(file.read_text())
    game, (saved,) = srgame.from_dict(stored["model"]), stored["solutions"]
    solution = srgame.verify(game, saved)
    assert (solution.lower, solution.upper) == pytest.approx((saved["lower"], saved["upper"]))


def test_the_page_has_every_public_name_and_flag():
    named = set(re.findall(r"`(?:paper\.)?([\w-]+|srgame \w+)[`( ]", PAGE))
    named |= set(re.findall(r"srgame [\w-]+", PAGE))
    public = {*srgame.__all__, *paper.__all__, *(f"srgame {name}" for name in COMMANDS)}
    assert public - named == set()
    flags = {flag for each in COMMANDS.values() for option in each.params for flag in option.opts}
    on_page = set(re.findall(r"[` ](--?[a-z][\w-]*)", PAGE)) - {"--version", "--help"}
    assert on_page == {flag for flag in flags if flag.startswith("-")}


def listed(heading):
    """What is in backquotes in the page's rows that start with `heading`."""
    rows = re.findall(rf"^\| `?{heading}\b[^|]*\|(.*)", PAGE, re.MULTILINE)
    return set(re.findall(r"`([^`]+)`", " ".join(rows)))
