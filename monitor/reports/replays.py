"""What other rebalancing rules would have cost, for people."""

from collections.abc import Mapping, Sequence
from typing import Any

from monitor.reports.table import WHOLE, Column, Table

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
                axes.plot(
                    *zip(*points, strict=True), marker, color=colour, markersize=5 if is_limit else 7, label=label
                )
            for point, names in _labels(family, rules).items():
                axes.annotate(", ".join(names), point, xytext=(6, 5), textcoords="offset points", color=INK, size=8)
            axes.set_title("Durations and convexity matched" if matched else "Durations matched", weight="normal")
            axes.set_xlabel("Dealing cost")
            axes.margins(0.15)
            for axis in (axes.xaxis, axes.yaxis):
                axis.set_major_formatter(EngFormatter(sep=""))
        panels[0].set(ylabel="Daily volatility of breakage", xlim=(0, None), ylim=(0, None))
        panels[1].legend(loc="upper right", frameon=True, edgecolor=GRID)
        return render(figure, file_type)


def _point(rule: Mapping[str, Any]) -> tuple[float, float]:
    return rule["cost"], rule["volatility"] or 0.0


def _labels(
    family: Sequence[Mapping[str, Any]], rules: Sequence[Mapping[str, Any]]
) -> dict[tuple[float, float], list[str]]:
    """Points so close that their labels would collide share one."""
    width, height = (max(values) for values in zip(*map(_point, rules), strict=True))
    labels: dict[tuple[float, float], list[str]] = {}
    for rule in family:
        x, y = _point(rule)
        near = (other for other in labels if abs(other[0] - x) <= 0.14 * width and abs(other[1] - y) <= 0.05 * height)
        name = rule["timing"] if rule["limit_scale"] is None else f"×{rule['limit_scale']:g}"
        labels.setdefault(next(near, (x, y)), []).append(name)
    return labels
