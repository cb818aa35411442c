"""Times on a sheet: by the clock if the briefing says when teams set out, or else elapsed."""

import math
import re
from typing import NamedTuple

_TIME = re.compile(
    r"(?:^|[\sT])(\d\d?)(?:[:.h](\d\d)(?::\d\d)?|(\d\d)(?=\s*(?:h|hrs|hours)?$)|(?=\s*[ap]\.?m\b))"
    r"(?![\d.]\d)\s*(?:([ap])\.?m\b)?",
    re.IGNORECASE,
)
_DAY = 24 * 60


class Clock(NamedTuple):
    start: int | None = None
    """In minutes after midnight."""

    def at(self, hours: float) -> str:
        """The time this long after setting out, such as `00:30 +1` on the next day."""
        minutes = round(hours * 60)
        if self.start is None:
            return "{}:{:02}".format(*divmod(minutes, 60))
        days, minutes = divmod(self.start + minutes, _DAY)
        return "{:02}:{:02}".format(*divmod(minutes, 60)) + f" +{days}" * (days > 0)

    def by(self, hours: float) -> str:
        """The same for a time that must not be missed, which is never rounded up."""
        return self.at(whole_minutes(hours))


def whole_minutes(hours: float) -> float:
    """Hours, rounded down to the minute."""
    return math.floor(hours * 60 + 1e-6) / 60


def clock_of(start: str) -> Clock:
    """From a text that has one time of day in it, as `18:00`, `1800` or `3 May, 6 pm` have."""
    found = _TIME.findall(start.strip())
    # Four digits after other words may be a year.
    if len(found) != 1 or (found[0][2] and not start.strip().startswith(found[0][0] + found[0][2])):
        return Clock()
    hour, minute, half = int(found[0][0]), int(found[0][1] or found[0][2] or 0), found[0][3].lower()
    if minute > 59 or hour > (12 if half else 24):
        return Clock()
    return Clock(((hour % 12 + 12 * (half == "p")) if half else hour % 24) * 60 + minute)
