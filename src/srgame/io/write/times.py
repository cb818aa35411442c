"""Lengths of time in words: decimal hours, as a game has them, or hours and minutes for a team."""

from collections.abc import Callable


def hours_text(hours: float) -> str:
    """Such as `2.08 h`. Durations have no unit of their own, and outputs call them hours."""
    return f"{hours:,.2f}".rstrip("0").rstrip(".") + " h" if hours >= 0.1 else f"{hours:.2g} h"


def span_text(hours: float) -> str:
    """Such as `2 h 05 min`."""
    whole, minutes = divmod(round(hours * 60), 60)
    if not whole:
        return f"{minutes} min" if minutes else "< 1 min"
    return f"{whole:,} h" + f" {minutes:02} min" * (minutes > 0)


def total_text(
    hours: float | None, searching: float, text: Callable[[float], str] = hours_text
) -> str:
    """A team's whole time and the part that is travel, or nothing if it has no time."""
    if hours is None:
        return ""
    travel = round(hours - searching, 5)  # Less is only the rounding of times on a map.
    return text(hours) + (f", with {text(travel)} of travel" if travel > 0 else "")
