"""The maximum flow behind the chained game."""
