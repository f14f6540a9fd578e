"""A refresh writes only what has changed, and leaves the site as a build from nothing would."""

import datetime as dt
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from jobs.daily.run import run_days
from jobs.workspace import open_workspace
from tests.support.dashboard import Index, csv_rows, month_data, refreshed
from tests.support.workspaces import invented_curves, sample_workspace

NAMES = ("first", "second")
MAY_10 = dt.date(2023, 5, 10)


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    sample = sample_workspace(tmp_path_factory.mktemp("original"), NAMES)
    sample("run", "--through", "2023-06-02")
    refreshed(sample)
    return sample


@pytest.fixture
def sample(original, tmp_path):
    return type(original)(shutil.copytree(original.root, tmp_path / "copy"), original.curves)


def stamps(sample):
    folder = sample.root / "dashboard"
    return {path.relative_to(folder).as_posix(): path.stat().st_mtime_ns for path in folder.rglob("*.*")}


def rewritten(sample, before):
    refreshed(sample)
    return {name for name, stamp in stamps(sample).items() if before.get(name) != stamp} - {".editions.json"}


def assert_as_if_new(sample):
    def contents():
        return {path: path.read_bytes() for path in refreshed(sample).rglob("*.*")}

    kept = contents()
    shutil.rmtree(sample.root / "dashboard")
    assert kept == contents()


def page_text(sample):
    refreshed(sample)
    return Index(sample).text


def test_the_command_lists_every_file_with_the_page_first(sample):
    files = [Path(name) for name in sample("dashboard", "--json").json["files"]]
    assert files[0] == (sample.root / "dashboard/index.html").resolve()
    assert set(files) == set(files[0].parent.rglob("[!.]*.*"))


def test_nothing_is_written_when_nothing_has_changed(sample):
    before = stamps(sample)
    refreshed(sample)
    assert stamps(sample) == before


def test_a_new_day_rewrites_only_its_month(sample):
    before = stamps(sample)
    sample("run", "--through", "2023-06-05")
    assert rewritten(sample, before) == {"index.html", "csv/limits.csv", "csv/days-2023-06.csv", "data/2023-06.js"}
    assert_as_if_new(sample)


def test_a_restated_day_shows(sample):
    before = stamps(sample)
    sample.import_curves({MAY_10: sample.curves[MAY_10] + 0.0002})
    assert rewritten(sample, before) == {"index.html", "csv/days-2023-05.csv", "data/2023-05.js"}
    row = next(row for row in csv_rows(sample.root / "dashboard/csv/days-2023-05.csv") if row["date"] == str(MAY_10))
    assert row["restated_because"] and float(row["pvfb"]) == sample.days("--from", MAY_10)[0]["pvfb"]
    assert_as_if_new(sample)


@pytest.mark.parametrize("holidays", [["2023-06-02"], ["2023-06-01", "2023-06-02"]])
def test_a_withdrawn_day_goes_and_so_does_a_month_with_none_left(sample, holidays):
    """No row is added here: the last days are only marked as superseded."""
    sample.edit_settings("version = 1\n", f"version = 1\ncalendar.holidays = [{', '.join(holidays)}]\n")
    sample("run", "--through", "2023-05-31")
    folder = refreshed(sample)
    shown = [row["date"] for path in sorted(folder.glob("csv/days-*.csv")) for row in csv_rows(path)]
    assert shown == [day["date"] for day in sample.days()] and shown[-1] < holidays[0]
    assert f"Daily position at {shown[-1]}" in page_text(sample)
    assert_as_if_new(sample)


def test_a_removed_block_is_left_out_and_the_page_says_so(sample):
    sample.write("almwatch.toml", (sample.root / "almwatch.toml").read_text().rpartition("[[blocks]]")[0])
    assert "No longer in the settings, and left out of every figure here: “second”." in page_text(sample)
    assert {row["block"] for row in csv_rows(sample.root / "dashboard/csv/days-2023-05.csv")} == {"first"}
    assert_as_if_new(sample)


