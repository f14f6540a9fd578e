"""A quick, approximate optimum of the static-control primal, from which the exact one is a few pivots away."""

import numpy as np

from valuation.types import Array

_NARROWING = 0.3
_STEPS_PER_WIDTH = 8
_HALVINGS = 30
_RIDGE = 1e-10
_CURVED_WITHIN = 8.0


def smoothed_optimum(losses: Array, rows: Array, totals: Array) -> Array:
    """The y (R,) that nearly minimises totals·y + Σ max(0, losses − y·rows), for rows (R, N).

    Newton's method on the same sum with each kink rounded over a width τ, as τ·ln(1 + e^(x/τ)). It starts from least
    squares, and narrows τ until about as many scenarios lie within it as there are unknowns. If the sum has no
    minimum, y runs off in a direction that shows it.
    """
    point = _ridge_solve(rows @ rows.T, rows @ losses)
    width = float(np.abs(losses - point @ rows).mean()) / 2 or 1.0
    rank = min(len(rows), len(losses) - 1)
    while True:
        point, settled = _descend(point, width, losses, rows, totals)
        narrowest = np.partition(np.abs(losses - point @ rows), rank)[rank]
        if not settled or width <= 1.5 * narrowest or width < 1e-9:
            return point
        width = max(width * _NARROWING, narrowest)


def _descend(point: Array, width: float, losses: Array, rows: Array, totals: Array) -> tuple[Array, bool]:
    """Newton steps at one width, and whether they came near the minimum."""
    excess = (losses - point @ rows) / width
    for _ in range(_STEPS_PER_WIDTH):
        shares = (1 + np.tanh(excess / 2)) / 2
        curved = np.abs(excess) < _CURVED_WITHIN
        weighted = rows[:, curved] * np.sqrt(shares * (1 - shares))[curved]
        downhill = rows @ shares - totals
        step = _ridge_solve(weighted @ weighted.T, downhill)
        shift, height = step @ rows, np.logaddexp(0, excess).sum()
        for length in 0.5 ** np.arange(_HALVINGS):
            if length * (totals @ step) + np.logaddexp(0, excess - length * shift).sum() <= height:
                point, excess = point + length * width * step, excess - length * shift
                break
        if downhill @ step < len(rows) / 20:
            return point, True
    return point, False


def _ridge_solve(matrix: Array, vector: Array) -> Array:
    """A solution even where instruments repeat one another, as a call, a put and a bond do."""
    return np.linalg.solve(matrix + _RIDGE * (1 + np.trace(matrix) / len(matrix)) * np.eye(len(matrix)), vector)
