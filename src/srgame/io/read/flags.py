"""The table of options, which gives the command's flags, an incident's keys and their schema."""

from pathlib import Path
from typing import Any, TypeAlias

from srgame.model.terms import TERMS, chance_terms
from srgame.model.values import PerLocation

Flag: TypeAlias = tuple[Any, str | None, str]
"""An option's type, placeholder and help."""

# Help panel -> option -> flag
_FLAGS: dict[str, dict[str, Flag]] = {
    "Tables": {
        "id": (str, "COL", "The column (or node attribute) that names the locations."),
        "next": (str, "COL", "The column of what follows each location."),
        "after": (str, "COL", "The column of what comes before each location."),
        "from_": (str, "COL", "Where each edge starts, or with --id each stretch."),
        "to": (str, "COL", "Where each edge ends, or with --id each stretch."),
        "locations": (Path, "FILE", "The table of locations that goes with an edge list."),
        "sheet": (str, "NAME", "The sheet of a workbook, by name or number."),
        "no_header": (bool, None, "The first row is data. The columns are A, B, C and so on."),
        "decimal": (str, "MARK", "point or comma: the decimal mark, where 1,234 leaves doubt."),
        "none": (list[str], "MARK", "In columns of edges or junctions, MARK means no place."),
        "clipped": (bool, None, "Drop names under --next or --after that have no row."),
    },
    "Maps": {
        "layer": (str, "NAME", "The layer to read, where there are several."),
        "where": (list[str], "COL=VALUE", "Keep only these features (or with !=, the others)."),
        "crs": (str, "CODE", "What the coordinates mean, such as EPSG:4326."),
        "snap": (str, "METRES", "Close gaps between lines, up to this distance."),
        "outlet": (str, "NAME", "The line to which all the others lead."),
    },
    "Probabilities": {
        "p": (str, "COL|NUMBER", "The chance of success: a column, or one number for all."),
        "hazard": (str, "RATE", "Failures per unit of exposure: p = exp(-RATE x exposure)."),
        "exposure": (str, "COL", "The column of lengths or durations for --hazard and --speed."),
    },
    "Game": {
        "game": (str, "KIND", "ordered (the default), unordered, chained, graph or listed."),
        "root": (str, "NAME", "Where every search of a graph game starts."),
        "reverse": (bool, None, "Turn the order around."),
    },
    "Times and priors": {
        "duration": (str, "COL|TIME", "How long each location takes: a column, or one time."),
        "speed": (str, "X", "Such as 3 or 2mph, for duration = exposure / X."),
        "prior": (str, "PRIOR", "Where the person may be: a=0.7,b=0.3, a file, or uniform."),
        "prior_column": (str, "COL", "The prior's column, in the model's table or in --prior."),
    },
    "Travel": {
        "base": (
            list[str],
            "PLACE",
            "Where teams set out: LAT,LON, a grid reference or a name.",
        ),
        "finish": (list[str], "PLACE", "Where they may end, if not at a base or a river's outlet."),
        "travel_speed": (
            str,
            "X",
            "Their speed when they do not search; by default --speed.",
        ),
        "reachable_only": (bool, None, "Leave out of the worst case what is out of reach in time."),
    },
    "Incident": {
        "last_seen": (str, "PLACE", "Where the person was last seen, for --rings and --within."),
        "rings": (str, "A,B,C,D", "The km within which 25%, 50%, 75% and 95% are found."),
        "within": (str, "KM", "Leave out of the worst case all that is farther than this."),
        "tracks": (list[Path], "FILE", "Where teams really went. It adds to --searched."),
        "sweep_width": (str, "METRES", "The width that those tracks swept."),
        "basemap": (Path, "FILE.mbtiles", "Your own raster tiles, to put behind the maps."),
        "briefing": (list[str], "KEY=TEXT", "Text for the sheets, such as period=2."),
    },
}

ALLOCATION: dict[str, Flag] = {
    "resources": (
        Path,
        "FILE",
        "A table of resource, hours, speed_kmh, sweep_width_m; and if wanted searchers, terrain "
        "and travel_kmh.",
    ),
    "area": (str, "COL", "The column of areas, by default area_km2. Its header may name a unit."),
    "terrain": (str, "COL", "The column of kinds of ground, as the resources name them."),
    "shortest_task": (
        str,
        "HOURS",
        "Give whole tasks of at least this, such as 1 or 30min; with a base, 0.5 unless given.",
    ),
}
"""The options that only `allocate` has."""

SETTINGS: dict[str, Flag] = {
    "seed": (int, "N", "Makes the random draws repeatable."),
    "time_limit": (str, "S", "Settle for the best interval after S seconds, or such as 5min."),
    "gap": (str, "SHARE", "Stop once the bounds are this near, such as 1%."),
}
"""What an incident file may say of how a command runs, and not of the game."""


def flags() -> dict[str, dict[str, Flag]]:
    """`_FLAGS` and the terms. Durations and the prior have flags of their own above."""
    terms: dict[str, Flag] = {
        key: (term.values.typed, term.placeholder, term.help)
        for key, term in TERMS.items()
        if not isinstance(term.values, PerLocation) and key != "travel"
    }
    chances: dict[str, Flag] = {key: (str, "COL|NUMBER", TERMS[key].help) for key in chance_terms()}
    added = {"Game": terms, "Probabilities": chances}
    return {panel: own | added.get(panel, {}) for panel, own in _FLAGS.items()}
