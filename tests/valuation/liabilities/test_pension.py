import numpy as np
import pytest

from valuation.liabilities.mortality import Makeham, MortalityTable
from valuation.liabilities.pension import Entrants, Members, PensionAssumptions, project_pension

YEAR = 2020.0
TABLE = Makeham().table()
IMMORTAL = MortalityTable(np.zeros((2, 121)))
ACTIVE = {
    "age": 45.0,
    "female": False,
    "count": 1.0,
    "active": True,
    "retired": False,
    "salary": 60_000.0,
    "service": 12.0,
    "pension": 0.0,
}
DEFERRED = {"active": False, "salary": 0.0, "service": 0.0, "pension": 1.0}
RETIRED = DEFERRED | {"retired": True}


def members(*rows):
    return Members(**{name: np.array([row.get(name, usual) for row in rows]) for name, usual in ACTIVE.items()})


def benefits_at_5_percent(row):
    benefits = project_pension(members(row), PensionAssumptions(), TABLE, YEAR).benefits
    return benefits.amounts @ 1.05**-benefits.times


def test_a_pensioner_is_a_life_annuity():
    """This Makeham law is Dickson, Hardy and Waters' standard table. Woolhouse's formula makes it quarterly."""
    years = np.arange(56)
    survival = np.exp(-0.00022 * years - 2.7e-6 * 1.124**65 * (1.124**years - 1) / np.log(1.124))
    annual_due, force = survival @ 1.05**-years, 0.00022 + 2.7e-6 * 1.124**65
    assert annual_due == pytest.approx(13.5498, abs=1e-4)
    in_arrears = annual_due - 3 / 8 - 15 / 192 * (np.log(1.05) + force) - 1 / 4
    assert benefits_at_5_percent(RETIRED | {"age": 65.0}) == pytest.approx(in_arrears, rel=3e-4)


def test_a_deferred_member_is_a_pure_endowment_of_that_annuity():
    survival = np.exp(-0.00022 * 20 - 2.7e-6 * 1.124**45 * (1.124**20 - 1) / np.log(1.124))
    expected = survival * 1.05**-20 * benefits_at_5_percent(RETIRED | {"age": 65.0})
    assert benefits_at_5_percent(DEFERRED) == pytest.approx(expected, rel=1e-10)


def test_the_pension_is_accrual_times_service_times_final_salary():
    found = project_pension(members({}), PensionAssumptions(withdrawal=0), IMMORTAL, YEAR)
    assert not found.benefits.amounts[:81].any()
    assert found.benefits.amounts[81:200] == pytest.approx(0.015 * 32 * 60_000 * 1.03**20 / 4)
    assert found.pay.amounts.sum() == pytest.approx(15_000 * (1.03**20 - 1) / (1.03**0.25 - 1))


def test_a_member_past_the_retirement_age_retires_now():
    found = project_pension(members({"age": 68.0}), PensionAssumptions(), IMMORTAL, YEAR)
    assert not found.pay.amounts.any()
    assert found.benefits.amounts[:2] == pytest.approx([0, 0.015 * 12 * 60_000 / 4])


def test_withdrawals_agree_with_adding_up_each_leaving_date():
    found = project_pension(members({"count": 3.0}), PensionAssumptions(pension_increase=0.02), TABLE, YEAR)
    earned = 0.0
    for quarter in range(1, 81):
        leaves = 0.96 ** ((quarter - 1) / 4) - (0.96 ** (quarter / 4) if quarter < 80 else 0)
        earned += leaves * 0.015 * (12 + quarter / 4) * 60_000 * 1.03 ** (quarter / 4)
    for years in (21, 30, 50):
        alive = 3 * np.prod(1 - Makeham().rates()[45 : 45 + years])
        assert found.benefits.amounts[4 * years] == pytest.approx(alive * earned * 1.02 ** (years - 20) / 4)


def test_an_open_group_is_kept_at_its_size_by_members_like_any_other():
    plan, entrants = members({"count": 100.0}, RETIRED | {"age": 70.0}), Entrants(years=25, age=30, salary=40_000)
    assert project_pension(plan, PensionAssumptions(entrants=entrants), TABLE, YEAR).active[:101:4] == pytest.approx(
        100
    )

    closed = project_pension(plan, PensionAssumptions(), TABLE, YEAR)
    for_a_year = project_pension(
        plan, PensionAssumptions(entrants=entrants.model_copy(update={"years": 1})), TABLE, YEAR
    )
    joiners = members({"age": 30.0, "service": 0.0, "salary": 41_200.0, "count": 100 - closed.active[4]})
    theirs = project_pension(joiners, PensionAssumptions(), TABLE, YEAR + 1).benefits
    assert (for_a_year.benefits - closed.benefits).amounts[4:] == pytest.approx(theirs.amounts, abs=1e-6)
