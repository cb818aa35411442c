"""What the browser fetches besides the page: the chart, the user's tiles, and the files to keep."""

from functools import lru_cache
from pathlib import Path

import orjson
from fastapi import APIRouter, HTTPException, Response

from srgame.app.desk import Desk, Plan
from srgame.app.guard import ONLINE_TILES
from srgame.app.planning import REPORT
from srgame.errors import InputError
from srgame.io.read.basemap import Basemap, read_basemap

BUNDLE = "incident.zip"

_INERT = "default-src 'none'; style-src 'unsafe-inline'; img-src data:; sandbox"


def router(desk: Desk) -> APIRouter:
    routes = APIRouter()

    @routes.get("/chart")
    async def chart() -> Response:
        return Response(orjson.dumps(_view(desk)), media_type="application/json")

    @routes.get("/tiles/{zoom}/{x}/{y}")
    def tile(zoom: int, x: int, y: int) -> Response:
        try:
            found = (basemap := _basemap(desk)) and basemap.tile(zoom, x, y)
        except InputError as error:
            raise HTTPException(422, str(error)) from None
        if not found:
            return Response(status_code=204)
        return Response(found.content, media_type=f"image/{found.kind}")

    @routes.get("/download/{name}")
    async def download(name: str) -> Response:
        if name == BUNDLE and desk.draft and not desk.draft.lacking():
            content = desk.draft.bundle()
        elif desk.case.plan and name in desk.case.plan.downloads:
            content = desk.case.plan.downloads[name]
        else:
            raise HTTPException(404)
        if name == REPORT:
            return Response(content, 200, {"content-security-policy": _INERT}, "text/html")
        saved = {"content-disposition": f'attachment; filename="{name}"'}
        return Response(content, 200, saved, "application/octet-stream")

    return routes


def _view(desk: Desk) -> dict[str, object]:
    """Once the form has changed, the plan's routes still show, over the ground as it is now."""
    case, basemap = desk.case, _basemap(desk)
    return {
        "chart": case.chart,
        "case": id(case),
        "plan": case.plan and id(case.plan),
        "is_current": case.is_current,
        "teams": _teams(case.plan),
        "before": _teams(case.before),
        "basemap": basemap and {key: vars(basemap)[key] for key in _OF_A_BASEMAP},
        "online": ONLINE_TILES,
    }


_OF_A_BASEMAP = ("zooms", "bounds", "attribution")


def _teams(plan: Plan | None) -> list[dict[str, object]]:
    return [team._asdict() for team in plan.answer.teams] if plan else []


def _basemap(desk: Desk) -> Basemap | None:
    """None too if it has a fault, which the reading of the incident reports."""
    path = desk.draft and desk.draft.get("basemap")
    try:
        return _checked(path, path.stat().st_mtime_ns) if path else None
    except (InputError, OSError):
        return None


@lru_cache(maxsize=1)
def _checked(path: Path, _: int) -> Basemap:
    return read_basemap(path)
