"""Solve search-and-rescue games, with a proof of how good each plan is."""

from importlib import import_module
from typing import TYPE_CHECKING

from srgame.errors import (
    InputError,
    SolverError,
    SrgameError,
    SrgameWarning,
    TooLargeError,
    VerificationError,
)
from srgame.io.read.arrays import from_arrays
from srgame.io.read.catalogue import example
from srgame.io.read.load import from_frame, from_networkx, load
from srgame.io.read.model import from_dict
from srgame.model.game import Game
from srgame.solution import Solution, solve, verify
from srgame.strategies.hider import Hider
from srgame.strategies.searcher import Searcher

if TYPE_CHECKING:
    from srgame import paper
    from srgame.allocation.answer import Allocation, allocate
    from srgame.io.write.exports import export
    from srgame.plans.evaluation import Evaluation, evaluate
    from srgame.plans.goal import Staffing, fewest_teams
    from srgame.plans.response import Response, respond
    from srgame.plans.simulation import Simulation, simulate
    from srgame.sweeps.grid import sweep

__version__ = "1.3.0"

__all__ = [
    "Allocation",
    "Evaluation",
    "Game",
    "Hider",
    "InputError",
    "Response",
    "Searcher",
    "Simulation",
    "Solution",
    "SolverError",
    "SrgameError",
    "SrgameWarning",
    "Staffing",
    "TooLargeError",
    "VerificationError",
    "allocate",
    "evaluate",
    "example",
    "export",
    "fewest_teams",
    "from_arrays",
    "from_dict",
    "from_frame",
    "from_networkx",
    "load",
    "paper",
    "respond",
    "simulate",
    "solve",
    "sweep",
    "verify",
]

_LATER = {
    "allocation.answer": ("Allocation", "allocate"),
    "io.write.exports": ("export",),
    "plans.evaluation": ("Evaluation", "evaluate"),
    "plans.goal": ("Staffing", "fewest_teams"),
    "plans.response": ("Response", "respond"),
    "plans.simulation": ("Simulation", "simulate"),
    "sweeps.grid": ("sweep",),
}
"""Modules that a plain solve does not need, and so are imported when a name of theirs is used."""


def __getattr__(name: str) -> object:
    if name == "paper":
        return import_module("srgame.paper")
    for module, names in _LATER.items():
        if name in names:
            return getattr(import_module(f"srgame.{module}"), name)
    raise AttributeError(f"module 'srgame' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
