import datetime as dt

import pytest

from monitor.errors import InputError
from monitor.inputs.bonds import read_bond_list
from monitor.inputs.rate_bounds import read_rate_bounds

DATE = dt.date(2024, 3, 31)


@pytest.fixture
def file(tmp_path):
    def write(text):
        (tmp_path / "bonds.csv").write_text(text)
        return tmp_path / "bonds.csv"

    return write


def test_payments_may_come_in_any_order_with_the_price_given_once(file):
    bonds = read_bond_list(file("id,price,time,amount\n007,,2,105\nB,95,1,100\n007,99.5,1,5\nB,95,2,0\n"))
    assert (bonds.ids, bonds.prices.tolist()) == (("007", "B"), [99.5, 95])
    assert list(zip(bonds.payers, bonds.times, bonds.amounts, strict=True)) == [(0, 1, 5), (0, 2, 105), (1, 1, 100)]


def test_dated_payments_are_timed_from_the_valuation_date(file):
    bonds = read_bond_list(file("id,price,date,amount\nA,85,2028-03-31,100\n"), DATE)
    assert bonds.times == pytest.approx([4])


@pytest.mark.parametrize(
    "text", ["id,price,coupon,maturity\nA,99,6%,2024-12-31\n", "id,price,coupon,term\nA,99,6%,0.75\n"]
)
def test_terms_give_the_coupons_and_add_accrued_interest_to_the_price(file, text):
    bonds = read_bond_list(file(text), DATE)
    assert bonds.prices == pytest.approx([100.5])
    assert bonds.amounts == pytest.approx([3, 103])
    assert bonds.times == pytest.approx([0.25, 0.75], abs=0.003)


def test_a_zero_coupon_bond_has_one_payment(file):
    bonds = read_bond_list(file("id,price,coupon,term\nA,70,0,10\n"))
    assert (bonds.times.tolist(), bonds.amounts.tolist()) == ([10], [100])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("id,price,time,amount\nA,99,1,5\nA,98,2,105\n", 'line 3, price: "A" costs 98 here, but 99 above'),
        ("id,price,time,amount\nA,,1,100\n", 'line 2, price: "A" has no price'),
        ("id,price,time,amount\nA,99,1,\n", "line 2, amount: the value is missing"),
        ("id,price,time,amount\nA,99,,100\n", "line 2: the payment has no time"),
        ("id,price,time,amount\nA,99,1,-100\n", "line 2, amount: -100 is below 0"),
        ("id,price,time,amount\nA,99,1,0\n", "pays nothing"),
        ("id,price,time,amount\nA,0.99,1,100\n", "same face amount"),
        ("id,price,time,amount\nA,99,1,1\n", "same face amount"),
        ("id,price,date,amount\nA,99,2024-01-31,100\n", "before the valuation date"),
        ("id,price,time\nA,99,1\n", "the columns must be"),
        ("id,price,coupon,term\nA,99,4%,2\nA,98,4%,3\n", "also appears on line 2"),
        ("id,price,coupon,term\nA,,4%,2\n", "line 2, price: the value is missing"),
        ("id,price,coupon,maturity\nA,99,4%,2024-03-31\n", "the last payment has been made"),
    ],
)
def test_a_bad_row_refuses_the_file(file, text, message):
    with pytest.raises(InputError, match=message):
        read_bond_list(file(text), DATE)


def test_dates_need_a_valuation_date(file):
    with pytest.raises(InputError, match="--date"):
        read_bond_list(file("id,price,coupon,maturity\nA,99,6%,2024-12-31\n"))


def test_rate_bounds_are_sorted_and_must_not_cross(file):
    bounds = read_rate_bounds(file("time,min_rate,max_rate\n5,1.5,7\n2,2.5,5.5\n"))
    assert (bounds.ends.tolist(), bounds.low.tolist(), bounds.high.tolist()) == ([2, 5], [0.025, 0.015], [0.055, 0.07])
    with pytest.raises(InputError, match="line 2, max_rate"):
        read_rate_bounds(file("time,min_rate,max_rate\n5,7%,2%\n"))
