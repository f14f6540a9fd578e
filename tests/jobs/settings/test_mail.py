import pytest
from pydantic import ValidationError

from jobs.settings.mail import MailSettings, Recipient
from monitor.alerts.server import Server
from monitor.errors import InputError


@pytest.fixture(autouse=True)
def _no_password(monkeypatch):
    monkeypatch.delenv("ALMWATCH_SMTP_PASSWORD", raising=False)


def test_the_environment_overrides_the_settings_and_gives_the_password(monkeypatch):
    settings = MailSettings(url="smtp+starttls://alm@example.com@mail.example.com")
    assert MailSettings().server() is None
    monkeypatch.setenv("ALMWATCH_SMTP_PASSWORD", "s3cret")
    assert settings.server() == Server("smtp+starttls", "mail.example.com", 587, "alm@example.com", "s3cret")
    monkeypatch.setenv("ALMWATCH_SMTP_URL", "smtps://ops:p%40ss@[::1]:2465")
    server = settings.server()
    assert server == Server("smtps", "::1", 2465, "ops", "p@ss")
    assert str(server) == "smtps://[::1]:2465"
    assert "p@ss" not in repr(server)


@pytest.mark.parametrize("url", ["smtps://a:s3cret@host", "smtps://a:s3cret/@host", "http://a:s3cret@host:25", "host"])
def test_a_password_or_a_bad_url_in_the_settings_is_refused_without_being_shown(url):
    with pytest.raises(ValidationError) as refusal:
        MailSettings(url=url)
    assert "s3cret" not in str(refusal.value)


def test_a_bad_url_in_the_environment_is_not_shown(monkeypatch):
    monkeypatch.setenv("ALMWATCH_SMTP_URL", "smtps://a:s3cret@host:port")
    with pytest.raises(InputError, match="ALMWATCH_SMTP_URL") as refusal:
        MailSettings().server()
    assert "s3cret" not in str(refusal.value)


@pytest.mark.parametrize("address", ["desk", "a@b.com, c@d.com", "a@b.com\n", "a@b.com\nBcc: c@d.com", "A <a@b.com>"])
def test_a_recipient_is_one_plain_address(address):
    with pytest.raises(ValidationError, match="one plain email address"):
        Recipient.model_validate(address)
