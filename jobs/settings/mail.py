"""The `[mail]` table, and who gets which emails."""

import os
import re
from dataclasses import replace
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, ConfigDict, Field, field_validator, model_validator

from monitor.alerts.server import Server
from monitor.errors import InputError
from valuation.types import Assumptions

URL_VARIABLE, PASSWORD_VARIABLE = "ALMWATCH_SMTP_URL", "ALMWATCH_SMTP_PASSWORD"

_WORD, _LABEL = r"[A-Za-z0-9!#$%&'*+/=?^_`{|}~-]+", r"[A-Za-z0-9-]+"
_ADDRESS = re.compile(rf"{_WORD}(\.{_WORD})*@{_LABEL}(\.{_LABEL})*")


def check_address(text: str) -> str:
    if not _ADDRESS.fullmatch(text) or len(text) > 254 or "=?" in text:
        raise ValueError(f"{text!r} is not one plain email address, such as alm@example.com")
    mailbox, _, domain = text.partition("@")
    return f"{mailbox}@{domain.lower()}"


Address = Annotated[str, AfterValidator(check_address)]


class Recipient(Assumptions):
    """An entry of a `recipients` list: a table, or just the address."""

    address: Address
    level: Literal["warning", "breach", "none"] = "warning"
    """The lowest level of alert that they get."""
    report: bool = False
    """Whether they get the monthly report."""
    all_clear: bool = False
    """Whether they get an email when all that has happened is that an alert was resolved."""

    @model_validator(mode="before")
    @classmethod
    def _address_alone(cls, entry: Any) -> Any:
        return {"address": entry} if isinstance(entry, str) else entry


class MailSettings(Assumptions):
    model_config = ConfigDict(hide_input_in_errors=True)

    url: str | None = None
    """With no server, emails are written to outbox/."""
    sender: Address = "almwatch@localhost"
    ca_file: str | None = None
    """Certificates to trust in place of the system's, for a server with a private authority."""
    timeout_seconds: float = Field(default=30, gt=0, le=600)
    retry_seconds: tuple[Annotated[float, Field(ge=0, le=600)], ...] = (0.5, 1.5)
    """The pauses before further tries within one run, after a failure that may pass."""
    stuck_after_minutes: float = Field(default=30, ge=0, le=100_000)

    @field_validator("url")
    @classmethod
    def _no_password(cls, url: str | None) -> str | None:
        if url and Server.parse(url).password:
            raise ValueError(f"a password does not belong in the settings; put it in {PASSWORD_VARIABLE}")
        return url

    def server(self) -> Server | None:
        """The server that the environment names, or else the one in the settings, with its password."""
        if not (url := os.environ.get(URL_VARIABLE) or self.url):
            return None
        try:
            server = Server.parse(url)
        except ValueError as error:
            raise InputError(f"{URL_VARIABLE} is not the URL of a mail server: {error}.") from None
        return replace(server, password=server.password or os.environ.get(PASSWORD_VARIABLE) or None)
