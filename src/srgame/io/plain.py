"""Users' text, made fit to show."""

import re

_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def plain(text: str, most: int | None = None) -> str:
    """Text with nothing in it that a terminal would obey or XML refuse, of `most` characters."""
    text = _CONTROLS.sub(lambda match: ascii(match[0])[1:-1], text)
    return text if most is None or len(text) <= most else text[: most - 3] + "..."
