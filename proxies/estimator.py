"""The proxy fit as a scikit-learn regressor."""

from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.utils.validation import check_array, check_is_fitted, validate_data

from proxies.domain import Domain
from proxies.fit import FitOptions, Observations, fit_proxy
from proxies.noise import stated_weights
from proxies.selection import Criterion
from proxies.types import Array


class ProxyRegressor(RegressorMixin, BaseEstimator):
    """A sparse Legendre polynomial whose terms are chosen forward, by AIC or BIC.

    Parameters
    ----------
    max_terms : the most terms, the constant included.
    max_degree : the greatest degree of a term, summed over the features.
    criterion : "aic" or "bic".
    variance_weights : give noisy regions less weight, where the residuals show that the noise varies.
    averaging : average the models along the selection path by their Akaike weights.

    Attributes
    ----------
    proxy_ : the fitted `Proxy`, which has derivatives and a JSON form.
    exponents_ : the degree of each term in each feature, (terms, features), in the order chosen.
    coef_ : the coefficient of each term, (terms,), for features scaled to [−1, 1].
    criterion_path_ : the criterion after each term, (terms,).
    """

    def __init__(
        self,
        max_terms: int = FitOptions.max_terms,
        max_degree: int = FitOptions.max_degree,
        criterion: Criterion = FitOptions.criterion,
        variance_weights: bool = FitOptions.variance_weights,
        averaging: bool = FitOptions.averaging,
    ) -> None:
        self.max_terms = max_terms
        self.max_degree = max_degree
        self.criterion = criterion
        self.variance_weights = variance_weights
        self.averaging = averaging

    def fit(
        self, X: ArrayLike, y: ArrayLike, slopes: ArrayLike | None = None, std_errors: ArrayLike | None = None
    ) -> Self:
        """`slopes` (samples, features) are ∂y/∂X, and `std_errors` (samples,) are those of y."""
        options = FitOptions(**self.get_params())
        points, values = validate_data(self, X, y, dtype=np.float64, y_numeric=True)
        names = getattr(self, "feature_names_in_", [f"x{number}" for number in range(points.shape[1])])
        observations = Observations(
            points,
            values.astype(float),
            None if slopes is None else check_array(slopes, input_name="slopes"),
            None if std_errors is None else stated_weights(check_array(std_errors, ensure_2d=False)),
        )
        fit = fit_proxy(Domain.around(list(names), points), observations, options)
        self.proxy_, self.criterion_path_ = fit.proxy, fit.path
        self.exponents_, self.coef_ = fit.proxy.exponents, fit.proxy.coefficients
        return self

    def predict(self, X: ArrayLike) -> Array:
        """The polynomial's values (samples,), also where `in_domain` is false."""
        points = self._checked(X)
        return self.proxy_.value(points)

    def in_domain(self, X: ArrayLike) -> NDArray[np.bool_]:
        """Which rows have every feature within the range that it had in the fit."""
        points = self._checked(X)
        return self.proxy_.domain.contains(points)

    def _checked(self, X: ArrayLike) -> Array:
        check_is_fitted(self)
        return np.asarray(validate_data(self, X, dtype=np.float64, reset=False))
