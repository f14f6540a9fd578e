"""Tenors as written (`6m`, `1y`, `30y`) and as numbers of years."""

import re
from functools import cache

from valuation.errors import ValuationError

_PER_YEAR = {"d": 365, "w": 52, "m": 12, "y": 1}


@cache
def tenor_years(label: str) -> float:
    match = re.fullmatch(r"(\d+(?:\.\d+)?)([dwmy])", label.strip().lower())
    if not match or float(match[1]) == 0:
        raise ValuationError(f'"{label}" is not a tenor; write it like 6m, 1y or 30y.')
    return float(match[1]) / _PER_YEAR[match[2]]


def tenor_label(years: float) -> str:
    """The one spelling of a tenor: whole years if possible, then months, weeks and days."""
    for unit, step in (("y", 1.0), ("m", 0.5), ("w", 1.0), ("d", 1.0)):
        count = years * _PER_YEAR[unit]
        if abs(count / step - round(count / step)) < 1e-6:
            return f"{round(count / step) * step:g}{unit}"
    return f"{years * 12:g}m"
