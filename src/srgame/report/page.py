"""A solution as one self-contained HTML page, and as a few lines for a notebook."""

import re
from collections.abc import Callable
from fractions import Fraction
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup, escape

from srgame import __version__
from srgame.certificate.proof import Proof
from srgame.io.plain import plain
from srgame.io.write.results import results
from srgame.model.fingerprint import fingerprint
from srgame.report import words
from srgame.report.assumptions import assumptions
from srgame.report.obvious import safest_first
from srgame.report.style import house_style
from srgame.strategies.mixture import Mixture

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_ROWS, _ROWS_OF_MANY = 1_500, 100
"""A table lists all of up to this many locations, or else this many of the likeliest hideouts."""

_DRAWS, _PLANS = 3, 20
_MARKER = re.compile(r'<a xlink:href="#location-(\d+)"[^>]*>')
_SMALLEST = 1e-300


@house_style()
def page(solution: Proof, title: str | None = None) -> str:
    from matplotlib.figure import Figure

    from srgame.report.diagram import diagram_of
    from srgame.report.game_figure import draw_network
    from srgame.report.rescue import NAMED, draw_rescue

    game, searcher, numbers = solution.game, solution.searcher, results(solution)
    diagram, obvious = diagram_of(solution), safest_first(game)
    searched = np.zeros(game.size, bool)
    searched[[location for search in set(obvious.plan) for location in search]] = True
    order = np.lexsort((obvious.rescue, -numbers.hider.round(12)))
    generator = np.random.default_rng(0)
    listed = (
        zip(searcher.plans, searcher.weights, strict=True) if isinstance(searcher, Mixture) else ()
    )

    def tip(location: int) -> str:
        chance, hider, rescue = (column[location] for column in numbers)
        return (
            f"{plain(game.locations[location], 100)}\n"
            f"{'reward' if game.risk.has_gains else 'success'} {_chance(solution, chance)}, "
            f"hideout {words.share_text(hider)}, rescue {_rescue(solution, rescue)}"
        )

    return _fill(
        "page.html",
        solution,
        title=title,
        version=__version__,
        fingerprint=fingerprint(game),
        assumptions=assumptions(game),
        diagram=diagram,
        network=_svg(draw_network(solution, diagram, Figure), tip),
        comparison=_svg(draw_rescue(solution, obvious, Figure), tip),
        is_curve=game.size > NAMED,
        obvious=obvious,
        searched=searched,
        # A Hider who moves keeps out of the way of a fixed schedule.
        dodged=game.is_moving and all(len(search) < game.size for search in obvious.plan),
        order=order[: _ROWS if game.size <= _ROWS else _ROWS_OF_MANY].tolist(),
        listed=list(listed)[:_PLANS],
        drawn=[searcher.sample(generator) for _ in range(_DRAWS)],
        numbers=numbers,
    )


def summary(solution: Proof) -> str:
    """The answer and the likeliest hideouts, in the notebook's own style."""
    return _fill("summary.html", solution, likeliest=words.likeliest(solution.hider, 5))


def _fill(template: str, solution: Proof, **values: Any) -> str:
    environment = Environment(
        loader=PackageLoader("srgame.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "plain": plain,
        "share": lambda share: words.share_text(float(share)),
        "count": "{:,}".format,
        "chance": partial(_chance, solution),
        "rescue": partial(_rescue, solution),
    }
    with np.errstate(over="ignore"):
        return environment.get_template(template).render(
            solution=solution, game=solution.game, words=words, **values
        )


def _chance(solution: Proof, number: Fraction | float) -> str:
    if isinstance(number, float) and number > 1 / _SMALLEST:
        return f"> {1 / _SMALLEST:.0e}"
    return words.chance_text(number, solution.game)


def _rescue(solution: Proof, number: float, possible: bool | None = None) -> str:
    """A float that may have underflowed, unless a rescue is known not to be `possible`."""
    possible = solution.bounds[0] > 0 if possible is None else possible
    return f"< {_SMALLEST}" if possible and number < _SMALLEST else _chance(solution, number)


def _svg(ax: "Axes", tip: Callable[[int], str]) -> Markup:
    """A figure to put inline, whose markers have tooltips in place of their links."""
    from srgame.report.canvas import render

    svg = render(ax.figure, "svg").decode()
    svg = svg[svg.index("<svg") :].replace("</a>", "</g>")
    return Markup(_MARKER.sub(lambda link: f"<g><title>{escape(tip(int(link[1])))}</title>", svg))
