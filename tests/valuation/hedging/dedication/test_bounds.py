import numpy as np
import pytest

from valuation.errors import ValuationError
from valuation.hedging.dedication.bounds import RateBounds, ShortRateModel

MODELS = {
    "vasicek": (ShortRateModel("vasicek", 0.02, 0.01, 0.3, 0.05), lambda r: (0.3 * (0.05 - r), 0.01)),
    "cir": (ShortRateModel("cir", 0.02, 0.06, 0.3, 0.05), lambda r: (0.3 * (0.05 - r), 0.06 * np.sqrt(np.abs(r)))),
    "ho-lee": (ShortRateModel("ho-lee", 0.02, 0.01, drift=0.002), lambda r: (0.002, 0.01)),
}


@pytest.mark.parametrize("name", MODELS)
def test_simulated_rates_cross_each_bound_as_often_as_promised(name):
    model, dynamics = MODELS[name]
    random, rates, step = np.random.default_rng(1), np.full(40_000, 0.02), 1 / 48
    for _ in range(4 * 60 - 2):
        drift, volatility = dynamics(rates)
        rates += drift * step + volatility * np.sqrt(step) * random.standard_normal(len(rates))
    bounds = model.bounds(5, 0.9)
    assert (np.expm1(rates) < bounds.low[-1]).mean() == pytest.approx(0.05, abs=0.004)
    assert (np.expm1(rates) > bounds.high[-1]).mean() == pytest.approx(0.05, abs=0.004)


def test_growth_spans_changes_of_bound_and_runs_past_the_last():
    bounds = RateBounds(np.array([1.0, 3]), np.array([0.01, 0.02]), np.array([0.05, 0.07]))
    low, high = bounds.growth(np.array([0, 0.5, 2, 10]))
    assert low == pytest.approx([1, 1.01**0.5, 1.01**0.5 * 1.02, 1.02**8])
    assert high == pytest.approx([1, 1.05**0.5, 1.05**0.5 * 1.07, 1.07**8])
    assert bounds.average(2) == pytest.approx([(1.01 * 1.02) ** 0.5 - 1, (1.05 * 1.07) ** 0.5 - 1])


def test_widening_keeps_the_middle():
    bounds = RateBounds.constant(0.02, 0.08)
    assert bounds.widened(1).average(5) == pytest.approx([0.02, 0.08])
    assert bounds.widened(0).average(5) == pytest.approx([(1.02 * 1.08) ** 0.5 - 1] * 2)


def test_a_floor_lifts_only_what_is_below_it():
    bounds = MODELS["ho-lee"][0].bounds(30, 0.99)
    floored = bounds.clipped(0.0, None)
    assert bounds.low.min() < 0 == floored.low.min()
    assert (floored.high == bounds.high).all()


@pytest.mark.parametrize(
    "build",
    [
        lambda: RateBounds.constant(0.05, 0.02),
        lambda: RateBounds.constant(-1, 0.02),
        lambda: ShortRateModel("cir", -0.01, 0.05, 0.1, 0.03),
        lambda: ShortRateModel("vasicek", 0.01, 0.01),
        lambda: ShortRateModel("cir", 0.01, 1e-300, 0.1, 0.03),
        lambda: ShortRateModel("ho-lee", 999.99, 0.01),
        lambda: MODELS["cir"][0].bounds(5, 95),
    ],
)
def test_impossible_bounds_are_refused(build):
    with pytest.raises(ValuationError):
        build()
