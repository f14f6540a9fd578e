"""Cash flows, policies, members, return scenarios, options and the total-return index."""

import datetime as dt

import numpy as np
import pytest

from monitor.errors import InputError
from monitor.inputs.cashflows import read_cashflows
from monitor.inputs.members import read_ltc_policies, read_members
from monitor.inputs.returns import read_options, read_returns, read_total_return_index

DATE = dt.date(2024, 1, 31)
POLICIES = """\
policy_id,issue_date,birth_date,sex,annual_premium,initial_daily_benefit,inflation,benefit_years,claim_date
A,2012-01-31,1952-01-31,F,2500,150,4%,3,
B,2016-01-31,1944-01-31,M,4100,200,0%,5,2023-01-31
"""
MEMBERS = """\
member_id,status,birth_date,sex,count,salary,service,pension
1,active,1984-01-31,F,2,70000,11.5,
2,deferred,1972-01-31,M,1,,,8000
3,Pensioner,1952-01-31,F,1,55000,30,21000
"""


@pytest.fixture
def file(tmp_path):
    def write(text):
        (tmp_path / "file.csv").write_text(text)
        return tmp_path / "file.csv"

    return write


def test_dated_cash_flows_are_timed_from_the_valuation_date(file):
    path = file("date,amount\n2028-01-31,70\n2023-12-31,5\n2024-01-31,-20\n2028-01-31,1\n")
    assert read_cashflows(path, DATE, skip_paid=True).to_json() == {"times": [0, 4], "amounts": [-20, 71]}
    with pytest.raises(InputError, match="line 3, date: 2023-12-31 is before the valuation date"):
        read_cashflows(path, DATE)
    with pytest.raises(InputError, match="give the valuation date with --date"):
        read_cashflows(path)


@pytest.mark.parametrize(
    ("text", "told"),
    [
        ("time,amount\n1,5\n2031,5\n", "line 3, time"),
        ("time,amount\n1,5\n2,\n", "line 3, amount"),
        ("time,amount\n1,0\n", "every amount is zero"),
        ("when,amount\n1,5\n", 'no "time" column'),
        ("time,date,amount\n1,2025-01-31,5\n", "keep only one"),
        ("scenario,time,amount\na,1,5\n", "only `hedge static-control`"),
    ],
)
def test_bad_cash_flows_are_refused(file, text, told):
    with pytest.raises(InputError, match=told):
        read_cashflows(file(text), DATE)


def test_policies_become_ages_and_durations(file):
    policies = read_ltc_policies(file(POLICIES), DATE)
    assert (policies.age.tolist(), policies.years_in_force.tolist()) == ([72, 80], [12, 8])
    assert (policies.female.tolist(), policies.count.tolist()) == ([True, False], [1, 1])
    assert policies.inflation.tolist() == [0.04, 0]
    assert policies.years_on_claim == pytest.approx([np.nan, 365 / 365.25], nan_ok=True)


@pytest.mark.parametrize(
    ("old", "new", "told"),
    [
        ("B,", "A,", "line 3.*line 2"),
        ("1952", "2013", "line 2, birth_date: this is after the issue date"),
        ("1944", "1844", "line 3, birth_date"),
        ("2023-01-31", "2015-01-31", "line 3, claim_date: this is before the issue date"),
        ("2023-01-31", "2017-01-31", "line 3, claim_date: the benefit period ran out"),
        ("2023-01-31", "2024-02-01", "line 3, claim_date"),
        ("4%,3", "4%,1095", "line 2, benefit_years"),
    ],
)
def test_bad_policies_are_refused(file, old, new, told):
    with pytest.raises(InputError, match=told):
        read_ltc_policies(file(POLICIES.replace(old, new)), DATE)


