import datetime as dt
import json
import os
import signal
import subprocess
import sys
import threading
import time
from contextlib import contextmanager

import pytest

from jobs.operations.scheduler import Scheduler, triggers
from jobs.settings.schedule import ScheduleSettings
from monitor.calendar import Calendar
from monitor.inputs.curves.reader import read_curves
from monitor.store.days import read_missed_days, read_stored_days
from tests.support.office import DESK, NEW_YORK, RISK, WARNING, Office, curve_csv
from tests.support.smtp import MailServer

OFTEN = "poll_minutes = 0.002"


def eventually(condition):
    give_up = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < give_up
        time.sleep(0.05)


@contextmanager
def running(office):
    scheduler = Scheduler(office.root, lambda: office.now)
    thread = threading.Thread(target=scheduler.run)
    thread.start()
    try:
        yield scheduler
    finally:
        scheduler.stop()
        thread.join()


def fire_times(trigger, start, end):
    moment = trigger.get_next_fire_time(None, start)
    while moment < end:
        yield moment.astimezone(dt.UTC)
        moment = trigger.get_next_fire_time(moment, moment)


def stored(office):
    with office.open() as workspace, workspace.database.read() as connection:
        return read_stored_days(connection, superseded=True)


def test_a_simulated_clock_through_2008_does_every_business_day_exactly_once(tmp_path, shared_data, monkeypatch):
    # Drawing would take most of the time, and other tests cover it.
    monkeypatch.setattr("jobs.outputs.report.write_facts", lambda workspace, facts: [])
    monkeypatch.setattr("jobs.operations.unattended.refresh_dashboard", lambda workspace: [])
    monkeypatch.setattr("jobs.operations.alert_background.Backgrounds._draw", lambda *arguments: None)
    quotes, opening = read_curves(shared_data / "swap" / "fred").quotes, dt.date(2007, 12, 31)
    business_days = Calendar().between(opening, dt.date(2008, 12, 31))
    published = [day for day in business_days if day in quotes]
    outage = [dt.datetime(2008, month, day, tzinfo=NEW_YORK) for month, day in ((9, 27), (10, 4))]

    with MailServer() as server:
        # 01:30 comes twice on November 2, and each day's run is on the next business day.
        schedule = 'run_time = "01:30"\nlag_days = 1\npoll_minutes = 1440'
        office = Office(tmp_path, str(opening), server=server, schedule=schedule, opening=quotes[opening])
        scheduler = Scheduler(tmp_path, lambda: office.now)
        unsent = published.copy()
        daily = triggers(scheduler.schedule)[0]
        for now in fire_times(daily, office.now, dt.datetime(2009, 1, 3, tzinfo=NEW_YORK)):
            office.now = now
            while unsent and unsent[0] < office.now.astimezone(NEW_YORK).date():
                day = unsent.pop(0)
                (office.inbox / f"{day}.csv").write_text(curve_csv({day: quotes[day]}))
            if not outage[0] < office.now < outage[1]:
                scheduler.wake_once()

    days = stored(office)
    with office.open() as workspace, workspace.database.read() as connection:
        missed = [each.date for each in read_missed_days(connection)]
    assert scheduler.failures == 0
    assert [each.day.date for each in sorted(days, key=lambda each: each.id)] == published
    assert sorted(published + missed) == business_days
    assert len(published) >= 248
    for each in days:
        due = dt.datetime.combine(Calendar().after(each.day.date), dt.time(1, 30), NEW_YORK)
        assert each.stored_at == (outage[1].replace(hour=1, minute=30) if outage[0] < due < outage[1] else due)

    assert [email["Subject"][-7:] for email in server.to(RISK)] == [f"2008-{month:02}" for month in range(1, 13)]
    assert len({(email["To"], email["Date"]) for email in server.messages}) == len(server.messages)
    assert len(server.to(DESK)) > 12
    assert set(office.alerts("sent")) == {(True,)}


