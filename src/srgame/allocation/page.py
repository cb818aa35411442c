"""An allocation as one self-contained HTML page."""

import numpy as np

from srgame.allocation import wording
from srgame.allocation.proof import Proof
from srgame.allocation.prospects import prospects_of
from srgame.allocation.tasks.draw import draw_of
from srgame.io.write.columns import titles
from srgame.report.html import fill
from srgame.report.opening import Opening
from srgame.report.style import house_style
from srgame.report.tradeoff import Tradeoff
from srgame.report.words import share_text

_ROWS = 1_500
"""The most locations in a table or in one resource's list."""


@house_style()
def page(proof: Proof, title: str | None, tradeoff: Tradeoff | None) -> str:
    problem, opening = proof.problem, None
    if problem.attributes.shapes is not None or problem.attributes.incident.briefing:
        opening = opening_of(proof)
    return fill(
        "allocation.html",
        {"chance": wording.chance_text, "hours": wording.hours_text},
        heading=title or "Hours by location",
        opening=opening,
        proof=proof,
        problem=problem,
        wording=wording,
        tradeoff=tradeoff,
        names=titles(problem.locations, problem.attributes),
        maps=_maps(proof) if problem.attributes.shapes is not None else "",
        order=np.lexsort((-problem.chances, proof.detection.round(6)))[:_ROWS].tolist(),
        duties=[wording.duties(proof, resource) for resource in range(len(problem.hours))],
        totals=proof.hours.sum(axis=0),
        most=_ROWS,
    )


def opening_of(proof: Proof) -> Opening:
    return Opening(draw_of(proof), prospects_of(proof))


def _maps(proof: Proof) -> str:
    from srgame.report.maps.shading import Shading, shaded_maps

    shadings = [
        Shading("Hours", proof.hours.sum(axis=0), "{:.3g} h".format),
        Shading("Chance of detection", proof.detection, share_text, "Greens"),
    ]
    return shaded_maps(proof.problem.locations, proof.problem.attributes, shadings)
