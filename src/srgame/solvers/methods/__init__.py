"""One module for each method, named as a solution's `method` reports it."""
