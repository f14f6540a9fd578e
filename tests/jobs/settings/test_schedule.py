import datetime as dt
from itertools import pairwise

import pytest
from pydantic import ValidationError

from jobs.settings.schedule import ScheduleSettings
from monitor.calendar import Calendar

CALENDAR = Calendar()


def utc(text):
    return dt.datetime.fromisoformat(text).replace(tzinfo=dt.UTC)


@pytest.mark.parametrize(
    ("settings", "now", "due", "overdue"),
    [
        ({}, "2008-03-07 22:59", "2008-03-06", "2008-03-06"),  # 17:59 in New York, on winter time
        ({}, "2008-03-07 23:00", "2008-03-07", "2008-03-06"),
        ({}, "2008-03-08 02:00", "2008-03-07", "2008-03-07"),
        ({}, "2008-03-10 21:59", "2008-03-07", "2008-03-07"),
        ({}, "2008-03-10 22:00", "2008-03-10", "2008-03-07"),  # 18:00 on summer time
        ({}, "2008-07-05 12:00", "2008-07-03", "2008-07-03"),  # Independence Day was the Friday
        ({"timezone": "Pacific/Auckland", "run_time": "08:00"}, "2008-03-09 19:00", "2008-03-10", "2008-03-07"),
        ({"deadline": "09:00"}, "2008-03-10 12:59", "2008-03-07", "2008-03-06"),
        ({"deadline": "09:00"}, "2008-03-10 13:00", "2008-03-07", "2008-03-07"),
        ({"run_time": "07:00", "lag_days": 1}, "2008-03-10 10:59", "2008-03-06", "2008-03-06"),
        ({"run_time": "07:00", "lag_days": 1}, "2008-03-10 11:00", "2008-03-07", "2008-03-06"),
    ],
)
def test_days_fall_due_by_the_local_clock(settings, now, due, overdue):
    schedule = ScheduleSettings(**settings)
    assert str(schedule.due_through(utc(now), CALENDAR)) == due
    assert str(schedule.overdue_through(utc(now), CALENDAR)) == overdue


@pytest.mark.parametrize("run_time", ["00:00", "01:30", "02:30", "23:59"])
@pytest.mark.parametrize("sunday", ["2008-03-09", "2008-11-02"])
def test_each_day_falls_due_once_across_a_clock_change_even_if_sunday_is_worked(run_time, sunday):
    change = utc(sunday)
    calendar = Calendar(business_days=[change.date()])
    schedule = ScheduleSettings(run_time=run_time)
    due = [schedule.due_through(change + dt.timedelta(minutes=10 * tick), calendar) for tick in range(400)]
    advances = [(after - change.date()).days for before, after in pairwise(due) if after != before]
    assert advances[:2] == [0, 1]
    assert due == sorted(due)


@pytest.mark.parametrize(
    ("settings", "advice"),
    [
        ({"timezone": "America/NewYork"}, "America/New_York"),
        ({"timezone": "America"}, "not a time zone"),
        ({"run_time": 18}, "18:00"),
        ({"deadline": "18:00+01:00"}, "no offset"),
    ],
)
def test_bad_settings_say_what_to_write(settings, advice):
    with pytest.raises(ValidationError, match=advice):
        ScheduleSettings(**settings)
