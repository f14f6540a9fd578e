"""Failures of a fit, worded for the user."""


class ProxyError(ValueError):
    """A proxy cannot be fitted, read or evaluated. The message says why, and what to change."""
