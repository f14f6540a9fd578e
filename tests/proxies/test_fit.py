import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import eval_legendre
from threadpoolctl import threadpool_limits

from proxies.domain import Domain
from proxies.errors import ProxyError
from proxies.fit import FitOptions, Observations, fit_proxy
from proxies.validation import Check
from tests.proxies.sampling import fit_model

CUBE = Domain.box("xyz", np.zeros(3), 1)
POINTS, UNSEEN = CUBE.sample(1024, 1), CUBE.sample(256, 2)
LOADINGS = np.array([0.9, -0.5, 0.2])


def smooth(points):
    return np.exp(points @ LOADINGS)


def noisy(size=0.1, seed=0):
    return smooth(POINTS) + size * np.random.default_rng(seed).normal(size=len(POINTS))


def error(fit):
    return np.sqrt(np.mean((fit.proxy.value(UNSEEN) - smooth(UNSEEN)) ** 2))


def refit(terms, values):
    """Plain least squares: the coefficients and the residual sum of squares."""
    matrix = np.column_stack([eval_legendre(np.array(term), POINTS).prod(axis=1) for term in terms])
    coefficients, squares, *_ = np.linalg.lstsq(matrix, values)
    return coefficients, squares[0]


def test_each_step_is_the_one_that_refitting_every_candidate_chooses():
    values, terms = noisy(0.01), [(0, 0, 0)]
    while len(terms) < 25:
        candidates = [
            term
            for term in np.ndindex(7, 7, 7)
            if term not in terms and all(tuple(term - np.eye(3, dtype=int)[i]) in terms for i in np.flatnonzero(term))
        ]
        terms.append(min(candidates, key=lambda term: refit([*terms, term], values)[1]))
    fit = fit_proxy(CUBE, Observations(POINTS, values), FitOptions(max_terms=25, variance_weights=False))
    coefficients, squares = refit(terms, values)
    assert list(map(tuple, fit.proxy.exponents)) == terms
    np.testing.assert_allclose(fit.proxy.coefficients, coefficients, atol=1e-12)
    assert fit.path[-1] == pytest.approx(1024 * np.log(squares / 1024) + 2 * 25 + 2 * 25 * 26 / (1024 - 26))
    assert (np.diff(fit.path) < 0).all()


@pytest.mark.parametrize(
    "function",
    [
        lambda x, y, z: 1e9 + 3e6 * x - 2e6 * x * y + 5e5 * z**3,
        lambda x, y, z: x**2,
        lambda x, y, z: x * y,
        lambda x, y, z: x**4 - z**2,
        lambda x, y, z: 2 * x - x * y**2,
        lambda x, y, z: x * y * z,
        lambda x, y, z: 0 * x + 7,
    ],
)
def test_a_polynomial_is_recovered_even_without_its_lower_terms(function):
    grid = np.array(list(np.ndindex(7, 7, 7))) / 3 - 1
    fit = fit_proxy(CUBE, Observations(grid, function(*grid.T)))
    assert fit.stop == "exact fit"
    np.testing.assert_allclose(fit.proxy.value(UNSEEN), function(*UNSEEN.T), rtol=1e-12, atol=1e-10)


@given(st.lists(st.tuples(*[st.integers(0, 2)] * 3), min_size=1, max_size=4))
def test_any_sum_of_a_few_monomials_is_recovered(monomials):
    def function(points):
        return sum((points**monomial).prod(axis=1) for monomial in monomials)

    fit = fit_proxy(CUBE, Observations(POINTS[:256], function(POINTS[:256])))
    np.testing.assert_allclose(fit.proxy.value(UNSEEN), function(UNSEEN), atol=1e-6)


def test_pure_noise_brings_in_hardly_any_term_of_high_degree():
    noises = np.random.default_rng(0).normal(size=(20, 128))
    degrees = [fit_proxy(CUBE, Observations(POINTS[:128], each)).proxy.exponents.sum(axis=1).max() for each in noises]
    assert np.mean(np.array(degrees) > 4) <= 0.2


