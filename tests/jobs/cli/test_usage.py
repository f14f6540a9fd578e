"""What a script or a newcomer meets before any figure: bad usage, and the help."""

import json

import pytest

from jobs.cli.main import GROUPS
from tests.support.cli import almwatch
from tests.support.workspaces import sample_workspace


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (["bogus"], "No such command"),
        (["run", "--bogus"], "See `almwatch run --help`"),
        (["value"], "--date"),
        (["value", "--date", "31/05/2013"], "write it as YYYY-MM-DD"),
        (["value", "--date", "2013-05-31", "--paths", "1"], "it should be greater than or equal to 2"),
        (["curves"], "Usage: almwatch curves"),
    ],
)
def test_bad_usage_still_gives_one_json_document(arguments, said):
    refused = almwatch("--json", *arguments, expect=2)
    assert said in refused.json["error"]
    assert said in refused.err


def test_bad_usage_is_logged_as_json_when_asked():
    refused = almwatch("--log-format", "json", "run", "--bogus", expect=2)
    assert "--bogus" in json.loads(refused.err)["message"]


def test_an_unset_variable_does_not_stand_for_the_current_folder(tmp_path, monkeypatch):
    sample = sample_workspace(tmp_path, curves={})
    monkeypatch.chdir(tmp_path)
    assert 'after "import" is empty' in sample("curves", "import", "", expect=2).err
    assert 'after "-C" is empty' in almwatch("-C", "", "results", expect=2).err
    assert "no alert 1" in sample("alerts", "ack", "1", "--note", "", expect=2).err


def test_an_argument_that_is_not_unicode_gets_a_message(tmp_path):
    refused = sample_workspace(tmp_path, curves={})("results", "--block", "caf\udce9", "--json", expect=2)
    assert refused.json["error"] == r"'caf\udce9' is not valid utf-8 text."


@pytest.mark.parametrize("command", ["results", "replay", "alerts list"])
def test_a_period_that_runs_backwards_is_refused(tmp_path, command):
    refused = almwatch("-C", tmp_path, *command.split(), "--from", "2023-05-09", "--to", "2023-05-01", expect=2)
    assert "--from 2023-05-09 is after --to 2023-05-01" in refused.err


@pytest.mark.parametrize("group", [[], *([name] for name in GROUPS)])
def test_no_summary_in_a_list_of_commands_is_cut_short(group):
    assert "..." not in almwatch(*group, "--help").out.partition("Commands:")[2]


def test_static_control_takes_rates_in_percent_like_the_other_commands(tmp_path):
    sample = sample_workspace(tmp_path)
    asked = ("hedge", "static-control", "--date", "2023-04-28", "--block", "fixed", "--scenarios", 300, "--json")
    percent = sample(*asked, "--cte", "80%", "--volatility", "20%", "--risk-premium", "100bp").json
    assert percent == sample(*asked, "--cte", 0.8, "--volatility", 0.2, "--risk-premium", 0.01).json
    assert percent["cte"] == 0.8
