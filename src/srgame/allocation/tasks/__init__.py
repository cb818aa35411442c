"""Whole tasks: for each resource a few locations in order, with the travel between them."""
