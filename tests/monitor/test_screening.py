import datetime as dt

import numpy as np
import pytest

from monitor.calendar import Calendar
from monitor.inputs.curves.reader import read_curves
from monitor.screening import ScreeningSettings, suspicion

DAYS = Calendar().between(dt.date(2024, 1, 1), dt.date(2024, 12, 31))
TENORS = ["1y", "2y", "5y", "10y", "30y"]
BASE = np.array([0.020, 0.024, 0.029, 0.033, 0.036])
MOVING = [BASE + 0.0003 * (day % 4) for day in range(8)]


def screen(history, **settings):
    """Why each curve is held, by date, when they come in one by one."""
    accepted, held, reasons, settings = [], [], {}, ScreeningSettings(**settings)
    for date, quotes in history.items():
        if reason := suspicion(quotes, date, accepted, settings, held):
            reasons[date] = reason
        (held if reason else accepted).append((date, quotes))
    return reasons


def held(curves, days=DAYS, tenors=TENORS, **settings):
    history = {date: dict(zip(tenors, rates, strict=True)) for date, rates in zip(days, curves, strict=False)}
    return {days.index(date): reason for date, reason in screen(history, **settings).items()}


def test_no_real_day_is_held(shared_data):
    files = [shared_data / "swap" / "fred", *(shared_data / "swap").rglob("*.*"), *(shared_data / "treasury").iterdir()]
    histories = {path.name: read_curves(path).quotes for path in files}
    assert len(histories["fred"]) > 4000 and len(histories["ust_par_1990-2024_archive.csv"]) > 8700
    histories["all of Treasury"] = read_curves(shared_data / "treasury").quotes
    assert {name: reasons for name, history in histories.items() if (reasons := screen(history))} == {}


@pytest.mark.parametrize("factor", [100, 0.01])
def test_every_day_in_other_units_is_held(factor):
    reasons = held([*MOVING, BASE * factor, (BASE + 0.0001) * factor, BASE])
    assert list(reasons) == [8, 9]
    assert all("change of units" in reason for reason in reasons.values())


def test_rates_near_zero_and_below_it_are_no_change_of_units():
    assert held([BASE * share for share in (0.03, 0.001, 0, -0.01, -0.1)]) == {}


def test_a_slipped_digit_is_held_and_the_next_day_is_not():
    slipped = BASE + np.array([0, 0, 0.02, 0, 0])
    assert held([BASE, slipped, BASE]) == {
        1: "Its 5y rate has moved +200 bp since 2024-01-02, a jump of more than 100 bp."
    }


def test_a_lasting_jump_holds_one_day_only():
    assert list(held([*MOVING, *(curve + 0.03 for curve in MOVING)])) == [8]


def test_the_move_allowed_grows_with_time_and_is_wider_for_bills():
    assert held([BASE, BASE + 0.019], days=[DAYS[0], DAYS[4]]) == {}
    assert list(held([BASE, BASE + 0.021], days=[DAYS[0], DAYS[4]])) == [1]
    assert list(held([[0.03], [0.055], [0.09]], tenors=["3m"])) == [2]


def test_a_tenor_that_skipped_a_day_is_still_checked():
    history = {DAYS[0]: {"1y": 0.02, "5y": 0.03}, DAYS[1]: {"1y": 0.02}, DAYS[2]: {"1y": 0.02, "5y": 0.3}}
    assert list(screen(history)) == [DAYS[2]]


def test_a_frozen_feed_is_held_from_its_second_repeat_until_it_moves():
    frozen = [*MOVING, *[MOVING[-1]] * 3, BASE]
    assert list(held(frozen)) == [9, 10]
    assert f"since {DAYS[7]}, which looks like a stale repeat" in held(frozen)[9]
    assert list(held(frozen, max_repeats=0)) == [8, 9, 10]
    assert held(frozen, enabled=False) == {}


def test_constant_curves_with_shocks_are_taken_as_meant():
    assert held([BASE] * 10 + [BASE + 0.01] * 10 + [BASE] * 10) == {}
