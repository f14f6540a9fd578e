import json
import os

import pytest

from jobs.logs import log, logs_as_json, start_logging

FORGED = "a\x1b[2J\n2024-03-01T00:00:00+00:00 error   b"


@pytest.fixture(autouse=True)
def _own_handlers(monkeypatch):
    monkeypatch.setattr(log, "handlers", [])


def test_a_json_entry_is_one_line_with_the_message_unchanged(capsys):
    start_logging(as_json=True)
    log.warning("%s", FORGED)
    [entry] = map(json.loads, capsys.readouterr().err.splitlines())
    assert (entry["level"], entry["message"], entry["time"][-6:]) == ("warning", FORGED, "+00:00")
    assert logs_as_json()


def test_a_users_text_cannot_pass_for_another_entry(capsys):
    start_logging(as_json=False)
    log.info("%s", FORGED)
    first, second = capsys.readouterr().err.splitlines()
    assert first.endswith("info    a [2J") and second.startswith("    2024")
    assert not logs_as_json()


def test_a_log_that_cannot_be_written_stops_nothing_and_goes_on_later(capsys, monkeypatch):
    start_logging(as_json=False)
    reader, writer = os.pipe()
    os.close(reader)
    with pytest.raises(BrokenPipeError), os.fdopen(writer, "w") as broken, monkeypatch.context() as patch:
        patch.setattr("sys.stderr", broken)
        log.info("lost")
        went_on = True
    log.info("kept")
    assert went_on and capsys.readouterr().err.endswith("kept\n")
