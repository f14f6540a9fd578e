"""How noisy each observation is, judged from the residuals (1 + S, n) of a first, small fit."""

import numpy as np

from proxies.types import Array

_TOWARD_DIAGONAL = 0.02
_LEAST_VARIANCE = 1e-8
_VARIANCE_FLOOR = 0.1
_SCORING_STEPS = (0.5, 0.5, 0.5, 1, 1, 1, 1, 1)
_LARGEST_RATIO = 30


def whitening(residuals: Array) -> Array:
    """W with W·Σ·Wᵀ = I, where Σ is the covariance of one point's errors in its value and slopes.

    Σ is drawn a little toward its diagonal, and further with few points, so that no combination counts as exact.
    """
    channels, count = residuals.shape
    covariance = residuals @ residuals.T / count
    variances = np.diag(covariance)
    if channels == 1 or not variances.any():
        return np.eye(channels)
    share = min(_TOWARD_DIAGONAL + channels / count, 1)
    steadied = (1 - share) * covariance + np.diag(share * variances + _LEAST_VARIANCE * variances.max())
    return np.linalg.inv(np.linalg.cholesky(steadied)).astype(float)


def variance_weights(scaled: Array, fitted: Array, squared_errors: Array) -> Array:
    """Inverse variances (n,), or ones unless a Breusch-Pagan statistic beats BIC's penalty.

    The log variance is quadratic in each scaled driver (n, D) and in the fitted value (n,), by gamma regression.
    A tenth of the mean variance is added, so that no point outweighs the average by much more than ten.
    """
    count = len(fitted)
    if not squared_errors.any() or fitted.std() == 0:
        return np.ones(count)
    linear = np.column_stack([scaled, (fitted - fitted.mean()) / fitted.std()])
    features = np.column_stack([np.ones(count), linear, linear**2])
    projection = np.linalg.pinv(features.T @ features, hermitian=True) @ features.T
    relative = squared_errors / squared_errors.mean()
    explained = (features @ (projection @ relative)).var()
    if count * explained <= features.shape[1] * np.log(count) * relative.var():
        return np.ones(count)
    variances = np.ones(count)
    for step in _SCORING_STEPS:
        variances *= np.exp(features @ (step * projection @ np.minimum(relative / variances - 1, _LARGEST_RATIO)))
    return 1 / (variances + _VARIANCE_FLOOR)


def stated_weights(std_errors: Array) -> Array:
    """Inverse variances from stated standard errors (n,). One that is near zero by luck must not rule the fit."""
    variances = std_errors**2
    if not variances.any():
        return np.ones(len(variances))
    return np.asarray(1 / (variances + np.quantile(variances[variances > 0], 0.1)))
