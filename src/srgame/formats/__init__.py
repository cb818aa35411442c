"""Holds the JSON Schemas of models and incidents, where editors and scripts look for them."""
