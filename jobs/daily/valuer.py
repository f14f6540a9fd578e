"""Computes a day from its basis, using nothing but the database. The daily run and `explain` both do it this way."""

import datetime as dt
from collections.abc import Mapping, Sequence

from jobs.daily.basis import DayBasis
from jobs.daily.openings import restore_pricer
from jobs.workspace import Workspace
from monitor.assets import AssetPosition
from monitor.breakage import Breakage, Rebalancing, month_to_date
from monitor.day import Close, Day, day_figures
from monitor.liability import Market, Valuation
from monitor.limits import Limits
from monitor.opening import Opening
from monitor.store.assets import read_position
from monitor.store.curves import read_curve
from valuation.types import Array


class DayValuer:
    """Values the days of one opening's month, and no market more than once."""

    def __init__(self, workspace: Workspace, opening: Opening) -> None:
        self._database, self._opening = workspace.database, opening
        self._pricer = restore_pricer(workspace, opening)
        self._valuations = {_market_key(opening.curve_id, opening.market.drivers): opening.valuation}
        self._rebalancings: dict[tuple[int | None, int], Rebalancing] = {}

    def day(self, basis: DayBasis, limits: Limits, before: Breakage | None = None) -> tuple[Day, Breakage]:
        """The day, and the month's breakage to date. `before` is that of the previous day, if it is at hand."""
        close = self._close(basis.curve, basis.drivers, basis.assets)
        if before is None:
            earlier_assets = [pair for pair in basis.assets if pair[1] != basis.curve]
            before = self._close(basis.previous_curve, basis.previous_drivers, earlier_assets).month_to_date
        previous_date = self._curve(basis.previous_curve)[0]
        provisional = self._opening.provisional_reasons + basis.provisional
        provisional += [reason for each in close.rebalancings for reason in each.assets.provisional_reasons]
        return day_figures(self._opening, close, previous_date, before, limits, provisional), close.month_to_date

    def valuation(self, curve_id: int, drivers: Mapping[str, float]) -> Valuation:
        key = _market_key(curve_id, drivers)
        if key not in self._valuations:
            self._valuations[key] = self._pricer.price(Market(self._curve(curve_id)[1], drivers))
        return self._valuations[key]

    def _close(self, curve_id: int, drivers: Mapping[str, float], assets: Sequence[tuple[int | None, int]]) -> Close:
        opening = self._opening
        date, rates, interpolated = self._curve(curve_id)
        valuation = self.valuation(curve_id, drivers)
        from_rates_alone = self.valuation(curve_id, opening.market.drivers).pvfb
        rebalancings = [self._rebalancing(*pair) for pair in assets]
        breakage = month_to_date(
            rebalancings,
            rates,
            liability_change=from_rates_alone - opening.valuation.pvfb,
            driver_change=valuation.pvfb - from_rates_alone,
            hessian=opening.hessian,
            spec=opening.spec,
        )
        return Close(date, Market(rates, drivers), interpolated, valuation, rebalancings, breakage)

    def _curve(self, curve_id: int) -> tuple[dt.date, Array, tuple[str, ...]]:
        with self._database.read() as connection:
            curve = read_curve(connection, curve_id)
        return curve.date, *self._opening.spec.key_rates(curve.quotes)

    def _rebalancing(self, position_id: int | None, curve_id: int) -> Rebalancing:
        if (position_id, curve_id) not in self._rebalancings:
            date, rates, _ = self._curve(curve_id)
            liability = self.valuation(curve_id, self._opening.market.drivers)
            if position_id is None:
                assets = AssetPosition.matched_to(liability, date)
            else:
                with self._database.read() as connection:
                    assets = read_position(connection, position_id, self._opening.spec.key_tenors)
                assets = assets.as_at(date, self._opening.spec, rates)
            self._rebalancings[position_id, curve_id] = Rebalancing(assets, rates, liability.dv01)
        return self._rebalancings[position_id, curve_id]


def _market_key(curve_id: int, drivers: Mapping[str, float]) -> tuple[object, ...]:
    return curve_id, *sorted(drivers.items())