def test_only_an_active_member_has_pay_and_only_the_others_a_pension(file):
    members = read_members(file(MEMBERS), DATE)
    assert (members.active.tolist(), members.retired.tolist()) == ([True, False, False], [False, False, True])
    assert (members.salary.tolist(), members.service.tolist()) == ([70000, 0, 0], [11.5, 0, 0])
    assert (members.pension.tolist(), members.count.tolist()) == ([0, 8000, 21000], [2, 1, 1])


@pytest.mark.parametrize(
    ("old", "new", "told"),
    [
        ("70000", "", "line 2, salary: an active member needs a salary"),
        ("11.5", "", "line 2, service: an active member needs years"),
        ("11.5", "138", "line 2, service: 138 years is too long at age 40"),
        ("11.5,", "11.5,900", "line 2, pension: an active member's pension follows"),
        ("8000", "", "line 3, pension: a deferred or retired member needs a pension"),
        ("deferred", "widow", "line 3, status"),
    ],
)
def test_bad_members_are_refused(file, old, new, told):
    with pytest.raises(InputError, match=told):
        read_members(file(MEMBERS.replace(old, new)), DATE)


@pytest.mark.parametrize(
    "text", ["scenario,0,5.0e-01,2\nup,1,1.25,2\ndown,1,0.8,0.5\n", "2y,Scenario,0.5y\n2,up,1.25\n0.5,down,0.8\n"]
)
def test_return_scenarios_are_found_by_their_times(file, text):
    found = read_returns(file(text))
    assert (found.names, found.scenarios.times.tolist()) == (["up", "down"], [0, 0.5, 2])
    assert found.scenarios.discounts.tolist() == [[1, 1], [0.8, 1.25], [0.5, 2]]


@pytest.mark.parametrize(
    ("text", "told"),
    [
        ("scenario,0,1\na,100,105\nb,100,93\n", "line 2, 0: the index must be 1 at time 0"),
        ("scenario,1,2\na,105,110\nb,93,99\n", "the median is 99; give the total-return index"),
        ("scenario,1,2\na,0.05,0.08\nb,0.07,0.01\n", "not a rate of return"),
        ("scenario,1,2\na,1.05,0\nb,0.9,1\n", "line 2, 2: the index must be above zero"),
        ("scenario,1,2\na,1.05,\nb,0.9,1\n", "line 2, 2"),
        ("scenario,1,weight\na,1.05,1\nb,0.9,1\n", "weight: this is not a time in years"),
        ("scenario,1,1.0\na,1.05,1\nb,0.9,1\n", "another column is also for 1 years"),
        ("scenario,1\na,1.05\n", "at least two scenarios"),
    ],
)
def test_bad_return_scenarios_are_refused(file, text, told):
    with pytest.raises(InputError, match=told):
        read_returns(file(text))


def test_options_are_on_an_index_of_one(file):
    (put,) = read_options(file("id,type,expiry,strike,price\nP5,Put,5,0.9,0.04\n"))
    assert (put.name, put.kind, put.expiry, put.strike, put.price) == ("P5", "put", 5, 0.9, 0.04)
    with pytest.raises(InputError, match="line 2, price: a call cannot cost more than the index"):
        read_options(file("id,type,expiry,strike,price\nC,call,5,4500,310\n"))
    with pytest.raises(InputError, match="line 2, strike"):
        read_options(file("id,type,expiry,strike,price\nP,put,5,4500,310\n"))


def test_the_index_bridges_a_holiday_but_not_a_gap(file):
    index = read_total_return_index(file("date,index\n2024-02-29,220\n2024-03-28,231\n2024-03-29,\n"))
    assert index.period_return(dt.date(2024, 2, 29), dt.date(2024, 3, 29)) == pytest.approx(0.05)
    with pytest.raises(InputError, match="no level on 2024-04-30"):
        index.period_return(dt.date(2024, 2, 29), dt.date(2024, 4, 30))
    with pytest.raises(InputError, match="every level is blank"):
        read_total_return_index(file("date,index\n2024-02-29,\n2024-03-28,\n"))
