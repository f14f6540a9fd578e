"""The log, on standard error, as text or as one JSON object a line."""

import datetime as dt
import json
import logging
import sys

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
            line = f"{time} {level:<7} {message}"
        print(line, file=sys.stderr, flush=True)


def start_logging(as_json: bool) -> None:
    log.handlers = [_Handler(as_json)]
    log.setLevel(logging.INFO)
