"""Drawing that comes out the same whatever the user's matplotlib settings, and in any thread."""

import os
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from srgame._numeric.forks import Lock

_OURS = {"svg.fonttype": "none", "svg.hashsalt": "srgame"}
_THEIRS = ("backend", "backend_fallback", "interactive")
"""These say where a figure is shown, and not how it looks."""

_drawing = Lock()


@contextmanager
def house_style() -> Iterator[None]:
    """matplotlib's default settings, for one thread at a time. It also serves as a decorator.

    The settings are global, and are read both when a figure is drawn and when it is saved. So put
    both inside, and the imports of the modules that draw as well.
    """
    with _drawing:
        matplotlib = _import_matplotlib()
        settings, defaults = matplotlib.rcParams, matplotlib.rcParamsDefault
        wanted = {key: defaults[key] for key in defaults if key not in _THEIRS} | _OURS
        keys = [key for key in wanted if settings[key] != wanted[key]]
        before = {key: settings[key] for key in keys}
        # `render` has its own words for this. A filter that stays is safe among threads.
        warnings.filterwarnings("ignore", "Glyph .* missing", module=r"srgame\.")
        try:
            settings.update({key: wanted[key] for key in keys})
            yield
        finally:
            settings.update(before)


def _import_matplotlib() -> Any:
    """matplotlib refuses to load if MPLBACKEND names what is not installed. Files need none."""
    backend = None if "matplotlib" in sys.modules else os.environ.pop("MPLBACKEND", None)
    try:
        import matplotlib
    finally:
        if backend is not None:
            os.environ["MPLBACKEND"] = backend
    if backend:
        with suppress(ValueError):
            matplotlib.rcParams["backend"] = backend
    return matplotlib
