import json
import os
import subprocess
import sys

from tests.support.cli import almwatch
from tests.support.workspaces import sample_workspace


def test_a_terminal_without_a_character_still_gets_the_table(tmp_path):
    sample_workspace(tmp_path, names=("épargne",))("run", "--date", "2023-05-01")
    command = [sys.executable, "-m", "almwatch", "-C", tmp_path, "results"]
    done = subprocess.run(command, capture_output=True, text=True, env=os.environ | {"PYTHONIOENCODING": "ascii"})
    assert (done.returncode, done.stderr) == (0, "")
    assert "?pargne" in done.stdout


def test_a_failure_is_json_on_both_streams_when_asked(tmp_path):
    failed = almwatch("-C", tmp_path, "--log-format", "json", "results", "--json", expect=2)
    assert "no almwatch.toml" in failed.json["error"]
    assert json.loads(failed.err)["message"] == failed.json["error"]
