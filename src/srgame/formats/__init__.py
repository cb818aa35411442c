"""Holds `model.schema.json`, at the address that editors and scripts are given."""
