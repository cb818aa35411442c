"""Writers of solutions, tables and matrices."""
