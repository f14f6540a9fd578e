"""The report's charts. Each is half a page wide, which is also the width of a phone."""

import datetime as dt
from collections.abc import Callable, Sequence
from math import floor, log10, nan
from typing import Any

from matplotlib.axes import Axes
from matplotlib.ticker import Formatter, MaxNLocator

from monitor.reports.monthly.content import Chart
from monitor.reports.monthly.facts import BlockMonth, Scope, causes, duration
from monitor.reports.monthly.wording import Money
from monitor.reports.plotting import BLUE, GREEN, INK, MUTED, ORANGE, PURPLE, RED, chart, render

_SIZE = (4.1, 2.6)
_MOST_DATE_TICKS = 5
_ROUNDING_NOISE = 1e-5
_CAUSE_LINES = ((BLUE, "--"), (ORANGE, "-."), (PURPLE, ":"))


class _Separated(Formatter):
    """Thousands separated, with as many decimals as the ticks need to differ."""

    _decimals = 0

    def __call__(self, x: float, pos: int | None = None) -> str:
        return f"{x:z,.{self._decimals}f}"

    def set_locs(self, locs: Sequence[float]) -> None:
        self._decimals = max(0, -floor(log10(locs[1] - locs[0]) + 1e-6)) if len(locs) > 1 else 0


def _drawn(title: str, description: str, draw: Callable[[Axes], None]) -> Chart:
    return Chart(title, description, lambda: _svg(draw))


def _svg(draw: Callable[[Axes], None]) -> bytes:
    with chart(*_SIZE) as figure:
        axes = figure.add_subplot()
        axes.yaxis.set_major_formatter(_Separated())
        axes.yaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
        draw(axes)
        low, high = axes.get_ylim()
        if high - low < _ROUNDING_NOISE:
            axes.set_ylim(low - 1, high + 1)
        if axes.get_legend_handles_labels()[0]:
            figure.legend(loc="outside lower center", ncols=2, fontsize=8.5, borderpad=0, labelspacing=0.25)
        return render(figure, "svg")


