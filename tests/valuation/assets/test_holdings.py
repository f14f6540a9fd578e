import datetime as dt
from dataclasses import replace

import numpy as np
import pytest
import QuantLib as ql
from hypothesis import given
from hypothesis import strategies as st

from tests.support import quantlib
from valuation.assets.holdings import Bond, BondForward, Cash, Swap
from valuation.assets.ledger import Ledger
from valuation.assets.schedules import bond_payments
from valuation.assets.terms import DAY_COUNTS, FREQUENCIES, BondTerms
from valuation.curves.spec import CurveSpec
from valuation.errors import ValuationError

SPEC, TODAY = CurveSpec(), dt.date(2023, 5, 31)
RATES = np.array([0.5, 0.7, 0.9, 1.1, 1.4, 1.8, 2.3, 3.1]) / 100
OTHER_RATES = np.array([-0.4, -0.3, -0.1, 0.2, 0.5, 0.9, 1.3, 1.6]) / 100
CURVE = SPEC.build(RATES)
TOLERANCE = 1e-10
"""Of notional: a hundredth of what the manual promises."""

maturities = st.one_of(
    st.dates(dt.date(2023, 6, 1), dt.date(2063, 1, 1)),
    st.sampled_from([dt.date(2028, 2, 29), dt.date(2031, 2, 28), dt.date(2030, 8, 30), dt.date(2033, 5, 31)]),
)
bonds = st.builds(
    BondTerms,
    maturity=maturities,
    coupon=st.sampled_from([0.0, 0.00125, 0.0375, 0.09]),
    frequency=st.sampled_from(FREQUENCIES),
    day_count=st.sampled_from(DAY_COUNTS),
    issue=st.dates(dt.date(2021, 1, 1), TODAY),
)


@pytest.fixture
def handle():
    with quantlib.evaluated_on(TODAY):
        yield ql.RelinkableYieldTermStructureHandle(structure(RATES))
        ql.IndexManager.instance().clearHistories()


def structure(rates):
    return quantlib.term_structure(SPEC.build(rates), TODAY, last_year=45)


def value(holding, rates):
    return holding.flows(TODAY, CURVE).portfolio.value(SPEC, rates)


@given(terms=bonds, spread=st.floats(-0.005, 0.05))
def test_a_bond_has_quantlibs_spread_and_its_value_on_another_curve(handle, terms, spread):
    handle.linkTo(structure(RATES))
    theirs = quantlib.bond(terms, quantlib.with_spread(handle, spread))
    ours = Bond(100.0, terms, theirs.cleanPrice())
    assert ours.flows(TODAY, CURVE).spread == pytest.approx(spread, abs=1e-9)
    assert value(ours, RATES) == pytest.approx(theirs.dirtyPrice(), abs=100 * TOLERANCE)
    handle.linkTo(structure(OTHER_RATES))
    assert value(ours, OTHER_RATES) == pytest.approx(theirs.dirtyPrice(), abs=100 * TOLERANCE)


