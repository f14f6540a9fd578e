import datetime as dt
import json
import re

import numpy as np
import pandas as pd
import pytest

from tests.support.vendor import exact, import_runs, run_vendor, vendor_block
from tests.support.workspaces import START, TENORS, invented_curves, sample_workspace

RUNS_FILE = "inputs/vendor-runs-2023-04.json"
MAY_END = dt.date(2023, 5, 31)


def workspace(root, *settings, **options):
    return sample_workspace(root, liabilities=vendor_block(*settings), **options)


def worst_errors(sample, through="2023-05-30"):
    """Of the monitored days: PVFB in bp, and the key-rate DV01s in percent of the sum of their sizes."""
    sample("run", "--through", through)
    days = sample.days()
    values, dv01 = exact(np.array([sample.curves[dt.date.fromisoformat(day["date"])] for day in days]))
    assert all(day["in_domain"] and day["method"] == "proxy" for day in days)
    own = np.array([[day["dv01"][tenor] for tenor in TENORS] for day in days])
    return (
        1e4 * np.abs([day["pvfb"] for day in days] / values - 1).max(),
        100 * (np.abs(own - dv01).max(axis=1) / np.abs(dv01).sum(axis=1)).max(),
    )


def test_values_alone_in_any_order_give_a_monitored_month(tmp_path):
    sample = workspace(tmp_path)
    imported = import_runs(sample, run_vendor(sample).sample(frac=1, random_state=0), "--json").json
    assert (imported["runs"], imported["passed"], len(imported["validation"]["checks"])) == (277, True, 4)
    assert "DV01s were not validated" in imported["validation"]["notes"][0]
    assert max(worst_errors(sample)) < 0.1
    assert [alert["limit"] for alert in sample.alerts()][:1] == ["duration_gap"]


@pytest.mark.parametrize("slopes", ["dv01", "bumps"])
def test_slopes_are_fitted_and_validated(tmp_path, slopes):
    sample = workspace(tmp_path, "curves = 256", f"bumps = {str(slopes == 'bumps').lower()}")
    imported = import_runs(sample, run_vendor(sample, dv01=slopes == "dv01", noise=0.002), "--json").json
    assert (imported["passed"], len(imported["validation"]["checks"]), imported["validation"]["notes"]) == (True, 8, [])
    value_error, dv01_error = worst_errors(sample)
    assert value_error < 1
    assert dv01_error < 0.3


def test_the_noise_in_dv01s_from_noisy_values_is_stated_to_within_a_factor_of_three(tmp_path):
    loose = "{ value_bp = 100, change_bp = 100 }"
    sample = workspace(tmp_path, f"curves = 256, tolerances = {loose}, far_tolerances = {loose}")
    (note,) = import_runs(sample, run_vendor(sample, noise=0.002), "--json").json["validation"]["notes"]
    stated = float(re.search(r"at ([\d.]+)%", note)[1])
    assert 1 / 3 < stated / worst_errors(sample)[1] < 3
    assert "bumps = true" in note


def test_stated_errors_weight_the_fit_and_excuse_noisy_validation_runs(tmp_path):
    sample = workspace(tmp_path)
    results = run_vendor(sample)
    errors = results.pvfb * np.append(np.full(21, 3e-4), np.tile([1e-6, 0.02], 128))
    results["pvfb"] += errors * np.random.default_rng(0).normal(size=len(errors))
    refused = import_runs(sample, results, "--json", expect=3).json
    assert "no std_error" in refused["validation"]["notes"][-1]
    import_runs(sample, results.assign(std_error=errors), "--account-value", 2e7)
    sample("run", "--through", "2023-05-02")
    day = sample.days()[0]
    assert (day["std_error"], day["size"]) == (pytest.approx(errors.iloc[0]), 2e7)
    assert day["pvfb"] == pytest.approx(exact(sample.curves[dt.date(2023, 5, 1)][None])[0][0], rel=1e-3)


def test_last_months_proxy_stands_in_until_the_new_runs_come(tmp_path):
    sample = workspace(tmp_path)
    import_runs(sample, run_vendor(sample))
    sample("run", "--through", "2023-06-02")
    before = sample.days()
    assert [day["date"] for day in before if day["provisional"]] == ["2023-06-01", "2023-06-02"]
    outcome = import_runs(sample, 1.05 * run_vendor(sample, MAY_END), date=MAY_END)
    assert "Recomputed the figures of 2023-06-01 to 2023-06-02" in outcome.out
    after = sample.days()
    assert after[:-2] == before[:-2]
    assert (after[-1]["provisional"], after[-1]["pvfb"]) == (False, pytest.approx(1.05 * before[-1]["pvfb"], rel=1e-4))
    assert sample("report", "2023-05", "--json").json["files"]


def test_a_failed_proxy_is_never_used(tmp_path):
    sample = workspace(tmp_path)

    def spoilt(date):
        results = run_vendor(sample, date)
        results.iloc[1:21] *= 1.01
        return results

    import_runs(sample, spoilt(START), expect=3)
    assert "no earlier proxy" in sample("run", "--through", "2023-05-02", expect=3).err
    assert sample.days() == []
    import_runs(sample, run_vendor(sample))
    import_runs(sample, 2 * spoilt(MAY_END), date=MAY_END, expect=3)
    sample("run", "--through", "2023-06-01", expect=3)
    assert sample.days()[-1]["pvfb"] == pytest.approx(exact(sample.curves[dt.date(2023, 6, 1)][None])[0][0], rel=1e-4)
    assert any("the proxy of 2023-04-28 stands in" in alert["message"] for alert in sample.alerts())


