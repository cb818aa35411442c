"""Short names for the places where teams set out and finish, whose own may be coordinates."""

from string import ascii_uppercase

from srgame.io.write.assignments import Draw


def base_letters(draw: Draw) -> dict[str, str]:
    """A letter for each, starts first. One alone needs none, and too many get none."""
    ends = [each.ends for each in draw.assignments if each.ends]
    names = dict.fromkeys(pair[side] for side in (0, 1) for pair in ends)
    are_few = 1 < len(names) <= len(ascii_uppercase)
    return dict(zip(names, ascii_uppercase, strict=False)) if are_few else {}
