"""What other rebalancing rules would have cost, for people."""

from collections.abc import Mapping, Sequence
from typing import Any

from monitor.reports.table import WHOLE, Column, Table

Point = tuple[float, float]

_LETTER, _LINE = 0.019, 0.065
"""The width of a label's letter and the height of its line, as shares of the largest cost and volatility."""
_FIGURES = {
    "breakage": "Breakage",
    "volatility": "Daily volatility",
    "worst_day": "Worst day",
    "trades": "Trades",
    "cost": "Dealing cost",
    "carry": "Carry",
    "total": "Total",
}


def replay_table(
    rules: Sequence[Mapping[str, Any]], title: str = "What each rebalancing rule would have cost"
) -> Table:
    columns = [Column("Rule"), *(Column(heading, WHOLE) for heading in _FIGURES.values()), Column("Frontier")]
    rows = [[rule["rule"], *(rule[name] for name in _FIGURES), "yes" * rule["efficient"]] for rule in rules]
    note = (
        "Positive is a loss. Every rule also rebalances at month ends. Carry is the time decay of the options that "
        "match convexity.\nA rule is on the frontier if no other that treats convexity alike is both cheaper to deal "
        "and less volatile."
    )
    return Table(title, columns, rows, note)


def frontier_chart(rules: Sequence[Mapping[str, Any]], title: str, file_type: str) -> bytes:
    """Volatility against dealing cost, in one panel without convexity matching and one with it."""
    from matplotlib.ticker import EngFormatter

    from monitor.reports.plotting import BLUE, GRID, INK, MUTED, ORANGE, chart, render

    with chart(9, 3.9) as figure:
        figure.suptitle(title, x=0.01, ha="left", weight="bold")
        panels = figure.subplots(1, 2, sharex=True, sharey=True)
        for axes, matched in zip(panels, (False, True), strict=True):
            family = [rule for rule in rules if rule["match_convexity"] == matched]
            line = sorted(_point(rule) for rule in family if rule["efficient"])
            axes.plot(*zip(*line, strict=True), color=MUTED, linewidth=1, label="Frontier")
            for is_limit, colour, marker, label in (
                (False, BLUE, "s", "By the calendar"),
                (True, ORANGE, "o", "At a multiple of the limits"),
            ):
                points = [_point(rule) for rule in family if (rule["timing"] == "limit") == is_limit]
                size = 5 if is_limit else 7
                axes.plot(*zip(*points, strict=True), marker, color=colour, markersize=size, label=label, clip_on=False)
            for point, text, line_up in _labels(family, rules):
                leader = {"arrowstyle": "-", "color": GRID, "relpos": (0, 0)} if line_up else None
                offset = 6, 5 + 11 * line_up
                axes.annotate(text, point, offset, textcoords="offset points", color=INK, size=8, arrowprops=leader)
            axes.set_title("Durations and convexity matched" if matched else "Durations matched", weight="normal")
            axes.set_xlabel("Dealing cost")
            axes.margins(0.15)
            for axis in (axes.xaxis, axes.yaxis):
                axis.set_major_formatter(EngFormatter(sep=""))
        panels[0].set(ylabel="Daily volatility of breakage", xlim=(0, None), ylim=(0, None))
        panels[1].legend(loc="upper right", frameon=True, edgecolor=GRID)
        return render(figure, file_type)


def _point(rule: Mapping[str, Any]) -> Point:
    return rule["cost"], rule["volatility"] or 0.0


def _labels(family: Sequence[Mapping[str, Any]], rules: Sequence[Mapping[str, Any]]) -> list[tuple[Point, str, int]]:
    """Each label's point, its text, and the lines that it is raised by to clear the others. Twin points share one."""
    width, height = (max(values) or 1.0 for values in zip(*map(_point, rules), strict=True))
    names: dict[Point, list[str]] = {}
    for rule in family:
        x, y = _point(rule)
        twins = (other for other in names if abs(other[0] - x) <= 0.02 * width and abs(other[1] - y) <= 0.02 * height)
        name = rule["timing"] if rule["limit_scale"] is None else f"×{rule['limit_scale']:g}"
        names.setdefault(next(twins, (x, y)), []).append(name)
    labels, starts = [], list[Point]()
    for (x, y), together in sorted(names.items(), reverse=True):
        text, line_up = ", ".join(together), 0
        end = x / width + (len(text) + 1) * _LETTER
        while any(start < end and abs(y / height + line_up * _LINE - at) < 0.9 * _LINE for start, at in starts):
            line_up += 1
        starts.append((x / width, y / height + line_up * _LINE))
        labels.append(((x, y), text, line_up))
    return labels
