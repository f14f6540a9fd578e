import pytest

from jobs.daily.run import run_days
from jobs.operations.status import check_status
from monitor.store.tables import openings
from tests.support.office import WARNING, Office


@pytest.fixture
def office(tmp_path):
    made = Office(tmp_path)
    made.store({"2024-03-01": 5})
    made.wake("2024-03-01 18:00")
    return made


def problems(office, local_time):
    office.set_clock(local_time)
    with office.open() as workspace:
        return {problem.kind: problem.message for problem in check_status(workspace).problems}


def test_a_day_is_overdue_from_its_deadline_until_it_is_done(office):
    assert problems(office, "2024-03-04 20:59") == {}
    assert problems(office, "2024-03-04 21:00") == {
        "overdue": "2024-03-04 is overdue for plan. There is no curve for 2024-03-04."
    }
    office.store({"2024-03-05": 6})
    office.wake("2024-03-05 18:00")
    assert problems(office, "2024-03-05 21:00") == {}


def test_a_held_curve_is_given_as_the_reason(office):
    office.store({"2024-03-04": 300})
    assert "curves accept 2024-03-04" in problems(office, "2024-03-04 21:00")["overdue"]


def test_a_proxy_is_stale_once_a_month_end_passes_without_calibration(office):
    assert "stale_proxy" not in problems(office, "2024-03-28 20:59")
    assert "2024-03-28 has not been calibrated" in problems(office, "2024-03-28 21:00")["stale_proxy"]


def test_a_proxy_that_failed_validation_is_stale(office):
    with office.open() as workspace, workspace.database.write() as connection:
        connection.execute(openings.update().values(passed=False))
    assert "failed validation" in problems(office, "2024-03-01 21:00")["stale_proxy"]


def test_a_late_file_is_usual_at_one_month_end_and_stale_at_two(tmp_path):
    office = Office(tmp_path, start="2024-03-27")
    office.edit("flows.csv", "flows-{month}.csv")
    (tmp_path / "flows.csv").rename(tmp_path / "flows-2024-01.csv")
    office.cli("run", "--through", "2024-03-27")
    assert problems(office, "2024-03-27 21:00") == {}
    office.store({"2024-03-28": 1})
    office.cli("run", "--through", "2024-03-28")
    assert "flows-2024-01.csv has stood in" in problems(office, "2024-03-28 21:00")["stale_proxy"]


def test_an_alert_that_a_killed_run_never_mailed_becomes_stuck(office):
    office.store({"2024-03-04": WARNING})
    office.set_clock("2024-03-04 18:00")
    with office.open() as workspace:
        run_days(workspace, office.now.date())
    assert problems(office, "2024-03-04 18:29") == {}
    assert list(problems(office, "2024-03-04 18:30")) == ["mail_stuck"]
    office.wake()
    assert problems(office, "2024-03-04 18:30") == {}


def test_the_command_exits_with_1_and_says_why_even_during_a_run(office):
    with office.open() as workspace, workspace.lock():
        assert "Healthy." in office.cli("status", "--through", "2024-03-02").out
        assert "business days are overdue for plan, from 2024-03-04" in office.cli("status", expect=1).out
    document = office.cli("status", "--json", expect=1).json
    assert document["healthy"] is False
    assert document["blocks"] == [
        {"block": "plan", "latest_day": "2024-03-01", "latest_opening": "2024-02-29", "open_alerts": 0}
    ]
