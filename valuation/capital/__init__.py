"""Measures of vulnerability and of the capital that it needs."""
