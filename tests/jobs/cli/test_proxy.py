import json
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

from tests.support.cli import almwatch
from tests.support.vendor import exact, import_runs, run_vendor, vendor_block
from tests.support.workspaces import START, TENORS, sample_workspace

FIT = "proxy", "fit", "drivers.csv", "results.csv", "--out", "proxy.json"


def own_funds(drivers):
    return 1 + 2 * drivers.rate - drivers.rate * drivers.equity**2


@pytest.fixture
def drivers(tmp_path, monkeypatch):
    """In the current folder, with the results in another order and under another name for the id."""
    monkeypatch.chdir(tmp_path)
    table = pd.DataFrame(np.random.default_rng(0).uniform(-1, 1, (60, 2)), columns=["rate", "equity"])
    table.index = pd.Index([f"{number:03}" for number in range(60)], name="Scenario")
    table.to_csv("drivers.csv")
    own_funds(table).rename("funds").rename_axis("Stress")[::-1].to_csv("results.csv")
    return table


def test_a_fit_is_evaluated_by_column_name_and_flags_extrapolation(drivers):
    fitted = almwatch(*FIT, "--json").json
    assert (fitted["result"], fitted["drivers"], fitted["stop"]) == ("funds", ["rate", "equity"], "exact fit")
    Path("new.csv").write_text("id,Equity,Rate\nnear,0.5,0.2\nfar,0,3\n")
    evaluated = almwatch("proxy", "eval", "proxy.json", "new.csv", "--json").json
    assert evaluated["values"] == pytest.approx([1.35, 7])
    assert (evaluated["ids"], evaluated["in_domain"]) == (["near", "far"], [True, False])
    assert "1.35000" in almwatch("proxy", "eval", "proxy.json", "new.csv").out


def test_a_proxy_over_its_tolerance_exits_with_3_and_says_so_when_used(drivers):
    judged = *FIT, "--validate", "drivers.csv", "results.csv", "--tolerance", 0.01, "--json"
    assert almwatch(*judged).json["passed"] is True
    failed = almwatch(*judged, "--max-terms", 2, expect=3).json
    assert (failed["passed"], failed["terms"]) == (False, 2)
    assert "--max-terms" in failed["warnings"][0]
    evaluated = almwatch("proxy", "eval", "proxy.json", "drivers.csv", "--json").json
    assert "failed validation" in evaluated["warnings"][0]
    assert np.abs(evaluated["values"] - own_funds(drivers)).max() == pytest.approx(failed["validation"]["worst_error"])


def test_one_of_several_results_is_chosen_by_name(drivers):
    pd.DataFrame({"funds": own_funds(drivers), "cost": 3 * drivers.rate, "std_error": 0.1}).to_csv("results.csv")
    assert "--result: funds, cost" in almwatch(*FIT, expect=2).err
    assert almwatch(*FIT, "--result", "cost", "--json").json["terms"] == 2


def test_runs_that_do_not_pair_up_are_listed_and_no_proxy_is_written(drivers):
    lines = Path("results.csv").read_text().splitlines()
    Path("results.csv").write_text("\n".join([*lines[:-2], "001,n/a", lines[1]]) + "\n")
    message = almwatch(*FIT, expect=2).err
    assert 'run "000" of drivers.csv is missing' in message
    assert "line 60, funds" in message
    assert 'line 61, Stress: "059" also appears on line 2' in message
    assert not Path("proxy.json").exists()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((*FIT, "--tolerance", 1), "needs --validate"),
        ((*FIT[:-1], "results.csv"), "would overwrite"),
        (("proxy", "eval", "drivers.csv", "drivers.csv"), "drivers.csv, line 1: it is not JSON"),
        (("proxy", "eval", "proxy.json", "results.csv"), 'there is no column "rate"'),
        (("proxy", "report", "proxy.json", "--block", "a"), "either a proxy file"),
        (("proxy", "workbook", "proxy.json", "--out", "proxy.json"), "would overwrite"),
    ],
)
def test_bad_usage_exits_with_2(drivers, arguments, cause):
    almwatch(*FIT)
    assert cause in almwatch(*arguments, expect=2).err


@pytest.mark.parametrize("command", [["eval", "drivers.csv"], ["report"], ["workbook"]])
def test_a_damaged_or_later_proxy_file_is_named(drivers, command):
    almwatch(*FIT)
    stored = json.loads(Path("proxy.json").read_text())
    for damaged in (stored | {"version": 2}, stored | {"proxy": stored["proxy"] | {"coefficients": [1]}}, [stored]):
        Path("proxy.json").write_text(json.dumps(damaged))
        assert almwatch("proxy", command[0], "proxy.json", *command[1:], expect=2).err.startswith("proxy.json: ")


def test_a_blocks_proxy_gives_the_same_figures_as_json_and_as_a_workbook(tmp_path):
    sample = sample_workspace(tmp_path, names=["../a/b"], liabilities=vendor_block())
    assert "has no calibration" in sample("proxy", "save", expect=2).err
    import_runs(sample, run_vendor(sample))
    sample("run", "--through", "2023-05-01")
    (day,) = sample.days()
    saved, book = (Path(sample("proxy", command, "--json").json["files"][0]) for command in ("save", "workbook"))
    assert saved.parent == book.parent == tmp_path / "reports"
    rates = sample.write("rates.csv", f"id,{','.join(TENORS)}\nx,{','.join(map(str, day['rates'].values()))}\n")
    assert almwatch("proxy", "eval", saved, rates, "--json").json["values"] == pytest.approx([day["pvfb"]], rel=1e-12)
    sheet, (value, dv01) = openpyxl.load_workbook(book, data_only=True)["Proxy"], exact(sample.curves[START][None])
    assert (sheet["B4"].value, sheet["B6"].value) == pytest.approx((value[0], dv01.sum()), rel=1e-3)


def test_a_block_with_no_proxy_says_so(tmp_path):
    sample = sample_workspace(tmp_path)
    sample("calibrate", "--date", START)
    assert "valued directly" in sample("proxy", "report", expect=2).err


@pytest.mark.parametrize(("portfolio", "target"), [("portfolio1", 0.0185), ("portfolio2", 0.0115)])
def test_the_default_fit_meets_its_target_on_the_insurers_runs(shared_data, tmp_path, portfolio, target):
    """The fitting inputs are reconstructed, not the insurers' own."""
    folder, proxy = shared_data / "insurers" / portfolio, tmp_path / "proxy.json"
    almwatch("proxy", "fit", folder / "train_input_RECONSTRUCTED.csv", folder / "train_result.csv", "--out", proxy)
    values = almwatch("proxy", "eval", proxy, folder / "validation_input.csv", "--json").json["values"]
    assert np.abs(values - pd.read_csv(folder / "validation_result.csv").o1).mean() <= target
