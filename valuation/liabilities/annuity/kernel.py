"""The compiled projection: the model of `plain.py`, run one policy at a time on LANES paths at once.

A policy's state stays in registers. If slopes are wanted, each month leaves its partial derivatives on a tape for
`adjoint.py`. Numba's cache watches only this file, so touch it after changing that one or `lanes.py`.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numba import njit

from valuation.liabilities.annuity import adjoint
from valuation.liabilities.annuity.lanes import (
    LANES,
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
    monthly_persistency,
    sqrt,
    store,
)
from valuation.liabilities.annuity.policies import Behaviour, Block, Integers
from valuation.scenarios.hull_white import MONTH, Paths
from valuation.types import Array

_CACHE_LINE = 64
_TINY = 1e-50


@dataclass(frozen=True)
class Projection:
    """Each member's discounted benefits (B, n, LANES), and the slopes (B, M, LANES) of their sum on each path.

    Slopes that were not asked for are empty.
    """

    values: Array
    by_log_discount: Array
    by_log_reference: Array


def project(block: Block, members: Integers, amounts: Array, paths: Paths, slopes: bool = False) -> Projection:
    """Run B batches, each of n policies (B, n) with these account values, on its own paths (B, M, LANES)."""
    shape = (len(members), block.months, LANES)
    if not paths.discount.shape == paths.reference.shape == shape or members.shape != amounts.shape:
        raise ValueError(f"Expected paths of the shape {shape}, and an amount for each member.")
    values = np.zeros((*members.shape, LANES))
    by_discount, by_reference = _aligned_zeros((2, len(members) if slopes else 0, block.months, LANES))
    compiled(
        block.points[members],
        np.ascontiguousarray(amounts, dtype=float),
        (block.products, block.years, block.deaths),
        block.behaviour,
        (np.ascontiguousarray(paths.discount), np.ascontiguousarray(paths.reference)),
        (_aligned_zeros((block.months, adjoint.TAPE_ROWS, LANES)), np.zeros(block.months, dtype=np.bool_)),
        values,
        (by_discount, by_reference),
    )
    return Projection(values, by_discount, by_reference * paths.reference[: len(by_reference)])


def _aligned_zeros(shape: tuple[int, ...]) -> Array:
    size = int(np.prod(shape))
    spare = np.zeros(size + _CACHE_LINE // 8)
    start = -spare.ctypes.data % _CACHE_LINE // 8
    return spare[start : start + size].reshape(shape)


@njit(cache=True, nogil=True, error_model="numpy", no_cfunc_wrapper=True, _nrt=False)
def compiled(
    points: Any, amounts: Array, tables: Any, rules: Behaviour, paths: Any, recording: Any, values: Array, slopes: Any
) -> None:
    batches, members = amounts.shape
    record = len(slopes[0]) > 0
    for batch in range(batches):
        first = batch * paths[0].shape[1]
        for member in range(members):
            point, amount = points[batch, member], amounts[batch, member]
            if amount:
                paid, maturity = _run_off(point, amount, tables, rules, paths, first, recording, record)
                store(values, batch * members + member, paid + maturity)
                if record:
                    guarantee_months = tables[0][point.product].guarantee_months
                    adjoint.sweep_back(point, guarantee_months, rules, maturity, recording, slopes, first)


@inlined
def _run_off(
    point: Any, amount: float, tables: Any, rules: Behaviour, paths: Any, first: int, recording: Any, record: bool
) -> tuple[Lanes, Lanes]:
    """One policy's discounted benefits before maturity, and at it, on the paths whose rows start at `first`."""
    products, years, deaths = tables
    discounts, references = paths
    tape, cash_moves = recording
    product = products[point.product]
    kept = 1 - product.withdrawal
    floor_carry, floor_drop = product.floor_growth / kept, product.withdrawal / kept
    mva_months = product.guarantee_months - point.months_in_force - 1 if product.has_mva else 0

    value, fund, floor = everywhere(0.0), everywhere(amount), everywhere(point.floor)
    credited, growth = everywhere(point.credited), everywhere((1 + point.credited) ** MONTH)
    start = 0
    while start < point.term:
        policy_year, months_gone = divmod(point.months_in_force + start, 12)
        end = min(start + 12 - months_gone, point.term)
        year, floor_growth = years[point.product, policy_year], floor_carry / growth
        if record:
            store(tape, start * adjoint.TAPE_ROWS + adjoint.CREDITED, credited)
            store(tape, start * adjoint.TAPE_ROWS + adjoint.FLOOR_GROWTH, floor_growth)
        for month in range(start, end):
            reference = load(references, first + month)
            carried_floor = floor * floor_growth
            floor = carried_floor - floor_drop
            unfloored, cash_by_rate = _cash_value(point, product, year.charge, mva_months - month, reference)
            cash = maximum(floor, unfloored)
            lead = credited + (1 - rules.competitor_spread) - reference
            staying, by_lead, by_cash = _persistency(rules, year, lead, cash)

            remaining = kept * (1 - _death_rate(deaths, point, month))
            grown = fund * growth
            discounted = grown * load(discounts, first + month)
            exposed = discounted * remaining
            surrendered = exposed - exposed * staying
            paid = discounted - exposed + surrendered * cash
            value += paid
            fund = grown * remaining * staying

            if record:
                row = month * adjoint.TAPE_ROWS
                store(tape, row + adjoint.PAID, paid)
                store(tape, row + adjoint.SAVED, exposed * staying * cash)
                store(tape, row + adjoint.BY_LEAD, by_lead)
                store(tape, row + adjoint.CARRIED_FLOOR, carried_floor)
                cash_moves[month] = month < mva_months or any_above(floor, unfloored)
                if cash_moves[month]:
                    store(tape, row + adjoint.BY_CASH, by_cash)
                    store(tape, row + adjoint.SURRENDERED, surrendered)
                    store(tape, row + adjoint.CASH_BY_RATE, if_above(floor, unfloored, 0.0, cash_by_rate))
                    store(tape, row + adjoint.FLOOR_BINDS, if_above(floor, unfloored, 1.0, 0.0))
        if point.months_in_force + end >= product.guarantee_months:
            target = load(references, first + end - 1) - (1 + rules.spread)
            credited = maximum(credited + rules.speed * (target - credited), point.guaranteed)
            growth = exp(MONTH * log(1.0 + credited))
        start = end
    return value, fund * load(discounts, first + point.term - 1)


