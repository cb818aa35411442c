"""What every request must pass, since the page holds a missing person's details.

The token is the first part of every path. A cookie would also go to other ports of this machine.
"""

import secrets
from dataclasses import dataclass

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from srgame import limits

ONLINE_TILES = "https://tile.openstreetmap.org"


@dataclass(frozen=True)
class Guard:
    app: ASGIApp
    host: str
    """With its port."""
    token: str

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_guarded(message: Message) -> None:
            if message["type"] == "http.response.start":
                self._restrict(MutableHeaders(scope=message), scope["path"])
            await send(message)

        if scope["type"] == "lifespan" or (refusal := self._refusal(scope)) is None:
            await self.app(scope, receive, send_guarded)
        elif scope["type"] == "websocket":
            await send({"type": "websocket.close"})
        else:
            await refusal(scope, receive, send)

    def _refusal(self, scope: Scope) -> PlainTextResponse | None:
        headers, token = Headers(scope=scope), scope["path"].removeprefix("/").partition("/")[0]
        if (
            headers.getlist("host") != [self.host]
            or set(headers.getlist("origin")) - {f"http://{self.host}"}
            or not secrets.compare_digest(token.encode(errors="replace"), self.token.encode())
        ):
            return PlainTextResponse("Open the whole address that `srgame app` printed.", 403)
        if "transfer-encoding" in headers:
            return PlainTextResponse("An upload must say its length.", 411)
        if int(headers.get("content-length", 0)) > (limits.UPLOAD_MEGABYTES + 1) * 10**6:
            return PlainTextResponse(f"The limit is {limits.UPLOAD_MEGABYTES} MB.", 413)
        return None

    def _restrict(self, headers: MutableHeaders, path: str) -> None:
        """The browser itself then refuses any outside request but for a tile, and keeps no copy."""
        headers.setdefault(
            "content-security-policy",
            # Vue compiles its templates in the browser.
            "default-src 'self'; script-src 'self' 'unsafe-inline' 'unsafe-eval'; "
            f"style-src 'self' 'unsafe-inline'; img-src 'self' data: {ONLINE_TILES}; "
            f"connect-src 'self' ws://{self.host}; form-action 'none'; frame-ancestors 'none'",
        )
        headers["referrer-policy"] = "strict-origin"
        headers["x-content-type-options"] = "nosniff"
        if not path.startswith(f"/{self.token}/_nicegui/"):
            headers["cache-control"] = "no-store"
