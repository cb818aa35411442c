"""What a planner knows of an incident besides the game. Sheets and reports show it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from srgame._numeric.numbers import Array


@dataclass(frozen=True, eq=False)
class Incident:
    """Points are rows of longitude and latitude. Solvers never look at any of it."""

    options: Mapping[str, Any] = field(default_factory=dict)
    """The keys of an incident file that would give the same game, with absolute paths.

    If it came from such a file, they include that file's `seed`, `time_limit` and `gap`.
    """
    briefing: Mapping[str, str] = field(default_factory=dict)
    """Free text, such as `incident`, `period`, `start`, `subject` and `radio`."""
    last_seen: Array | None = None
    rings_km: Sequence[float] = ()
    within_km: float | None = None
    off_map: float = 0
    """The share of the rings that falls on no location, and so is not in the prior."""
    tracks: Sequence[Array] = ()
    """The parts of the returned tracks that count as searching."""
    basemap: Path | None = None
