import subprocess
import sys

import pytest

from jobs.operations.notify import Delivery, notify
from tests.support.office import BREACH, DESK, HEAD, OPS, WARNING, Office
from tests.support.smtp import MailServer, text_of


@pytest.fixture
def server():
    with MailServer() as running:
        yield running


@pytest.fixture
def office(tmp_path, server):
    return Office(tmp_path, server=server)


def run(office, shifts):
    office.store(shifts)
    return office.cli("run", "--through", max(shifts))


def notify_again(office):
    with office.open() as workspace:
        return notify(workspace)


def test_a_breach_brings_one_email_with_the_trade_and_a_chart_and_a_rerun_brings_none(office, server):
    for _ in range(2):
        run(office, {"2024-03-01": BREACH})
    assert sorted(message["To"] for message in server.messages) == [DESK, HEAD]
    [message] = server.to(DESK)
    assert message["Subject"] == "[almwatch] Breach - plan: Duration gap (2024-03-01)"
    [gap] = [day["duration_gap"] for day in office.cli("results", "--json").json["days"]]
    [leg, *_] = office.cli("hedge", "trade", "--json").json["trades"]
    for body in (text_of(message), text_of(message, "html")):
        for words in (
            f"gap is {gap:.2f} years",
            f"{leg['amount']:,.0f}",
            "After",
            "assumed matched",
            "Invented figures.",
        ):
            assert words in body
    [chart] = [part for part in message.walk() if part.get_content_type() == "image/png"]
    assert chart.get_content().startswith(b"\x89PNG")
    assert f"cid:{chart['Content-ID'].strip('<>')}" in text_of(message, "html")


def test_email_comes_only_when_something_needs_doing(office, server):
    for day, shift in {"01": 5, "04": WARNING, "05": WARNING + 1, "06": BREACH, "07": 0}.items():
        run(office, {f"2024-03-{day}": shift})
    assert [message["Subject"].split()[1] for message in server.to(DESK)] == ["Warning", "Breach"]
    assert [message["Subject"].split()[1] for message in server.to(HEAD)] == ["Breach"]
    assert server.to(OPS) == []
    assert "Notional" not in text_of(server.to(DESK)[0])
    assert office.alerts("date", "block", "limit", "level", "state", "sent", "email") == [
        ("2024-03-04", "plan", "duration_gap", "warning", "opened", True, "sent"),
        ("2024-03-06", "plan", "duration_gap", "breach", "escalated", True, "sent"),
        ("2024-03-07", "plan", "duration_gap", "breach", "resolved", True, "none"),
    ]


def test_a_catch_up_brings_one_digest_that_includes_what_came_and_went(office, server):
    run(office, {"2024-03-01": WARNING, "2024-03-04": BREACH, "2024-03-05": 0, "2024-03-06": WARNING})
    [digest] = server.to(DESK)
    assert digest["Subject"] == "[almwatch] Warning - plan: Duration gap (digest, 2024-03-01 to 2024-03-06)"
    assert "opened as a warning 2024-03-01, escalated to a breach 2024-03-04, resolved 2024-03-05" in text_of(digest)
    assert "opened as a warning 2024-03-06" in text_of(digest)


def test_with_the_server_down_results_are_stored_and_mail_goes_when_it_is_back(office, server):
    server.stop()
    assert "refused" in run(office, {"2024-03-01": WARNING}).err
    assert office.stored_days() == ["2024-03-01"]
    assert office.alerts("sent", "email") == [(False, "waiting")]
    status = office.cli("status", "--through", "2024-03-01", "--json", expect=1).json
    assert [problem["kind"] for problem in status["problems"]] == ["mail_stuck"]

    server.start()
    office.cli("run", "--through", "2024-03-01")
    assert len(server.messages) == 1
    assert office.alerts("sent") == [(True,)]
    office.cli("status", "--through", "2024-03-01")


@pytest.mark.parametrize("reply", ["550 No such user", "452 Mailbox full"])
def test_one_refused_recipient_does_not_hold_up_another(office, server, reply):
    server.refuse[DESK] = reply
    assert f"refused {DESK}: {reply}" in run(office, {"2024-03-01": BREACH}).err
    assert [message["To"] for message in server.messages] == [HEAD]
    assert office.alerts("sent") == [(False,)]
    server.refuse.clear()
    assert notify_again(office) == Delivery(sent=1)
    assert [message["To"] for message in server.messages] == [HEAD, DESK]


@pytest.mark.parametrize(("refusals", "taken_in_first_run"), [(2, 1), (4, 0)])
def test_a_4xx_reply_is_retried_with_the_same_message_id(office, server, refusals, taken_in_first_run):
    server.replies = ["451 Try again later"] * refusals
    run(office, {"2024-03-01": WARNING})
    assert len(server.messages) == taken_in_first_run
    notify_again(office)
    assert (len(server.offered), len(server.messages)) == (refusals + 1, 1)
    assert len({message["Message-ID"] for message in server.offered}) == 1


def test_two_workspaces_alike_never_share_a_message_id(tmp_path, server):
    for name in "ab":
        office = Office(tmp_path / name, server=server)
        office.store({"2024-03-01": WARNING})
        office.wake("2024-03-01 18:00")
    assert len({message["Message-ID"] for message in server.messages}) == 2


