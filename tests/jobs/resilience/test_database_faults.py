"""A lost connection or a full disk gives a clear error and no partial day, and the next run makes it good."""

from functools import partial

import pytest
import sqlalchemy as sa

from jobs.operations.scheduler import Scheduler
from monitor.store.database import DatabaseError
from tests.jobs.resilience.contents import stored_rows
from tests.jobs.resilience.processes import Job, command, limit_files_to
from tests.support.office import DESK, WARNING, Office

SHIFTS = {"2024-03-01": 5, "2024-03-04": 6, "2024-03-05": WARNING, "2024-03-06": WARNING + 1}
RUN = "run", "--through", "2024-03-06"
HANG_UP_AT_AN_ALERT = """
CREATE FUNCTION hang_up() RETURNS trigger LANGUAGE plpgsql
    AS 'BEGIN PERFORM pg_terminate_backend(pg_backend_pid()); PERFORM pg_sleep(60); END';
CREATE TRIGGER hang_up BEFORE INSERT ON alert_steps EXECUTE FUNCTION hang_up()
"""


def ready(root, server):
    office = Office(root, server=server)
    office.store(SHIFTS)
    return office


def execute(office, statement):
    with office.open() as workspace, workspace.database.write() as connection:
        connection.exec_driver_sql(statement)


def assert_one_clear_line(ended, *words):
    assert ended.code == 1 and "Traceback" not in ended.err
    assert all(word in ended.err.splitlines()[-1] for word in (*words, "was not stored")), ended.err


def assert_the_next_run_makes_it_good(office, server):
    office.cli(*RUN)
    assert [str(day["date"]) for day in stored_rows(office)["days"]] == list(SHIFTS)
    assert office.alerts("date", "state", "sent") == [("2024-03-05", "opened", True)]
    assert len({message["Message-ID"] for message in server.to(DESK)}) == 1


def test_a_connection_lost_between_a_day_and_its_alert_stores_neither(tmp_path, server, on_postgres):
    office = ready(tmp_path, server)
    execute(office, HANG_UP_AT_AN_ALERT)
    assert_one_clear_line(Job(command(office, *RUN)).wait(), "The database postgresql", "terminating connection")
    assert office.stored_days() == ["2024-03-01", "2024-03-04"]
    assert stored_rows(office)["alerts"] == [] == server.messages
    execute(office, "DROP TRIGGER hang_up ON alert_steps")
    assert_the_next_run_makes_it_good(office, server)


def test_the_scheduler_outlives_a_database_server_that_is_down(tmp_path, server, postgres, on_postgres, caplog):
    office = ready(tmp_path, server)
    office.set_clock("2024-03-06 18:00")
    scheduler = Scheduler(tmp_path, lambda: office.now)
    postgres.stop()
    try:
        scheduler.wake_once()
        for arguments in (RUN, ["status"]):
            assert_one_clear_line(office.cli(*arguments, expect=1), "The database postgresql", "refused")
    finally:
        postgres.start()
    assert scheduler.failures == 1 and "will be tried again: The database" in caplog.text
    scheduler.wake_once()
    assert office.stored_days() == list(SHIFTS)
    assert len(server.to(DESK)) == 1


def test_a_job_that_loses_its_lock_in_a_restart_stores_nothing_more(tmp_path, server, postgres, on_postgres):
    office = ready(tmp_path, server)

    def restart_after_the_first_day():
        if office.stored_days() == ["2024-03-01"]:
            postgres.stop()
            postgres.start()
        return False

    with pytest.raises(DatabaseError, match="this job's lock"):
        office.wake("2024-03-06 18:00", should_stop=restart_after_the_first_day)
    assert office.stored_days() == ["2024-03-01"]
    assert_the_next_run_makes_it_good(office, server)


def test_an_email_that_could_not_be_recorded_as_sent_is_not_sent_over_and_over(tmp_path, server):
    office = ready(tmp_path, server)
    execute(office, "CREATE TRIGGER no_room BEFORE UPDATE ON emails BEGIN SELECT RAISE(FAIL, 'disk is full'); END")
    for _ in range(2):
        assert_one_clear_line(office.cli(*RUN, expect=1), "disk is full")
    assert server.messages == []
    execute(office, "DROP TRIGGER no_room")
    assert_the_next_run_makes_it_good(office, server)
    assert len(server.messages) == 1


def test_a_disk_that_fills_at_any_page_leaves_whole_days_only(tmp_path, server):
    office, days_stored = ready(tmp_path, server), set()
    room = (tmp_path / "almwatch.db").stat().st_size
    while not office.alerts("state"):
        ended = Job(command(office, *RUN), partial(limit_files_to, room)).wait()
        assert_one_clear_line(ended, "almwatch.db", "full")
        days = office.stored_days()
        assert days == list(SHIFTS)[: len(days)]
        assert bool(office.alerts("state")) == ("2024-03-05" in days)
        days_stored.add(len(days))
        room += 4096
    assert len(days_stored) >= 3
    with office.open() as workspace, workspace.database.read() as connection:
        assert connection.scalar(sa.text("PRAGMA integrity_check")) == "ok"
    assert_the_next_run_makes_it_good(office, server)
