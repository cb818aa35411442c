"""The server of the page, on this machine alone."""

import os
import secrets
import signal
import socket
import sys
import tempfile
import webbrowser
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import uvicorn
from fastapi import FastAPI
from nicegui import app, ui

from srgame.app import downloads, opening
from srgame.app.desk import Desk
from srgame.app.guard import Guard
from srgame.app.page import show
from srgame.errors import InputError

_HOST = "127.0.0.1"
_ICON = (
    '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 16 16">'
    '<circle cx="8" cy="8" r="5.5" fill="none" stroke="#d55e00" stroke-width="4"/></svg>'
)


def serve(file: Path | None, port: int, opens_browser: bool, say: Callable[[str], None]) -> None:
    """Serve until Ctrl-C, and then remove every file. `say` is given the address."""
    with _listening(port) as listener, tempfile.TemporaryDirectory(prefix="srgame-") as private:
        for ending in (getattr(signal, x) for x in ("SIGTERM", "SIGHUP") if hasattr(signal, x)):
            signal.signal(ending, lambda number, _: sys.exit(128 + number))
        # Uploads on their way in, and the readers' own copies, stay in the private folder too.
        tempfile.tempdir = os.environ["TMPDIR"] = private
        desk = Desk(Path(private).resolve())
        if file is not None:
            desk.begin(opening.from_command(desk.folder, file))
        host, token = f"{_HOST}:{listener.getsockname()[1]}", secrets.token_urlsafe(24)
        address = f"http://{host}/{token}/"
        app.on_startup(desk.start)
        app.on_startup(lambda: say(address))
        if opens_browser:
            app.on_startup(lambda: webbrowser.open(address))
        config = uvicorn.Config(
            Guard(_site(desk, token), host, token),
            log_level="error",
            proxy_headers=False,
            timeout_graceful_shutdown=1,
        )
        try:
            with suppress(KeyboardInterrupt):
                uvicorn.Server(config).run([listener])
        finally:
            desk.close()


def _listening(port: int) -> socket.socket:
    try:
        return socket.create_server((_HOST, port))
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno else error
        raise InputError(f"--port {port}: {cause}; leave it out, to take any free port") from None


def _site(desk: Desk, token: str) -> FastAPI:
    site = FastAPI(openapi_url=None)
    site.include_router(downloads.router(desk), prefix=f"/{token}")
    app.add_static_files("/static", Path(__file__).with_name("static"))
    ui.page("/")(lambda: show(desk))
    ui.run_with(
        site,
        mount_path=f"/{token}",
        title="srgame",
        favicon=_ICON,
        language="en-US",
        tailwind=False,
        reconnect_timeout=30,
        binding_refresh_interval=None,
        gzip_middleware_factory=None,
        show_welcome_message=False,
    )
    return site
