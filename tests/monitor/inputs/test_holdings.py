import datetime as dt

import pytest

from monitor.errors import InputError
from monitor.inputs.holdings import lists_holdings, read_holdings
from monitor.inputs.instruments import read_bonds
from monitor.inputs.options import ReadOptions
from valuation.assets.holdings import Bond, BondForward, Cash, Swap
from valuation.assets.terms import BondTerms

DAY = dt.date(2023, 4, 28)
HEADER = "id,type,face,price,coupon,maturity,start,side,fixing,delivery,forward_price\n"


@pytest.fixture
def write(tmp_path):
    def written(text, encoding="utf-8"):
        (tmp_path / "held.csv").write_text(text, encoding)
        return tmp_path / "held.csv"

    return written


def test_each_type_is_read(write):
    rows = """\
C,cash,5,,,,,,,,
Z,zero,10,80,,2030-01-15,,,,,
B,bond,-20,101.5,4.5%,2033-02-15,,,,,
S,swap,30,,2%,2028-01-10,2023-01-10,pay,1.5%,,
F,bond forward,40,99,3%,2050-05-15,,,,2024-01-05,98
"""
    assert [asset.holding for asset in read_holdings(write(HEADER + rows), ["a"], date=DAY)] == [
        Cash(5),
        Bond(10, BondTerms(dt.date(2030, 1, 15)), 80),
        Bond(-20, BondTerms(dt.date(2033, 2, 15), 0.045), 101.5),
        Swap(-30, BondTerms(dt.date(2028, 1, 10), 0.02, issue=dt.date(2023, 1, 10)), 4, 0.015),
        BondForward(Bond(40, BondTerms(dt.date(2050, 5, 15), 0.03), 99), dt.date(2024, 1, 5), 98),
    ]


def test_an_export_in_another_dialect(write):
    text = (
        "As Of Date;Portfolio;CUSIP;Asset Type;Par Amount;Clean Price;Coupon (%);Maturity Date;Frequency;Day Count\n"
        "28.04.2023;RENTEN;007;Fixed Rate Bond;1.000.000,00;99,25;0,375;15.02.2031;Annual;Actual/Actual\n"
    )
    (asset,) = read_holdings(write(text, "utf-16"), ["renten", "other"])
    assert (asset.date, asset.block, asset.id) == (DAY, "renten", "007")
    assert asset.holding == Bond(1e6, BondTerms(dt.date(2031, 2, 15), 0.00375, 1, "ACT/ACT"), 99.25)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("X,swaption,1,2,3%,2030-01-15,,,,,", 'line 3, type: "swaption" is not one of cash, zero, bond, swap'),
        ("X,bond,1,,3%,2030-01-15,,,,,", "line 3, price: the value is missing"),
        ("X,zero,1,N/A,,2030-01-15,,,,,", "line 3, price: the value is missing"),
        ("X,bond,1,0,3%,2030-01-15,,,,,", "line 3, price: 0 is not above zero"),
        ("X,bond,,99,3%,2030-01-15,,,,,", "line 3, face: the value is missing"),
        ("X,bond,1,99,,2030-01-15,,,,,", "line 3, coupon: the value is missing"),
        ("X,bond,1,99,3%,2023-04-28,,,,,", "line 3, maturity: 2023-04-28 is not after"),
        ("X,bond,1,99,3%,2030-01-15,2031-01-15,,,,", "line 3: the start, 2031-01-15, is not before"),
        ("X,bond,1,99,3%,2030-01-15,,,,2024-01-05,98", "line 3, delivery: this is for the type bond_forward"),
        ("X,zero,1,99,3%,2030-01-15,,,,,", "line 3, coupon: a zero has no coupon"),
        ("X,cash,1,99,,,,,,,", "line 3, price: cash is worth its face"),
        ("X,swap,1,,3%,2030-01-15,2024-01-15,,,,", "line 3, side: the value is missing"),
        ("X,swap,-1,,3%,2030-01-15,2024-01-15,pay,,,", "line 3, face: a swap's notional is above zero"),
        ("X,bond_forward,1,99,3%,2030-01-15,,,,2024-01-05,", "line 3, forward_price: the value is missing"),
        ("C,cash,1,,,,,,,,", 'line 3, id: "C" also appears on line 2'),
    ],
)
def test_one_bad_row_refuses_the_file(write, row, message):
    with pytest.raises(InputError) as refusal:
        read_holdings(write(f"{HEADER}C,cash,5,,,,,,,,\n{row}\n"), ["a"], date=DAY)
    assert message in str(refusal.value)
    assert refusal.value.count == 1


@pytest.mark.parametrize(
    ("text", "given", "message"),
    [
        ("id,type,face\nC,cash,1", {"block": "a"}, "give --date"),
        ("id,type,face\nC,cash,1", {"date": DAY}, "give --block"),
        ("block,id,type,face\nanuity,C,cash,1", {"date": DAY}, 'Did you mean "annuity"'),
        ("date,id,type,face\n2023-05-31,C,cash,1", {"date": DAY, "block": "a"}, "but --date is 2023-04-28"),
    ],
)
def test_the_date_and_block_must_be_known(write, text, given, message):
    with pytest.raises(InputError, match=message):
        read_holdings(write(text), ["a", "annuity"], **given)


def test_holdings_are_told_from_durations(write):
    assert lists_holdings(write("date,block,id,face,price,market_value\n2023-04-28,a,B,1,99,1"), ReadOptions())
    assert not lists_holdings(write("date,block,type,market_value,1y\n2023-04-28,a,total,1,2"), ReadOptions())


def test_a_list_of_bonds(write):
    text = "id,price,coupon,maturity,cost,held\nA,99,3%,2030-01-15,0.05,2000000\nB,70,0,2035-01-15,,\n"
    first, second = read_bonds(write(text), DAY)
    assert (first.terms, first.cost, first.held) == (BondTerms(dt.date(2030, 1, 15), 0.03), 0.05, 2e6)
    assert (second.terms.coupon, second.cost, second.held, second.available) == (0, None, 0, None)
    with pytest.raises(InputError, match="line 3, price: the value is missing"):
        read_bonds(write(text.replace("70", "")), DAY)
