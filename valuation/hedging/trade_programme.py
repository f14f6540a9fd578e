"""The mixed-integer programme behind a trade, on HiGHS.

With x lots of each instrument the assets' key-rate durations are a = a₀ + D·x, so every gap but the mix is linear in
x. The mix, ½Σ|a/S − l| with S = Σ|a| and l the liability's shares, is within m when Σ|a − l·S| ≤ 2m·S. One binary
variable for each key rate gives the sign of its a, and so makes S linear too.

The volatility of surplus is the length of a vector that is linear in x. It is built up one coordinate at a time, with a
polygon in place of each circle (Ben-Tal and Nemirovski 2001), which never understates it.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import inf
from typing import Any, Self

import highspy
import numpy as np
from numpy.typing import NDArray

from valuation.errors import NoSolutionError
from valuation.hedging.tolerances import Tolerances, shares
from valuation.types import Array

Expression = Any

INSIDE = 1 - 1e-4
"""Each level is drawn in by this much, so that the solver's own tolerance cannot leave a gap just outside it."""
SEVERITY = (1.0, 10.0, 100.0, 1000.0)
"""The weights of an excess over each level: the aim, that which clears an alert, warning and breach."""
TIDINESS = 0.02
"""Among trades that cost much the same, prefer smaller key-rate gaps and a steadier surplus: a year of gap left open,
or the volatility that it could bring, counts as this share of the least that it could cost to close."""
WORTH_A_LEG = 0.002
"""A tiny leg is left out unless it saves this share of the cost."""
_SLIVER = 0.01
MOST_NODES = 2_000
"""The search is bounded by work and not by time, so that every machine suggests the same trade."""
_SIDES = 8
"""Of the polygon, in a quarter of a circle. A length is overstated by at most 0.5% for each coordinate added."""
_NEGLIGIBLE = 1e-3
"""A principal component this much smaller than the rest adds nothing to a length but rounding errors."""
_SMALL = 1e-6
_SOLVER_SMALLEST = 1e-9


@dataclass(frozen=True)
class Effects:
    """Where the block stands, and what one lot of each of I instruments does, per unit of liability value."""

    liability: Array
    """Key-rate durations, (K,)."""
    assets: Array
    convexity_gap: float
    risks: Array
    """(K, K): a month's standard deviation of each principal component, largest first, per year of each gap."""
    durations: Array
    """(K, I)"""
    convexities: Array
    costs: Array
    """(I,), in currency."""
    ticket_cost: float
    most_bought: Array
    """(I,), in lots."""
    most_sold: Array

    def among(self, chosen: NDArray[np.intp]) -> Self:
        by_instrument = ("durations", "convexities", "costs", "most_bought", "most_sold")
        return replace(self, **{name: getattr(self, name)[..., chosen] for name in by_instrument})


@dataclass(frozen=True)
class Solution:
    lots: Array
    nearest_convexity: float | None
    proven: bool


