"""The check on each new curve, for a change of units, an implausible jump or a stale repeat."""

import datetime as dt
import math
from collections.abc import Mapping, Sequence
from itertools import pairwise

import numpy as np
from pydantic import Field

from valuation.curves.tenors import tenor_years
from valuation.types import BP, Assumptions

Quotes = Mapping[str, float]
History = Sequence[tuple[dt.date, Quotes]]

LOOK_BACK = 20
"""How many earlier curves the check reads."""

_BILL_ALLOWANCE = 3.0
_UNITS_FACTOR = 20.0
_NEAR_ZERO = 15 * BP
_FEWEST_TENORS_TO_BE_STALE = 4
_ROUNDING = 1e-12


class ScreeningSettings(Assumptions):
    """The `[screening]` table."""

    enabled: bool = True
    max_move_bp: float = Field(default=100, ge=1)
    """The largest plausible move in one day. It trebles below one year, and grows with the square root of time."""
    max_repeats: int = Field(default=1, ge=0, le=10)
    """How many days in a row may have exactly the quotes of the day before. Rounded quotes do repeat once."""


def suspicion(
    quotes: Quotes, date: dt.date, earlier: History, settings: ScreeningSettings, held: History = ()
) -> str | None:
    """Why the curve should be held, if it should. `earlier` are accepted curves and `held` are held ones, oldest first.

    A curve that stays near a held one shows that the market did move, so it is not held for the same jump.
    """
    earlier = [curve for curve in earlier[-LOOK_BACK:] if curve[0] < date]
    if not settings.enabled or not earlier:
        return None
    if reason := _change_of_units(quotes, earlier) or _stale_repeat(quotes, earlier, settings):
        return reason
    jump = _jump(quotes, date, earlier, settings)
    held_since = [curve for curve in held if earlier[-1][0] < curve[0] < date]
    if jump and held_since and not _jump(quotes, date, [*earlier, held_since[-1]], settings):
        return None
    return jump


def _last_quoted(quotes: Quotes, earlier: History) -> dict[str, tuple[dt.date, float]]:
    """For each of these tenors, its latest earlier quote and the date of it."""
    return {tenor: (date, rate) for date, curve in earlier for tenor, rate in curve.items() if tenor in quotes}


def _change_of_units(quotes: Quotes, earlier: History) -> str | None:
    before = _last_quoted(quotes, earlier)
    if not before:
        return None
    old, new = max(abs(rate) for _, rate in before.values()), max(abs(quotes[tenor]) for tenor in before)
    if max(old, new) < max(_NEAR_ZERO, _UNITS_FACTOR * min(old, new)):
        return None
    return f"Its largest rate is {new * 100:.4g}%, after {old * 100:.4g}%, which looks like a change of units."


def _jump(quotes: Quotes, date: dt.date, earlier: History, settings: ScreeningSettings) -> str | None:
    suspects = []
    for tenor, (since, rate) in _last_quoted(quotes, earlier).items():
        move = quotes[tenor] - rate
        allowed = settings.max_move_bp * BP * (_BILL_ALLOWANCE if tenor_years(tenor) < 1 else 1)
        if abs(move) <= allowed:
            continue
        allowed *= math.sqrt(max(1, int(np.busday_count(since, date))))
        if abs(move) > allowed + _ROUNDING:
            suspects.append((abs(move) / allowed, tenor, since, move, allowed))
    if not suspects:
        return None
    _, tenor, since, move, allowed = max(suspects)
    return f"Its {tenor} rate has moved {move / BP:+,.0f} bp since {since}, a jump of more than {allowed / BP:,.0f} bp."


def _same(one: Quotes, other: Quotes) -> bool:
    shared = one.keys() & other.keys()
    return len(shared) >= _FEWEST_TENORS_TO_BE_STALE and all(abs(one[t] - other[t]) < _ROUNDING for t in shared)


def _stale_repeat(quotes: Quotes, earlier: History, settings: ScreeningSettings) -> str | None:
    """Only a source that usually moves can go stale; a history of constant curves is taken to be meant."""
    first = len(earlier)
    while first and _same(quotes, earlier[first - 1][1]):
        first -= 1
    if len(earlier) - first <= settings.max_repeats:
        return None
    week_before = [curve for _, curve in earlier[: first + 1]][-6:]
    if sum(not _same(*pair) for pair in pairwise(week_before)) < 3:
        return None
    return f"Every rate is exactly as it has been since {earlier[first][0]}, which looks like a stale repeat."
