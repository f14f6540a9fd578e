"""The compiled kernel against the plain version, and its adjoint against bumps."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.valuation.liabilities.annuity.blocks import (
    by_kernel,
    by_numpy,
    flat_dynamics,
    one_batch,
    shocks,
    varied_block,
)
from valuation.liabilities.annuity.assumptions import Crediting, Lapse
from valuation.liabilities.annuity.kernel import project

EXPONENTS = st.sampled_from([1.0, 1.7, 2.0, 2.5, 4.0])
LAPSES = st.builds(
    Lapse,
    shock=st.floats(0, 1),
    maximum=st.floats(0.1, 0.99),
    competitor_spread=st.floats(-0.01, 0.01),
    buffer=st.floats(0, 0.02),
    up_multiplier=st.floats(0, 10),
    down_multiplier=st.floats(0, 10),
    exponent_during_charge=EXPONENTS,
    exponent_after_charge=EXPONENTS,
    charge_sensitivity=st.floats(0, 20),
)
BLOCKS = st.builds(
    varied_block,
    size=st.integers(1, 9),
    seed=st.integers(0, 1000),
    lapse=LAPSES,
    crediting=st.builds(Crediting, spread=st.floats(-0.01, 0.02), speed=st.floats(0, 1)),
    withdrawal_rate=st.floats(0, 0.2),
)


@given(BLOCKS, st.floats(-0.02, 0.15), st.floats(0, 0.03), st.integers(0, 1000))
def test_the_kernel_agrees_with_numpy_on_every_path(block, rate, volatility, seed):
    arguments = block, flat_dynamics(block, rate, volatility), shocks(block, seed)
    np.testing.assert_allclose(by_kernel(*arguments), by_numpy(*arguments), rtol=1e-9)


@pytest.mark.parametrize("rate", [-0.005, 0.03, 0.09])
@pytest.mark.parametrize("lapse", [Lapse(), Lapse(exponent_during_charge=1.7, competitor_spread=0.004)])
@pytest.mark.parametrize("drift", ["discount", "reference"])
def test_the_adjoint_agrees_with_bumps_of_the_plain_version(rate, lapse, drift):
    block = varied_block(lapse=lapse)
    dynamics, normals = flat_dynamics(block, rate, 0.012), shocks(block)
    slopes = getattr(project(block, dynamics, one_batch(block, normals), np.array([0])), f"by_log_{drift}")[0]
    direction, step, name = np.random.default_rng(1).standard_normal(block.months), 1e-8, f"{drift}_drift"
    up, down = (
        by_numpy(block, dynamics._replace(**{name: getattr(dynamics, name) + sign * step * direction}), normals)
        for sign in (1, -1)
    )
    bumped = (up - down) / (2 * step)
    np.testing.assert_allclose(direction @ slopes, bumped, atol=1e-5 * np.abs(bumped).mean())


def test_batches_add_to_their_own_totals_and_slopes_change_no_value():
    block = varied_block()
    dynamics, batches = flat_dynamics(block, 0.03, 0.01), [one_batch(block, shocks(block, seed)) for seed in range(3)]
    alone = [project(block, dynamics, batch, np.array([0])).by_log_reference[0] for batch in batches]
    joined = type(batches[0])(*map(np.concatenate, zip(*batches, strict=True)))
    together = project(block, dynamics, joined, np.array([1, 0, 1]))
    np.testing.assert_allclose(together.by_log_reference, [alone[1], alone[0] + alone[2]], atol=1e-6)
    np.testing.assert_allclose(together.values, project(block, dynamics, joined).values, rtol=1e-14)


@pytest.mark.parametrize("wrong", [{"curves": np.array([1])}, {"normals": np.zeros((1, 5, 8))}])
def test_batches_that_do_not_fit_never_reach_compiled_code(wrong):
    block = varied_block()
    with pytest.raises(ValueError, match="do not fit"):
        project(block, flat_dynamics(block, 0.03), one_batch(block, shocks(block))._replace(**wrong))