def test_a_block_that_is_behind_leaves_no_total(sample):
    settings = (sample.root / "almwatch.toml").read_text()
    sample.write("almwatch.toml", settings.rpartition("[[blocks]]")[0])
    sample("run", "--through", "2023-06-05")
    sample.write("almwatch.toml", settings)
    text = page_text(sample)
    assert "No figures for 2023-06-05, and so no total: “second”." in text and "as at 2023-06-02" in text
    assert "Total" not in text
    totals = month_data(sample.root / "dashboard", "2023-06")["total"]["pvfb"]
    assert [total is None for total in totals] == [False, False, True]


def test_assets_that_arrive_in_mid_month_are_matched_only_until_then(sample):
    sample.import_assets("2023-06-01", 12e6, [0, 0, 0, 0, 1, 2, 3, 4], block="first")
    text = page_text(sample)
    assert "No asset data for “second”:" in text and text.count("matched assets") == 1
    assert "The assets of “first” are taken as matched from the opening to their first position." in text


def test_blocks_whose_values_cancel_have_no_total(tmp_path):
    sample = sample_workspace(tmp_path, NAMES)
    before, _, after = (tmp_path / "almwatch.toml").read_text().rpartition("flows-{month}.csv")
    sample.write("almwatch.toml", f"{before}ceded.csv{after}")
    sample.write("flows-2023-04.csv", "time,amount\n5,1000000\n")
    sample.write("ceded.csv", "time,amount\n5,-1000000\n")
    with open_workspace(tmp_path) as workspace:
        first, second = run_days(workspace, dt.date(2023, 5, 1)).days
    assert first.pvfb == -second.pvfb
    assert "Total" not in page_text(sample)


def test_a_database_that_was_built_again_is_told_from_the_old_one(sample, tmp_path):
    other = sample_workspace(tmp_path / "other", NAMES, invented_curves(seed=2))
    other("run", "--through", "2023-06-02")
    shutil.copy(other.root / "almwatch.db", sample.root)
    assert_as_if_new(sample)


@pytest.mark.parametrize("damage", ["", "{", "[]", '{"files": 3}'])
def test_lost_and_damaged_files_are_written_again(sample, damage):
    (sample.root / "dashboard/scripts/plotly.min.js").unlink()
    sample.write(f"dashboard/{'.editions.json' if damage else 'data/2023-05.js'}", damage)
    assert_as_if_new(sample)


def test_a_file_that_cannot_be_replaced_holds_up_no_other(sample):
    before, blocked = stamps(sample), sample.root / "dashboard/csv/days-2023-05.csv"
    blocked.unlink()
    blocked.mkdir()
    sample.edit_settings("version = 1\n", 'version = 1\ntitle = "Renamed"\n')
    assert blocked.name in sample("dashboard", expect=1).err
    assert "Renamed" in Index(sample).text
    blocked.rmdir()
    assert rewritten(sample, before) == {"index.html", "csv/days-2023-05.csv"}


def test_it_loads_nothing_heavy(sample):
    shutil.rmtree(sample.root / "dashboard")
    command = [sys.executable, "-X", "importtime", "-m", "almwatch", "-C", sample.root, "dashboard"]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stderr.splitlines()
    loaded = {line.rpartition("|")[2].strip() for line in lines}
    assert "jinja2" in loaded and not loaded & {"plotly", "matplotlib", "scipy", "pandas", "numba", "sklearn"}


def test_postgresql_gives_the_same_figures(original, postgres, tmp_path, monkeypatch):
    monkeypatch.setenv("ALMWATCH_DATABASE_URL", postgres.new_database())
    sample = sample_workspace(tmp_path, NAMES)
    sample("run", "--through", "2023-06-02")
    folder, expected = refreshed(sample), original.root / "dashboard"
    assert month_data(folder, "2023-05") == month_data(expected, "2023-05")
    assert Index(sample).tables == Index(original).tables
