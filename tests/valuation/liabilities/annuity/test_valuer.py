import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.valuation.liabilities.annuity.blocks import RATES, TENOR, valuer, varied_block
from valuation.curves.spec import CurveSpec
from valuation.liabilities.annuity import plain
from valuation.liabilities.annuity.strata import Strata
from valuation.scenarios.hull_white import HullWhite

VOLATILITY = np.array([0.01])


def mean_and_error(samples):
    return samples.mean(axis=0), samples.std(axis=0, ddof=1) / np.sqrt(len(samples))


def plain_values(block, volatility, pairs):
    log_discounts = CurveSpec().build(RATES[None]).log_discount(np.arange(1 + block.months + TENOR) / 12)
    normals = np.random.default_rng(0).standard_normal((block.months, pairs))
    paths = HullWhite(volatility=volatility).fitted(log_discounts, TENOR).paths(normals)
    return plain.present_values(block, paths).reshape(2, -1).mean(axis=0)


@pytest.mark.parametrize("size", [1, 5, 37])
@pytest.mark.parametrize("paths", [1, 16, 22, 100, 600])
def test_with_no_volatility_every_replicate_is_exact(size, paths):
    block = varied_block(size)
    values, _ = valuer(block).whole_block(RATES[None], np.zeros(1), paths, seed=1)
    np.testing.assert_allclose(values, plain_values(block, 0, 1)[0], rtol=1e-9)


def test_the_value_agrees_with_plain_monte_carlo_and_is_less_noisy():
    block = varied_block(12)
    ours, our_error = mean_and_error(valuer(block).whole_block(RATES[None], VOLATILITY, 4096, seed=1)[0][:, 0])
    theirs, their_error = mean_and_error(plain_values(block, 0.01, 2048))
    assert abs(ours - theirs) < 3 * np.hypot(our_error, their_error)
    assert our_error < their_error / 3


def test_the_standard_error_is_honest():
    model = valuer(varied_block(12))
    runs = [model.whole_block(RATES[None], VOLATILITY, 64, seed, slopes=False)[0][:, 0] for seed in range(100)]
    means, errors = mean_and_error(np.transpose(runs))
    assert means.std(ddof=1) == pytest.approx(np.sqrt(np.mean(errors**2)), rel=0.2)


@pytest.mark.parametrize("curve", [{}, {"interpolation": "linear"}, {"quotes": "zero"}])
@pytest.mark.parametrize("paths", [22, 128])
def test_key_rate_slopes_agree_with_bumps(curve, paths):
    bumps = 1e-8 * np.eye(len(RATES))
    rates = RATES + np.vstack([0 * RATES, bumps, -bumps])
    values, slopes = valuer(varied_block(), **curve).whole_block(rates, np.full(len(rates), 0.01), paths, seed=1)
    up, down = np.split(values[:, 1:], 2, axis=1)
    np.testing.assert_allclose(slopes[:, 0], (up - down) / 2e-8, atol=1e-4 * np.abs(slopes).mean())


@pytest.mark.parametrize("batches", [1, 5, 40])
def test_samples_are_unbiased(batches):
    model, count = valuer(varied_block(60)), 2000 // batches
    values, slopes = model.sampled(
        np.tile(RATES, (count, 1)), np.full(count, 0.01), model.strata(RATES), batches, 2, seed=1
    )
    whole_values, whole_slopes = model.whole_block(RATES[None], VOLATILITY, 1024, seed=2)
    for samples, replicates in ((values, whole_values), (slopes, whole_slopes)):
        (sampled, noise), (whole, whole_noise) = mean_and_error(samples), mean_and_error(replicates[:, 0])
        assert (np.abs(sampled - whole) < 4 * np.hypot(noise, whole_noise)).all()


def test_clustering_makes_a_sample_less_noisy():
    block = varied_block(400)
    model, unsorted = valuer(block), Strata(np.arange(400), np.cumsum(block.account_values))
    clustered, blind = (
        model.sampled(np.tile(RATES, (64, 1)), np.zeros(64), strata, 1, 32, seed=1)[0].std()
        for strata in (model.strata(RATES), unsorted)
    )
    assert clustered < 0.75 * blind


@given(st.lists(st.sampled_from([0.0, 1.0, 2.5, 40.0]), min_size=1, max_size=12).filter(any), st.integers(1, 20))
def test_each_policy_is_drawn_in_proportion_to_its_account_value(account_values, size):
    amounts = np.array(account_values)
    members, stands_for = Strata.by_profile(np.ones((len(amounts), 2)), amounts).draw(
        (np.arange(500) + 0.5) / 500, size
    )
    drawn = np.bincount(members.ravel(), stands_for.ravel(), len(amounts)) / 500
    np.testing.assert_allclose(drawn, amounts, atol=amounts.sum() / size / 499)
    assert not drawn[amounts == 0].any()


def test_the_number_of_threads_changes_no_digit(monkeypatch):
    model, rates, volatility = valuer(varied_block(40)), RATES + np.linspace(0, 0.01, 3)[:, None], np.full(3, 0.01)
    results = []
    for threads in (1, 2, 5):
        monkeypatch.setattr(numba.config, "NUMBA_NUM_THREADS", threads)
        sampled = model.sampled(rates, volatility, model.strata(RATES), 50, 2, seed=1)
        results.append([array.tobytes() for array in (*model.whole_block(rates, volatility, 256, seed=1), *sampled)])
    assert results[0] == results[1] == results[2]