def quantlib_swap(swap, handle, spread):
    tenor = ql.Period(12 // swap.floating_frequency, ql.Months)
    index = ql.IborIndex(
        "rate", tenor, 0, ql.USDCurrency(), ql.NullCalendar(), ql.Unadjusted, False, ql.Actual360(), handle
    )
    floating = quantlib.schedule(swap.fixed, swap.floating_frequency)
    index.clearFixings()
    if swap.fixing is not None:
        index.addFixing(max(day for day in floating if day <= quantlib.date(TODAY)), swap.fixing)
    made = ql.VanillaSwap(
        ql.Swap.Receiver if swap.notional > 0 else ql.Swap.Payer,
        abs(swap.notional),
        quantlib.schedule(swap.fixed),
        swap.fixed.coupon,
        quantlib.DAY_COUNTERS[swap.fixed.day_count],
        floating,
        index,
        spread,
        ql.Actual360(),
    )
    made.setPricingEngine(ql.DiscountingSwapEngine(handle))
    return made


@given(
    terms=bonds,
    start=st.one_of(st.just(TODAY), st.dates(dt.date(2021, 1, 1), dt.date(2030, 1, 1))),
    notional=st.sampled_from([1e6, -1e6]),
    floating_frequency=st.sampled_from(FREQUENCIES),
    spread=st.sampled_from([0.0, 0.002]),
)
def test_seasoned_spot_and_forward_swaps_agree_with_quantlib(
    handle, terms, start, notional, floating_frequency, spread
):
    handle.linkTo(structure(RATES))
    terms = replace(terms, issue=start, maturity=max(terms.maturity, start + dt.timedelta(400)))
    ours = Swap(notional, terms, floating_frequency, fixing=0.0123 if start < TODAY else None)
    theirs = quantlib_swap(ours, handle, spread)
    if spread:
        ours = replace(ours, price=100 * theirs.NPV() / abs(notional))
        assert ours.flows(TODAY, CURVE).spread == pytest.approx(spread, abs=1e-9)
    for rates in (RATES, OTHER_RATES):
        handle.linkTo(structure(rates))
        assert value(ours, rates) == pytest.approx(theirs.NPV(), abs=1e6 * TOLERANCE)


@pytest.mark.parametrize("delivery", [dt.date(2023, 7, 10), dt.date(2025, 1, 20), dt.date(2024, 2, 15)])
@pytest.mark.parametrize("face", [100.0, -100.0])
def test_a_bond_forward_agrees_with_quantlib(handle, delivery, face):
    terms = BondTerms(dt.date(2048, 2, 15), 0.035, day_count="ACT/ACT", issue=dt.date(2018, 2, 15))
    credit = quantlib.with_spread(handle, 0.004)
    underlying = quantlib.bond(terms, credit)
    ours = BondForward(Bond(face, terms, underlying.cleanPrice()), delivery, 97.0)
    invoice = 97.0 + underlying.accruedAmount(quantlib.date(delivery))
    position = ql.Position.Long if face > 0 else ql.Position.Short
    dates = quantlib.date(TODAY), quantlib.date(delivery)
    conventions = 0, ql.Actual360(), ql.NullCalendar(), ql.Unadjusted
    theirs = ql.BondForward(*dates, position, invoice, *conventions, underlying, handle, credit)
    for rates in (RATES, OTHER_RATES):
        handle.linkTo(structure(rates))
        assert value(ours, rates) == pytest.approx(theirs.NPV(), abs=100 * TOLERANCE)


def test_odd_first_coupons_worked_by_hand():
    maturity, issue = dt.date(2025, 3, 15), dt.date(2023, 5, 15)
    short = bond_payments(BondTerms(maturity, 0.06, issue=issue), TODAY)
    assert short.dates == [dt.date(2023, 9, 15), dt.date(2024, 3, 15), dt.date(2024, 9, 15), maturity]
    assert short.amounts == pytest.approx([0.02, 0.03, 0.03, 1.03])
    assert short.accrued == pytest.approx(0.06 * 16 / 360)
    long = bond_payments(BondTerms(maturity, 0.06, issue=issue, first_coupon=dt.date(2024, 3, 15)), TODAY)
    assert long.amounts == pytest.approx([0.05, 0.03, 1.03])


@given(bonds)
def test_an_old_bond_needs_no_issue_date(terms):
    dated = bond_payments(replace(terms, issue=dt.date(2001, 1, 9)), TODAY)
    undated = bond_payments(replace(terms, issue=None), TODAY)
    assert (undated.dates, undated.accrued) == (dated.dates, pytest.approx(dated.accrued))
    assert undated.amounts == pytest.approx(dated.amounts)


def test_a_coupon_due_today_has_been_paid():
    payments = bond_payments(BondTerms(dt.date(2024, 5, 31), 0.04), TODAY)
    assert (payments.dates, payments.accrued) == ([dt.date(2023, 11, 30), dt.date(2024, 5, 31)], 0)


def test_quantlibs_global_date_is_neither_read_nor_set():
    elsewhen = dt.date(2090, 1, 1)
    with quantlib.evaluated_on(elsewhen):
        payments = bond_payments(BondTerms(dt.date(2024, 4, 17), 0.04), TODAY)
        assert ql.Settings.instance().evaluationDate == quantlib.date(elsewhen)
    assert payments.amounts == pytest.approx([0.02, 1.02])
    assert payments.accrued == pytest.approx(0.04 * 44 / 360)


TEN_YEARS = BondTerms(dt.date(2033, 3, 1), 0.03, issue=dt.date(2023, 3, 1))


@pytest.mark.parametrize(
    ("holding", "message"),
    [
        (Bond(1e6, TEN_YEARS, 1.02), "clean price per 100"),
        (Bond(1e6, TEN_YEARS, 1_020_000), "clean price per 100"),
        (Bond(1e6, BondTerms(TODAY), 100), "is not after"),
        (Swap(1e6, TEN_YEARS), "needs a fixing.*2023-03-01"),
        (Swap(1e6, TEN_YEARS, fixing=0.01, price=100), "0 at par"),
        (BondForward(Bond(1e6, TEN_YEARS, 100), TODAY, 100), "delivery"),
        (BondForward(Bond(1e6, TEN_YEARS, 100), dt.date(2024, 1, 1), 0.99), "per 100 of face"),
    ],
)
def test_what_cannot_be_valued_says_why(holding, message):
    with pytest.raises(ValuationError, match=message):
        holding.flows(TODAY, CURVE)


def test_a_ledger_agrees_with_its_holdings_bumped_one_by_one():
    holdings = [
        Cash(5.0),
        Bond(100, TEN_YEARS, 99.0),
        Bond(-40, BondTerms(dt.date(2050, 1, 1)), 41.0),
        Swap(70, TEN_YEARS, fixing=0.01, price=5.0),
    ]
    ledger = Ledger([holding.flows(TODAY, CURVE) for holding in holdings])

    def plainly(rates):
        return np.array([value(holding, rates) for holding in holdings])

    bumped = np.array([plainly(OTHER_RATES + bump) - plainly(OTHER_RATES - bump) for bump in np.eye(8) * 1e-5]).T * 5
    second = (plainly(OTHER_RATES + 3e-4) - 2 * plainly(OTHER_RATES) + plainly(OTHER_RATES - 3e-4)) / 9e-8
    assert ledger.values(SPEC, OTHER_RATES) == pytest.approx(plainly(OTHER_RATES))
    assert ledger.dv01(SPEC, OTHER_RATES) == pytest.approx(bumped, abs=1e-8)
    assert ledger.second_derivatives(SPEC, OTHER_RATES) == pytest.approx(second, rel=1e-4)
    assert ledger.portfolio.dv01(SPEC, OTHER_RATES) == pytest.approx(bumped.sum(axis=0), abs=1e-8)
