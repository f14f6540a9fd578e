import datetime as dt
import http.server
import threading

import pytest

from monitor.calendar import Calendar
from tests.support.office import DESK, OPS, RISK, WARNING, Office, shifted
from tests.support.smtp import HOST, text_of


@pytest.fixture
def office(tmp_path):
    return Office(tmp_path)


def test_a_day_waits_for_its_run_time(office):
    office.store({"2024-03-01": 5})
    assert office.wake("2024-03-01 17:59").days == []
    assert [str(day.date) for day in office.wake("2024-03-01 18:00").days] == ["2024-03-01"]


def test_a_late_curve_is_waited_for_then_alerted_once_then_used(office):
    for time in ("18:00", "20:59"):
        assert office.wake(f"2024-03-01 {time}").exit_code == 0
    assert office.alerts("limit") == []
    for time in ("01 21:00", "01 21:05", "02 09:00"):
        assert office.wake(f"2024-03-{time}").exit_code == 1
    [email] = office.files_to(OPS)
    assert "There is no curve for 2024-03-01" in text_of(email)
    assert office.files_to(DESK) == []

    office.drop("late.csv", {"2024-03-01": 5})
    assert office.wake("2024-03-02 10:00").exit_code == 0
    assert office.stored_days() == ["2024-03-01"]
    assert office.alerts("limit", "state") == [("late_curve", "opened"), ("late_curve", "resolved")]


def test_a_day_with_no_quotes_is_alerted_and_the_next_day_spans_it(office):
    office.drop("curve.csv", {"2024-03-04": 5})
    [day] = office.wake("2024-03-04 18:00").days
    assert str(day.previous_date) == "2024-02-29"
    [email] = office.files_to(OPS)
    assert "Warning, now resolved - plan: Missing curve" in email["Subject"]
    assert "RESOLVED: There is no curve for 2024-03-01" in text_of(email)


def test_a_suspect_curve_is_held_until_someone_accepts_it(office):
    office.drop("curve.csv", {"2024-03-01": 150})
    assert office.wake("2024-03-01 18:00").days == []
    assert all(words in text_of(office.files_to(OPS)[0]) for words in ("+150 bp", "almwatch curves accept"))
    office.cli("curves", "accept", "2024-03-01")
    assert len(office.wake().days) == 1
    assert office.alerts("limit", "state")[:2] == [("held_curve", "opened"), ("held_curve", "resolved")]


def test_a_stop_ends_the_catch_up_between_days_and_the_alerts_so_far_go(office):
    office.store({"2024-03-01": WARNING, "2024-03-04": 6, "2024-03-05": 7})
    office.wake("2024-03-05 18:00", should_stop=lambda: bool(office.stored_days()))
    assert office.stored_days() == ["2024-03-01"]
    assert len(office.files_to(DESK)) == 1
    assert len(office.wake().days) == 2


def test_an_unforeseen_failure_is_emailed_and_resolved_once_it_passes(office, monkeypatch):
    office.store({"2024-03-01": 5})
    with monkeypatch.context() as patch:
        patch.setattr("jobs.operations.unattended.run_days", lambda *arguments, **options: 1 / 0)
        assert office.wake("2024-03-01 18:00").exit_code == 1
    assert "ZeroDivisionError" in text_of(office.files_to(OPS)[0])
    assert office.wake().exit_code == 0
    assert office.alerts("limit", "state") == [("run_failed", "opened"), ("run_failed", "resolved")]


def test_the_dashboard_is_refreshed_and_its_failure_holds_up_no_alert(office):
    office.store({"2024-03-01": WARNING})
    (office.root / "dashboard").write_text("in the way")
    assert office.wake("2024-03-01 18:00").exit_code == 1
    assert "dashboard could not be refreshed" in text_of(office.files_to(OPS)[0])
    assert len(office.files_to(DESK)) == 1
    (office.root / "dashboard").unlink()
    assert office.wake().exit_code == 0
    assert "2024-03-01" in (office.root / "dashboard" / "index.html").read_text()


def test_the_monthly_report_goes_once_and_again_when_the_month_is_restated(tmp_path):
    office = Office(tmp_path, start="2024-03-26")
    office.store({"2024-03-27": 2, "2024-03-28": 4, "2024-04-01": 6})
    (tmp_path / "reports").write_text("in the way")
    assert office.wake("2024-03-28 18:00").exit_code == 1
    assert "report could not be written" in text_of(office.files_to(OPS)[0])

    (tmp_path / "reports").unlink()
    for time in ("2024-03-28 18:05", "2024-03-28 18:10", "2024-04-01 18:00"):
        assert office.wake(time).exit_code == 0
    [report] = office.files_to(RISK)
    assert report["Subject"] == "[almwatch] Monthly report, 2024-03"
    march = office.cli("results", "--to", "2024-03-28", "--json").json["days"][-1]
    assert f"loss of {march['breakage_mtd']:,.0f} USD" in text_of(report)
    attached = {part.get_filename(): part.get_payload(decode=True) for part in report.iter_attachments()}
    assert attached == {path.name: path.read_bytes() for path in (tmp_path / "reports").rglob("*.*")} != {}

    office.drop("correction.csv", {"2024-03-27": 3})
    for time in ("2024-04-01 19:00", "2024-04-01 19:05"):
        office.wake(time)
    assert [email["Subject"] for email in office.files_to(RISK)][1:] == ["[almwatch] Restated report, 2024-03"]
    assert office.files_to(DESK) == []


class Publisher(http.server.BaseHTTPRequestHandler):
    """Answers as FRED does, with one invented rate for every series, on the days in `server.days`."""

    def do_GET(self):
        self.server.requests += 1
        series = self.path.partition("id=")[2].partition("&")[0]
        rows = "".join(f"{day},{3.3 + day.day / 1000:.3f}\n" for day in self.server.days)
        self.send_response(200 if self.server.days else 404)
        self.end_headers()
        self.wfile.write(f"observation_date,{series}\n{rows}".encode())

    def log_message(self, *arguments):
        pass


@pytest.fixture
def publisher():
    with http.server.HTTPServer((HOST, 0), Publisher) as server:
        server.days, server.requests = [], 0
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield server
        server.shutdown()


def test_a_download_is_tried_while_a_curve_is_due_and_a_failure_alerts_after_the_deadline(tmp_path, publisher):
    office = Office(tmp_path, schedule=f'download = "fred"\ndownload_url = "http://{HOST}:{publisher.server_port}"')
    office.wake("2024-03-01 17:00")
    assert publisher.requests == 0
    assert office.wake("2024-03-01 18:00").exit_code == 0
    assert office.wake("2024-03-01 21:00").exit_code == 1
    [email] = office.files_to(OPS)
    assert "404" in text_of(email)

    publisher.days = Calendar().between(dt.date(2024, 2, 28), dt.date(2024, 3, 4))
    result = office.wake("2024-03-04 18:00")
    assert ([str(day.date) for day in result.days], result.exit_code) == (["2024-03-01", "2024-03-04"], 0)
    assert office.cli("curves", "show", "2024-02-29", "--json").json["rates"] == shifted(0)
    asked = publisher.requests
    office.wake("2024-03-04 18:05")
    assert publisher.requests == asked
