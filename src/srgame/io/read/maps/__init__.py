"""Maps, from `files` to `features` to `games`. `formats` and `coordinates` need no extra."""