def test_a_day_outside_the_domain_is_flagged_and_alerted(tmp_path):
    curves = invented_curves(dt.date(2023, 5, 3))
    curves[dt.date(2023, 5, 3)] += 0.003
    sample = workspace(tmp_path, 'curves = 256, domain = "box", box_bp = 20', curves=curves)
    import_runs(sample, run_vendor(sample))
    sample("run", "--through", "2023-05-03")
    assert [day["in_domain"] for day in sample.days()] == [True, True, False]
    assert ("out_of_domain", "breach") in [(alert["limit"], alert["level"]) for alert in sample.alerts()]


def test_a_driver_is_exported_and_its_effect_is_apart_from_breakage(tmp_path):
    sample = workspace(tmp_path, "curves = 256, drivers = { index = 0.1 }", settings='drivers = "drivers.csv"')
    sample.write("drivers.csv", "date,index\n2023-04-28,1\n2023-05-01,1.05\n")
    import_runs(sample, run_vendor(sample, dv01=True))
    sample("run", "--through", "2023-05-01")
    (day,) = sample.days()
    opening, today = exact(np.array([sample.curves[START], sample.curves[dt.date(2023, 5, 1)]]))[0]
    assert (day["driver_change"], day["liability_change"]) == pytest.approx((0.05 * today, today - opening), rel=2e-3)


@pytest.fixture(scope="module")
def exported(tmp_path_factory):
    sample = workspace(tmp_path_factory.mktemp("vendor"), "curves = 32")
    return sample, run_vendor(sample, dv01=True)


def test_missing_repeated_unknown_and_non_numeric_runs_are_all_listed(exported):
    sample, results = exported
    ids, broken = results.index, results.astype(object)
    broken.iloc[3, 0], broken.iloc[4, 0], broken.iloc[5, 0] = "#N/A", "ERROR", "inf"
    broken = pd.concat([broken.drop(ids[30]), broken.iloc[[7]], broken.iloc[[8]].rename({ids[8]: "stray"})])
    message = import_runs(sample, broken, expect=2).err
    assert f'run "{ids[30]}" of the export of 2023-04-28 is missing' in message
    assert re.search(rf'line 54, id: "{ids[7]}" also appears on line 9', message)
    assert 'line 55, id: run "stray" is not in' in message
    assert re.findall(r"line (\d+), pvfb", message) == ["5", "6", "7"]
    assert "6 problems" in message
    assert not (sample.root / RUNS_FILE).exists()


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda results: results * [1, *[-1] * 8], "the values move -0.9"),
        (lambda results: results * [1, *[1e4] * 8], "times as much as the DV01s imply"),
        (lambda results: results.drop(columns="dv01_7y"), 'no column "dv01_7y"'),
        (lambda results: results.assign(std_error=[1.0, *[None] * 52]), "other validation runs have it"),
        (lambda results: results.rename(lambda run: run.replace("202304", "202303")), "none of its ids"),
    ],
)
def test_results_that_would_mislead_are_refused(exported, spoil, cause):
    sample, results = exported
    assert cause in import_runs(sample, spoil(results), expect=2).err
    assert not (sample.root / RUNS_FILE).exists()


def test_an_export_is_repeatable_and_is_replaced_only_on_request(tmp_path):
    sample = workspace(tmp_path, "curves = 32")
    results = run_vendor(sample)
    assert run_vendor(sample).equals(results)
    sample.edit_settings("curves = 32", "curves = 64")
    assert "--replace" in sample("proxy", "export", "--date", START, expect=2).err
    assert sample("proxy", "export", "--date", START, "--replace", "--json").json["fitting_runs"] == 64
    assert "none of its ids" in import_runs(sample, results, expect=2).err


def test_a_damaged_or_later_file_of_runs_is_named(tmp_path):
    sample = workspace(tmp_path)
    import_runs(sample, run_vendor(sample))
    stored = json.loads((tmp_path / RUNS_FILE).read_text())
    holed = [None, *stored["values"][1:]]
    for change, cause in [({"version": 2}, "upgrade"), ({"values": [1.0]}, "damaged"), ({"values": holed}, "damaged")]:
        sample.write(RUNS_FILE, json.dumps(stored | change))
        assert re.search(f"{RUNS_FILE}.*{cause}", sample("run", "--through", "2023-05-01", expect=2).err)


def test_runs_are_only_for_month_ends_of_vendor_blocks(tmp_path, exported):
    assert "No month" in exported[0]("proxy", "export", "--date", "2023-05-15", expect=2).err
    assert "proxy export --date 2023-05-31" in import_runs(*exported, date=MAY_END, expect=2).err
    midway = workspace(tmp_path / "midway", start=dt.date(2023, 5, 15))
    assert "one set of runs a month" in midway("proxy", "export", "--date", "2023-05-15", expect=2).err
    assert "no vendor's model" in sample_workspace(tmp_path / "own")("proxy", "export", "--date", START, expect=2).err
