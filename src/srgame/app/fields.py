"""The form: which keys of an incident come first, what they are called, and what they start as."""

import inspect
import re
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from srgame.allocation.answer import allocate
from srgame.io.read.flags import ALLOCATION, SETTINGS
from srgame.io.read.incidents.keys import keys, path_keys, several
from srgame.io.read.maps.geometry import LINES


class Field(NamedTuple):
    key: str
    """A key of the incident, or of its briefing after `briefing.`."""
    label: str
    unit: str = ""
    example: str = ""


SECTIONS = {
    "Where": (
        Field("base", "Base"),
        Field("finish", "Finish", "", "a base, or a river's outlet"),
        Field("last_seen", "Place last seen"),
        Field("rings", "Rings for 25, 50, 75 and 95%", "km", "four distances, as A, B, C, D"),
        Field("trust", "Trust in the prior", "0 to 1", "0.9 with rings"),
        Field("within", "Worst case within", "km", "no limit"),
    ),
    "Teams": (
        Field("teams", "Teams"),
        Field("deadline", "Time for each", "h"),
        Field("speed", "Searching speed", "km/h"),
        Field("duration", "Time at each location", "h"),
        Field("travel_speed", "Travelling speed", "km/h"),
        Field("detection", "Detection (POD)", "", "100%"),
        Field("shortest_task", "Shortest task", "h", "0.5"),
    ),
    "Returned tracks": (Field("sweep_width", "Sweep width of the tracks", "m"),),
    "For the sheets": (
        Field("briefing.incident", "Incident"),
        Field("briefing.subject", "Subject"),
        Field("briefing.period", "Period"),
        Field("briefing.start", "Start", "", "08:00"),
        Field("briefing.radio", "Radio channel"),
    ),
}

LABELS = {field.key: field.label for section in SECTIONS.values() for field in section}

RESOURCE_COLUMNS = {
    "resource": "Resource",
    "hours": "Hours",
    "searchers": "People",
    "speed_kmh": "Search km/h",
    "sweep_width_m": "Sweep m",
    "travel_kmh": "Travel km/h",
    "terrain": "Terrain",
}
FIRST_RESOURCE = dict(zip(RESOURCE_COLUMNS, ("Team 1", "4", "4", "1.5", "20", "4"), strict=False))

_OF_ANY_TEAM = {"teams": "3", "deadline": "4", "travel_speed": "4.5", "detection": "70%"}
_SWITCHED_ON = {"second_looks": True, "reachable_only": True, "game": "unordered", "gap": "3%"}

NEEDS = {"travel_speed": "base", "finish": "base", "sweep_width": "tracks"}
"""A key that is left out of the incident until another has a value."""


def defaults(kind: int | None, is_land: bool) -> dict[str, Any]:
    """What the form starts with for a map of this `kind`, or for a source that is no map."""
    if is_land:
        return {"shortest_task": "0.5"}
    if kind is None:
        return {}
    timing = {"exposure": "length_km", "speed": "2.5"} if kind == LINES else {"duration": "0.5"}
    return _OF_ANY_TEAM | timing | _SWITCHED_ON


def keys_of(is_land: bool) -> list[str]:
    """Those that a land search takes, or else a game."""
    of_land = {*inspect.signature(allocate).parameters, "source"}
    return [key for key in keys() if (key in of_land if is_land else key not in ALLOCATION)]


def sections(options: Mapping[str, Any], kind: int | None) -> dict[str, list[Field]]:
    """The form in plain view. What seldom suits this search is there only if it has a value."""
    unfit = {"duration" if kind == LINES else "speed"}
    unfit |= set() if options.get("game") == "chained" else {"finish"}
    fit = set(keys_of("resources" in options)) - (unfit - set(options))
    return {
        heading: [field for field in section if field.key.partition(".")[0] in fit]
        for heading, section in SECTIONS.items()
    }


def others(is_land: bool, shown: Collection[str]) -> list[Field]:
    """The keys that are folded away."""
    elsewhere = {*shown, "source", "resources", "briefing", "durations", "travel"}
    rest = [key for key in keys_of(is_land) if key not in elsewhere]
    rest.sort(key=lambda key: (key not in LABELS, key not in SETTINGS))
    return [Field(key, label_of(key)) for key in rest]


def label_of(key: str) -> str:
    words = key.rstrip("_").replace("_", " ")
    return LABELS.get(key) or (words.upper() if key in ("crs", "id") else words.capitalize())


def text_of(key: str, value: Any) -> str:
    if isinstance(value, list):
        return ("; " if _is_repeated(key) else ", ").join(text_of(key, x) for x in value)
    return "" if value is None else value.name if isinstance(value, Path) else str(value)


def value_of(key: str, text: str) -> Any:
    """None, for a field that is empty."""
    if _is_repeated(key):
        return [part.strip() for part in text.split(";") if part.strip()] or None
    return text.strip() or None


def _is_repeated(key: str) -> bool:
    return key in keys() and keys()[key][0] == list[str]


def blamed(message: str, options: Mapping[str, Any], shown: Collection[str]) -> str | None:
    """The key beside which an error belongs: one that it asks for, a file at fault, or any."""
    bare = re.sub(r"(?<!\w)'[^']*'", "", message)
    found = re.findall(r"(needs )?(?:`(\w+)`|--([a-z-]+)|(?:^|(?<=: ))(\w+)(?=: ))", bare)
    named = [(bool(asks), "".join(ways).replace("-", "_")) for asks, *ways in found]
    wanted = [key for asks, key in named if asks and key not in options]
    files = [
        key
        for key in path_keys(options)
        if key != "source"
        and any(f"{Path(path).name}: " in message for path in several(options[key]))
    ]
    return next((x for x in (*wanted, *files, *(key for _, key in named)) if x in shown), None)
