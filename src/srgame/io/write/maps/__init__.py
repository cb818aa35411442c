"""Results and drawn plans on a map, for a GIS or a GPS unit. These need the extra `maps`."""
