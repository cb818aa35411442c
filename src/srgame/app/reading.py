"""The job of reading an incident file as the command would, to show its map and its faults."""

import logging
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from srgame.allocation.loading import load_problem
from srgame.app.charts import chart_of_game, chart_of_problem, kind_of
from srgame.app.news import Chart, Order, Reading, Remark, Resources
from srgame.app.worker import Line
from srgame.errors import InputError, SrgameWarning
from srgame.io.read.gazetteer import as_places
from srgame.io.read.incidents.files import read_incident
from srgame.io.read.incidents.keys import PLACES
from srgame.io.read.load import load
from srgame.io.read.positions import readings
from srgame.io.read.text import quietly
from srgame.model.game import Game
from srgame.report import words

_OF_THE_MAP = ("id", "layer", "where", "crs", "snap")


def read(line: Line, order: Order) -> None:
    """If the incident has a fault, its map is still shown where that can be read alone."""
    with order.confinement(), overheard() as remarks:
        source, options = read_incident(order.incident)
        try:
            if "resources" in options:
                line.tell(Resources(_rows(Path(options["resources"]))))
                problem = load_problem(order.incident, {})
                line.tell(Reading(chart_of_problem(problem), remarks, kind_of(problem.attributes)))
            else:
                line.tell(_of_game(load(order.incident), remarks))
        except InputError:
            remarks.clear()
            kept = {key: options[key] for key in _OF_THE_MAP if key in options}
            with suppress(InputError):
                game = load(source, p=1, game="unordered", **kept)
                chart = (drawn := chart_of_game(game)) and drawn | _positions(options)
                line.tell(Reading(chart, remarks, kind_of(game.attributes)))
            raise


def _of_game(game: Game, remarks: list[Remark]) -> Reading:
    if late := words.unreachable_text(game):
        remarks.append(Remark(late, not words.is_left_out(game, words.too_late(game))))
    return Reading(chart_of_game(game), list(dict.fromkeys(remarks)), kind_of(game.attributes))


def _positions(options: Mapping[str, Any]) -> Chart:
    """The places that are given as positions, so that a click shows before the form is whole."""
    found: Chart = {key: [] for key in PLACES}
    for key in PLACES:
        for text in as_places(options.get(key, [])):
            with suppress(InputError):
                found[key] += [[latitude, longitude] for longitude, latitude in readings(text)[:1]]
    return found | {"finish": [x for x in found["finish"] if x not in found["base"]]}


def _rows(file: Path) -> list[dict[str, str]]:
    """No rows, if there is a fault. The reader of resources will name it."""
    from srgame.io.read.tables.reader import read_table

    with quietly(), suppress(InputError):
        table = read_table(file, ("resource", "hours"))
        columns: Mapping[str, Any] = table.attributes if len(table.rows) else {}
        cells = (["" if x is None else str(x) for x in column] for column in columns.values())
        return [dict(zip(columns, row, strict=True)) for row in zip(*cells, strict=True)]
    return []


@contextmanager
def overheard() -> Iterator[list[Remark]]:
    """The notes and the warnings that the command would print."""
    remarks: list[Remark] = []

    def keep(record: logging.LogRecord) -> bool:
        remarks.append(Remark(record.getMessage(), False))
        return False

    logger = logging.getLogger("srgame")
    logger.setLevel(logging.INFO)
    logger.addFilter(keep)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", SrgameWarning)
            warnings.showwarning = lambda text, *_, **__: remarks.append(Remark(str(text), True))
            yield remarks
    finally:
        logger.removeFilter(keep)
