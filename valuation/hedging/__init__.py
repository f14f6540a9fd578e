"""Portfolios that hedge or fund a liability."""
