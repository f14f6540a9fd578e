import datetime as dt

import pytest

from jobs.examples.demo import plan_demo
from monitor.inputs.options import CurveReadOptions
from tests.support.cli import almwatch
from tests.support.workspaces import invented_curves, sample_workspace

TRIAL = ("--example", "pension", "--date", "2025-08-29", "--policies", 50)


@pytest.mark.parametrize("example", ["annuity", "ltc", "pension"])
def test_init_makes_one_block_named_after_the_example(tmp_path, example):
    made = almwatch("init", tmp_path / "w", "--example", example, "--date", "2013-05-31", "--policies", 30, "--json")
    settings, data = (tmp_path / "w" / "almwatch.toml").read_text(), made.json["files"][0]
    assert settings.count("[[blocks]]") == 1
    assert f'name = "{example}"' in settings
    assert "simulated" in settings
    assert len((tmp_path / data).read_text().splitlines()) == 31
    assert not (tmp_path / "w" / "almwatch.db").exists()


def test_init_never_replaces_a_file(tmp_path):
    (tmp_path / "almwatch.toml").write_text("mine")
    assert "already exists" in almwatch("init", tmp_path, *TRIAL, expect=2).err
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("almwatch.toml", "mine")]


def test_the_simulated_curve_file_holds_the_curves_that_were_imported(tmp_path):
    almwatch("init", tmp_path, *TRIAL, "--simulated-curves")
    again = almwatch("-C", tmp_path, "curves", "import", tmp_path / "simulated_curves.csv", "--json").json
    assert (again["added"], again["corrected"], again["last"]) == (0, 0, "2025-09-30")
    assert again["unchanged"] > 1200


def test_simulated_curves_never_join_a_database_of_real_ones(tmp_path, monkeypatch):
    real = sample_workspace(tmp_path / "real")
    before = (real.root / "almwatch.db").read_bytes()
    monkeypatch.setenv("ALMWATCH_DATABASE_URL", f"sqlite:///{real.root / 'almwatch.db'}")
    assert "holds other curves" in almwatch("init", tmp_path / "w", *TRIAL, "--simulated-curves", expect=2).err
    assert (real.root / "almwatch.db").read_bytes() == before


def test_the_demo_takes_the_last_whole_month_of_the_curves(tmp_path):
    sample = sample_workspace(tmp_path, curves={})
    file = sample.curve_file(invented_curves(through=dt.date(2023, 7, 12)))
    plan = plan_demo(file, None, CurveReadOptions())
    assert (plan.month, plan.opening, plan.closing) == ("2023-06", dt.date(2023, 5, 31), dt.date(2023, 6, 30))


def test_the_demo_writes_nothing_for_a_month_that_the_curves_do_not_cover(tmp_path):
    sample = sample_workspace(tmp_path / "w")
    failed = almwatch("demo", tmp_path / "demo", "--curves", sample.root / "curves.csv", "--month", "2023-08", expect=2)
    assert "do not cover 2023-08" in failed.err
    assert not (tmp_path / "demo").exists()
