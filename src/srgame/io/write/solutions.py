"""A solution in its saved form."""

import json
from typing import Any

from srgame.certificate.checks import FORMAT, claims
from srgame.certificate.proof import Proof
from srgame.model.fingerprint import fingerprint
from srgame.strategies.probabilities import write_by_name


def to_dict(solution: Proof) -> dict[str, Any]:
    game, antichain, capped = solution.game, solution.hider.antichain, solution.hider.capped
    return {
        "format": FORMAT,
        **claims(solution),
        "method": solution.method,
        "model": fingerprint(game),
        **({} if antichain is None else {"antichain": game.locations.array[antichain].tolist()}),
        **({} if capped is None else {"capped": write_by_name(game.locations, capped)}),
        "hider": solution.hider.to_dict(),
        "searcher": solution.searcher.to_dict(),
    }


def to_json(solution: Proof) -> str:
    """One line for each key, so that the bounds can be read above a long strategy."""
    import orjson

    def encode(value: object) -> str:
        """orjson is ten times as fast, but only `json` escapes what a terminal might not show."""
        text = orjson.dumps(value)
        return text.decode() if text.isascii() else json.dumps(value)

    items = (f'  "{key}": {encode(value)}' for key, value in to_dict(solution).items())
    return "{\n" + ",\n".join(items) + "\n}\n"
