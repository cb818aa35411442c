"""What all pages share: the templates, and figures put inline."""

import base64
import io
import re
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup, escape

from srgame import __version__
from srgame.io.plain import plain
from srgame.report import words

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MARKER = re.compile(r'<a xlink:href="#location-(\d+)"[^>]*>')
_IMAGE = re.compile(r'(?<=href="data:image/)png;base64,([^"]+)')
_PIXELATED = "image-rendering:crisp-edges;image-rendering:pixelated"
_OUTLINE = re.compile(r'<path d="[^"]*"')
_UNSEEN = re.compile(r"(?<=\.\d)\d+|(?<=[ML]) |\s+(?=[ML])")
"""In an outline: hundredths of a point, and spaces that SVG does not need."""


def fill(
    template: str, filters: Mapping[str, Callable[..., str]] | None = None, **values: Any
) -> str:
    """A file of report/templates, with every value escaped unless it is Markup."""
    environment = Environment(
        loader=PackageLoader("srgame.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "plain": plain,
        "free_text": _free_text,
        "share": lambda share: words.share_text(float(share)),
        "count": "{:,}".format,
        **(filters or {}),
    }
    with np.errstate(over="ignore"):
        return environment.get_template(template).render(words=words, version=__version__, **values)


def _free_text(text: str) -> Markup:
    """A planner's own words, in which each line has its own direction of writing."""
    lines = (Markup("<bdi>{}</bdi>").format(plain(x.expandtabs(1))) for x in text.splitlines())
    return Markup("<br>").join(lines)


def inline(ax: "Axes", tip: Callable[[int], str] = str) -> Markup:
    """A figure as SVG, in which each link to `#location-N` has become the tooltip `tip(N)`."""
    from srgame.report.canvas import render

    svg = render(ax.figure, "svg").decode()
    svg = svg[svg.index("<svg") :].replace("</a>", "</g>")
    svg = _OUTLINE.sub(lambda outline: _UNSEEN.sub("", outline[0]), svg)
    svg = _IMAGE.sub(_smaller, svg).replace(_PIXELATED, "")
    return Markup(_MARKER.sub(lambda link: f"<g><title>{escape(tip(int(link[1])))}</title>", svg))


def _smaller(png: re.Match[str]) -> str:
    """Tiles, which are opaque, as a JPEG. A crowded map's shapes get a palette."""
    from PIL import Image

    image, smaller = Image.open(io.BytesIO(base64.b64decode(png[1]))), io.BytesIO()
    kind = "jpeg" if np.asarray(image.getchannel("A")).all() else "png"
    (image.convert("RGB") if kind == "jpeg" else image.quantize(96)).save(smaller, kind)
    return f"{kind};base64,{base64.b64encode(smaller.getvalue()).decode()}"
