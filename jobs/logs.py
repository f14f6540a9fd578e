"""The log, on standard error, as text or as one JSON object a line."""

import datetime as dt
import json
import logging
import sys
from contextlib import suppress

log = logging.getLogger("almwatch")


class _Handler(logging.Handler):
    """Looks standard error up on each write, so that a progress bar can redirect it."""

    def __init__(self, as_json: bool) -> None:
        super().__init__()
        self.as_json = as_json

    def emit(self, record: logging.LogRecord) -> None:
        time = dt.datetime.fromtimestamp(record.created, dt.UTC).isoformat(timespec="seconds")
        level, message = record.levelname.lower(), self.format(record)
        if self.as_json:
            line = json.dumps({"time": time, "level": level, "message": message})
        else:
            line = f"{time} {level:<7} {_indented(message)}"
        with suppress(OSError):  # a log on a full disk or a closed pipe must not hold up an alert
            print(line, file=sys.stderr, flush=True)


def _indented(message: str) -> str:
    """A user's text can neither pass for another entry nor control the terminal."""
    lines = ("".join(char if char.isprintable() else " " for char in line) for line in message.splitlines())
    return "\n    ".join(lines)


def start_logging(as_json: bool) -> None:
    log.handlers = [_Handler(as_json)]
    log.setLevel(logging.INFO)


def logs_as_json() -> bool:
    """Whether standard error is being read by a program, so that errors too must go through the log."""
    return any(isinstance(handler, _Handler) and handler.as_json for handler in log.handlers)
