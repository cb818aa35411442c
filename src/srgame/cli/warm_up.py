"""`srgame warm-up`."""

from srgame._numeric.kernel import compiling_at_once, compiling_seconds
from srgame.allocation.tasks.rehearsal import rehearse
from srgame.cli.progress import status
from srgame.cli.terminal import show
from srgame.plans import rehearsal


def warm_up() -> None:
    """Compile everything now, in about a minute, so that no later run waits for it."""
    models, before = list(rehearsal.models()), compiling_seconds()
    with compiling_at_once(), status("Compiling") as update:
        rehearse()
        for number, model in enumerate(models, 1):
            update(f"Compiling: {number} of {len(models)}")
            rehearsal.play(model)
    if seconds := compiling_seconds() - before:
        show(f"Compiled in {seconds:.0f} s. Run this again after an upgrade.")
    else:
        show("There was nothing left to compile.")
