"""An email's words and pictures, and their form on the wire."""

import datetime as dt
import mimetypes
import uuid
from collections.abc import Mapping
from dataclasses import dataclass, field
from email.headerregistry import Address
from email.message import EmailMessage
from email.policy import SMTP
from email.utils import format_datetime
from functools import cache
from typing import Any, Self, cast

import jinja2

from monitor.store.outbox import Email

_SEVEN_BIT = SMTP.clone(cte_type="7bit")
_UNFOLDED = _SEVEN_BIT.clone(max_line_length=998)  # folding can leave a blank at the start of the subject
_LONGEST_SUBJECT = 200


@cache
def _templates() -> jinja2.Environment:
    return jinja2.Environment(
        loader=jinja2.PackageLoader("dashboards_static", "email"),
        autoescape=jinja2.select_autoescape(["html"]),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )


@dataclass(frozen=True)
class Letter:
    subject: str
    text: str
    html: str
    images: Mapping[str, bytes] = field(default_factory=dict)
    """PNG files, by the name that follows `cid:` in the HTML."""
    attachments: Mapping[str, bytes] = field(default_factory=dict)

    @classmethod
    def from_template(cls, name: str, subject: str, notice: str, **values: Any) -> Self:
        """`notice` is the line that every email of the workspace carries."""
        values["notice"] = notice
        text, html = (_templates().get_template(f"{name}.{kind}").render(values) for kind in ("txt", "html"))
        return cls(f"[almwatch] {subject}", text, html)

    def addressed(self, sender: str, recipient: str, now: dt.datetime) -> Email:
        """The finished email, with a new Message-ID that starts with the time, so that files sort in order."""
        message_id = f"<{now.astimezone(dt.UTC):%Y%m%d-%H%M%S}-{uuid.uuid4().hex[:16]}@{sender.partition('@')[2]}>"
        subject = _one_line(self.subject)
        message = EmailMessage(_SEVEN_BIT)
        message["From"], message["To"] = Address("almwatch", addr_spec=sender), recipient
        message["Subject"], message["Date"], message["Message-ID"] = subject, format_datetime(now), message_id
        message["Auto-Submitted"] = "auto-generated"
        message.set_content(self.text)
        message.add_alternative(self.html, subtype="html")
        page = cast(EmailMessage, message.get_body(("html",)))
        for name, png in self.images.items():
            page.add_related(png, "image", "png", cid=f"<{name}>", disposition="inline")
        for name, content in self.attachments.items():
            kind = mimetypes.guess_type(name)[0] or "application/octet-stream"
            message.add_attachment(content, *kind.split("/"), filename=name)
        return Email(message_id, recipient, subject, message.as_bytes(policy=_UNFOLDED if subject.isascii() else None))


def _one_line(text: str) -> str:
    """A block's name can start neither a new header nor an encoded word."""
    line = "".join(char if char.isprintable() else " " for char in text).replace("=?", "= ?")
    return line if len(line) <= _LONGEST_SUBJECT else line[: _LONGEST_SUBJECT - 1] + "…"
