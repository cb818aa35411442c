"""Hours of each resource, shared out over segments. It needs no lottery, and so no `Game`."""
