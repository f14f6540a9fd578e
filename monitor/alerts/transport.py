"""The two ways out for an email: an SMTP server, or a folder of .eml files."""

import smtplib
import ssl
from contextlib import suppress
from pathlib import Path
from typing import Protocol

from monitor.alerts.server import Server
from monitor.errors import AlmwatchError
from monitor.files import safe_name, write_atomically


class MailError(AlmwatchError):
    """An email did not go. `transient` if a try in a moment may work; `general` if other emails would fail alike."""

    def __init__(self, message: str, *, transient: bool = False, general: bool = False) -> None:
        super().__init__(message)
        self.transient, self.general = transient, general


class Transport(Protocol):
    def send(self, recipient: str, message_id: str, content: bytes) -> str:
        """Returns where the email went, or raises MailError."""

    def close(self) -> None: ...


class Folder:
    """An email's file is named after its Message-ID, so writing it again makes no second copy."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def send(self, recipient: str, message_id: str, content: bytes) -> str:
        path = self.folder / f"{safe_name(message_id.strip('<').partition('@')[0])}.eml"
        try:
            return str(write_atomically(path, content))
        except OSError as error:
            raise MailError(f"Cannot write to {self.folder}: {error.strerror}.", general=True) from error

    def close(self) -> None:
        pass


class Smtp:
    """One connection, opened when first needed and again after a failure. It never falls back to the clear."""

    def __init__(self, server: Server, sender: str, ca_file: Path | None, timeout: float) -> None:
        self.server, self.sender, self.ca_file, self.timeout = server, sender, ca_file, timeout
        self._client: smtplib.SMTP | None = None

    def send(self, recipient: str, message_id: str, content: bytes) -> str:
        connected = False
        try:
            client = self._client or self._connect()
            connected = True
            client.sendmail(self.sender, [recipient], content)
        except OSError as error:
            self.close()
            raise self._explain(error, recipient, connected) from None
        return str(self.server)

    def close(self) -> None:
        if client := self._client:
            self._client = None
            with suppress(OSError):
                client.quit()
            client.close()

    def _connect(self) -> smtplib.SMTP:
        server = self.server
        self._check_login()
        context = None if server.scheme == "smtp" else self._tls_context()
        if server.scheme == "smtps":
            self._client = smtplib.SMTP_SSL(server.host, server.port, timeout=self.timeout, context=context)
        else:
            self._client = smtplib.SMTP(server.host, server.port, timeout=self.timeout)
        if server.scheme == "smtp+starttls":
            self._client.starttls(context=context)
        if server.user and server.password:
            self._client.login(server.user, server.password)
        return self._client

    def _check_login(self) -> None:
        server = self.server
        if not server.user:
            return
        if server.scheme == "smtp":
            cause = "a password is never sent in the clear; use smtp+starttls:// or smtps://"
        elif not server.password:
            cause = f"there is no password for {server.user}; set ALMWATCH_SMTP_PASSWORD"
        elif not (server.user + server.password).isascii():
            cause = "the user name and password must be in ASCII"
        else:
            return
        raise MailError(f"Did not log in to {server}: {cause}.", general=True)

    def _tls_context(self) -> ssl.SSLContext:
        try:
            return ssl.create_default_context(cafile=self.ca_file)
        except OSError as error:
            raise MailError(f"Cannot read certificates from {self.ca_file}: {error.strerror}.", general=True) from None

    def _explain(self, error: OSError, recipient: str, connected: bool) -> MailError:
        server = f"The mail server {self.server}"
        if isinstance(error, smtplib.SMTPRecipientsRefused):
            code, reply = error.recipients[recipient]
            return MailError(f"{server} refused {recipient}: {self._reply(code, reply)}", transient=code < 500)
        if isinstance(error, smtplib.SMTPResponseException):
            reply_text = self._reply(error.smtp_code, error.smtp_error)
            return MailError(f"{server} answered {reply_text}", transient=error.smtp_code < 500, general=not connected)
        if isinstance(error, ssl.SSLCertVerificationError):
            cause = f"{error.verify_message.rstrip('.')}. If its authority is private, set `ca_file` in [mail]"
            return MailError(f"{server} has a certificate that is not trusted: {cause}.", general=True)
        cause = str(error.strerror or error).rstrip(".")
        timed_out = isinstance(error, TimeoutError) or isinstance(error.__context__, TimeoutError)
        lasting = timed_out or isinstance(error, ssl.SSLError | smtplib.SMTPNotSupportedError)
        return MailError(f"{server} failed: {cause}.", transient=not lasting, general=timed_out or not connected)

    def _reply(self, code: int, reply: bytes | str) -> str:
        text = reply.decode(errors="replace") if isinstance(reply, bytes) else reply
        if self.server.password:
            text = text.replace(self.server.password, "***")
        printable = "".join(char if char.isprintable() else " " for char in text)
        return f"{code} {printable[:300].rstrip('. ')}."
