"""The small chart in an alert email: each measure's recent days against its limits."""

from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from monitor.day import Day
from monitor.limits import MEASURES, Reading
from monitor.reports import plotting

_MOST_DATES = 4


def limits_chart(days: Sequence[Day], limits: Sequence[str]) -> bytes:
    """A PNG with a panel for each of these limits. Each must have a reading on one of the days at least."""
    with plotting.chart(width=6.2, height=1.9) as figure:
        for axes, limit in zip(figure.subplots(1, len(limits), squeeze=False)[0], limits, strict=True):
            found = [(day.date, reading) for day in days for reading in day.readings if reading.limit == limit]
            _draw(axes, [f"{date:%b} {date.day}" for date, _ in found], [reading for _, reading in found])
        return plotting.render(figure, "png")


def _draw(axes: Axes, dates: Sequence[str], readings: Sequence[Reading]) -> None:
    latest = readings[-1]
    measure = MEASURES[latest.measure]
    scale, unit = measure.style.scale, measure.unit or measure.style.suffix
    axes.set_title(f"{latest.label} ({unit})", fontsize=9)
    axes.plot([reading.value * scale for reading in readings], marker="o", markersize=2.5, linewidth=1.4)

    largest = max(readings, key=lambda reading: reading.size)
    sides = {1 if reading.value > 0 else -1 for reading in readings if reading.level or reading is largest}
    for side in sides if measure.two_sided else {1}:
        for name, colour, dashes in (("warning", plotting.ORANGE, ":"), ("breach", plotting.RED, "--")):
            level = side * getattr(latest, name) * scale
            axes.axhline(level, color=colour, linestyle=dashes, linewidth=1.1)
    ticks = range(len(dates) - 1, -1, -((len(dates) - 1) // _MOST_DATES + 1))
    axes.set_xticks(ticks, [dates[tick] for tick in ticks])
    axes.yaxis.set_major_locator(MaxNLocator(4))
    axes.tick_params(labelsize=8)
    axes.margins(x=0.06, y=0.12)