@inlined
def _cash_value(point: Any, product: Any, charge: float, mva_months: int, reference: Lanes) -> tuple[Lanes, Lanes]:
    """The surrender value before its floor, as a share of account value, and its slope to the reference rate."""
    charged = (1 - product.free) * (1 - charge)
    if mva_months <= 0:
        return everywhere(product.free + charged), everywhere(0.0)
    years_left, inverse = mva_months * MONTH, 1.0 / (reference + product.mva_spread)
    adjusted = charged * exp(years_left * log((1 + point.issue_reference) * inverse))
    return product.free + adjusted, -years_left * adjusted * inverse


@inlined
def _persistency(rules: Behaviour, year: Any, lead: Lanes, cash: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    """The share that stays for the month, and the slopes of its logarithm to `lead` and `cash`.

    `lead` is the credited rate less the competitor rate.
    """
    points = maximum(maximum(100.0 * lead, -100.0 * rules.buffer - 100.0 * lead), _TINY)
    if year.exponent == 2.5:
        power = points * sqrt(points)
    elif year.exponent == 2.0:
        power = points
    else:
        power = if_above(points, _TINY, exp((year.exponent - 1) * log(points)), 0.0)
    dynamic = if_above(lead, 0.0, -0.01 * rules.down_multiplier, 0.01 * rules.up_multiplier) * points * power
    appetite = maximum(rules.charge_sensitivity * cash + (1 - rules.charge_sensitivity), 0.0)
    unbounded = year.base_lapse + dynamic * appetite
    lapse = minimum(maximum(unbounded, rules.minimum), rules.maximum)

    by_lapse = if_above(maximum(rules.minimum - unbounded, unbounded - rules.maximum), 0.0, 0.0, MONTH / (lapse - 1.0))
    steepness = if_above(lead, 0.0, -year.exponent * rules.down_multiplier, -year.exponent * rules.up_multiplier)
    by_cash = if_above(appetite, 0.0, by_lapse * dynamic * rules.charge_sensitivity, 0.0)
    return monthly_persistency(lapse), by_lapse * appetite * steepness * power, by_cash


@inlined
def _death_rate(deaths: Any, point: Any, month: int) -> float:
    """Unsigned indexes spare Numba's test for a negative one."""
    return deaths[np.uint64(point.female), np.uint64(point.age_months + month) // np.uint64(12), np.uint64(month)]
