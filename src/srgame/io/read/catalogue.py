"""The games that ship with srgame."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from srgame.errors import InputError, quoted, suggestion
from srgame.io.read.load import load
from srgame.model.game import Game

FOLDER = Path(__file__).parents[2] / "catalogue"

SECTIONS = {
    "Practical examples, with made-up numbers": {
        "valley": "A map of a river and its tributaries, for several teams with a deadline",
        "river": "A braided river, searched by a boat that only goes downstream",
        "storm": "A mountain under shared weather, from a Bayesian network",
        "storm-independent": "The same chances taken as independent, for comparison",
        "cave": "A cave with a loop, searched outward from its entrance",
        "wreck": "Four days of sonar passes that can miss",
        "fjord": "Teams: two boats share the arms of a fjord",
        "daylight": "A deadline: more ground than there is light to search",
        "last-seen": "A prior that is partly trusted: a witness who may be wrong",
        "tidal": "Loops: an estuary whose creeks flow both ways",
    },
    "Games that the paper works through": {
        "figure-1-graph": "Lidbetter's game on the tree of Figure 1",
        "figure-1-tree": "The same game as three correlated locations (Figure 2)",
        "unordered-chained": "Equation (4)",
        "unordered-ordered": "Equation (5)",
        "total-order": "Equation (7)",
        "stages-ordered": "Equation (8)",
        "stages-chained": "The multi-stage chained game",
        "two-correlated": "Two correlated locations",
        "negative-correlation": "A tree with a weight above 1, as in Conjecture 14",
        "bayes-factor-below-1": "Three in a row, with the factor (10) below 1",
        "bayes-factor-above-1": "Three in a row, with the factor (10) above 1",
        "star-safe-centre": "The chained game on a star, whose centre is no hideout",
        "star-risky-centre": "The chained game on a star, whose centre is one",
        "theorem-17": "A negatively correlated total order",
        "rewards-runs": "Rewards above 1, and the reduction of runs",
        "two-of-four": "A random rescue set",
        "hypergraph-incidence": "Listed searches",
        "manhunt": "Search and recovery against a moving Hider",
    },
    "Counterexamples": {
        "theorem-3-fails": "The value is above the formula of Theorem 3",
        "corollary-13-fails": "The value is above the bound of Corollary 13",
        "bayes-factor-rule-fails": "The factor (10) points to the wrong searches",
        "rewards-skipping-pays": "Consecutive searches are not enough",
        "rewards-last-above-1": "Equation (7) does not extend to a last reward above 1",
        "bound-not-tight": "Our upper bound for the ordered game is not the value",
        "bound-not-tight-forest": "The same on a forest",
    },
}
NAMES = [name for section in SECTIONS.values() for name in section]

INCIDENTS = {
    "walker": "A walker on the trails of a forest park, for three teams",
    "forager": "A forager in woods and fields, for dogs, a line team and a drone",
}
"""Each has its map beside it, and the tracks that came back from its first period."""

ALLOCATIONS = {"moor": "Segments of a moor, and the hours of dogs, a line team and a drone"}
"""Each has a table of resources beside it."""

OPTIONS: Mapping[str, Mapping[str, Any]] = {
    "valley": {"game": "chained"},
    "river": {"game": "chained"},
}
"""What a table cannot say for itself."""


def example(name: str) -> Game:
    """A game from the catalogue, which `srgame examples` lists.

    Args:
        name: The example's name, with or without the suffix of its file.

    Returns:
        The game, with any options that its file needs.

    Raises:
        InputError: There is no example of that name.

    >>> example("river")
    <Game: chained, 14 locations, independent risk>
    """
    model = files_of(name)[0]
    if has_resources(model.stem):
        raise InputError(f"{quoted(name)} is no game; `srgame examples {model.stem}` writes it out")
    return load(model, **OPTIONS.get(model.stem, {}))


def descriptions() -> dict[str, str]:
    """Every example's, by its name."""
    sections = INCIDENTS, *SECTIONS.values(), ALLOCATIONS
    return {name: text for section in sections for name, text in section.items()}


def options_of(name: str) -> Mapping[str, Any]:
    """What an example's file needs besides. A path is that of a file beside it."""
    if name in ALLOCATIONS:
        return {"resources": f"{name}-resources.csv", "searched": "searched"}
    return OPTIONS.get(name, {})


def has_resources(name: str) -> bool:
    """Whether an example is for `allocate`, and so is no game."""
    return (FOLDER / f"{name}-resources.csv").exists()


def files_of(name: str) -> list[Path]:
    """An example's model or incident file, and then its others. The name may have its suffix."""
    stem = str(name).removesuffix(".yaml").removesuffix(".csv").removesuffix(".geojson")
    if stem not in (known := descriptions()):
        hint = suggestion(stem, known) or "; `srgame examples` lists them"
        raise InputError(f"there is no example {quoted(name)}{hint}")
    own = sorted(FOLDER.glob(f"{stem}.*"), key=lambda file: file.suffix == ".bif")
    return own if stem in NAMES else [*own, *sorted(FOLDER.glob(f"{stem}-*"))]
