"""The chart that sets the curve extensions beside static control."""

from collections.abc import Mapping
from itertools import cycle, product
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import EngFormatter, MaxNLocator, PercentFormatter

from monitor.reports import plotting
from valuation.hedging.comparison import Appraisal
from valuation.types import Array

_COLOURS = (plotting.BLUE, plotting.ORANGE, plotting.GREEN, plotting.RED, plotting.PURPLE)
_PALE = "#b9c4cf"
_INSIDE: dict[str, Any] = {"label_type": "center", "color": "white"}
_FORWARDS_SHOWN = (-0.06, 0.12)


def extension_chart(
    title: str, appraisals: Mapping[str, Appraisal], highlight: str, years: Array, horizon: float, file_type: str
) -> bytes:
    """Each method's forward rates above; its value, duration and implied hedge below."""
    with plotting.chart(10, 7.5) as figure:
        figure.suptitle(title, x=0.01, ha="left", fontweight="bold")
        above, below = figure.subfigures(2, 1, squeeze=False).ravel()
        _forwards(above.subplots(), appraisals, highlight, years, horizon)
        value, duration, hedge = below.subplots(1, 3, sharey=True)
        methods, found = list(appraisals), list(appraisals.values())
        colours = [plotting.INK if method == highlight else plotting.BLUE for method in methods]
        values = [each.value for each in found]
        value.bar_label(value.barh(methods, values, color=colours, label="Value"), fmt=_short, **_INSIDE)
        value.barh(methods, [each.capital or 0 for each in found], left=values, color=_PALE, label="Capital")
        value.invert_yaxis()
        duration.bar_label(
            duration.barh(methods, [each.duration or 0 for each in found], color=colours), fmt="%.1f", **_INSIDE
        )
        last, shorter = np.array([each.tail_faces for each in found]).T
        rows = np.arange(len(methods))
        hedge.barh(rows - 0.2, last, 0.4, color=colours, label="Last bond")
        hedge.barh(rows + 0.2, shorter, 0.4, color=plotting.ORANGE, label="Shorter bonds")
        for axes, heading in ((value, "Value"), (duration, "Duration, years"), (hedge, "Hedge of the tail, face")):
            axes.set_title(heading)
            axes.grid(axis="y", visible=False)
            axes.xaxis.set_major_locator(MaxNLocator(5))
        for axes in (value, hedge):
            axes.xaxis.set_major_formatter(lambda amount, _: _short(amount))
            axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.08), ncols=2)
        return plotting.render(figure, file_type)


def _short(amount: float) -> str:
    """To four figures, as in 105.9M."""
    return EngFormatter(sep="")(float(f"{amount:.4g}")).replace("G", "B") if abs(amount) >= 1 else f"{amount:.4g}"


def _forwards(axes: Axes, appraisals: Mapping[str, Appraisal], highlight: str, years: Array, horizon: float) -> None:
    styles = cycle(product(("-", "--"), _COLOURS))
    for method, found in appraisals.items():
        line: dict[str, Any] = dict(zip(("linestyle", "color"), next(styles), strict=True)) | {"linewidth": 1.3}
        if method == highlight:
            line = {"color": plotting.INK, "linewidth": 1.8}
        axes.plot(years[1:] - 0.5, found.discounts[:-1] / found.discounts[1:] - 1, label=method, **line)
    low, high = axes.get_ylim()
    axes.set(xlim=(0, years[-1]), ylim=(max(low, _FORWARDS_SHOWN[0]), min(high, _FORWARDS_SHOWN[1])), xlabel="Years")
    axes.axvline(horizon, color=plotting.MUTED, linewidth=0.8, linestyle=":")
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.set_title("One-year forward rates; for static control, on the marginal cost curve")
    axes.legend(loc="center left", bbox_to_anchor=(1.01, 0.5))