@pytest.mark.parametrize("run_time", ["00:00", "01:30", "02:30"])
@pytest.mark.parametrize("friday", ["2008-03-07", "2008-10-31"])
def test_the_triggers_wake_for_monday_to_friday_on_time_across_a_clock_change(friday, run_time):
    schedule, calendar = ScheduleSettings(run_time=run_time), Calendar()
    start = dt.datetime.now(dt.UTC).replace(*map(int, friday.split("-")), hour=12)
    daily, poll = triggers(schedule)
    poll.start_date = start
    wakes = sorted(moment for each in (daily, poll) for moment in fire_times(each, start, start + dt.timedelta(days=8)))
    first_wake = {schedule.due_through(moment, calendar): moment for moment in reversed(wakes)}
    week = calendar.between(start.date(), start.date() + dt.timedelta(days=7))
    assert [day.weekday() for day in week] == [0, 1, 2, 3, 4]
    for day in week:
        due = dt.datetime.combine(day, dt.time.fromisoformat(run_time), NEW_YORK)
        assert dt.timedelta() <= first_wake[day] - due <= dt.timedelta(minutes=schedule.poll_minutes)


def test_the_machines_own_zone_plays_no_part():
    script = (
        "import datetime as dt; from jobs.operations.scheduler import *; from monitor.calendar import Calendar\n"
        "now, schedule = dt.datetime(2024, 3, 1, 22, tzinfo=dt.UTC), ScheduleSettings()\n"
        "print(triggers(schedule)[0].get_next_fire_time(None, now), schedule.due_through(now, Calendar()))"
    )
    printed = subprocess.check_output([sys.executable, "-c", script], env=os.environ | {"TZ": "Asia/Tokyo"}, text=True)
    assert printed.strip() == "2024-03-01 18:00:00-05:00 2024-02-29"


def test_a_trigger_that_is_hours_late_still_wakes_the_job(tmp_path):
    office = Office(tmp_path, schedule="poll_minutes = 1440")
    office.drop("curve.csv", {"2024-03-01": 5})
    with running(office) as scheduler:
        eventually((office.inbox / "done").exists)
        office.set_clock("2024-03-01 18:00")
        scheduler.timer.get_jobs()[0].modify(next_run_time=dt.datetime.now(dt.UTC) - dt.timedelta(hours=5))
        eventually(lambda: stored(office))


def test_it_outlives_bad_settings_and_takes_up_new_ones(tmp_path, caplog):
    office = Office(tmp_path, schedule=OFTEN)
    office.store({"2024-03-01": 5})
    office.set_clock("2024-03-01 12:00")
    scheduler = Scheduler(tmp_path, lambda: office.now)
    office.edit(OFTEN, 'run_time = "noon"')
    scheduler.wake_once()
    assert scheduler.failures == 1 and "schedule.run_time" in caplog.text
    office.edit("noon", "12:00")
    scheduler.wake_once()
    assert office.stored_days() == ["2024-03-01"]
    assert "hour='12'" in str(scheduler.timer.get_jobs()[0].trigger)


def test_a_failure_that_lasts_is_logged_once(tmp_path, caplog):
    office = Office(tmp_path)
    office.set_clock("2024-03-01 21:00")
    scheduler = Scheduler(tmp_path, lambda: office.now)
    for _ in range(3):
        scheduler.wake_once()
    [error] = [record.message for record in caplog.records if record.levelname == "ERROR"]
    assert "There is no curve for 2024-03-01" in error


def test_two_schedulers_do_a_day_once_and_stop_cleanly_on_sigterm(tmp_path):
    today = Calendar().on_or_before(dt.datetime.now(NEW_YORK).date() - dt.timedelta(days=1))
    start = Calendar().on_or_before(today - dt.timedelta(days=1))
    with MailServer() as server:
        office = Office(tmp_path, str(start), server=server, schedule=OFTEN)
        command = [sys.executable, "-m", "almwatch", "-C", tmp_path, "--log-format", "json", "schedule", "--json"]
        processes = [subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) for _ in range(2)]
        try:
            for process in processes:
                assert b"Running each business day" in process.stderr.readline()
            office.drop("curve.part", {today: WARNING})
            (office.inbox / "curve.part").rename(office.inbox / "curve.csv")
            eventually(lambda: server.to(DESK))
            for process in processes:
                process.send_signal(signal.SIGTERM)
            outputs = [process.communicate(timeout=120) for process in processes]
        finally:
            for process in processes:
                process.kill()
    assert [process.returncode for process in processes] == [0, 0]
    for out, err in outputs:
        assert json.loads(out)["failures"] == 0
        assert [json.loads(line)["message"] for line in err.splitlines()][-1] == "Stopped"
    assert sum(err.count(f"Stored {today} for plan".encode()) for _, err in outputs) == 1
    assert [each.day.date for each in stored(office)] == [today]
    assert len(server.to(DESK)) == 1
