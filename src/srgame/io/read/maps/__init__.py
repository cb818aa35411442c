"""Maps, from `files` to `features` to `games`. Only `formats` and `places` do without the extra."""
