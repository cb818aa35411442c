"""Bayesian networks in BIF and XMLBIF."""
