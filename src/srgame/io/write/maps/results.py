"""A solution's numbers, put back on the features that they came from."""

import numpy as np

from srgame.certificate.proof import Proof
from srgame.io.write.columns import titles
from srgame.io.write.maps.layers import Layer, Look
from srgame.io.write.maps.places import Places
from srgame.io.write.tables import with_all_columns

_RISKS = ("#fed976", "#feb24c", "#fd8d3c", "#f03b20", "#bd0026")
"""Cynthia Brewer's yellow to red, for fifths of the range of the risk."""


def results_layer(solution: Proof, places: Places) -> Layer:
    """Coloured by the risk of failure, and bolder where the Hider may be."""
    game, columns = solution.game, with_all_columns(solution)
    chances = game.chances()
    risks = chances if game.risk.has_gains else 1 - chances
    fifths = ((risks - risks.min()) / (np.ptp(risks) or 1) * 5).astype(int).clip(0, 4)
    numbers = zip(*(columns[key] for key in ("probability", "hider", "rescue")), strict=True)
    looks = [
        Look(
            title,
            f"probability {chance:.4g}, hider {hider:.4g}, rescue {rescue:.4g}",
            _RISKS[fifth],
            5 if hider else 2,
        )
        for title, fifth, (chance, hider, rescue) in zip(
            titles(game.locations, game.attributes), fifths, numbers, strict=True
        )
    ]
    return Layer("results", places.degrees, columns, looks)
