"""Arithmetic, compiled loops and the clock, which every other package uses."""
