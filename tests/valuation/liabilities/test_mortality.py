import numpy as np
import pytest

from valuation.errors import ValuationError
from valuation.liabilities.mortality import AGES, Makeham, MortalityTable


def test_makeham_rates_integrate_the_force_of_mortality():
    ages = np.array([20, 65, 100])
    within_the_year = ages[:, None] + (np.arange(2000) + 0.5) / 2000
    force = (0.00022 + 2.7e-6 * 1.124**within_the_year).mean(axis=1)
    np.testing.assert_allclose(Makeham().rates()[ages], 1 - np.exp(-force), rtol=1e-8)


def test_the_default_law_gives_the_standard_ultimate_life_table():
    """Dickson, Hardy and Waters, Actuarial Mathematics for Life Contingent Risks: l(65), from l(20) = 100,000."""
    assert 100_000 * np.prod(1 - Makeham().rates()[20:65]) == pytest.approx(94_579.7, abs=0.05)


def test_improvement_compounds_from_the_base_year():
    rates, improvement = (np.tile([[men], [women]], len(AGES)) for men, women in ((0.02, 0.01), (0.0, 0.1)))
    table = MortalityTable(rates, improvement, base_year=2012)
    np.testing.assert_allclose(table.annual_rates([0, 1, 1], 70.9, [2030, 2014.5, 2011]), [0.02, 0.0081, 0.01 / 0.9])


def test_no_rate_exceeds_one_and_nobody_outlives_the_last_age():
    table = MortalityTable(np.stack([np.full(len(AGES), 0.4), np.full(len(AGES), 1.6)]))
    assert table.annual_rates([0, 0, 0, 1], [119, 120, 140, 50], 2020).tolist() == [0.4, 1, 1, 1]


def test_an_age_that_the_table_lacks_is_an_error():
    table = MortalityTable(np.tile(np.where(AGES < 50, np.nan, 0.01), (2, 1)))
    with pytest.raises(ValuationError, match="no rate at age 47"):
        table.annual_rates(0, [60, 48, 47], 2020)
