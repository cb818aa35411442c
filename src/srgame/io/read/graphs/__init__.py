"""GraphML, GML, DOT and node-link JSON."""
