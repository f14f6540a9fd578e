"""The worst and the typical errors of a backtest, as JSON and as tables."""

from collections.abc import Sequence
from statistics import median
from typing import Any

from jobs.models.proxy_settings import ProxySettings
from monitor.reports.table import NUMBER, WHOLE, Column, Table

ORDINARY_MOVE_BP = 60
"""A day is judged by the tighter tolerances if no key rate is further than this from its opening level."""
MEASURES = {
    "value_bp": "PVFB, bp",
    "change_bp": "Change since opening, bp",
    "parallel_dv01_percent": "Parallel DV01, %",
    "key_rate_dv01_percent": "Any key-rate DV01, %",
}
_MOVES = {"ordinary": f"up to {ORDINARY_MOVE_BP} bp", "large": "larger"}

Json = dict[str, Any]


def summarise(months: Sequence[Json], settings: ProxySettings) -> Json:
    days = [day for month in months for day in month["days"]]
    errors = [
        _errors(by_month, measure, moves, getattr(tolerances, measure))
        for moves, tolerances in (("ordinary", settings.tolerances), ("large", settings.far_tolerances))
        if (by_month := [found for month in months if (found := _compared(month, moves))])
        for measure in MEASURES
    ]
    return {
        "days": len(days),
        "days_compared": sum(day["errors"] is not None for day in days),
        "days_on_full_model": sum(day["method"] != "proxy" for day in days),
        "failed_months": [month["month"] for month in months if not month["passed"]],
        "errors": errors,
    }


def _compared(month: Json, moves: str) -> list[Json]:
    return [day for day in month["days"] if day["errors"] and (day["move_bp"] > ORDINARY_MOVE_BP) == (moves == "large")]


def _errors(by_month: list[list[Json]], measure: str, moves: str, tolerance: float) -> Json:
    def size(day: Json) -> float:
        return float(abs(day["errors"][measure]))

    worst_days = [max(days, key=size) for days in by_month]
    worst = max(worst_days, key=size)
    return {
        "measure": measure,
        "moves": moves,
        "months": len(by_month),
        "worst": size(worst),
        "worst_date": worst["date"],
        "worst_noise": worst["noise"][measure],
        "typical": median(map(size, worst_days)),
        "typical_noise": median(day["noise"][measure] for day in worst_days),
        "tolerance": tolerance,
        "within_tolerance": size(worst) <= tolerance,
    }


def summary_table(title: str, summary: Json) -> Table:
    figures = {"Worst": "worst", "Its noise": "worst_noise", "Typical": "typical", "Its noise ": "typical_noise"}
    columns = [Column("Error"), Column("Key-rate moves"), Column("Months", WHOLE), Column("Worst day")]
    columns += [*(Column(heading.strip(), NUMBER) for heading in figures), Column("Tolerance", NUMBER), Column("")]
    rows = [
        [
            *(MEASURES[row["measure"]], _MOVES[row["moves"]], row["months"], row["worst_date"]),
            *(row[field] for field in figures.values()),
            *(row["tolerance"], "within" if row["within_tolerance"] else "BEYOND"),
        ]
        for row in summary["errors"]
    ]
    note = (
        "Values are in bp of account value, and DV01s in % of the sum of absolute DV01s. Typical is the median of the "
        "months' worst days.\nNoise is the full model's own standard error. "
        f"Of {summary['days']:,} days, {summary['days_compared']:,} were compared, and "
        f"{summary['days_on_full_model']:,} would have been valued by the full model instead of the proxy."
    )
    if failed := summary["failed_months"]:
        note += f"\nThe proxy failed validation for {', '.join(failed)}."
    return Table(title, columns, rows, note)


def months_table(months: Sequence[Json]) -> Table:
    columns = [Column("Month"), *(Column(name, WHOLE) for name in ("Terms", "Largest move, bp", "Full-model days"))]
    rows = [
        [
            month["month"],
            month["terms"],
            max(day["move_bp"] for day in month["days"]),
            sum(day["method"] != "proxy" for day in month["days"]),
            *(
                max((abs(day["errors"][name]) for day in month["days"] if day["errors"]), default=None)
                for name in MEASURES
            ),
        ]
        for month in months
    ]
    return Table("Worst day of each month", [*columns, *(Column(name, NUMBER) for name in MEASURES.values())], rows)
