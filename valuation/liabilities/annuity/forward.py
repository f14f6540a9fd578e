"""One policy's run from today to maturity, on LANES paths.

A policy year takes three short loops over its months: surrender values, lapse rates, and then cash flows. One long loop
would run out of registers and leave the processor waiting on each month in turn. When `record` is set, they also leave
their partial derivatives on the tape for `adjoint.py`.
"""

from typing import Any, NamedTuple

import numpy as np

from valuation.liabilities.annuity import adjoint
from valuation.liabilities.annuity.adjoint import TAPE_ROWS
from valuation.liabilities.annuity.lanes import (
    MODERATE_RATE,
    Lanes,
    any_above,
    everywhere,
    exp,
    if_above,
    inlined,
    load,
    log,
    maximum,
    minimum,
    monthly_rate,
    sqrt,
    store,
)
from valuation.liabilities.annuity.policies import Behaviour
from valuation.scenarios.hull_white import MONTH
from valuation.types import Array

# The rows that a year's loops hand to each other, twelve of each.
_CASH, _LAPSE, YEAR_ROWS = 0, 12, 24
_TINY = 1e-50


class _Span(NamedTuple):
    """The months of one policy year, and where they read and write."""

    start: int
    end: int
    discounts: Array
    references: Array
    scratch: Array
    tape: Array
    record: bool


@inlined
def run_off(
    point: Any, amount: float, tables: Any, rules: Behaviour, paths: Any, recording: Any, record: bool
) -> tuple[Lanes, Lanes]:
    """The discounted benefits before maturity, and at it."""
    products, years, deaths = tables
    tape, cash_moves, scratch = recording
    product = products[point.product]
    value, fund, floor = everywhere(0.0), everywhere(amount), everywhere(point.floor)
    credited, growth = everywhere(point.credited), everywhere((1 + point.credited) ** MONTH)
    start = 0
    while start < point.term:
        policy_year, months_gone = divmod(point.months_in_force + start, 12)
        year, end = years[point.product, policy_year], min(start + 12 - months_gone, point.term)
        span = _Span(start, end, paths[0], paths[1], scratch, tape, record)
        floor_growth = product.floor_growth / (1 - product.withdrawal) / growth
        floor, moves = _surrender_values(span, point, product, year.charge, floor, floor_growth)
        moderate = _lapse_rates(span, rules, year, credited, moves)
        value, fund = _cash_flows(span, point, deaths, 1 - product.withdrawal, growth, value, fund, moderate, moves)
        if record:
            cash_moves[start] = moves
            store(tape, start * TAPE_ROWS + adjoint.CREDITED, credited)
            store(tape, start * TAPE_ROWS + adjoint.FLOOR_GROWTH, floor_growth)
        if point.months_in_force + end >= product.guarantee_months:
            target = load(span.references, end - 1) - (1 + rules.spread)
            credited = maximum(credited + rules.speed * (target - credited), point.guaranteed)
            growth = exp(MONTH * log(1.0 + credited))
        start = end
    return value, fund * load(paths[0], point.term - 1)


@inlined
def _surrender_values(
    span: _Span, point: Any, product: Any, charge: float, floor: Lanes, floor_growth: Lanes
) -> tuple[Lanes, bool]:
    """As shares of account value. Returns the closing floor, and whether rates can move any of them."""
    charged, drop = (1 - product.free) * (1 - charge), product.withdrawal / (1 - product.withdrawal)
    mva_months = product.guarantee_months - point.months_in_force - 1 if product.has_mva else 0
    highest_floor = maximum(floor, 0.0) * _twelfth_power(maximum(floor_growth, 1.0))
    moves = span.start < mva_months or any_above(highest_floor, product.free + charged)
    for month in range(span.start, span.end):
        row, carried = month * TAPE_ROWS, floor * floor_growth
        floor = carried - drop
        cash, cash_by_rate = everywhere(product.free + charged), everywhere(0.0)
        if moves:
            if month < mva_months:
                years_left = (mva_months - month) * MONTH
                inverse = 1.0 / (load(span.references, month) + product.mva_spread)
                adjusted = charged * exp(years_left * log((1 + point.issue_reference) * inverse))
                cash, cash_by_rate = product.free + adjusted, -years_left * adjusted * inverse
            if span.record:
                store(span.tape, row + adjoint.CASH_BY_RATE, if_above(floor, cash, 0.0, cash_by_rate))
                store(span.tape, row + adjoint.FLOOR_BINDS, if_above(floor, cash, 1.0, 0.0))
            cash = maximum(floor, cash)
        store(span.scratch, _CASH + month - span.start, cash)
        if span.record:
            store(span.tape, row + adjoint.CARRIED_FLOOR, carried)
    return floor, moves


