"""The browser's valuation against Python's."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from jobs.daily.openings import opening_in_force, restore_pricer
from jobs.workspace import open_workspace
from monitor.liability import Market
from proxies.domain import Domain
from proxies.proxy import Proxy
from tests.support.dashboard import opened, refreshed, settle
from tests.support.workspaces import START, TENORS, sample_workspace

# Keeps the result of the last move, as the page itself worked it out.
WATCH = """() => {
  const moved = almwatch.valuation.moved;
  almwatch.valuation.moved = (...given) => (window.lastMoved = moved(...given));
}"""
BENDING = "def pvfb(rates, drivers):\n    return 1e8 * (1 - 5 * rates.mean() + 60 * rates[5] ** 2)\n"
PYTHON_BLOCK = 'kind = "python"\nfile = "model.py"\nproxy = { curves = 128, fit_slopes = false%s }'


@pytest.fixture(scope="module")
def page(browser, company):
    with opened(browser, company.root / "dashboard") as seen:
        yield seen.page


def slide(page, moves, block=None):
    """Move sliders by these steps from the latest market, and return the unrounded result."""
    page.evaluate(WATCH)
    if block:
        page.select_option("#slider-block", label=block)
    page.click("#reset")
    settle(page)
    for label, steps in moves.items():
        page.get_by_role("slider", name=label, exact=True).fill(str(steps))
    return page.evaluate("lastMoved")


def what_if(sample, moves):
    shocks = [word for tenor in TENORS if tenor in moves for word in ("--key-rate", f"{tenor}={moves[tenor]}")]
    return sample("what-if", "--shift", moves["Parallel"], *shocks, "--json").json["blocks"][0]


@given(seed=st.integers(0, 2**32), size=st.floats(0, 2))
def test_any_proxy_has_the_same_value_slopes_and_domain(page, seed, size):
    random = np.random.default_rng(seed)
    axes = np.linalg.qr(random.normal(size=(8, 8)))[0]
    domain = Domain(TENORS, random.uniform(-0.01, 0.05, 8), axes, random.uniform(8e-4, 0.03, 8))
    exponents = random.integers(0, 8, (150, 8)) * (random.random((150, 8)) < 0.25)
    exponents[0] = 0
    proxy = Proxy(domain, exponents, np.append(1e9, random.normal(0, 1e5, 149)))
    point = domain.unscale(random.uniform(-size, size, 8))
    found = page.evaluate("given => almwatch.valuation.evaluate(...given)", [proxy.to_json(), point.tolist()])
    assert found["value"] == pytest.approx(proxy.value(point), rel=1e-9)
    assert found["gradient"] == pytest.approx(proxy.gradient(point), rel=1e-9)
    assert found["inDomain"] == domain.contains(point)


@pytest.mark.parametrize(
    ("moves", "inside"),
    [
        ({}, True),
        ({"Parallel": -12, "7y": 3, "volatility": 20}, True),
        ({"5y": 90}, False),
        ({"volatility": -80}, False),
    ],
)
def test_the_sliders_give_the_stored_proxy_and_warn_outside_its_domain(page, company, moves, inside):
    found = slide(page, moves, "savings")
    day = company.days("--block", "savings")[-1]
    with open_workspace(company.root) as workspace:
        proxy = Proxy.from_json(opening_in_force(workspace, workspace.block("savings")).document["proxy"])
    rates = [day["rates"][tenor] + (moves.get("Parallel", 0) + moves.get(tenor, 0)) / 1e4 for tenor in TENORS]
    level = day["drivers"]["volatility"]
    point = [*rates, level + moves.get("volatility", 0) * 0.004 / 50]
    assert found["pvfb"] == pytest.approx(proxy.value(point), rel=1e-9)
    assert found["dv01"] == pytest.approx(proxy.gradient(point)[:8] / 1e4, rel=1e-9, abs=1e-6)
    assert found["driverEffect"] == pytest.approx(proxy.value(point) - proxy.value([*rates, level]), abs=1e-4)
    assert f"{proxy.value(point) / 1000:,.0f}" in page.inner_text("#outcome")
    assert proxy.domain.contains(point) == inside
    assert ("✓ Inside" if inside else "✕ Outside") in page.inner_text("#trust")


@pytest.mark.parametrize("block", ["fixed", "care"])
def test_a_block_with_no_proxy_gets_an_estimate_that_says_so(page, company, block):
    moves = {"Parallel": 20, "30y": -5}
    found, day = slide(page, moves, block), company.days("--block", block)[-1]
    assert "An estimate" in page.inner_text("#trust") and day["method"] in page.inner_text("#trust")
    with open_workspace(company.root) as workspace:
        pricer = restore_pricer(workspace, opening_in_force(workspace, workspace.block(block)))
        rates = np.array([day["rates"][tenor] + (20 + moves.get(tenor, 0)) / 1e4 for tenor in TENORS])
        exact = pricer.price(Market(rates)).pvfb
    assert found["pvfb"] - day["pvfb"] == pytest.approx(exact - day["pvfb"], rel=0.01)
    slide(page, {"10y": 51})
    assert "✕ A rough estimate" in page.inner_text("#trust")


def python_block(root, proxy_settings=""):
    sample = sample_workspace(root, liabilities=PYTHON_BLOCK % proxy_settings)
    sample.write("model.py", BENDING)
    return sample


def test_breakage_and_the_gap_are_those_of_what_if_with_convex_assets(browser, tmp_path):
    sample = python_block(tmp_path)
    sample.import_assets(START, 9e7, [0, -0.2, 0, 0.5, 1, 2, 1, 0.5], convexity=90)
    sample("run", "--through", "2023-05-12")
    with opened(browser, refreshed(sample)) as seen:
        for parallel, tilt in ((-15, -2), (10, 3)):
            moves = {"Parallel": parallel, "2y": tilt, "10y": -tilt}
            found, expected = slide(seen.page, moves), what_if(sample, moves)
            assert expected["method"] == "proxy"
            assert found["breakage"] == pytest.approx(-expected["surplus_change"], rel=1e-9)
            assert found["durationGap"] == pytest.approx(expected["after"]["duration_gap"], rel=1e-9)
            assert ("loss" if expected["surplus_change"] < 0 else "gain") in seen.page.inner_text("#slider-breakage")


def test_a_proxy_that_failed_validation_is_not_used(browser, tmp_path):
    sample = python_block(tmp_path, ", max_terms = 2")
    sample("run", "--through", "2023-05-02", expect=3)
    folder = refreshed(sample)
    assert "coefficients" not in (folder / "data/model-fixed.js").read_text()
    with opened(browser, folder) as seen:
        assert "The full model valued this day" in seen.page.inner_text("#trust")
        assert "✕ Failed" in seen.page.inner_text("#proxies")
        assert "validation failed" in seen.page.inner_text("#position")
