"""Where the mail server is, and how a connection to it is protected."""

from dataclasses import dataclass, field
from typing import Self
from urllib.parse import unquote, urlsplit

PORTS = {"smtp": 25, "smtp+starttls": 587, "smtps": 465}


@dataclass(frozen=True)
class Server:
    scheme: str
    host: str
    port: int
    user: str | None = None
    password: str | None = field(default=None, repr=False)

    def __str__(self) -> str:
        return f"{self.scheme}://{f'[{self.host}]' if ':' in self.host else self.host}:{self.port}"

    @classmethod
    def parse(cls, url: str) -> Self:
        """Raises ValueError, which never quotes the URL, because it may hold a password."""
        try:
            parts = urlsplit(url.strip())
            host, port = (parts.hostname or "").encode("idna").decode(), parts.port or PORTS[parts.scheme]
            if parts.scheme in PORTS and host and not (parts.path.strip("/") or parts.query or parts.fragment):
                user, password = (unquote(part) if part else None for part in (parts.username, parts.password))
                return cls(parts.scheme, host, port, user, password)
        except (ValueError, KeyError):
            pass
        raise ValueError("it must look like smtp://host:25, smtp+starttls://user@host:587 or smtps://user@host:465")
