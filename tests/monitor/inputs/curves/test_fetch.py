"""Downloads, from a server on the loopback address that answers as the publishers do, with invented rates."""

import datetime as dt
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from monitor.errors import InputError
from monitor.inputs import limits
from monitor.inputs.curves.fetch import FetchError, NoCurvesError, fetch_curves
from tests.support.workspaces import sample_workspace

JAN_2, JAN_3, JAN_31 = (dt.date(2031, 1, day) for day in (2, 3, 31))
FEED = "/resource-center/data-chart-center/interest-rates/pages/xml?data=daily_treasury_yield_curve"


def feed(*days):
    entries = "".join(
        f"""<entry><title type="text"/><updated>2031-02-01T16:00:00Z</updated><author><name/></author>
        <content type="application/xml"><m:properties>
        <d:NEW_DATE m:type="Edm.DateTime">{day}T00:00:00</d:NEW_DATE><d:BC_1MONTH m:null="true"/>
        <d:BC_1_5MONTH>0.04</d:BC_1_5MONTH><d:BC_30YEAR>0.09</d:BC_30YEAR><d:BC_30YEARDISPLAY>0</d:BC_30YEARDISPLAY>
        </m:properties></content></entry>"""
        for day in days
    )
    return f'<?xml version="1.0"?><feed xmlns:d="d" xmlns:m="m"><title>Rates</title><id>1</id>{entries}</feed>'


class Publisher(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.asked.append(self.path)
        reply = self.server.replies.pop(0) if len(self.server.replies) > 1 else self.server.replies[0]
        if reply is None:
            self.server.finished.wait()
            return
        status, headers, body = reply if isinstance(reply, tuple) else (200, {}, reply)
        self.send_response(status)
        for name, value in ({"Content-Length": len(body)} | headers).items():
            self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(body.encode())

    def log_message(self, *arguments):
        pass


@pytest.fixture
def server(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with ThreadingHTTPServer(("127.0.0.1", 0), Publisher) as server:
        server.asked, server.pauses, server.finished = [], [], threading.Event()
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.finished.set()
        server.shutdown()


def fetch(server, *replies, source="treasury", start=JAN_2, end=JAN_31, **more):
    server.replies = list(replies)
    url = f"http://127.0.0.1:{server.server_port}/"
    return fetch_curves(source, start, end, base_url=url, sleep=server.pauses.append, **more).quotes


def test_a_month_of_treasury_is_one_request_cut_to_the_days_asked_for(server):
    assert fetch(server, feed(JAN_2, JAN_3), start=JAN_3) == {JAN_3: {"1.5m": 0.0004, "30y": 0.0009}}
    assert server.asked == [f"{FEED}&field_tdr_date_value_month=203101"]


def test_longer_periods_go_by_year_and_a_year_may_have_no_curve_yet(server):
    assert list(fetch(server, feed("2030-12-31"), feed(), start=dt.date(2030, 12, 1))) == [dt.date(2030, 12, 31)]
    assert server.asked == [f"{FEED}&field_tdr_date_value={year}" for year in (2030, 2031)]


def test_fred_is_asked_for_each_series_in_either_layout(server):
    new, old = "observation_date,DGS2\n2031-01-02,0.11\n2031-01-03,\n", "DATE,DGS10\n2031-01-02,.\n2031-01-03,1.5\n"
    quotes = fetch(server, new, old, "observation_date,DGS30\n", source="fred", series=["dgs2", "DGS10", "DGS30"])
    assert quotes == {JAN_2: {"2y": 0.0011}, JAN_3: {"10y": 0.015}}
    assert server.asked[0] == "/graph/fredgraph.csv?id=DGS2&cosd=2031-01-02&coed=2031-01-31"


def test_passing_failures_are_retried_with_growing_pauses(server):
    assert fetch(server, (503, {}, ""), "", (429, {"Retry-After": 9}, ""), feed(JAN_2))
    assert server.pauses == [1, 2, 9]


@pytest.mark.parametrize(
    ("reply", "message", "requests"),
    [
        ("<!DOCTYPE html><html><body>Access denied</body></html>", "an HTML page.*2 attempts", 2),
        (" \n", "the reply is empty", 2),
        ((200, {"Content-Length": 9999}, "DATE,DGS10\n2031-01-02,4."), "cut short", 2),
        ((500, {}, ""), "status 500", 2),
        ((404, {}, ""), "status 404", 1),
        ("Down for maintenance", "cannot be read as curves", 1),
    ],
)
def test_a_bad_reply_is_named(server, reply, message, requests):
    with pytest.raises(FetchError, match=message):
        fetch(server, reply, retries=1)
    assert len(server.asked) == requests


def test_a_silent_server_times_out(server):
    with pytest.raises(FetchError, match=r"no reply within 0\.05 s"):
        fetch(server, None, timeout=0.05, retries=0)


def test_a_reply_has_a_size_limit(server, monkeypatch):
    monkeypatch.setattr(limits, "CURVE_FILE_BYTES", 100)
    with pytest.raises(FetchError, match="over the limit"):
        fetch(server, feed(JAN_2))


@pytest.mark.parametrize("reply", [feed(), feed("2030-06-03"), "observation_date,DGS10\n2031-01-02,\n"])
def test_days_with_no_curve_are_told_from_a_failure(server, reply):
    with pytest.raises(NoCurvesError, match="no curves from 2031-01-02 to 2031-01-31"):
        fetch(server, reply)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"source": "tresury"}, 'Did you mean "treasury"'),
        ({"start": JAN_31, "end": JAN_2}, "is after"),
        ({"source": "fred", "series": ["UNRATE"]}, "No tenor"),
        ({"series": ["DGS10"]}, "FRED only"),
        ({"timeout": 0}, "time-out"),
    ],
)
def test_bad_arguments_send_no_request(server, arguments, message):
    with pytest.raises(InputError, match=message):
        fetch(server, feed(JAN_2), **arguments)
    assert not server.asked


def test_a_password_in_the_address_is_refused_and_not_shown(server):
    with pytest.raises(InputError) as error:
        fetch_curves("fred", JAN_2, JAN_3, base_url=f"http://me:secret@127.0.0.1:{server.server_port}")
    assert "secret" not in str(error.value)


def test_the_command_stores_a_download_and_marks_the_tenor_that_treasury_lacks(server, tmp_path):
    rates = "".join(f"<d:BC_{years}YEAR>{3 + years / 50}</d:BC_{years}YEAR>" for years in (1, 2, 3, 5, 7, 10, 30))
    whole = feed(JAN_2).replace("<d:BC_1_5MONTH>0.04</d:BC_1_5MONTH><d:BC_30YEAR>0.09</d:BC_30YEAR>", rates)
    server.replies = [(404, {}, "gone"), whole]
    sample = sample_workspace(tmp_path, curves={})
    url = f"http://127.0.0.1:{server.server_port}"
    command = ["curves", "fetch", "--source", "treasury", "--url", url, "--from", JAN_2, "--to", JAN_3, "--json"]
    assert "status 404" in sample(*command, expect=1).err
    assert sample(*command).json["added"] == 1
    shown = sample("curves", "show", JAN_2, "--json").json
    assert shown["interpolated"] == ["4y"]
    assert shown["rates"]["4y"] == pytest.approx(0.0308)
