import json
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.polynomial import Legendre, Polynomial
from scipy.special import eval_legendre

from proxies.basis import legendre
from proxies.domain import Domain
from proxies.errors import ProxyError
from proxies.proxy import Proxy


def random_proxy(seed, drivers=3):
    random = np.random.default_rng(seed)
    axes = np.linalg.qr(random.normal(size=(drivers, drivers)))[0]
    domain = Domain(tuple("abcdef"[:drivers]), random.normal(size=drivers), axes, random.uniform(0.5, 2, drivers))
    exponents = np.vstack([np.zeros(drivers, int), random.integers(0, 3, (12, drivers))])
    return Proxy(domain, exponents, random.normal(size=13))


def plain_value(proxy, point):
    scaled = proxy.domain.axes @ (point - proxy.domain.centre) / proxy.domain.half_widths
    return proxy.coefficients @ eval_legendre(proxy.exponents, scaled).prod(axis=1)


def test_the_recurrences_agree_with_numpy():
    u = np.linspace(-1.2, 1.2, 9)
    expected = [[Legendre.basis(degree).deriv(order)(u) for degree in range(8)] for order in range(4)]
    np.testing.assert_allclose(legendre(u[:, None], 7, order=3)[:, 0], expected, atol=1e-10)


@given(st.integers(0, 10_000), st.integers(1, 4))
def test_every_derivative_is_that_of_the_polynomial_through_plain_values(seed, drivers):
    proxy = random_proxy(seed, drivers)
    point, direction = proxy.domain.sample(1, seed)[0], np.random.default_rng(seed).normal(size=drivers) / 4
    steps = np.cos(np.linspace(0, np.pi, 13))
    line = Polynomial.fit(steps, [plain_value(proxy, point + step * direction) for step in steps], 8)
    expected = [line.deriv(order)(0) for order in range(4)]
    assert proxy.along(point, direction) == pytest.approx(expected, abs=1e-8)
    own = proxy.value(point), proxy.gradient(point) @ direction, direction @ proxy.hessian(point) @ direction
    assert own == pytest.approx(expected[:3], abs=1e-8)


def test_many_points_keep_their_shape():
    proxy = random_proxy(1)
    points = proxy.domain.sample(5000, 0).reshape(50, 100, 3)
    assert proxy.value(points)[49, 99] == pytest.approx(plain_value(proxy, points[49, 99]))
    np.testing.assert_allclose(proxy.hessian(points)[30, 7], proxy.hessian(points[30, 7]))


def test_anchoring_shifts_the_level_alone():
    proxy = random_proxy(2)
    points = proxy.domain.sample(4, 0)
    anchored = proxy.anchored(points[0], 100)
    assert anchored.value(points) == pytest.approx(proxy.value(points) - proxy.value(points[0]) + 100)


def test_json_restores_the_same_numbers_and_they_cannot_be_changed():
    proxy = random_proxy(3)
    restored, points = Proxy.from_json(json.loads(json.dumps(proxy.to_json()))), proxy.domain.sample(8, 0)
    assert np.array_equal(restored.value(points), proxy.value(points))
    with pytest.raises(ValueError, match="read-only"):
        restored.coefficients[0] = 1


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"version": 2}, "upgrade almwatch"),
        ({"format": "other"}, "not a document"),
        ({"domain": {}}, "damaged"),
        ({"coefficients": [1.0]}, "one coefficient for each term"),
        ({"coefficients": [None] * 13}, "finite"),
        ({"exponents": [[0, 0, 0]] + [[-1, 0, 0]] * 12}, "whole numbers"),
        ({"exponents": [[0, 0, 0]] + [[0.5, 0, 0]] * 12}, "whole numbers"),
    ],
)
def test_a_bad_document_is_refused(change, message):
    with pytest.raises(ProxyError, match=message):
        Proxy.from_json(random_proxy(0).to_json() | change)


def test_pricing_by_proxy_loads_no_heavy_library():
    script = "import sys, jobs.models.proxy_pricer; print({'scipy', 'sklearn', 'numba', 'pandas'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "set()\n"
