"""Small blocks, and the two ways of projecting them."""

import datetime as dt

import numpy as np

from valuation.curves.spec import CurveSpec
from valuation.liabilities.annuity import plain
from valuation.liabilities.annuity.assumptions import AnnuityAssumptions, Product
from valuation.liabilities.annuity.kernel import Batches, project
from valuation.liabilities.annuity.lanes import PAIRS
from valuation.liabilities.annuity.policies import Block, Policies
from valuation.liabilities.annuity.valuer import Valuer
from valuation.liabilities.mortality import Makeham
from valuation.scenarios.hull_white import HullWhite

DATE = dt.date(2023, 12, 31)
RATES = np.array([2.0, 2.2, 2.4, 2.55, 2.7, 2.9, 3.1, 3.4]) / 100
TENOR = 84
PRODUCTS = {
    "book": Product(guarantee_years=3, surrender_charges=(0.07, 0.06, 0.05), maturity_years=12),
    "mva": Product(
        guarantee_years=7,
        surrender_charges=(0.08, 0.07, 0.06, 0.05),
        market_value_adjustment=True,
        mva_spread=0.0025,
        maturity_years=15,
    ),
    "floored": Product(
        guarantee_years=0,
        surrender_charges=(0.2, 0.15, 0.1, 0.1, 0.1, 0.1),
        free_withdrawal=0.01,
        floor_share=0.9,
        nonforfeiture_rate=0.03,
        maturity_age=85,
        maturity_years=10,
    ),
}


def policies(size=1, **columns):
    """New policies of 100 each on men of 60, but for the columns given."""
    defaults = {
        "product": 0,
        "months_in_force": 0,
        "age_months": 720,
        "female": False,
        "count": 1.0,
        "premium": 100.0,
        "account_value": 100.0,
        "credited_rate": 0.04,
        "guaranteed_rate": 0.01,
        "issue_reference_rate": np.nan,
    }
    return Policies(**{name: np.broadcast_to(value, size) for name, value in (defaults | columns).items()})


def varied_block(size=24, seed=0, **assumptions):
    random = np.random.default_rng(seed)
    account_value = random.lognormal(11, 0.8, size)
    book = policies(
        size,
        product=np.arange(size) % len(PRODUCTS),
        months_in_force=random.integers(0, 110, size),
        age_months=random.integers(600, 1030, size),
        female=random.random(size) < 0.5,
        premium=account_value * random.uniform(0.7, 1.05, size),
        account_value=account_value,
        credited_rate=random.uniform(0.02, 0.05, size),
        guaranteed_rate=random.choice([0, 0.01, 0.02], size),
    )
    return Block.of(book, AnnuityAssumptions(products=PRODUCTS, **assumptions), Makeham().table(), DATE)


def valuer(block, **curve):
    return Valuer(block, HullWhite(), TENOR, CurveSpec(**curve))


def flat_dynamics(block, rate, volatility=0.0):
    """On a curve whose annual zero rates are all `rate`."""
    log_discounts = -np.log1p(rate) * np.arange(1 + block.months + TENOR) / 12
    return HullWhite(volatility=volatility).fitted(log_discounts[None], TENOR)


def shocks(block, seed=0):
    return np.random.default_rng(seed).standard_normal((block.months, PAIRS))


def one_batch(block, normals):
    return Batches(np.arange(len(block.points))[None], block.account_values[None], normals[None], np.array([0]))


def by_kernel(block, dynamics, normals):
    return project(block, dynamics, one_batch(block, normals)).values[0].sum(axis=0)


def by_numpy(block, dynamics, normals):
    return plain.present_values(block, dynamics.paths(normals))
