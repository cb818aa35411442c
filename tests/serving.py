"""A running `srgame app`, and the browser that its tests need."""

import os
import shutil
import signal
import subprocess
import sys
from contextlib import contextmanager

NO_BROWSER = (
    "No Chromium was found, so the page was NOT tested in a browser. "
    "Install it, or set SRGAME_BROWSER to its path."
)


def browser_path():
    names = (os.environ.get("SRGAME_BROWSER", ""), "chromium", "chromium-browser", "google-chrome")
    return next(filter(None, map(shutil.which, filter(None, names))), None)


@contextmanager
def served(folder, *arguments, endings=(signal.SIGINT,)):
    """Yields the address. Ctrl-C must then end the server and its workers, and leave no file."""
    (temporary := folder / "temporary").mkdir()
    server = subprocess.Popen(
        [sys.executable, "-m", "srgame", "app", "--no-browser", *map(str, arguments)],
        cwd=folder,
        env=os.environ | {"TMPDIR": str(temporary)},
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
    )
    try:
        yield server.stdout.readline().strip()
    finally:
        for ending in endings:  # A terminal sends Ctrl-C to the workers too.
            (os.killpg if ending == signal.SIGINT else os.kill)(server.pid, ending)
        try:  # The pipes stay open while any worker lives.
            _, errors = server.communicate(timeout=240)
        finally:
            server.kill()
        print(errors)
    assert (server.returncode, errors.splitlines()[1:]) == (0, [])
    assert [*temporary.iterdir()] == []
