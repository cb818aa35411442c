"""Made-up correlated risks, for games under any rules. Each one's hazards total roughly 1.

Each function of `RISKS` takes the names of the locations, a NumPy generator and a folder for any
file that it needs, and gives the `risk` of a model.
"""

from itertools import product
from pathlib import Path

import numpy as np


def weather(names, generator, folder):
    """One cause with four states, each about three times as harsh as the one before."""
    harshness = np.array([1, 2, 4, 10]) / 4.25
    network = {"Weather": ((), np.full(4, 0.25))}
    for name in names:
        network[f"S{name}"] = ("Weather",), _failing(harshness / len(names), generator)
    return _written(network, names, folder)


def several_causes(names, generator, folder):
    """A season drives the wind and the rain, and the rain a flood. The first location is the flood
    itself. Each other depends on two of the three, and on a fault of its own."""
    network = {
        "Season": ((), [0.6, 0.4]),
        "Wind": (("Season",), [[0.6, 0.3, 0.1], [0.3, 0.4, 0.3]]),
        "Rain": (("Season",), [[0.7, 0.3], [0.4, 0.6]]),
        f"S{names[0]}": (("Rain",), [[0.98, 0.02], [0.85, 0.15]]),
    }
    harshness = {"Wind": [0.5, 1, 2], "Rain": [0.6, 1.4], f"S{names[0]}": [0.9, 2.5]}
    for name in names[1:]:
        causes = [str(cause) for cause in generator.choice(list(harshness), 2, replace=False)]
        hazards = np.multiply.outer(np.outer(*(harshness[each] for each in causes)), [0.8, 2])
        network[f"F{name}"] = (), [0.85, 0.15]
        network[f"S{name}"] = (*causes, f"F{name}"), _failing(hazards / len(names), generator)
    return _written(network, names, folder)


def drifting_weather(names, generator, folder):
    """Weather of its own for every five locations, in a Markov chain: too many causes to list."""
    network = {"W0": ((), [0.5, 0.5])}
    for place, name in enumerate(names):
        if place and place % 5 == 0:
            network[f"W{place // 5}"] = (f"W{place // 5 - 1}",), [[0.9, 0.1], [0.1, 0.9]]
        hazards = np.array([0.4, 1.6]) / len(names)
        network[f"S{name}"] = (f"W{place // 5}",), _failing(hazards, generator)
    return _written(network, names, folder)


def tree(names, generator, folder):
    """Groups of eight neighbours in the list. A group carries a tenth of its members' hazard."""

    def weight(hazard):
        return round(float(np.exp(-hazard * generator.uniform(0.2, 1.8) / len(names))), 8)

    leaves = [{"location": name, "weight": weight(0.9)} for name in names]
    groups = [leaves[start : start + 8] for start in range(0, len(names), 8)]
    return {"tree": {"children": [{"weight": weight(0.8), "children": own} for own in groups]}}


def outcomes(names, generator, folder, count=40):
    """All succeed with chance 0.4. Each other outcome fails about three in `count` locations."""
    failing = generator.random((count, len(names))) < 2 / count
    failing[generator.integers(count, size=len(names)), np.arange(len(names))] = True
    sets = [[name for name, fails in zip(names, row, strict=True) if not fails] for row in failing]
    listed = [{"succeed": own, "probability": f"3/{5 * count}"} for own in sets]
    return {"outcomes": [{"succeed": list(names), "probability": "2/5"}, *listed]}


RISKS = {
    "weather": weather,
    "several causes": several_causes,
    "drifting weather": drifting_weather,
    "tree": tree,
    "outcomes": outcomes,
}


def _failing(hazards, generator):
    """Rows of success and failure, with each hazard scaled by a number of its own."""
    chances = np.exp(-hazards * generator.uniform(0.2, 1.8, hazards.shape)).round(9)
    return np.stack([chances, 1 - chances], axis=-1)


def _written(network, names, folder):
    """Write `{variable: (parents, table)}` as BIF. Location x needs Sx in its first state."""
    lines = ["network made_up {}"]
    for name, (parents, table) in network.items():
        *shape, count = np.shape(table)
        states = ", ".join(f"s{state}" for state in range(count))
        lines.append(f"variable {name} {{ type discrete [ {count} ] {{ {states} }}; }}")
        rows = []
        for key in product(*map(range, shape)):
            label = f"({', '.join(f's{state}' for state in key)})" if parents else "table"
            rows.append(f"{label} {', '.join(f'{p:.9f}' for p in np.asarray(table)[key])};")
        given = f" | {', '.join(parents)}" if parents else ""
        lines.append(f"probability ( {name}{given} ) {{ {' '.join(rows)} }}")
    path = Path(folder).resolve() / "network.bif"
    path.write_text("\n".join(lines))
    success = {name: {f"S{name}": ["s0"]} for name in names}
    return {"network": {"file": str(path), "success": success}}
