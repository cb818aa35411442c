"""Readers of models, tables, graphs, networks and saved solutions."""
