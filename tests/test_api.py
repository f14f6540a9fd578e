import subprocess
import sys

import pytest

import almwatch
from tests.support.workspaces import sample_workspace


def test_every_public_name_exists():
    assert [name for name in almwatch.__all__ if getattr(almwatch, name) is None] == []
    assert not hasattr(almwatch, "nothing")


def test_the_tables_hold_the_command_lines_figures(tmp_path):
    sample = sample_workspace(tmp_path)
    assert almwatch.results(tmp_path).empty
    stored = almwatch.run(tmp_path, through="2023-05-05")
    assert stored.equals(almwatch.results(tmp_path))
    assert list(stored["dv01_7y"]) == [day["dv01"]["7y"] for day in sample.days()]
    assert list(almwatch.results(tmp_path, start=stored["date"][3], block="fixed")["date"].dt.day) == [4, 5]
    assert almwatch.run(tmp_path, through="2023-05-05").empty


def test_curves_come_as_decimals_with_gaps_left_open(tmp_path):
    (tmp_path / "c.csv").write_text("date,10y,6m\n01/02/2024,4.1,\n02/02/2024,4.2,5.0\n")
    with pytest.raises(almwatch.InputError, match="date_order"):
        almwatch.read_curves(tmp_path / "c.csv", date_order="backwards")
    curves = almwatch.read_curves(tmp_path / "c.csv", date_order="dmy", units="percent")
    assert list(curves.columns) == ["6m", "10y"]
    assert curves.loc["2024-02-02"].tolist() == pytest.approx([0.05, 0.042])
    assert curves["6m"].isna().tolist() == [True, False]


def test_a_failed_run_raises_with_the_exit_code(tmp_path):
    sample = sample_workspace(tmp_path)
    with pytest.raises(almwatch.AlmwatchError, match="no curve for 2023-08-01") as late:
        almwatch.run(tmp_path, through="2023-08-01")
    assert late.value.exit_code == 1
    sample.write("flows-2023-04.csv", "time,amount\n1,1OO\n")
    with pytest.raises(almwatch.InputError, match="line 2"):
        almwatch.run(tmp_path, through="2023-07-31")


def test_importing_the_package_loads_no_heavy_library():
    script = "import sys, almwatch; print({'numpy', 'pandas', 'sklearn'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "set()\n"
