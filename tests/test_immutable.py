"""Nothing that a caller holds, or is handed, can change a game or a solution."""

import copy
import pickle
from contextlib import suppress

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pytest

import srgame

TERMS = {"durations": [1, 2, 1], "deadline": 3, "prior": [1, 2, 3], "trust": 0.5, "teams": 2}
EXAMPLES = "river cave storm wreck manhunt figure-1-tree two-of-four rewards-runs two-correlated"
GAMES = [
    *map(srgame.example, EXAMPLES.split()),
    srgame.from_arrays([0.5, 0.6, 0.7], [[0, 1]], **TERMS),
    srgame.from_arrays([0.5, 0.6, 0.7], [[0, 1], [1, 0]], "chained", loops=True),
    srgame.from_arrays([0.5, 0.6, 0.7], targets=2),
]


def arrays(part, path, depth):
    """Each array that public attributes lead to, with the way there."""
    if isinstance(part, np.ndarray):
        yield path, part
    elif isinstance(part, tuple):
        for index, each in enumerate(part):
            yield from arrays(each, f"{path}[{index}]", depth)
    elif depth and type(part).__module__.startswith("srgame."):
        for name in (name for name in dir(part) if name[0] != "_" and name != "game"):
            with suppress(srgame.InputError):
                yield from arrays(getattr(part, name), f"{path}.{name}", depth - 1)


def changeable(owner, depth):
    """The arrays in which a change would show the next time that they are asked for."""
    first, second = (dict(arrays(owner, "", depth)) for _ in range(2))
    assert first
    shared = (path for path, array in first.items() if np.shares_memory(array, second[path]))
    return [path for path in shared if first[path].flags.writeable]


@pytest.mark.filterwarnings("ignore:no exact value")
@pytest.mark.parametrize("exact", [False, True])
@pytest.mark.parametrize("game", GAMES, ids=repr)
def test_no_array_can_be_changed(game, exact):
    solution = srgame.solve(game, exact=exact)
    for each in (solution, pickle.loads(pickle.dumps(solution))):
        assert changeable(each.game, depth=3) == changeable(each, depth=2) == []


@pytest.mark.parametrize("game", GAMES, ids=repr)
def test_no_attribute_can_be_set(game):
    for owner in (game, game.locations, game.rules, game.risk):
        for name in [name for name in vars(owner) if name[0] != "_"]:
            with pytest.raises(AttributeError):
                setattr(owner, name, None)


@pytest.mark.parametrize("exact", [False, True])
def test_chances_are_the_callers_own(exact):
    game = srgame.example("river")
    before = game.chances(exact).tolist()
    game.chances(exact)[:] = 0.5
    assert game.chances(exact).tolist() == before


def from_arrays(kind):
    given = {
        "p": np.array([0.5, 0.6, 0.7]),
        "edges": np.array([[0, 1], [0, 2]], np.int32, order="F"),
        "names": np.array(["a", "b", "c"]),
        "durations": np.array([1.0, 2.0, 1.0]),
        "prior": np.array([1.0, 2.0, 3.0]),
    }

    def spoil():
        for array in given.values():
            array[:] = 1

    return srgame.from_arrays(game=kind, deadline=3, trust=0.5, **given), spoil


def from_dict(kind):
    model = {"game": kind, "locations": ["a", "b"], "edges": [["a", "b"]], "prior": {"a": 1}}
    model["risk"] = {"outcomes": [{"succeed": ["a", "b"], "probability": 1}]}

    def spoil():
        for part in (model["locations"], model["edges"][0], model["prior"], model["risk"]):
            part.clear()

    return srgame.from_dict(model), spoil


def from_frame(library):
    ids, chances, notes = np.arange(3), np.array([0.5, 0.6, 0.7]), np.arange(3.0)
    columns = {"location": ids, "p": chances, "note": notes}
    frame = pd.DataFrame(columns) if library is pd else pl.DataFrame(columns)

    def spoil():
        if library is pd:
            frame.iloc[0] = 1
        else:
            frame[0, "location"], frame[0, "p"], frame[0, "note"] = 7, 1.0, 7.0

    return srgame.from_frame(frame), spoil


def from_networkx(kind):
    graph = nx.path_graph(3, kind)
    nx.set_node_attributes(graph, 0.5, "p")
    nx.set_node_attributes(graph, "wet", "note")

    def spoil():
        graph.nodes[0].update(p=1, note="dry")
        graph.remove_node(2)

    return srgame.from_networkx(graph), spoil


@pytest.mark.parametrize(
    ("make", "variant"),
    [
        *((from_arrays, kind) for kind in ("ordered", "chained", "graph")),
        (from_dict, "chained"),
        (from_frame, pd),
        (from_frame, pl),
        (from_networkx, nx.Graph),
        (from_networkx, nx.DiGraph),
    ],
)
def test_a_game_does_not_follow_what_it_was_made_from(make, variant):
    def facts(game):
        return list(game.locations), dict(game.attributes), srgame.solve(game, exact=True).to_dict()

    game, spoil = make(variant)
    spoil()
    assert facts(game) == facts(copy.deepcopy(make(variant)[0]))
