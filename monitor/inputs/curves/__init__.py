"""Yield curves from any publisher's files, or from a download."""
