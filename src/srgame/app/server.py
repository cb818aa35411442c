"""The server of the page, on this machine alone."""

import logging
import os
import secrets
import signal
import socket
import tempfile
import threading
import webbrowser
from collections.abc import Callable
from contextlib import closing
from pathlib import Path
from types import FrameType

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


class _Server(uvicorn.Server):
    def handle_exit(self, sig: int, frame: FrameType | None) -> None:
        """A request that is cut off is no fault, and a second Ctrl-C must not cut off the end."""
        logging.disable()
        self.should_exit = True


def serve(file: Path | None, port: int, opens_browser: bool, say: Callable[[str], None]) -> None:
    """Serve until Ctrl-C, and then remove every file. `say` is given the address."""
    with _listening(port) as listener:
        host, token = f"{_HOST}:{listener.getsockname()[1]}", secrets.token_urlsafe(24)
        address, site = f"http://{host}/{token}/", FastAPI(openapi_url=None)
        config = uvicorn.Config(
            Guard(site, host, token),
            log_level="error",
            proxy_headers=False,
            timeout_graceful_shutdown=1,
        )
        server = _Server(config)
        for name in ("SIGINT", "SIGTERM", "SIGHUP"):  # From before there is a folder to remove.
            if hasattr(signal, name):
                signal.signal(getattr(signal, name), server.handle_exit)
        with tempfile.TemporaryDirectory(prefix="srgame-") as private:
            tempfile.tempdir = private  # Uploads on their way in stay there too.
            with closing(Desk(Path(private).resolve())) as desk:
                if file is not None:
                    desk.begin(opening.from_command(desk.folder, file))
                _mount(site, desk, token)
                app.on_startup(desk.start)
                app.on_startup(lambda: say(address))
                if opens_browser:  # Some browsers do not return until they are closed.
                    opener = threading.Thread(target=webbrowser.open, args=[address], daemon=True)
                    app.on_startup(opener.start)
                server.run([listener])


def _listening(port: int) -> socket.socket:
    try:
        return socket.create_server((_HOST, port))
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno else error
        raise InputError(f"--port {port}: {cause}; leave it out, to take any free port") from None


def _mount(site: FastAPI, desk: Desk, token: str) -> None:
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