def test_correcting_an_address_gets_the_alert_to_it_and_to_nobody_twice(office, server):
    server.refuse[DESK] = "550 No such user"
    run(office, {"2024-03-01": BREACH})
    office.edit(DESK, "dealers@example.com")
    assert notify_again(office) == Delivery(sent=1)
    assert [message["To"] for message in server.messages] == [HEAD, "dealers@example.com"]
    assert office.alerts("sent") == [(True,)]


def test_the_alert_goes_even_if_no_trade_can_be_found(office, server):
    office.edit("limits =", 'trading = { bonds = "absent.csv" }\nlimits =')
    run(office, {"2024-03-01": BREACH})
    text = text_of(server.to(DESK)[0])
    assert "past the breach level" in text and "No trade could be suggested" in text and "absent.csv" in text


def test_a_bad_url_in_the_environment_does_not_fail_the_run(office, monkeypatch):
    monkeypatch.setenv("ALMWATCH_SMTP_URL", "mail:s3cret")
    log = run(office, {"2024-03-01": WARNING}).err
    assert "ALMWATCH_SMTP_URL" in log and "s3cret" not in log
    assert office.alerts("email") == [("waiting",)]


def test_provisional_figures_are_called_so(office, server):
    office.edit("flows.csv", "flows-{month}.csv")
    (office.root / "flows.csv").rename(office.root / "flows-2024-01.csv")
    run(office, {"2024-03-01": WARNING})
    assert "provisional: flows-2024-01.csv stands in" in text_of(server.to(DESK)[0])


def test_with_no_server_emails_are_files_and_a_blocks_name_stays_text(tmp_path, database_url, monkeypatch):
    monkeypatch.setenv("ALMWATCH_DATABASE_URL", database_url)
    office = Office(tmp_path, block="<b>Zürich</b>\nBcc: other@example.com")
    run(office, {"2024-03-01": WARNING})
    [message] = office.files_to(DESK)
    assert "<b>Zürich</b> Bcc: other@example.com" in message["Subject"]
    assert "Bcc" not in message
    assert "&lt;b&gt;Zürich" in text_of(message, "html") and "<b>" not in text_of(message, "html")
    assert office.alerts("sent") == [(True,)]


def test_with_nothing_to_send_nothing_heavy_is_imported(office):
    script = (
        "import sys; from jobs.operations.notify import notify; from jobs.workspace import open_workspace\n"
        "with open_workspace(sys.argv[1]) as workspace: notify(workspace)\n"
        "print({'matplotlib', 'jinja2', 'smtplib', 'scipy', 'pandas'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script, office.root], text=True).strip() == "set()"


class TestCommands:
    def test_an_acknowledged_alert_brings_no_reminder(self, office, server):
        office.edit("[mail]", "[alerts]\nremind_after_days = 1\n[mail]")
        run(office, {"2024-03-01": WARNING})
        run(office, {"2024-03-04": WARNING + 1})
        assert text_of(server.messages[-1]).count("almwatch alerts ack 1") == 1
        office.cli("alerts", "ack", 1, 99, expect=2)
        office.cli("alerts", "ack", 1, "--by", "The desk", "--note", "trading on Friday")
        run(office, {"2024-03-05": WARNING + 2})
        assert len(server.messages) == 2
        assert office.alerts("state") == [("opened",), ("reminded",), ("acknowledged",)]
        listed = office.cli("alerts", "list", "--open", "--from", "2024-03-04").out
        assert "Acknowledged by The desk: trading on Friday" in listed and "2024-03-01" not in listed

    @pytest.mark.parametrize("scheme", ["smtp+starttls", "smtps"])
    def test_tls_takes_its_authority_from_the_settings_and_its_password_from_the_environment(
        self, tmp_path, monkeypatch, scheme
    ):
        monkeypatch.setenv("ALMWATCH_SMTP_PASSWORD", "s3cret")
        with MailServer(scheme, password="s3cret") as secure:
            office = Office(tmp_path, server=secure)
            office.edit("://", "://alm@")
            assert "not trusted" in office.cli("alerts", "test", "--to", OPS, expect=1).err
            secure.authority.cert_pem.write_to_path(tmp_path / "ca.pem")
            office.edit("[mail]", '[mail]\nca_file = "ca.pem"')
            outcome = run(office, {"2024-03-01": WARNING})
        assert (secure.logins, len(secure.to(DESK))) == ([("alm", "s3cret")], 1)
        assert "s3cret" not in outcome.out + outcome.err
        assert b"s3cret" not in (tmp_path / "almwatch.db").read_bytes()

    def test_a_test_email_goes_to_everyone_and_a_refusal_exits_with_1(self, office, server):
        server.refuse[HEAD] = "550 No such user"
        outcome = office.cli("alerts", "test", "--json", expect=1)
        assert [each["recipient"] for each in outcome.json["failed"]] == [HEAD]
        assert len(server.messages) == len(outcome.json["sent"]) == 3
        office.cli("alerts", "test", "--to", "other@example.com")
        assert server.messages[-1]["To"] == "other@example.com"
        assert "--to" in office.cli("alerts", "test", "--to", "other", expect=2).err
