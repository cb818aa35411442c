"""The page of `srgame app`. It edits an incident, calls the library and shows what comes back."""
