"""`srgame warm-up`."""

from functools import partial

from srgame._numeric.kernel import compiling_at_once, compiling_seconds
from srgame.allocation.tasks.rehearsal import rehearse
from srgame.cli.progress import status
from srgame.cli.terminal import show
from srgame.plans import rehearsal


def warm_up() -> None:
    """Compile everything now, in about a minute, so that no later run waits for it."""
    plays = [*(partial(rehearsal.play, model) for model in rehearsal.models()), rehearse]
    before = compiling_seconds()
    with compiling_at_once(), status("Compiling") as update:
        for number, play in enumerate(plays, 1):
            update(f"Compiling: {number} of {len(plays)}")
            play()
    if seconds := compiling_seconds() - before:
        show(f"Compiled in {seconds:.0f} s. Run this again after an upgrade.")
    else:
        show("There was nothing left to compile.")
