"""A solution as one self-contained HTML page, and as a few lines for a notebook."""

import re
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial
from itertools import groupby
from typing import Any

import numpy as np

from srgame.certificate.proof import Proof
from srgame.io.plain import plain
from srgame.io.write.columns import name_column, other_columns, own_names, titles
from srgame.io.write.drawn import Duty, duties
from srgame.io.write.tables import results
from srgame.io.write.times import hours_text
from srgame.model.fingerprint import fingerprint
from srgame.model.rules import Search
from srgame.model.terms import chance_terms
from srgame.report import words
from srgame.report.assumptions import assumptions
from srgame.report.given_up import given_up_text
from srgame.report.html import fill, inline
from srgame.report.obvious import safest_first, worst_case
from srgame.report.opening import Opening
from srgame.report.prospects import prospects_of
from srgame.report.sketch import sketch_of
from srgame.report.style import house_style
from srgame.report.tradeoff import tradeoff
from srgame.strategies.mixture import Mixture

_ROWS, _ROWS_OF_MANY = 1_500, 100
"""A table lists all of up to this many locations, or else this many of the likeliest hideouts."""

_DRAWS, _PLANS, _OTHER_COLUMNS = 3, 20, 3
_SMALLEST = 1e-300


@house_style()
def page(
    solution: Proof, title: str | None = None, drawn: Sequence[Duty] | None = None, source: str = ""
) -> str:
    """`drawn` is the plan that the teams carry, from this `source`, in place of an example."""
    from matplotlib.figure import Figure

    from srgame.report.rescue import NAMED, draw_rescue

    game, searcher, numbers = solution.game, solution.searcher, results(solution)
    obvious, known = safest_first(game), titles(game.locations, game.attributes)
    own, others = own_names(game.locations, game.attributes), other_columns(game.attributes)
    others.pop(name_column(game.attributes) or "", None)
    searched = np.zeros(game.size, bool)
    searched[[location for search in set(obvious.plan) for location in search]] = True
    order = np.lexsort((obvious.rescue, -game.objective.person(numbers.hider).round(12)))
    inside = np.zeros(game.size, bool)
    inside[game.objective.inside] = True
    shown = drawn or duties(searcher, 1, 0)
    opening = opening_of(solution, shown) if drawn or game.attributes.shapes is not None else None
    generator = np.random.default_rng(0)
    listed = (
        zip(searcher.plans, searcher.weights, strict=True) if isinstance(searcher, Mixture) else ()
    )

    def tip(location: int) -> str:
        chance, hider, rescue = (column[location] for column in numbers)
        found = _rescue(solution, rescue, None if inside[location] else False)
        return (
            f"{plain(known[location], 100)}\n"
            f"{'reward' if game.risk.has_gains else 'success'} {_chance(solution, chance)}, "
            f"hideout {words.share_text(hider)}, rescue {found}"
        )

    def runs(search: Search) -> list[tuple[str, list[str]]]:
        """The name and the ids of each run along one named place."""
        together = groupby(search, own.__getitem__) if any(own) else (("", [x]) for x in search)
        return [(name, game.locations.pick(run)) for name, run in together]

    return _fill(
        "page.html",
        solution,
        heading=title or "Search plan",
        fingerprint=fingerprint(game),
        assumptions=assumptions(game),
        tradeoff=None if game.prior is None else tradeoff(solution),
        given_up="" if game.prior is None else given_up_text(solution, tradeoff(solution)),
        prior=None if game.prior is None else game.prior_chances(False),
        worst_case=worst_case(solution),
        **(_maps(solution, opening, tip) if opening and opening.maps else _diagram(solution, tip)),
        comparison=inline(draw_rescue(solution, obvious, Figure), tip),
        is_curve=game.size > NAMED,
        obvious=obvious,
        searched=searched,
        # A Hider who moves keeps out of the way of a fixed schedule.
        dodged=game.is_moving
        and all(set(np.flatnonzero(inside)).difference(*x) for x in game.by_round(obvious.plan)),
        order=order[: _ROWS if game.size <= _ROWS else _ROWS_OF_MANY].tolist(),
        listed=list(listed)[:_PLANS],
        drawn=[searcher.sample(generator) for _ in range(_DRAWS)] if game.teams == 1 else [],
        duties=shown if game.teams > 1 else [],
        opening=opening,
        source=source,
        is_example=not drawn,
        numbers=numbers,
        chances={key: game.terms[key].floats for key in chance_terms() if key in game.terms},
        inside=inside,
        # With these, a 0 at a searched location can only be a float that has underflowed.
        vanishing=game.is_independent
        and game.targets == 1
        and game.objective.detected(numbers.probability).all(),
        titles=known,
        runs=runs,
        named=any(own) and len(set(own)) < game.size,
        others=dict(list(others.items())[:_OTHER_COLUMNS]),
        more_columns=len(others) > _OTHER_COLUMNS,
    )


def summary(solution: Proof) -> str:
    """The answer and the likeliest hideouts, in the notebook's own style."""
    likeliest = words.likeliest(solution.hider, 5)
    return _fill("summary.html", solution, likeliest=likeliest, worst_case=worst_case(solution))


def opening_of(solution: Proof, drawn: Sequence[Duty]) -> Opening:
    game, plan = solution.game, tuple(duty.search for duty in drawn)
    return Opening(sketch_of(game, drawn), prospects_of(solution, plan), not game.is_chained)


def _diagram(solution: Proof, tip: Callable[[int], str]) -> dict[str, Any]:
    from matplotlib.figure import Figure

    from srgame.report.diagram import diagram_of
    from srgame.report.game_figure import draw_network

    diagram = diagram_of(solution)
    network = inline(draw_network(solution, diagram, Figure), tip)
    return {"diagram": diagram, "network": network, "maps": None}


def _maps(solution: Proof, opening: Opening, tip: Callable[[int], str]) -> dict[str, Any]:
    from matplotlib.figure import Figure

    from srgame.report.maps.solved import Maps

    maps = Maps(solution, opening.draw)
    prior = [maps.prior] * (solution.game.prior is not None and opening.prospects is None)
    figures = {"risk": [maps.risk], "flow": [*prior, maps.flow]}
    drawn = {key: inline(maps.draw(Figure, *each), tip) for key, each in figures.items()}
    return {"maps": drawn}


def _fill(template: str, solution: Proof, **values: Any) -> str:
    filters: dict[str, Callable[..., str]] = {"hours": hours_text, "cell": _cell}
    filters |= {"chance": partial(_chance, solution), "rescue": partial(_rescue, solution)}
    return fill(template, filters, solution=solution, game=solution.game, **values)


def _cell(value: object) -> str:
    """A cell of the user's own. Only a decimal too long to read is rounded."""
    text = "" if value is None else str(value)
    return f"{float(text):.6g}" if re.fullmatch(r"-?\d{1,6}\.\d{7,}", text) else plain(text, 40)


def _chance(solution: Proof, number: Fraction | float) -> str:
    if isinstance(number, float) and number > 1 / _SMALLEST:
        return f"> {1 / _SMALLEST:.0e}"
    return words.chance_text(number, solution.game)


def _rescue(solution: Proof, number: float, possible: bool | None = None) -> str:
    """A float that may have underflowed, unless a rescue is known not to be `possible`."""
    if number < _SMALLEST and (worst_case(solution) > 0 if possible is None else possible):
        return f"< {_SMALLEST}"
    return _chance(solution, number)
