"""The cheapest trade that brings the gaps between assets and liabilities within their limits."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from valuation.assets.portfolio import Portfolio
from valuation.curves.moves import MonthlyMoves
from valuation.curves.spec import CurveSpec
from valuation.hedging.exposure import Exposure
from valuation.hedging.instruments import Instrument
from valuation.hedging.tolerances import Tolerances
from valuation.hedging.trade_programme import Effects, Programme, Solution
from valuation.hedging.trading import TradingSettings
from valuation.types import BP, Array

SHORTLIST = 24
"""A longer list of instruments is cut to about this many, for the search in whole lots grows very fast with it."""


@dataclass(frozen=True)
class Leg:
    instrument: Instrument
    amount: float
    """The notional received fixed or the face bought; negative to pay fixed or to sell."""
    cost: float
    dv01: Array
    second_derivative: float


@dataclass(frozen=True)
class Trade:
    legs: list[Leg]
    after: Exposure
    nearest_convexity: float | None
    """Where the convexity gap misses its aim: the least size that the instruments can give it, the other gaps held."""
    proven_cheapest: bool
    """False if the search stopped early or kept to a shortlist, so that a slightly cheaper trade may exist."""

    @property
    def cost(self) -> float:
        return sum((leg.cost for leg in self.legs), 0.0)

    @property
    def portfolio(self) -> Portfolio:
        return sum((leg.instrument.unit * leg.amount for leg in self.legs), Portfolio.cash(0.0))


def cheapest_trade(
    exposure: Exposure,
    instruments: Sequence[Instrument],
    spec: CurveSpec,
    rates: Array,
    moves: MonthlyMoves,
    warning: Tolerances,
    breach: Tolerances,
    trading: TradingSettings,
    margin: float = 0.0,
) -> Trade:
    """The trade, in whole lots, that brings each gap within `trading.aim` of its warning level at least cost.

    The key-rate gaps, the duration gap, the mix and the volatility of surplus under `moves` come first. If they cannot
    all reach the aim, the trade gets as near as it can, curing breaches before warnings. Convexity is then held to the
    tightest level that it can still reach; if it can reach none, nothing is spent on it. Swaps and bonds buy convexity
    dearly, so a convexity gap that is clear of its warning level is only kept clear. To be clear is to be the share
    `margin` below that level.
    """
    dv01 = np.array([each.unit.dv01(spec, rates) for each in instruments]).T
    second = np.array([each.unit.second_derivative(spec, rates) for each in instruments])
    effects = _effects(exposure, instruments, dv01, second, moves, trading)
    clear = warning * (1 - margin)
    aim = warning * min(trading.aim, 1 - margin)
    if abs(effects.convexity_gap) <= clear.convexity:
        aim = replace(aim, convexity=clear.convexity)
    solution = _search(effects, [aim, clear, warning, breach])

    amounts = solution.lots * [each.lot for each in instruments]
    legs = [
        Leg(each, float(amount), abs(amount) * each.cost + trading.ticket_cost, slopes * amount, float(bend * amount))
        for each, amount, slopes, bend in zip(instruments, amounts, dv01.T, second, strict=True)
        if amount
    ]
    after = replace(
        exposure,
        asset_dv01=exposure.asset_dv01 + dv01 @ amounts,
        asset_second=exposure.asset_second + float(second @ amounts),
    )
    return Trade(legs, after, solution.nearest_convexity, solution.proven)


def _search(effects: Effects, levels: Sequence[Tolerances]) -> Solution:
    """The shortlist holds the best trade in any amounts, then the best without those instruments, and so on."""
    count = len(effects.costs)
    if count <= SHORTLIST:
        return Programme(effects, levels).solve()
    left, costs = np.arange(count), []
    while left.size and count - left.size < SHORTLIST:
        lots = Programme(effects.among(left), levels, whole_lots=False).solve().lots
        costs.append(float(np.abs(lots) @ effects.costs[left]))
        if not lots.any():
            break
        left = left[lots == 0]
    chosen, lots = np.setdiff1d(np.arange(count), left) if left.size < count else left[:1], np.zeros(count)
    found = Programme(effects.among(chosen), levels).solve()
    lots[chosen] = found.lots
    cost = np.abs(lots) @ effects.costs + effects.ticket_cost * np.count_nonzero(lots)
    return Solution(lots, found.nearest_convexity, found.proven and bool(costs[0] <= cost <= 1.002 * costs[0]))


def _effects(
    exposure: Exposure,
    instruments: Sequence[Instrument],
    dv01: Array,
    second: Array,
    moves: MonthlyMoves,
    trading: TradingSettings,
) -> Effects:
    size, (deviations, shapes) = abs(exposure.pvfb), moves.components()
    lot, cost, most_bought, most_sold = np.array(
        [(each.lot, each.cost, each.most_bought, each.most_sold) for each in instruments]
    ).T
    return Effects(
        liability=-exposure.liability_dv01 / (size * BP),
        assets=-exposure.asset_dv01 / (size * BP),
        convexity_gap=(exposure.asset_second - exposure.liability_second) / size,
        risks=deviations[:, None] * shapes,
        durations=-dv01 * lot / (size * BP),
        convexities=second * lot / size,
        costs=cost * lot,
        ticket_cost=trading.ticket_cost,
        most_bought=np.floor(most_bought / lot + 1e-9),
        most_sold=np.floor(most_sold / lot + 1e-9),
    )