class Programme:
    """Solved once, in order of priority: the excesses of the duration measures, then convexity, then cost."""

    def __init__(self, effects: Effects, levels: Sequence[Tolerances], whole_lots: bool = True) -> None:
        """`levels` are in the order of SEVERITY. Without `whole_lots`, any amount may be dealt, and with no ticket."""
        self._whole_lots = whole_lots
        self._effects, self._levels = effects, [level * INSIDE for level in levels]
        self._solver = solver = highspy.Highs()
        solver.silent()
        for name, value in {"mip_max_nodes": MOST_NODES, "mip_rel_gap": 1e-3, "mip_abs_gap": 1e-9}.items():
            solver.setOptionValue(name, value)
        self._excesses: list[tuple[Expression, float]] = []
        self._incumbent: Any = None

        # No gap may grow beyond today's gaps put together, or beyond its own breach level if that is wider.
        self._widest = float(np.abs(effects.assets - effects.liability).sum()) + _SMALL
        breach = np.broadcast_to(levels[-1].key_rates, effects.assets.shape)
        self._room = np.where(np.isfinite(breach), np.maximum(breach, self._widest), self._widest)

        self._lots, dealing = self._add_lots()
        assets = [self._linear(start, row) for start, row in zip(effects.assets, effects.durations, strict=True)]
        gaps = [each - float(wanted) for each, wanted in zip(assets, effects.liability, strict=True)]
        sizes = [self._size(gap, room) for gap, room in zip(gaps, self._room, strict=True)]
        self._limit_gaps(
            sizes, self._size(self._linear((effects.assets - effects.liability).sum(), effects.durations.sum(axis=0)))
        )
        if levels[0].mix < inf:
            self._limit_mix(assets)
        volatility = self._limit_volatility()
        self._convexity = self._size(self._linear(effects.convexity_gap, effects.convexities))

        per_year = float((effects.costs / np.abs(effects.durations).sum(axis=0).clip(1e-300)).min())
        self._cost = dealing * (1 / per_year) + TIDINESS * solver.qsum([*sizes, volatility])

    def solve(self) -> Solution:
        aim = self._levels[0].convexity
        self._hold([0.0] * len(self._excesses), aim)
        nearest = None
        if not self._minimise(self._cost):
            nearest = self._settle_for_less()
            self._require(self._cost)
        proven = self._solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
        return Solution(self._without_slivers() if self._whole_lots else self._lots_found(), nearest, proven)

    def _lots_found(self) -> Array:
        bought, sold = np.reshape(self._solver.getSolution().col_value[: 2 * len(self._lots)], (-1, 2)).T
        return (bought - sold).round(0 if self._whole_lots else 6)

    def _without_slivers(self) -> Array:
        """The last trade found, less each tiny leg that is there only to save a fraction of a larger leg's lot."""
        solver, lots = self._solver, self._lots_found()
        spent, most = np.abs(lots) * self._effects.costs, (1 + WORTH_A_LEG) * solver.getObjectiveValue()
        columns = np.arange(2 * len(lots), dtype=np.int32)
        upper, self._incumbent = np.array(solver.getLp().col_upper_[: len(columns)]), None
        for leg in np.argsort(spent):
            if lots[leg] and spent[leg] < _SLIVER * spent.sum():
                kept = (lots != 0) & (np.arange(len(lots)) != leg)
                solver.changeColsBounds(len(columns), columns, 0 * upper, upper * np.repeat(kept, 2))
                if self._minimise(self._cost) and solver.getObjectiveValue() <= most:
                    lots = self._lots_found()
        return lots

    def _settle_for_less(self) -> float | None:
        """Loosen the bounds as little as will do. Returns the nearest convexity gap, if that misses the aim."""
        excesses = [0.0] * len(self._excesses)
        if self._excesses:
            self._hold([inf] * len(excesses), inf)
            self._require(self._solver.qsum(weight * excess for excess, weight in self._excesses))
            found = [self._value(excess) for excess, _ in self._excesses]
            excesses = [excess + _SMALL if excess > _SOLVER_SMALLEST else 0.0 for excess in found]
        self._hold(excesses, inf)
        if self._levels[0].convexity == inf:
            return None
        self._require(self._convexity)
        nearest = self._value(self._convexity)
        self._hold(
            excesses, min((level.convexity for level in self._levels if nearest <= level.convexity), default=inf)
        )
        return nearest if nearest > self._levels[0].convexity else None

    def _add_lots(self) -> tuple[list[Expression], Expression]:
        """Each instrument's net lots, and the cost of dealing them. Its purchase and sale are the first variables."""
        effects, solver = self._effects, self._solver
        reach = 4 * self._room.sum() / np.abs(effects.durations).sum(axis=0).clip(1e-12)
        add = solver.addIntegral if self._whole_lots else solver.addVariable
        sides = [
            (add(0, min(most, bought)), add(0, min(most, sold)))
            for most, bought, sold in zip(np.ceil(reach), effects.most_bought, effects.most_sold, strict=True)
        ]
        lots, costs = [], []
        for cost, most, (buy, sell) in zip(effects.costs, np.ceil(reach), sides, strict=True):
            lots.append(buy - sell)
            costs.append(float(cost) * (buy + sell))
            if effects.ticket_cost and self._whole_lots:
                dealt = solver.addBinary()
                solver.addConstr(buy + sell <= float(most) * dealt)
                costs.append(effects.ticket_cost * dealt)
        return lots, solver.qsum(costs)

    def _linear(self, start: float, per_lot: Array) -> Expression:
        """A variable that equals start + per_lot·x. The row is scaled so that a small lot is not lost to rounding."""
        solver, result = self._solver, self._solver.addVariable(-inf, inf)
        scale = 1 / max(float(np.abs(per_lot).max()), _SMALL)
        terms = [
            float(each * scale) * lots
            for each, lots in zip(per_lot, self._lots, strict=True)
            if abs(each * scale) > 1e-7
        ]
        solver.addConstr(solver.qsum([scale * result, *(-1 * term for term in terms)]) == float(start * scale))
        return result

    def _size(self, expression: Expression, most: float = inf) -> Expression:
        """A variable that is at least |expression|."""
        size = self._solver.addVariable(0, most)
        self._solver.addConstrs(size >= expression, size + expression >= 0)
        return size

    def _limit_gaps(self, sizes: list[Expression], duration: Expression) -> None:
        for level, severity in zip(self._levels, SEVERITY, strict=True):
            bounds = [*np.broadcast_to(level.key_rates, len(sizes)).tolist(), level.duration]
            for size, bound in zip([*sizes, duration], bounds, strict=True):
                if bound < inf:
                    self._limit(size - bound, severity / bound)
        if self._levels[0].duration == inf and not np.isfinite(self._levels[0].key_rates).all():
            self._solver.addConstr(duration <= self._widest)

    def _limit_mix(self, assets: list[Expression]) -> None:
        solver, liability = self._solver, self._effects.liability
        sizes = []
        for each, most in zip(assets, (np.abs(liability) + self._room).tolist(), strict=True):
            long, short, is_long = solver.addVariable(), solver.addVariable(), solver.addBinary()
            solver.addConstrs(long - short == each, long <= most * is_long, short + most * is_long <= most)
            sizes.append(long + short)
        total = solver.qsum(sizes)
        weights = np.where(np.abs(shares(liability)) > 1e-8, shares(liability), 0.0).tolist()
        apart = solver.qsum(
            self._size(each - weight * total if weight else each) for each, weight in zip(assets, weights, strict=True)
        )
        scale = float(np.abs(liability).sum()) or 1.0
        for level, severity in zip(self._levels, SEVERITY, strict=True):
            # The margin rules out assets with no DV01 at all, which would otherwise pass as 0 ≤ 0.
            margin = 2 * level.mix * scale * (1 - INSIDE)
            self._limit(apart - 2 * level.mix * total + margin, severity / (2 * level.mix * scale))

    def _limit_volatility(self) -> Expression:
        """Returns the volatility, in years of gap at the most volatile key rate."""
        effects, solver = self._effects, self._solver
        unit = float(np.linalg.norm(effects.risks, axis=0).max()) or 1.0
        lesser = effects.risks[:0:-1]
        risks = np.vstack([lesser[np.linalg.norm(lesser, axis=1) > _NEGLIGIBLE * unit], effects.risks[:1]]) / unit
        length, *sides = (
            self._size(self._linear(start, row))
            for start, row in zip(risks @ (effects.assets - effects.liability), risks @ effects.durations, strict=True)
        )
        angles = (np.arange(_SIDES) + 0.5) * np.pi / (2 * _SIDES)
        normals = np.column_stack([np.cos(angles), np.sin(angles)]) / np.cos(angles[0])
        for side in sides:
            shorter, length = length, solver.addVariable()
            solver.addConstrs(length >= across * shorter + up * side for across, up in normals.tolist())
        for level, severity in zip(self._levels, SEVERITY, strict=True):
            if level.volatility < inf:
                self._limit(length - level.volatility / unit, severity * unit / level.volatility)
        return length

    def _limit(self, beyond: Expression, weight: float) -> None:
        excess = self._solver.addVariable()
        self._solver.addConstr(beyond <= excess)
        self._excesses.append((excess, weight))

    def _hold(self, excesses: Sequence[float], convexity: float) -> None:
        for (variable, _), most in zip(self._excesses, excesses, strict=True):
            self._solver.changeColBounds(variable.index, 0, most)
        self._solver.changeColBounds(self._convexity.index, 0, convexity)

    def _minimise(self, objective: Expression) -> bool:
        """Whether a trade was found. The search starts from the last one, which every later step admits."""
        solver = self._solver
        solver.setObjective(objective, highspy.ObjSense.kMinimize)
        if self._incumbent:
            solver.setSolution(self._incumbent)
        solver.run()
        if solver.getInfo().primal_solution_status != highspy.SolutionStatus.kSolutionStatusFeasible:
            return False
        self._incumbent = solver.getSolution()
        return True

    def _require(self, objective: Expression) -> None:
        if not self._minimise(objective):
            status = self._solver.modelStatusToString(self._solver.getModelStatus())
            raise NoSolutionError(f"The search for a trade failed ({status}). Try fewer instruments, or larger lots.")

    def _value(self, expression: Expression) -> float:
        return float(self._solver.val(expression))
