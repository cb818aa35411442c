"""A position as teams read it out."""

import re

from srgame._numeric.numbers import Array

_MGRS = re.compile(r"(\d*[A-Z])([A-Z]{2})(\d{5})(\d{5})")


def mgrs_text(degrees: Array) -> str:
    """A longitude and latitude as an MGRS or USNG reference to a metre: `35V MH 12345 67890`."""
    import mgrs

    longitude, latitude = map(float, degrees)
    reference = mgrs.MGRS().toMGRS(latitude, (longitude + 180) % 360 - 180)
    return _MGRS.sub(r"\1 \2 \3 \4", reference.strip())
