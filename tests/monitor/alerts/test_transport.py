import datetime as dt
import email
import email.policy
import socket
from contextlib import closing
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from monitor.alerts.letter import Letter
from monitor.alerts.server import Server
from monitor.alerts.transport import Folder, MailError, Smtp
from tests.support.smtp import HOST, MailServer, text_of

NOW = dt.datetime(2024, 3, 1, 23, tzinfo=dt.UTC)
EMAIL = Letter("Zürich", "Gap ≥ 1\n.\nend\n", "<p>Gap</p>").addressed("alm@example.com", "desk@example.com", NOW)


def send(url, ca_file=None, timeout=20, **login):
    with closing(Smtp(replace(Server.parse(url), **login), "alm@example.com", ca_file, timeout)) as smtp:
        return smtp.send(EMAIL.recipient, EMAIL.message_id, EMAIL.content)


def trust(server, folder):
    server.authority.cert_pem.write_to_path(folder / "ca.pem")
    return folder / "ca.pem"


@pytest.mark.parametrize("scheme", ["smtp+starttls", "smtps"])
class TestTls:
    def test_logs_in_and_sends_to_a_trusted_server(self, scheme, tmp_path):
        with MailServer(scheme, password="s3cret") as server:
            assert send(server.url, trust(server, tmp_path), user="alm", password="s3cret") == server.url
        assert server.logins == [("alm", "s3cret")]
        assert [(m["Subject"], text_of(m)) for m in server.messages] == [("Zürich", "Gap ≥ 1\n.\nend\n")]

    def test_an_unknown_authority_gets_neither_password_nor_mail(self, scheme):
        with MailServer(scheme) as server, pytest.raises(MailError, match="not trusted") as refusal:
            send(server.url, user="alm", password="s3cret")
        assert not (server.logins or server.offered or refusal.value.transient)

    def test_a_certificate_for_another_name_is_refused(self, scheme, tmp_path):
        with MailServer(scheme, name="other.example") as server, pytest.raises(MailError, match="mismatch"):
            send(server.url, trust(server, tmp_path), user="alm", password="s3cret")
        assert not (server.logins or server.offered)

    def test_a_wrong_password_is_reported_but_not_shown(self, scheme, tmp_path):
        with MailServer(scheme, password="right") as server, pytest.raises(MailError, match="535") as refusal:
            send(server.url, trust(server, tmp_path), user="alm", password="s3cret")
        assert "s3cret" not in str(refusal.value)
        assert not server.offered


def test_a_password_is_never_sent_in_the_clear_even_where_the_server_would_take_it():
    with MailServer(password="s3cret") as server:
        with pytest.raises(MailError, match="never sent in the clear"):
            send(server.url, user="alm", password="s3cret")
        with pytest.raises(MailError, match="STARTTLS"):
            send(server.url.replace("smtp", "smtp+starttls"), user="alm", password="s3cret")
    assert not (server.logins or server.offered)


def test_a_missing_password_or_ca_file_is_named(tmp_path):
    with MailServer("smtps") as server:
        with pytest.raises(MailError, match="ALMWATCH_SMTP_PASSWORD"):
            send(server.url, user="alm")
        with pytest.raises(MailError, match=r"absent\.pem"):
            send(server.url, tmp_path / "absent.pem")


def test_a_server_that_never_answers_is_given_up_on_for_this_run():
    with socket.create_server((HOST, 0)) as silent, pytest.raises(MailError, match="timed out") as failure:
        send(f"smtp://{HOST}:{silent.getsockname()[1]}", timeout=0.1)
    assert failure.value.general and not failure.value.transient


def test_writing_an_email_again_makes_no_second_file(tmp_path):
    for _ in range(2):
        Folder(tmp_path).send(EMAIL.recipient, EMAIL.message_id, EMAIL.content)
    assert [(path.suffix, path.read_bytes()) for path in tmp_path.iterdir()] == [(".eml", EMAIL.content)]


@given(st.text() | st.sampled_from(["a\r\nBcc: x@example.com", "a\u2028b\x85c", "=?utf-8?q?a=0ABcc:_x?="]))
def test_any_subject_stays_one_header(subject):
    def headers(content):
        return email.message_from_bytes(content, policy=email.policy.default).keys()

    content = Letter(subject, "text", "html").addressed("alm@example.com", "desk@example.com", NOW).content
    assert content.isascii()
    assert headers(content) == headers(EMAIL.content)
