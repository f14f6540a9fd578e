"""Records each step of an alert's life, inside the caller's transaction, so that it is committed with its day."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import replace

import sqlalchemy as sa

from monitor.alerts.policy import CALLS_FOR_ACTION, Alert, AlertPolicy, State, level_with_margin, next_state
from monitor.errors import InputError
from monitor.limits import MEASURES, Level, Reading
from monitor.store import alerts as store

_ABOUT_ONE_DAY = ("missing_curve", "late_curve", "held_curve")


def observe_limits(
    connection: sa.Connection,
    policy: AlertPolicy,
    block: str,
    date: dt.date,
    readings: Sequence[Reading],
    now: dt.datetime,
) -> None:
    """Bring a block's limit alerts up to date with all the readings of its latest day."""
    unseen = {alert.name: alert for alert in store.read_open_alerts_of(connection, block) if alert.reading}
    for reading in readings:
        alert = unseen.pop(reading.limit, None)
        if alert and _changed_side(alert, reading):
            _take_step(connection, replace(alert, seen_on=date), "resolved", "The gap has changed sign.", now)
            alert = None
        if alert:
            _follow_limit(connection, policy, alert, date, reading, now)
        elif reading.level:
            opened = Alert(block, reading.limit, "", reading.level, describe(reading), reading, date, date, date)
            _take_step(connection, opened, "opened", opened.message, now)
    for alert in unseen.values():
        _take_step(connection, replace(alert, seen_on=date), "resolved", "The limit no longer applies.", now)


def observe(
    connection: sa.Connection,
    policy: AlertPolicy,
    block: str | None,
    date: dt.date,
    condition: str,
    level: Level | None,
    message: str,
    now: dt.datetime,
    subject: str = "",
) -> None:
    """Note that a condition holds at this level, or with None that it does not. A repeat changes nothing.

    `block` is None for the whole workspace. Each `subject` of a condition has an alert of its own.
    """
    found = store.read_open_alerts_of(connection, block)
    alert = next((alert for alert in found if (alert.name, alert.subject) == (condition, subject)), None)
    if alert is None:
        if level:
            opened = Alert(block, condition, subject, level, message, None, date, date, date)
            if not store.was_raised(connection, opened):
                _take_step(connection, opened, "opened", message, now)
        return
    if block is not None and date < alert.opened_on:  # an earlier day is being restated
        return
    seen = replace(alert, level=level or alert.level, seen_on=max(date, alert.seen_on))
    if level:
        seen = replace(seen, message=message)
    another_day_hit = condition in _ABOUT_ONE_DAY and date > alert.seen_on and message != alert.message
    if state := next_state(policy, alert, date, level) or ("reminded" if another_day_hit else None):
        _take_step(connection, seen, state, message or "This no longer holds.", now)
    elif date > alert.seen_on:
        store.save_alert(connection, seen)


def acknowledge(connection: sa.Connection, alert_id: int, by: str, note: str, now: dt.datetime) -> Alert:
    """Stop an open alert's reminders, until it escalates."""
    alert = store.read_alert(connection, alert_id)
    if alert is None:
        raise InputError(f"There is no alert {alert_id}. `almwatch alerts list --open` shows the open ones.")
    if alert.resolved_on:
        raise InputError(f"Alert {alert_id} was resolved on {alert.resolved_on}.")
    if not alert.acknowledged:
        _take_step(connection, alert, "acknowledged", f"Acknowledged by {by}{f': {note}' if note else '.'}", now)
    return replace(alert, acknowledged=True)


def describe(reading: Reading) -> str:
    show = MEASURES[reading.measure].show
    if reading.level is None:
        return f"{reading.label} is {show(reading.value)}, within the warning level of {show(reading.warning)}."
    passed = reading.breach if reading.level == "breach" else reading.warning
    return f"{reading.label} is {show(reading.value)}, past the {reading.level} level of {show(passed)}."


def _changed_side(alert: Alert, reading: Reading) -> bool:
    """A gap that was too long and is now too short needs the opposite trade, so it is a new alert."""
    return bool(alert.reading and reading.level and alert.reading.value * reading.value < 0)


def _follow_limit(
    connection: sa.Connection, policy: AlertPolicy, alert: Alert, date: dt.date, reading: Reading, now: dt.datetime
) -> None:
    level = level_with_margin(policy, reading, alert.level)
    state = next_state(policy, alert, date, level)
    message = describe(reading)
    if level and level != reading.level:
        way_out = MEASURES[reading.measure].show((1 - policy.margin) * getattr(reading, level))
        message += f" The alert stays a {level} until it is back within {way_out}."
    seen = replace(alert, level=level or alert.level, message=message, reading=reading, seen_on=date)
    only_kept_by_margin = state == "reminded" and reading.level is None
    if state and not only_kept_by_margin:
        _take_step(connection, seen, state, seen.message, now)
    elif seen != alert:
        store.save_alert(connection, seen)


def _take_step(connection: sa.Connection, alert: Alert, state: State, message: str, now: dt.datetime) -> None:
    if state in CALLS_FOR_ACTION:
        alert = replace(alert, told_on=alert.seen_on, acknowledged=False)
    elif state == "acknowledged":
        alert = replace(alert, acknowledged=True)
    elif state == "resolved":
        alert = replace(alert, resolved_on=alert.seen_on)
    store.save_step(connection, store.save_alert(connection, alert), state, message, now)
