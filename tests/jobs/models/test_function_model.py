import datetime as dt

import numpy as np
import pytest

from monitor.inputs.drivers import read_drivers
from monitor.inputs.options import ReadOptions
from tests.support.workspaces import START, TENORS, invented_curves, sample_workspace
from valuation.curves.spec import CurveSpec

PYTHON = 'kind = "python"\nfile = "model.py"\n{}\nproxy = {{ curves = 128, max_terms = 40, validation_curves = 4, {} }}'
MAY_2 = dt.date(2023, 5, 2)

ZERO_BOND = """
def pvfb(curve, parameters, data):
    print("valuing")
    return parameters["units"] * float(data["face"]) * curve.discount(10)
"""
SIMULATED = """
import numpy as np

def pvfb(rates, seed, paths):
    value = 1e6 * np.exp(-5 * rates[4]) * np.random.default_rng(seed).lognormal(-0.00005, 0.01, paths).mean()
    return value, [0, 0, 0, 0, -5e-4 * value, 0, 0, 0]
"""
INDEXED = """
import math

def pvfb(rates, drivers):
    return 1e6 * math.exp(-5 * rates[4]) * (1 + drivers["volatility"])
"""


def workspace(root, source, keys="", proxy="width = 4.5", **options):
    curves = invented_curves(dt.date(2023, 6, 1))
    sample = sample_workspace(root, curves=curves, liabilities=PYTHON.format(keys, proxy), **options)
    sample.write("model.py", source)
    return sample


def test_a_function_of_the_curve_is_monitored_through_a_month_end(tmp_path):
    sample = workspace(tmp_path, ZERO_BOND, 'parameters = { units = 3 }\ndata = { face = "face.txt" }')
    sample.write("face.txt", "1e6")
    assert sample("run", "--through", "2023-06-01", "--json").json["closed"] == [{"block": "fixed", "month": "2023-05"}]
    days = sample.days()
    rates = np.array([sample.curves[dt.date.fromisoformat(day["date"])] for day in days])
    assert [day["pvfb"] for day in days] == pytest.approx(3e6 * CurveSpec().build(rates).discount(10), rel=2e-5)


def test_a_simulating_function_has_a_standard_error_and_its_own_dv01s(tmp_path):
    sample = workspace(tmp_path, SIMULATED)
    exact = 1e6 * np.exp(-5 * sample.curves[MAY_2][4])
    (full,) = sample("value", "--date", START, "--curve-date", MAY_2, "--key-rates", "--json").json["blocks"]
    assert full["std_error"] == pytest.approx(0.01 * exact / 16_384**0.5, rel=0.5)
    assert abs(full["pvfb"] - exact) < 4 * full["std_error"]
    sample("run", "--through", MAY_2)
    day = sample.days()[-1]
    assert (day["method"], day["pvfb"]) == ("proxy", pytest.approx(full["pvfb"], rel=2e-5))
    assert [day["dv01"][tenor] for tenor in TENORS] == pytest.approx(list(full["dv01"].values()), abs=2)


@pytest.fixture
def indexed(tmp_path):
    return workspace(tmp_path, INDEXED, proxy="drivers = { volatility = 0.05 }", settings='drivers = "drivers.csv"')


def test_a_driver_changes_pvfb_but_not_breakage(indexed):
    def days(*levels):
        rows = zip(("2023-04-28", "2023-05-01", "2023-05-02", "2023-05-03"), levels, strict=True)
        indexed.write("drivers.csv", "Date,Volatility\n" + "".join(f"{date},{level}\n" for date, level in rows))
        indexed("run", "--through", "2023-05-03")
        return indexed.days()

    steady, moved = days(0.1, 0.1, 0.1, 0.1), days("10%", "12%", "", "20%")
    assert [day["driver_change"] for day in steady] == [0, 0, 0]
    assert [day["breakage"] for day in moved] == pytest.approx([day["breakage"] for day in steady])
    effects = [day["pvfb"] * rise / 1.1 for day, rise in zip(steady, (0.02, 0.02, 0.1), strict=True)]
    assert np.cumsum([day["driver_change"] for day in moved]) == pytest.approx(effects, rel=1e-4)
    assert moved[2]["pvfb"] - moved[1]["pvfb"] == pytest.approx(
        moved[2]["liability_change"] + moved[2]["driver_change"]
    )
    carried = ["the driver volatility is carried from 2023-05-01"]
    assert [day["provisional_reasons"] for day in moved] == [[], carried, []]
    assert [day["method"] for day in moved] == ["proxy", "proxy", "full model"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("date,equity\n2023-04-28,1\n", 'no column for the driver "volatility"'),
        ("date,volatility\n2023-05-01,0.1\n", "no value on or before 2023-04-28"),
        ("date,volatility\n2023-04-28,0.1\n2023-04-28,0.2\n", "also appears on line 2"),
        ("date,volatility\n2023-04-28,high\n", "line 2, volatility"),
    ],
)
def test_a_bad_drivers_file_is_named_and_nothing_is_stored(indexed, text, cause):
    indexed.write("drivers.csv", text)
    message = indexed("run", "--through", MAY_2, expect=2).err
    assert "drivers.csv" in message
    assert cause in message
    assert indexed.days() == []


def test_units_in_a_drivers_header_are_not_passed_over_in_silence(tmp_path, caplog):
    (tmp_path / "drivers.csv").write_text("date,Volatility (%)\n2023-04-28,1.2\n")
    assert read_drivers(tmp_path / "drivers.csv", ["volatility"], ReadOptions()) == {"volatility": [(START, 1.2)]}
    assert '"Volatility (%)" are not applied' in caplog.text


@pytest.fixture(scope="module")
def blank(tmp_path_factory):
    return workspace(tmp_path_factory.mktemp("function"), "")


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("def pvfb(rates:\n", "model.py, line 1: SyntaxError"),
        ("import no_such_module\n", "model.py, line 1: ModuleNotFoundError"),
        ("def pvbf(rates): return 1\n", 'Did you mean "pvbf"?'),
        ("def pvfb(rates, lapses): return 1\n", 'asks for "lapses"'),
        ("def pvfb(seed): return 1\n", 'must take "rates" or "curve"'),
        ("def pvfb(rates):\n    return {}['x']\n", "model.py, line 2: KeyError"),
        ("def pvfb(rates): raise SystemExit(0)\n", "SystemExit"),
        ("def pvfb(rates): return float('nan')\n", "must return a finite number"),
        ("def pvfb(rates): pass\n", "it gave None"),
        ("def pvfb(rates): return 1.0, [1, 2]\n", "8 DV01s"),
        ("def pvfb(rates): return 0\n", "worth nothing"),
    ],
)
def test_a_faulty_function_is_named_with_its_line(blank, source, cause):
    blank.write("model.py", source)
    assert cause in blank("calibrate", "--date", START, expect=2).err