@inlined
def _lapse_rates(span: _Span, rules: Behaviour, year: Any, credited: Lanes, moves: bool) -> bool:
    """Annual rates. Returns whether they are all moderate."""
    highest, offered = everywhere(0.0), 100.0 * (credited + (1 - rules.competitor_spread))
    for month in range(span.start, span.end):
        lead = offered - 100.0 * load(span.references, month)
        points = maximum(maximum(lead, -100.0 * rules.buffer - lead), _TINY)
        multiplier = if_above(lead, 0.0, -0.01 * rules.down_multiplier, 0.01 * rules.up_multiplier)
        per_point = multiplier * _power_less_one(points, year.exponent)
        cash = load(span.scratch, _CASH + month - span.start)
        appetite = maximum(rules.charge_sensitivity * cash + (1 - rules.charge_sensitivity), 0.0)
        unbounded = year.base_lapse + per_point * (points * appetite)
        lapse = minimum(maximum(unbounded, rules.minimum), rules.maximum)
        store(span.scratch, _LAPSE + month - span.start, lapse)
        highest = maximum(highest, lapse)
        if span.record:
            beyond = maximum(rules.minimum - unbounded, unbounded - rules.maximum)
            effect = if_above(beyond, 0.0, 0.0, per_point * MONTH / (lapse - 1.0))
            by_lead = effect * appetite * if_above(lead, 0.0, 100 * year.exponent, -100 * year.exponent)
            store(span.tape, month * TAPE_ROWS + adjoint.BY_LEAD, by_lead)
            if moves:
                by_cash = if_above(appetite, 0.0, effect * points * rules.charge_sensitivity, 0.0)
                store(span.tape, month * TAPE_ROWS + adjoint.BY_CASH, by_cash)
    return not any_above(highest, MODERATE_RATE)


@inlined
def _cash_flows(
    span: _Span,
    point: Any,
    deaths: Array,
    kept: float,
    growth: Lanes,
    value: Lanes,
    fund: Lanes,
    moderate: bool,
    moves: bool,
) -> tuple[Lanes, Lanes]:
    """The value and the fund at the year's end. `kept` is the share that is not withdrawn in a month."""
    for month in range(span.start, span.end):
        lapse = monthly_rate(load(span.scratch, _LAPSE + month - span.start), moderate)
        cash = load(span.scratch, _CASH + month - span.start)
        remaining = kept * (1 - _death_rate(deaths, point, month))
        discounted = fund * (growth * load(span.discounts, month))
        exposed = discounted * remaining
        paid = discounted - exposed + exposed * (lapse * cash)
        value += paid
        fund *= growth * (remaining - remaining * lapse)
        if span.record:
            store(span.tape, month * TAPE_ROWS + adjoint.PAID, paid)
            store(span.tape, month * TAPE_ROWS + adjoint.SAVED, exposed * (cash - lapse * cash))
            if moves:
                store(span.tape, month * TAPE_ROWS + adjoint.SURRENDERED, exposed * lapse)
    return value, fund


@inlined
def _power_less_one(points: Lanes, exponent: float) -> Lanes:
    """points^(exponent − 1)."""
    if exponent == 2.5:
        return points * sqrt(points)
    if exponent == 2.0:
        return points
    return if_above(points, _TINY, exp((exponent - 1) * log(points)), 0.0)


@inlined
def _twelfth_power(value: Lanes) -> Lanes:
    cube = value * value * value
    sixth = cube * cube
    return sixth * sixth


@inlined
def _death_rate(deaths: Any, point: Any, month: int) -> float:
    """Unsigned indexes spare Numba's test for a negative one."""
    return deaths[np.uint64(point.female), np.uint64(point.age_months + month) // np.uint64(12), np.uint64(month)]
