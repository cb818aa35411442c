"""What all figures share: colours, axes, literal text and saving."""

import io
import warnings
from collections.abc import Callable
from typing import TypeAlias

from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure
from matplotlib.font_manager import findfont, get_font
from matplotlib.text import Text

from srgame.errors import SrgameWarning
from srgame.io.plain import plain
from srgame.io.read.text import FilePath
from srgame.io.write.output import IMAGE_SUFFIXES, suffix_among, write_file
from srgame.report.style import house_style

# Okabe and Ito's blue and vermilion, which every common kind of colour blindness tells apart.
PLAN, OTHER = "#0072b2", "#d55e00"
INK, MUTED, FAINT = "#1c2733", "#5b6875", "#d5dbe1"

BACKING = {"facecolor": "white", "edgecolor": "none", "alpha": 0.8, "boxstyle": "round,pad=0.1"}
"""Behind text that stands on a picture."""

FigureMaker: TypeAlias = Callable[..., Figure]
"""`pyplot.figure`, or `Figure` itself for one that pyplot knows nothing of."""

_UNDATED = {"png": {}, "svg": dict.fromkeys(["Creator", "Date", "Format", "Type"])}


def literal(text: object, most: int = 28) -> str:
    """A user's text in which matplotlib will find no mathematics."""
    shown = plain(str(text))
    if len(shown) > most:
        # Long names tend to differ at their ends.
        shown = f"{shown[: most - 8]}\u2026{shown[-7:]}"
    return shown.replace("$", r"\$")


def tidy(ax: Axes, grid: str) -> None:
    """Quiet axes, with grid lines across the axis named `grid`."""
    ax.spines[["top", "right"]].set_visible(False)
    ax.spines[["left", "bottom"]].set_color(FAINT)
    ax.tick_params(which="both", length=0, pad=6, labelsize=9, labelcolor=INK)
    getattr(ax, f"{grid}axis").grid(color=FAINT, linewidth=0.6)
    ax.set_axisbelow(True)


def legend_above(ax: Axes) -> None:
    ax.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=3, frameon=False, fontsize=9)


@house_style()
def render(figure: Figure | SubFigure, kind: str) -> bytes:
    """A PNG, or an SVG whose text stays text, so that the viewer's fonts draw any script."""
    image = io.BytesIO()
    figure.figure.savefig(image, format=kind, dpi=150, bbox_inches="tight", metadata=_UNDATED[kind])
    if kind == "png" and any(map(_lacks_characters, figure.findobj(Text))):
        advice = "the font lacks characters of some names; an SVG figure or the report shows them"
        warnings.warn(advice, SrgameWarning, stacklevel=3)
    return image.getvalue()


def _lacks_characters(text: Text) -> bool:
    if text.get_text().isascii() or not text.get_visible():
        return False
    font = get_font(findfont(text.get_fontproperties()))
    return not all(font.get_char_index(ord(each)) for each in text.get_text().replace("\n", ""))


def save_figure(figure: Figure | SubFigure, path: FilePath) -> None:
    """Write a figure as PNG or SVG, going by the suffix."""
    write_file(path, render(figure, suffix_among(path, IMAGE_SUFFIXES)[1:]))
