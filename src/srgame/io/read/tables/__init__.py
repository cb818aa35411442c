"""Tables, from `grids` of cells to `games`. These modules import polars, which is slow."""
