"""Short names that tell teams apart, for waypoints and for files."""

import re
import unicodedata
from collections.abc import Sequence

from srgame.io.write.assignments import Assignment, Draw

_DEVICE = re.compile(r"con|prn|aux|nul|(com|lpt)\d")
"""Windows allows no file such a name."""

_LETTERS = 4
"""The most in a call sign."""


def file_stems(draw: Draw) -> dict[Assignment, str]:
    """Such as `team-2` or `dog-a`. If any would clash, each has a number in front."""
    stems = ["-".join(_words(each.name)).lower()[:40] for each in draw.assignments]
    if not _tell_apart(stems) or any(map(_DEVICE.fullmatch, stems)):
        stems = [f"{number}-{stem}".rstrip("-") for number, stem in enumerate(stems, 1)]
    return dict(zip(draw.assignments, stems, strict=True))


def call_signs(draw: Draw) -> dict[Assignment, str]:
    """What a team's waypoints begin with: T2 for "Team 2", and R2T3 for "Round 2, team 3"."""
    names = [_words(each.name) for each in draw.assignments]
    signs = ["".join(x if x.isdigit() else x[0] for x in words).upper() for words in names]
    if not _tell_apart(signs) or any(re.search(r"\d{8}", x) or _is_wordy(x) for x in signs):
        signs = [f"T{number}" for number in range(1, len(signs) + 1)]
    return dict(zip(draw.assignments, signs, strict=True))


def _words(name: str) -> list[str]:
    letters = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    return re.findall(r"[A-Za-z]+|\d+", letters)


def _is_wordy(sign: str) -> bool:
    return sum(map(str.isalpha, sign)) > _LETTERS


def _tell_apart(texts: Sequence[str]) -> bool:
    return all(texts) and len(set(texts)) == len(texts)
