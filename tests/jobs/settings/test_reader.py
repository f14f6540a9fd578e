import codecs

import pytest

from jobs.settings.reader import read_settings
from monitor.errors import InputError
from tests.support.cli import almwatch

SETTINGS = """\
version = 1
title = "Société d'assurance"

[curves]
interpolation = "linear"

[[blocks]]
name = "first"
start = 2023-04-28
liabilities = { kind = "cashflows", cashflows = "flows.csv" }

[[blocks]]
name = "second"
start = 2023-04-28

[blocks.liabilities]
kind = "cashflows"
cashflows = "flows.csv"

[blocks.liabilities.valuation]
kind = "static-control"
cte = 0.6

[blocks.limits]
breakage_mtd = { warning = 0.001, breach = 0.002 }
"""


def problems(tmp_path, *edits):
    text = SETTINGS
    for old, new in zip(edits[::2], edits[1::2], strict=True):
        assert old in text
        text = text.replace(old, new)
    (tmp_path / "almwatch.toml").write_text(text)
    with pytest.raises(InputError) as raised:
        read_settings(tmp_path)
    return [str(problem).removeprefix(f"{tmp_path}/almwatch.toml") for problem in raised.value.problems]


@pytest.mark.parametrize(
    "saved",
    [
        codecs.BOM_UTF8 + SETTINGS.encode(),
        SETTINGS.replace("\n", "\r\n").encode("utf-16"),
        SETTINGS.replace("\n", "\r").encode("cp1252"),
    ],
    ids=["mark", "utf-16", "cp1252"],
)
def test_however_it_was_saved(tmp_path, saved):
    (tmp_path / "almwatch.toml").write_text(SETTINGS, encoding="utf-8")
    clean = read_settings(tmp_path)
    (tmp_path / "almwatch.toml").write_bytes(saved)
    assert read_settings(tmp_path) == clean


def test_every_problem_is_listed_with_its_line_and_the_nearest_name(tmp_path):
    assert problems(tmp_path, "interpolation", "interpolaton", "cte =", "ctee =", 'name = "second"\n', "") == [
        ', line 5, curves.interpolaton: there is no such setting. Did you mean "interpolation"?',
        ", line 12, blocks[2].name: this setting is required.",
        ', line 21, blocks[2].liabilities.valuation.ctee: there is no such setting. Did you mean "cte"?',
    ]


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("cte = 0.6", "cte = 0,6", "line 22, column 8"),
        ("cte = 0.6", "cte = 60", 'line 22, blocks[2].liabilities.valuation.cte: "60" should be less'),
        ("cte = 0.6", "cte = nan", "line 22"),
        ("0.001, breach = 0.002", "10, breach = 20", "5 bp is 0.0005"),
        ("0.001", "0.003", "line 25, blocks[2].limits.breakage_mtd: the warning level, 0.003, is above"),
        ('"static-control"', '"static"', '"static" is not one of'),
        ('"second"', '"first"', '2 blocks are named "first"'),
        ("version = 1", "version = 2", "needs a later almwatch"),
        ("version = 1", 'version = 1\ncalendar.market = "USG"', 'Did you mean "USGS"?'),
    ],
)
def test_one_problem(tmp_path, old, new, expected):
    (found,) = problems(tmp_path, old, new)
    assert expected in found


@pytest.mark.parametrize("line", ['database = "postgresql://me:hunter2@db/x"', 'mail.url = "smtp://me:hunter2@mail"'])
def test_a_password_is_refused_and_not_repeated(tmp_path, line):
    (found,) = problems(tmp_path, "version = 1", f"version = 1\n{line}")
    assert "password" in found
    assert "hunter2" not in found


def test_bad_settings_exit_with_2_and_create_nothing(tmp_path):
    problems(tmp_path, "interpolation", "interpolaton")
    outcome = almwatch("-C", tmp_path, "run", "--date", "2023-05-01", "--json", expect=2)
    assert "line 5" in outcome.err
    assert "line 5" in outcome.json["error"]
    assert [path.name for path in tmp_path.iterdir()] == ["almwatch.toml"]


def test_a_folder_that_is_no_workspace(tmp_path):
    assert "almwatch init" in almwatch("-C", tmp_path, "results", expect=2).err
