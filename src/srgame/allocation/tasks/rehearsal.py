"""A made-up problem that calls the kernel of whole tasks, for `srgame warm-up`."""

from srgame.allocation.answer import allocate


def rehearse() -> None:
    dogs = {"hours": 1, "rates": 1}
    allocate({"locations": [1, 2], "resources": {"dogs": dogs}}, shortest_task=0.5, time_limit=None)
