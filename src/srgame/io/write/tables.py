"""A solution as a table with a row for each location."""

from srgame.certificate.proof import Proof
from srgame.io.write.columns import Columns, beside, other_columns, typed
from srgame.io.write.results import results
from srgame.io.write.safe_csv import csv_text
from srgame.model.game import Game


def term_columns(game: Game) -> Columns:
    """The terms that have a number for each location. The prior adds up to 1."""
    durations = {} if game.durations is None else {"search_hours": game.durations.floats.tolist()}
    prior = {} if game.prior is None else {"prior_chance": game.prior_chances(False).tolist()}
    return durations | prior


def result_columns(solution: Proof) -> Columns:
    numbers = {key: column.tolist() for key, column in results(solution)._asdict().items()}
    return {"location": list(solution.game.locations), **numbers, **term_columns(solution.game)}


def with_all_columns(solution: Proof) -> Columns:
    """The results and every column of the game's source, each of one type."""
    theirs = {header: typed(cells) for header, cells in solution.game.attributes.items()}
    return beside(result_columns(solution), theirs)


def results_csv(solution: Proof) -> str:
    columns = beside(result_columns(solution), other_columns(solution.game.attributes))
    return csv_text(list(columns), zip(*columns.values(), strict=True))
