import datetime as dt

import pytest
from hypothesis import given
from hypothesis import strategies as st

from monitor.alerts.lifecycle import acknowledge, observe, observe_limits
from monitor.alerts.policy import AlertPolicy
from monitor.errors import InputError
from monitor.limits import Reading
from monitor.store.alerts import read_open_alerts, read_steps

NOW = dt.datetime(2024, 3, 1, tzinfo=dt.UTC)
POLICY = AlertPolicy()


@pytest.fixture
def connection(database):
    with database.write() as connection:
        yield connection


def march(day):
    return dt.date(2024, 3, day)


def see(connection, gaps, first=1, policy=POLICY, block="annuity"):
    """A duration gap on each day, against a warning at 0.5 and a breach at 1."""
    for day, gap in enumerate(gaps, start=first):
        observe_limits(connection, policy, block, march(day), [Reading("duration_gap", gap, 0.5, 1.0)], NOW)


def note(connection, day, level, message="It holds.", condition="out_of_domain", block="annuity", subject=""):
    observe(connection, POLICY, block, march(day), condition, level, message, NOW, subject)


def story(connection):
    return [(step.date.day, step.state, step.level) for step in read_steps(connection)]


def test_an_alert_opens_escalates_eases_and_resolves(connection):
    see(connection, [0.5, 0.6, 1.2, 0.95, 0.8, 0.46, 0.44])
    assert story(connection) == [
        (2, "opened", "warning"),
        (3, "escalated", "breach"),
        (5, "eased", "warning"),
        (7, "resolved", "warning"),
    ]
    assert read_steps(connection)[1].message == "Duration gap is 1.20 years, past the breach level of 1.00 years."


@pytest.mark.parametrize(("margin", "alerts"), [(0.1, 1), (0, 3)])
def test_the_margin_stops_flapping(connection, margin, alerts):
    see(connection, [0.51, 0.49] * 3, policy=AlertPolicy(margin=margin))
    assert [state for _, state, _ in story(connection)].count("opened") == alerts


def test_an_alert_that_only_the_margin_keeps_at_its_level_says_so(connection):
    see(connection, [1.2, 0.95])
    assert read_open_alerts(connection)[0].message == (
        "Duration gap is 0.95 years, past the warning level of 0.50 years. "
        "The alert stays a breach until it is back within 0.90 years."
    )


def test_reminders_come_weekly_until_acknowledged_and_again_after_an_escalation(connection):
    see(connection, [0.6] * 9)
    acknowledge(connection, read_open_alerts(connection)[0].id, "desk", "", NOW)
    see(connection, [0.6] * 10 + [1.1] * 8, first=10)
    assert [(day, state) for day, state, _ in story(connection)] == [
        (1, "opened"),
        (8, "reminded"),
        (9, "acknowledged"),
        (20, "escalated"),
        (27, "reminded"),
    ]


def test_nobody_is_reminded_of_a_measure_that_is_within_its_limit(connection):
    see(connection, [0.6] + [0.48] * 10 + [0.55])
    assert story(connection) == [(1, "opened", "warning"), (12, "reminded", "warning")]


def test_a_gap_that_changes_sign_is_a_new_alert(connection):
    see(connection, [1.2, -1.2])
    assert story(connection) == [(1, "opened", "breach"), (2, "resolved", "breach"), (2, "opened", "breach")]


def test_a_restated_day_resolves_its_own_alert(connection):
    see(connection, [1.2])
    see(connection, [0.1])
    assert story(connection) == [(1, "opened", "breach"), (1, "resolved", "breach")]


def test_removing_a_limit_resolves_its_alert_and_no_other(connection):
    see(connection, [1.2])
    see(connection, [1.2], block="ltc")
    note(connection, 1, "warning")
    observe_limits(connection, POLICY, "annuity", march(2), [], NOW)
    still_open = [(alert.block, alert.name) for alert in read_open_alerts(connection)]
    assert still_open == [("ltc", "duration_gap"), ("annuity", "out_of_domain")]


@given(gaps=st.lists(st.floats(-1.5, 1.5), min_size=1, max_size=12))
def test_a_crossed_limit_always_has_its_alert_and_a_repeated_day_adds_nothing(database, gaps):
    with database.write() as connection:
        for day, gap in enumerate(gaps, start=1):
            see(connection, [gap], first=day)
            steps, levels = read_steps(connection), [alert.level for alert in read_open_alerts(connection)]
            assert abs(gap) <= 1 or levels == ["breach"]
            assert abs(gap) <= 0.5 or len(levels) == 1
            assert abs(gap) > 0.45 or levels == []
            see(connection, [gap], first=day)
            assert read_steps(connection) == steps
        connection.rollback()


def test_a_condition_is_told_once_however_often_its_days_are_run(connection):
    for _ in range(2):
        note(connection, 1, None)
        note(connection, 2, "warning")
        note(connection, 2, "warning")
        note(connection, 3, "warning", "It holds a little more.")
        note(connection, 4, None)
        note(connection, 5, "breach")
    assert story(connection) == [(2, "opened", "warning"), (4, "resolved", "warning"), (5, "opened", "breach")]


def test_each_further_day_without_a_curve_is_news(connection):
    for day in (4, 4, 5, 5):
        note(connection, day, "warning", f"No curve for March {day}.", "missing_curve")
    assert story(connection) == [(4, "opened", "warning"), (5, "reminded", "warning")]


def test_each_subject_has_its_own_alert(connection):
    for subject, level in (("a.csv", "warning"), ("b.csv", "warning"), ("a.csv", None)):
        note(connection, 1, level, f"{subject} is bad.", "bad_inbox_file", None, subject)
    assert [(alert.block, alert.subject) for alert in read_open_alerts(connection)] == [(None, "b.csv")]


def test_an_alert_is_rolled_back_with_its_day(database):
    with pytest.raises(ZeroDivisionError), database.write() as connection:
        see(connection, [1.2])
        raise ZeroDivisionError
    with database.read() as connection:
        assert story(connection) == []


def test_only_an_open_alert_can_be_acknowledged(connection):
    see(connection, [1.2, 0])
    with pytest.raises(InputError, match="resolved on 2024-03-02"):
        acknowledge(connection, read_steps(connection)[0].alert.id, "desk", "", NOW)
    with pytest.raises(InputError, match="There is no alert"):
        acknowledge(connection, 10**30, "desk", "", NOW)
