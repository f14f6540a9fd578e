"""The level of contributions or premiums at which assets just cover a liability."""

from collections.abc import Callable

_FIRST_STEP = 0.01
_MOST_STEPS = 30
_TOLERANCE = 1e-9


def break_even(deficit: Callable[[float], float], start: float) -> float | None:
    """The rate at which the deficit is zero, by the secant method; or None if a higher rate does not lower it.

    The deficit is linear in the rate under a curve extension, and convex and nearly linear under static control.
    """
    before, rate, deficit_before = start, start + _FIRST_STEP, deficit(start)
    for _ in range(_MOST_STEPS):
        deficit_now = deficit(rate)
        slope = (deficit_now - deficit_before) / (rate - before)
        if not slope < 0:
            return None
        before, rate, deficit_before = rate, rate - deficit_now / slope, deficit_now
        if abs(rate - before) < _TOLERANCE * max(1, abs(rate)):
            return rate
    return None