def _date_axis(axes: Axes, dates: Sequence[dt.date]) -> range:
    """Valued days at even steps, so that weekends take no room. Returns their places."""
    places = range(len(dates))
    ticks = places[:: -(-len(dates) // _MOST_DATE_TICKS)]
    axes.set_xticks(ticks, [f"{dates[place].day} {dates[place]:%b}" for place in ticks])
    axes.set_xlim(-0.6, len(dates) - 0.4)
    axes.grid(axis="x", visible=False)
    return places


def breakage_by_cause(scope: Scope, money: Money) -> Chart:
    parts = causes(scope.breakage) | {"Total": scope.breakage.amount}

    def draw(axes: Axes) -> None:
        names = [name.replace(" ", "\n") for name in parts]
        bars = axes.bar(names, [part / money.multiple for part in parts.values()], 0.6, color=[BLUE] * 3 + [INK])
        style = money.style_for(parts.values(), least_decimals=0)
        axes.bar_label(bars, [style.show(part) for part in parts.values()], padding=2)
        axes.axhline(0, color=MUTED, linewidth=0.8)
        axes.grid(axis="x", visible=False)
        axes.use_sticky_edges = False
        axes.margins(y=0.14)

    told = "; ".join(f"{name}: {money.outcome(part)}" for name, part in parts.items())
    return _drawn(f"Breakage by cause ({money.unit}; positive is a loss)", f"{told}.", draw)


def breakage_by_day(scope: Scope, money: Money) -> Chart:
    daily = scope.daily_breakage

    def draw(axes: Axes) -> None:
        places = _date_axis(axes, [scope.opening_date, *daily])
        to_date = [0, *(scope.breakage_to(date).amount / money.multiple for date in daily)]
        axes.bar(places[1:], [amount / money.multiple for amount in daily.values()], 0.6, color=BLUE, label="Each day")
        axes.plot(places, to_date, color=INK, linewidth=1.6, label="Month to date")
        axes.axhline(0, color=MUTED, linewidth=0.8)

    told = f"Each day's breakage, and the month to date, which ends as {money.outcome(scope.breakage.amount)}."
    return _drawn(f"Breakage by day ({money.unit}; positive is a loss)", told, draw)


def cumulative_breakage(scope: Scope, money: Money) -> Chart:
    def draw(axes: Axes) -> None:
        places = _date_axis(axes, [scope.opening_date, *scope.days])
        path = [scope.breakage_to(date) for date in (scope.opening_date, *scope.days)]
        axes.plot(places, [step.amount / money.multiple for step in path], color=INK, linewidth=2, label="Total")
        for name, (colour, dashes) in zip(causes(scope.breakage), _CAUSE_LINES, strict=True):
            axes.plot(places, [causes(step)[name] / money.multiple for step in path], dashes, color=colour, label=name)

    told = f"Breakage to date, by cause. It ends as {money.outcome(scope.breakage.amount)}."
    return _drawn(f"Breakage to date, by cause ({money.unit})", told, draw)


def daily_duration(scope: Scope) -> Chart:
    positions = [scope.position(date) for date in scope.days]
    opening = duration(scope.opening_dv01(scope.opening_date), scope.opening_pvfb())
    liabilities = [opening, *(duration(held.dv01, held.pvfb) if held else nan for held in positions)]
    assets = [nan, *(duration(held.asset_dv01, held.pvfb) if held else nan for held in positions)]

    def draw(axes: Axes) -> None:
        places = _date_axis(axes, [scope.opening_date, *scope.days])
        axes.plot(places, liabilities, "o-", color=BLUE, markersize=2.5, label="Liabilities")
        axes.plot(places, assets, "s--", color=ORANGE, markersize=2.5, label="Assets, per unit of PVFB")

    return _drawn("Duration (years)", f"Each day's durations. The liabilities open at {opening:.2f} years.", draw)


def daily_drift(block: BlockMonth) -> Chart:
    drifts = [0.0, *(100 * day.hedge_drift for day in block.days)]
    limit = next((reading for reading in block.last.readings if reading.measure == "hedge_drift"), None)

    def draw(axes: Axes) -> None:
        places = _date_axis(axes, [block.opening.date, *(day.date for day in block.days)])
        axes.plot(places, drifts, "o-", color=BLUE, markersize=2.5)
        if limit:
            axes.axhline(100 * limit.warning, color=ORANGE, linestyle=":", label="Warning level")
            axes.axhline(100 * limit.breach, color=RED, linestyle="--", linewidth=1.1, label="Breach level")
        axes.set_ylim(0, 1.08 * max(*drifts, 100 * limit.breach if limit else 0.1))

    told = f"Hedge drift peaks at {max(drifts):.1f}% and ends at {drifts[-1]:.1f}%."
    return _drawn("Hedge drift (% of opening DV01s)", told, draw)


def pvfb_against_rate(block: BlockMonth, currency: str) -> Chart:
    opening, closing, tenor = block.opening, block.closing, Scope([block]).headline_tenor
    money = Money(currency, 1e6 if block.last.size >= 1e7 else 1.0)
    opening_rate = opening.market.rates[opening.spec.key_tenors.index(tenor)]
    rates = [100 * rate for rate in (opening_rate, *(day.rates[tenor] for day in block.days))]
    values = [pvfb / money.multiple for pvfb in (opening.valuation.pvfb, *(day.pvfb for day in block.days))]
    checks = [(rates[0], values[0])] if block.anchored else []
    if block.has_proxy and closing and closing.full_pvfb is not None:
        checks.append((rates[-1], closing.full_pvfb / money.multiple))

    def draw(axes: Axes) -> None:
        axes.plot(rates, values, color=BLUE, linewidth=0.6, alpha=0.45)
        axes.plot(rates, values, "o", color=BLUE, markersize=3.2, label="Daily value")
        axes.plot([rates[0], rates[-1]], [values[0], values[-1]], "o", color=INK, markersize=4.2)
        if checks:
            axes.plot(*zip(*checks, strict=True), "D", color=GREEN, label="Full model", markersize=9, fillstyle="none")
        axes.margins(0.08, 0.12)
        for end, name, rise in ((0, "Opening", 3), (-1, f"{block.last.date.day} {block.last.date:%b}", -9)):
            on_left = rates[end] <= (min(rates) + max(rates)) / 2
            backing = {"facecolor": "white", "alpha": 0.8, "linewidth": 0, "pad": 0.5}
            place: dict[str, Any] = {"xytext": (11 if on_left else -11, rise), "ha": "left" if on_left else "right"}
            axes.annotate(
                name, (rates[end], values[end]), textcoords="offset points", fontsize=8.5, bbox=backing, **place
            )
        axes.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
        axes.set_xlabel(f"{tenor} rate (%)")

    told = (
        f"The {tenor} rate goes from {rates[0]:.2f}% to {rates[-1]:.2f}%, "
        f"and PVFB from {values[0]:,.2f} to {values[-1]:,.2f} ({money.unit})."
    )
    return _drawn(f"PVFB ({money.unit}) against the {tenor} rate", told, draw)
