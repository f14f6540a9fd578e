from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from valuation.liabilities.ltc import LtcAssumptions, LtcPolicies, project_ltc
from valuation.liabilities.mortality import Makeham, MortalityTable

YEAR = 2020.4
IMMORTAL = MortalityTable(np.zeros((2, 121)))
TABLE = MortalityTable(Makeham().rates() * np.array([[1.0], [0.7]]), np.full((2, 121), 0.01), 2012)
USUAL = {
    "age": 70.3,
    "female": False,
    "count": 1.0,
    "years_in_force": 6.6,
    "annual_premium": 3000.0,
    "initial_daily_benefit": 200.0,
    "inflation": 0.04,
    "benefit_years": 3.0,
    "years_on_claim": np.nan,
}
ONLY_EXHAUSTION = LtcAssumptions(recovery=0, claim_mortality=0, utilisation=1, years=10)


def policies(*rows):
    return LtcPolicies(**{name: np.array([row.get(name, usual) for row in rows]) for name, usual in USUAL.items()})


def one_life_at_a_time(policy, basis, quarters):
    """Premiums and claims by quarter. A state is the quarters of benefit left on claim, or None for an active life."""
    period = round(4 * policy["benefit_years"])
    start = None if np.isnan(policy["years_on_claim"]) else period - round(4 * policy["years_on_claim"])
    chances, premiums, claims = {start: policy["count"]}, np.zeros(quarters + 1), np.zeros(quarters + 1)
    for quarter in range(quarters):
        middle = (quarter + 0.5) / 4
        age = policy["age"] + middle
        lives = (1 - float(TABLE.annual_rates(policy["female"], age, YEAR + middle))) ** 0.25
        incidence = min(0.02 * 1.13 ** (age - 80) * (1.2 if policy["female"] else 1), 0.25)
        stays_well, stays_ill = (1 - incidence) ** 0.25, (1 - basis.recovery) ** 0.25
        after = Counter()
        for left, chance in chances.items():
            if left is None:
                premiums[quarter] += chance * policy["annual_premium"] / 4
                after[period] += chance * lives * (1 - stays_well)
                after[None] += chance * lives * stays_well * (1 - basis.lapse) ** 0.25
            elif left:
                daily = 200 * (1 + policy["inflation"]) ** int(policy["years_in_force"] + middle)
                claims[quarter + 1] += chance * daily * 365.25 / 4 * basis.utilisation
                alive = chance * lives * (1 - basis.claim_mortality) ** 0.25
                after[None] += alive * (1 - stays_ill)
                after[left - 1] += alive * stays_ill
        chances = after
    return premiums, claims


def test_a_mixed_block_agrees_with_following_each_life():
    rows = [
        {},
        {"age": 88.9, "female": True, "count": 2.5, "benefit_years": 5.0, "inflation": 0.0},
        {"age": 81.0, "years_on_claim": 1.25, "benefit_years": 2.0, "annual_premium": 900.0},
    ]
    basis = LtcAssumptions(years=35)
    premiums, claims = np.sum([one_life_at_a_time(USUAL | row, basis, 140) for row in rows], axis=0)
    found = project_ltc(policies(*rows), basis, TABLE, YEAR)
    assert found.premiums.amounts == pytest.approx(premiums, rel=1e-10)
    assert found.claims.amounts == pytest.approx(claims, rel=1e-10)
    assert found.expenses.amounts == pytest.approx(0.1 * premiums + 0.04 * claims, rel=1e-10)


def test_with_no_claims_premiums_fall_geometrically():
    found = project_ltc(policies({}), LtcAssumptions(incidence_at_80=0, lapse=0.05, years=20), IMMORTAL, YEAR)
    assert found.premiums.amounts.sum() == pytest.approx(750 * (1 - 0.95**20) / (1 - 0.95**0.25))
    assert not found.claims.amounts.any()


@pytest.mark.parametrize(("used", "left"), [(0.0, 3.0), (1.1, 1.9), (2.9, 0.1), (3.4, 0.0)])
def test_a_claim_pays_what_is_left_of_its_period_and_no_premium(used, left):
    found = project_ltc(policies({"years_on_claim": used, "inflation": 0.0}), ONLY_EXHAUSTION, IMMORTAL, YEAR)
    assert found.claims.amounts.sum() == pytest.approx(200 * 365.25 * left)
    assert not found.premiums.amounts.any()
    assert found.exhausted[-1] == pytest.approx(1)


@settings(max_examples=15)
@given(st.floats(40, 119.9), st.floats(0.25, 120), st.sampled_from([np.nan, 0.0, 0.2]))
def test_every_life_is_in_one_state_and_none_is_left_at_the_end(age, benefit_years, years_on_claim):
    block = policies({"age": age, "benefit_years": benefit_years, "years_on_claim": years_on_claim}, {"count": 2.0})
    found = project_ltc(block, LtcAssumptions(), TABLE, YEAR)
    assert found.active + found.on_claim + found.lapsed + found.dead + found.exhausted == pytest.approx(3)
    assert found.active[-1] + found.on_claim[-1] == 0


def test_many_rows_are_the_same_as_one_with_their_count():
    rows = project_ltc(policies(*[{}] * 1201), LtcAssumptions(years=15), TABLE, YEAR)
    counted = project_ltc(policies({"count": 1201.0}), LtcAssumptions(years=15), TABLE, YEAR)
    assert rows.claims.amounts == pytest.approx(counted.claims.amounts)
