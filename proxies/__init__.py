"""Least-squares Monte Carlo proxies for any model that maps drivers to a value."""
