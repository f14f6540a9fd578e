import numpy as np
import pandas as pd
import pytest
from sklearn.model_selection import GridSearchCV
from sklearn.utils.estimator_checks import check_estimator

from proxies.estimator import ProxyRegressor


def test_it_passes_scikit_learns_checks():
    check_estimator(ProxyRegressor(), on_skip=None)


def test_a_grid_search_finds_the_degree_and_keeps_the_names():
    random = np.random.default_rng(0)
    drivers = pd.DataFrame(random.uniform(2, 4, (300, 2)), columns=["rate", "equity"])
    values = (drivers.rate - 3) ** 3 + drivers.equity + random.normal(0, 0.01, 300)
    best = GridSearchCV(ProxyRegressor(criterion="bic"), {"max_degree": [1, 2, 3]}, cv=3).fit(drivers, values)
    regressor = best.best_estimator_
    assert regressor.max_degree == 3
    assert regressor.proxy_.domain.names == ("rate", "equity")
    assert regressor.in_domain(pd.DataFrame({"rate": [3, 5], "equity": [3, 3]})).tolist() == [True, False]


def test_stated_errors_and_slopes_are_used():
    random = np.random.default_rng(0)
    x, errors = random.uniform(-1, 1, (200, 1)), np.tile([0.001, 5], 100)
    values = x[:, 0] + errors * random.normal(size=200)
    assert ProxyRegressor().fit(x, values, std_errors=errors).predict([[0.5]]) == pytest.approx(0.5, abs=0.002)
    sloped = ProxyRegressor().fit(x, values, slopes=random.normal(1, 0.001, (200, 1)))
    assert sloped.proxy_.gradient([0.5]) == pytest.approx(1, abs=0.01)