def test_bic_and_the_limits_give_smaller_proxies():
    runs = Observations(POINTS, noisy())
    assert fit_proxy(CUBE, runs, FitOptions(criterion="bic")).proxy.terms < fit_proxy(CUBE, runs).proxy.terms
    assert fit_proxy(CUBE, runs, FitOptions(max_degree=2)).proxy.exponents.sum(axis=1).max() == 2
    limited = fit_proxy(CUBE, runs, FitOptions(max_terms=5))
    assert (limited.proxy.terms, limited.stop) == (5, "term limit")


def test_precise_slopes_help_and_useless_ones_do_no_harm():
    values, slopes = noisy(), smooth(POINTS)[:, None] * LOADINGS
    jitter = np.random.default_rng(1).normal(size=slopes.shape)
    alone = error(fit_proxy(CUBE, Observations(POINTS, values)))
    assert error(fit_proxy(CUBE, Observations(POINTS, values, slopes + 0.01 * jitter))) < alone / 3
    assert error(fit_proxy(CUBE, Observations(POINTS, values, slopes + 10 * jitter))) < 1.5 * alone


def test_slopes_are_turned_into_a_turned_domain_and_may_leave_out_the_last_driver():
    turned = Domain("xy", np.array([0.1, 0.2]), np.array([[3, 4], [-4, 3]]) / 5, np.array([1, 0.05]))
    domain = turned.with_driver("z", 0, 1)
    fit = fit_model(lambda points: (smooth(points), smooth(points)[:, None] * LOADINGS[:2]), domain, points=256)
    unseen = domain.sample(32, 9)
    np.testing.assert_allclose(fit.proxy.gradient(unseen), smooth(unseen)[:, None] * LOADINGS, atol=1e-5)


def test_variance_weights_help_where_the_noise_varies_and_are_left_out_where_not():
    def mean_error(weighted):
        runs = [Observations(POINTS, noisy(0.02 * np.exp(3 * POINTS[:, 1]), seed)) for seed in range(5)]
        return np.mean([error(fit_proxy(CUBE, each, FitOptions(variance_weights=weighted))) for each in runs])

    assert mean_error(True) < 0.8 * mean_error(False)
    assert not fit_proxy(CUBE, Observations(POINTS, noisy())).used_weights


def test_averaging_is_the_akaike_weighted_mean_of_the_nested_fits():
    values = noisy()
    fit = fit_proxy(CUBE, Observations(POINTS, values), FitOptions(averaging=True, variance_weights=False))
    count, weights = fit.proxy.terms, np.exp((fit.path[-1] - fit.path) / 2)
    nested = [np.pad(refit(fit.proxy.exponents[:size], values)[0], (0, count - size)) for size in range(1, count + 1)]
    np.testing.assert_allclose(fit.proxy.coefficients, np.average(nested, axis=0, weights=weights), atol=1e-12)


def test_the_number_of_threads_changes_nothing():
    def fitted(threads):
        with threadpool_limits(threads):
            return fit_model(lambda x: (smooth(x), smooth(x)[:, None] * LOADINGS), CUBE, 8192, 0, FitOptions(40))

    assert fitted(1).proxy.to_json() == fitted(2).proxy.to_json()


@given(st.integers(1, 12), st.integers(0, 1000))
def test_few_points_and_repeated_or_fixed_drivers_give_a_sane_fit(count, seed):
    random = np.random.default_rng(seed)
    column, values = random.integers(0, 4, count).astype(float), random.normal(size=count)
    points = np.column_stack([column, 2 * column, np.full(count, 3.0)])
    fit = fit_proxy(Domain.around("xyz", points), Observations(points, values))
    assert fit.proxy.terms <= len(set(column))
    assert np.abs(fit.fitted).max() <= np.abs(values).sum()


def test_results_that_are_not_finite_are_refused():
    with pytest.raises(ProxyError, match="finite"):
        Observations(POINTS[:2], np.array([1, np.nan]))


def test_a_check_allows_for_noise_and_reports_the_error_that_fails():
    noises = np.array([2.0, 0.1])
    assert Check.of("value", np.array([5.0, -1.2]), noises, 1, "bp").in_doubt
    failed = Check.of("value", np.array([5.0, -1.4]), noises, 1, "bp")
    assert (failed.passed, failed.error, failed.noise) == (False, 1.4, 0.1)
