"""Failures of a model, worded for the user."""


class ValuationError(ValueError):
    """The inputs cannot be valued. The message says why, and what to change."""


class NoSolutionError(ValuationError):
    """The inputs are well formed, but the problem that they pose is infeasible or unbounded."""
