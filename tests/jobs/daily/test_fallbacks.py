"""What the daily run does when a proxy cannot be trusted, on a model whose exact value the tests know."""

import datetime as dt

import numpy as np
import pytest

from tests.support.workspaces import START, invented_curves, sample_workspace

MAY_10 = dt.date(2023, 5, 10)
MODEL = """
import numpy as np

def pvfb(rates):
    return 1e9 * np.exp(-6 * np.mean(rates))
"""
LIABILITIES = 'kind = "python"\nfile = "model.py"\nproxy = {{ curves = 256, validation_curves = 4, {} }}'


def exact(rates):
    return 1e9 * np.exp(-6 * rates.mean())


def workspace(root, proxy="max_terms = 60", curves=None):
    sample = sample_workspace(root, liabilities=LIABILITIES.format(proxy), curves=curves)
    sample.write("model.py", MODEL)
    return sample


def test_a_day_outside_the_domain_is_flagged_and_valued_by_the_full_model(tmp_path):
    curves = invented_curves()
    curves[MAY_10] = curves[MAY_10] + [0, 0, 0.004, -0.004, 0.004, 0, 0, 0]
    sample = workspace(tmp_path, curves=curves)
    sample("run", "--through", "2023-05-11")
    before, outside, after = sample.days()[-3:]
    assert [day["in_domain"] for day in (before, outside, after)] == [True, False, True]
    assert (outside["method"], outside["pvfb"]) == ("full model", pytest.approx(exact(curves[MAY_10]), rel=1e-9))
    assert after["pvfb"] == pytest.approx(exact(curves[dt.date(2023, 5, 11)]), rel=1e-6)
    steps = [(alert["date"], alert["state"]) for alert in sample.alerts() if alert["limit"] == "out_of_domain"]
    assert steps == [("2023-05-10", "opened"), ("2023-05-11", "resolved")]


def test_a_proxy_that_fails_validation_is_stored_but_not_used(tmp_path):
    sample = workspace(tmp_path, proxy="max_terms = 2")
    (block,) = sample("calibrate", "--date", START, "--json", expect=3).json["blocks"]
    assert (block["passed"], block["terms"], block["proxy_id"]) == (False, 2, 1)
    sample("run", "--through", MAY_10)
    assert {day["method"] for day in sample.days()} == {"full model"}
    assert sample.days()[-1]["pvfb"] == pytest.approx(exact(sample.curves[MAY_10]), rel=1e-9)
    assert ("validation_failed", "breach") in {(alert["limit"], alert["level"]) for alert in sample.alerts()}


def test_calibrating_twice_keeps_the_first_proxy(tmp_path):
    sample = workspace(tmp_path)
    first, second = (sample("calibrate", "--date", START, "--json").json["blocks"] for _ in range(2))
    assert first == second
    assert first[0]["passed"]


def test_value_takes_the_curve_of_another_date_and_stores_nothing(tmp_path):
    sample = workspace(tmp_path)
    before = (tmp_path / "almwatch.db").read_bytes()
    (block,) = sample("value", "--date", START, "--curve-date", MAY_10, "--key-rates", "--json").json["blocks"]
    value = exact(sample.curves[MAY_10])
    assert block["pvfb"] == pytest.approx(value)
    assert list(block["dv01"].values()) == pytest.approx([-value * 6 / 8 * 1e-4] * 8, rel=1e-4)
    assert (tmp_path / "almwatch.db").read_bytes() == before
