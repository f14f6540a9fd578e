"""The projection in plain NumPy: the definition of the model, to which the compiled kernel is held.

Each month interest is credited; then come deaths, withdrawals and surrenders, all paid at the month's end; and then,
on an anniversary after the guarantee period, the credited rate is reset.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from valuation.liabilities.annuity.policies import Behaviour, Block
from valuation.scenarios.hull_white import Paths
from valuation.types import Array

_CELLS_AT_ONCE = 2**14
"""Policies × paths in one array: enough to hide the interpreter, and few enough to stay in the cache."""


@dataclass(frozen=True)
class Month:
    """One month of the policies that have not matured, per unit of today's account value. Arrays are (n, P)."""

    opening: Array
    interest: Array
    deaths: Array
    withdrawals: Array
    surrendered: Array
    """The account value given up, of which `surrender_benefits` is paid."""
    surrender_benefits: Array
    maturities: Array
    closing: Array

    @property
    def benefits(self) -> Array:
        return self.deaths + self.withdrawals + self.surrender_benefits + self.maturities


def present_values(block: Block, paths: Paths) -> Array:
    """The block's discounted benefits (P,) on paths (M, P)."""
    values = np.zeros(paths.discount.shape[1])
    longest_first = np.argsort(-block.points["term"], kind="stable")
    at_once = max(_CELLS_AT_ONCE // len(values), 1)
    for start in range(0, len(longest_first), at_once):
        rows = longest_first[start : start + at_once]
        amounts = block.account_values[rows]
        for month, discount in zip(project(block, block.points[rows], paths.reference), paths.discount, strict=False):
            values += discount * (amounts[: len(month.opening)] @ month.benefits)
    return values


def project(block: Block, points: NDArray[np.void], reference: Array) -> Iterator[Month]:
    """The months of some model points, longest term first, on paths (M, P) of one plus the reference rate."""
    point, rules = points[:, None], block.behaviour
    fund = np.ones((len(points), reference.shape[1]))
    credited, floor = point["credited"] * fund, point["floor"] * fund
    growth = (1 + credited) ** (1 / 12)
    for month in range(points["term"][0]):
        live = np.count_nonzero(points["term"] > month)
        point, fund, credited, floor, growth = point[:live], fund[:live], credited[:live], floor[:live], growth[:live]
        product, rate = block.products[point["product"]], reference[month] - 1
        elapsed = point["months_in_force"] + month + 1
        year = block.years[point["product"], (elapsed - 1) // 12]

        grown = fund * growth
        deaths = grown * block.deaths[point["female"], (point["age_months"] + month) // 12, month]
        withdrawals = (grown - deaths) * product["withdrawal"]
        exposed = grown - deaths - withdrawals
        floor = (floor * product["floor_growth"] / growth - product["withdrawal"]) / (1 - product["withdrawal"])

        cash = np.maximum(_cash_value(point, product, year["charge"], elapsed, rate), floor)
        lapse = year["base_lapse"] + dynamic_lapse(rules, credited, rate, year["exponent"], cash)
        surrendered = exposed * (1 - (1 - np.clip(lapse, rules.minimum, rules.maximum)) ** (1 / 12))
        maturities = (exposed - surrendered) * (point["term"] == month + 1)
        closing = exposed - surrendered - maturities
        yield Month(fund, grown - fund, deaths, withdrawals, surrendered, surrendered * cash, maturities, closing)

        fund = closing
        due = np.flatnonzero((elapsed % 12 == 0) & (elapsed >= product["guarantee_months"]))
        moved = credited[due] + rules.speed * (rate - rules.spread - credited[due])
        credited[due] = np.maximum(moved, point["guaranteed"][due])
        growth[due] = (1 + credited[due]) ** (1 / 12)


def dynamic_lapse(rules: Behaviour, credited: Array, reference: Array, exponent: Array, cash: Array) -> Array:
    """The addition to the annual lapse rate. `cash` is the surrender value as a share of account value."""
    lead = credited - (reference + rules.competitor_spread)
    points = 100 * np.maximum(np.maximum(lead, -lead - rules.buffer), 0)
    multiplier = np.where(lead >= 0, -rules.down_multiplier / 100, rules.up_multiplier / 100)
    return multiplier * points**exponent * np.maximum(1 - rules.charge_sensitivity * (1 - cash), 0)


def _cash_value(
    point: NDArray[np.void], product: NDArray[np.void], charge: Array, elapsed: Array, rate: Array
) -> Array:
    """The surrender value before its floor, as a share of account value."""
    charged = (1 - product["free"]) * (1 - charge)
    years_left = product["has_mva"] * (product["guarantee_months"] - elapsed) / 12
    if len(rows := np.flatnonzero(years_left > 0)):
        charged = np.repeat(charged, len(rate), axis=1)
        ratio = (1 + point["issue_reference"][rows]) / (1 + rate + product["mva_spread"][rows])
        charged[rows] *= ratio ** years_left[rows]
    return product["free"] + charged
