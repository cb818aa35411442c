from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext

import pytest
from hypothesis import HealthCheck, settings
from serving import NO_BROWSER, browser_path

from srgame.cli import main
from srgame.sweeps import batch

settings.register_profile(
    "quick",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.register_profile("thorough", settings.get_profile("quick"), max_examples=1500)
settings.load_profile("quick")


def pytest_terminal_summary(terminalreporter):
    if not browser_path():
        terminalreporter.write_line(NO_BROWSER, yellow=True, bold=True)


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    """Run `srgame` in an empty folder. Returns its exit status, output and errors."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main(list(map(str, arguments)))
        return stop.value.code or 0, *capsys.readouterr()

    return run


@pytest.fixture
def in_a_thread(monkeypatch):
    """Make the runs of a sweep in this process, which is quicker and lets a test watch them."""
    with ThreadPoolExecutor(1) as executor:
        monkeypatch.setattr(batch, "_local", lambda *_: nullcontext(batch._Pool(executor, 1)))
        yield
