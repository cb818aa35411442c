"""Figures on the real map. These need the extra `maps`."""
