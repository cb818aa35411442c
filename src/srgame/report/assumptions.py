"""What a model takes for granted, for a reader who has not seen it."""

from srgame.model.game import Game
from srgame.model.terms import TERMS

_RISKS = {
    "independent": "Each location succeeds or fails independently of the others.",
    "rewards": "Each location multiplies the payoff by its own independent expected reward.",
    "tree": "Risks are correlated through a tree. The chance that several locations all succeed "
    "is the product of the weights on the branches that lead to them.",
    "outcomes": "Risks are correlated. The model lists the sets of locations that may succeed "
    "together, each with its probability.",
    "choose": "A fixed number of locations succeed, and every such set is equally likely.",
    "network": "Risks are correlated through a Bayesian network. The team does not observe its "
    "variables before or during the search.",
}


def assumptions(game: Game) -> list[str]:
    rules = game.rules
    skipping = ", skipping a location" * rules.skips
    lines = [
        "The person is at one location"
        if game.targets == 1
        else f"There are {game.targets} targets at different locations, and all must be reached",
        rules.words(game.locations),
        _RISKS.get(game.risk.kind, "Risks are correlated, as the model's own function says."),
        "A failure at any searched location ends the search, with no rescue."
        if game.on_failure == "stop"
        else "A failure does not end the search: it only misses whoever is at that location.",
        f"Only searching is risky. Travel{skipping} and time cost nothing.",
        "The numbers in the model are taken as known. The proof does not cover errors in them.",
    ]
    lines[0] += (
        ". Nothing is known about where, so the plan is judged by its worst case: a Hider who "
        "knows the plan, but not the outcome of its random draw."
    )
    lines[2:2] = filter(None, (TERMS[key].assumption(game) for key in game.terms))
    return lines
