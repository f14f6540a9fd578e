"""A real SMTP server on loopback, which a test can stop, restart and tell to refuse things."""

import email
import email.policy
import socket
import ssl

import trustme
from aiosmtpd.controller import Controller
from aiosmtpd.smtp import AuthResult

HOST = "127.0.0.1"


def free_port():
    with socket.socket() as probe:
        probe.bind((HOST, 0))
        return probe.getsockname()[1]


class MailServer:
    """`with MailServer() as server:`, then point the product at `server.url` and read `server.messages`.

    `scheme` may be smtp+starttls or smtps; then `authority` is the trustme CA that signed a certificate for `name`.
    """

    def __init__(self, scheme="smtp", name=HOST, password=None):
        self.scheme, self.password, self.port = scheme, password, free_port()
        self.messages = []
        self.refuse = {}  # address: the reply to RCPT
        self.replies = []  # the replies to the next DATA commands, in place of taking the message
        self.logins = []  # each (user, password) that a client has sent
        self.offered = []  # every message, whether it was taken or not
        self.on_message = None  # called once a message is taken, before the client is told so
        self._controller = self._tls = None
        if scheme != "smtp":
            self.authority = trustme.CA()
            self._tls = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
            self.authority.issue_cert(name).configure_cert(self._tls)

    @property
    def url(self):
        return f"{self.scheme}://{HOST}:{self.port}"

    def to(self, address):
        return [message for message in self.messages if message["To"] == address]

    def start(self):
        self._controller = Controller(
            self,
            hostname=HOST,
            port=self.port,
            server_hostname="localhost",
            ready_timeout=60,
            ssl_context=self._tls if self.scheme == "smtps" else None,
            tls_context=self._tls if self.scheme == "smtp+starttls" else None,
            authenticator=self._authenticate,
            auth_require_tls=False,
        )
        self._controller.start()
        return self

    def stop(self):
        if self._controller:
            self._controller.stop()
            self._controller = None

    __enter__ = start

    def __exit__(self, *error):
        self.stop()

    def _authenticate(self, server, session, envelope, mechanism, login):
        self.logins.append((login.login.decode(), login.password.decode()))
        return AuthResult(success=login.password.decode() == self.password, handled=False)

    async def handle_RCPT(self, server, session, envelope, address, options):
        if address in self.refuse:
            return self.refuse[address]
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, server, session, envelope):
        message = email.message_from_bytes(envelope.content, policy=email.policy.default)
        self.offered.append(message)
        if self.replies:
            return self.replies.pop(0)
        self.messages.append(message)
        if self.on_message:
            self.on_message()
        return "250 OK"


def text_of(message, kind="plain"):
    return message.get_body((kind,)).get_content().replace("\r\n", "\n")
