"""What a rebalancing rule would have cost over a history of days.

Every rule resets the assets to the liability's key-rate DV01s at each month end; the rules differ in what they do in
between. From a rebalancing, a move m of the key rates changes the assets by DV01·m / 1 bp. With convexity matching they
also gain ½mᵀHm, where H holds the liability's second derivatives by key rate. Those are known at each opening, and on
other days only their sum Γ is, so the change in Γ is spread over the key rates by the sizes of the DV01s.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from valuation.hedging.tolerances import Tolerances, shares
from valuation.hedging.trading import TradingSettings
from valuation.types import BP, Array

DAYS_IN_YEAR = 252
Timing = Literal["monthly", "weekly", "daily", "limit"]


@dataclass(frozen=True)
class History:
    """N days of a liability. Axes after the first, shown as ..., hold separate paths over the same calendar.

    Row 0 of the N + 1 closes is the first opening. At a month end the close is the next month's opening.
    """

    moves: Array
    """(N, ..., K): each day's change in the key rates."""
    liability_changes: Array
    """(N, ...): the pure rate effect of that change."""
    pvfb: Array
    """(N + 1, ...)"""
    dv01: Array
    """(N + 1, ..., K)"""
    second_derivative: Array
    """(N + 1, ...)"""
    hessian: Array
    """(N + 1, K, K): that of the opening in force after each close."""
    week_ends: NDArray[np.bool_]
    """(N,): whether the day is the last of its week."""
    month_ends: NDArray[np.bool_]
    """(N,)"""


@dataclass(frozen=True)
class Rule:
    timing: Timing
    match_convexity: bool = False
    trigger: Tolerances | None = None
    """For `limit` timing: the assets are reset at any close at which a gap exceeds its level."""

    def scheduled(self, history: History) -> NDArray[np.bool_]:
        if self.timing == "daily":
            return np.ones_like(history.month_ends)
        return history.month_ends | history.week_ends if self.timing == "weekly" else history.month_ends


@dataclass(frozen=True)
class Replay:
    """A rule's results by day, each (N, ...), in currency."""

    breakage: Array
    traded: NDArray[np.bool_]
    cost: Array
    """The cost of dealing."""
    carry: Array
    """What holding convexity costs in time decay, ½Γσ² a year. It is income where the liability's Γ is negative."""


def replay(history: History, rule: Rule, trading: TradingSettings, key_tenors: Sequence[str]) -> Replay:
    """Swaps cost their distance from the mid rate on each DV01 dealt. Convexity costs the vega of one-year options,
    |ΔΓ|·σ, times the distance from the mid volatility."""
    scheduled = rule.scheduled(history)
    trigger = rule.trigger if rule.match_convexity or not rule.trigger else rule.trigger.without_convexity()
    wanted_second = history.second_derivative * rule.match_convexity

    def wanted_hessian(close: int) -> Array:
        if not rule.match_convexity:
            return np.zeros_like(history.hessian[close])
        weights, known = np.abs(shares(history.dv01[close])), history.hessian[close]
        return known + np.einsum("...,...i,...j->...ij", wanted_second[close] - known.sum(), weights, weights)

    # The assets as they stand at each close, before any trade.
    dv01s, seconds = np.empty_like(history.moves), np.empty_like(history.liability_changes)
    asset_changes, traded = np.empty_like(seconds), np.empty(seconds.shape, dtype=bool)
    dv01, second, hessian = history.dv01[0], wanted_second[0], wanted_hessian(0)
    for day, move in enumerate(history.moves):
        close, bend = day + 1, np.einsum("...ij,...j->...i", hessian, move)
        asset_changes[day] = ((dv01 / BP + bend / 2) * move).sum(axis=-1)
        dv01s[day], seconds[day] = dv01 + bend * BP, second
        traded[day] = scheduled[day]
        if trigger and not scheduled[day]:
            second_gap = second - history.second_derivative[close]
            traded[day] = trigger.used(history.pvfb[close], history.dv01[close], dv01s[day], second_gap) > 1
        dv01 = np.where(traded[day][..., None], history.dv01[close], dv01s[day])
        if rule.match_convexity:
            hessian = np.where(traded[day][..., None, None], wanted_hessian(close), hessian)
        second = np.where(traded[day], wanted_second[close], second)

    dealt = np.abs(history.dv01[1:] - dv01s)
    cost = dealt @ trading.swap_costs(tuple(key_tenors)) / BP + trading.ticket_cost * (dealt > 0).sum(axis=-1)
    cost += np.abs(wanted_second[1:] - seconds) * trading.volatility * trading.volatility_cost
    carry = 0.5 * seconds * trading.volatility**2 / DAYS_IN_YEAR
    return Replay(history.liability_changes - asset_changes, traded, cost * traded, carry)


def frontier(points: Iterable[tuple[float, float]]) -> list[bool]:
    """For each (cost, risk), whether no other point is as good in both and better in one."""
    listed = list(points)
    return [
        not any(other != point and other[0] <= point[0] and other[1] <= point[1] for other in listed)
        for point in listed
    ]
