"""The examples through the months in which low and falling rates strain static control."""

import datetime as dt
import tomllib
from functools import cache

import numpy as np
import pytest

from jobs.examples.workspace import example_block
from jobs.models.contract import ModelInputs
from jobs.settings.model import liabilities_from_json
from monitor.inputs.curves.reader import read_curves
from monitor.inputs.options import ReadOptions
from monitor.liability import Market
from tests.support.cli import almwatch
from tests.valuation.hedging.static_control.problems import SPEC, liability, model_on
from valuation.errors import NoSolutionError


@pytest.fixture(scope="module")
def rates(shared_data):
    quotes = cache(lambda source: read_curves(shared_data / source).quotes)

    def between(source, first, last):
        found = {str(day): each for day, each in sorted(quotes(source).items())}
        return [SPEC.key_rates(each)[0] for day, each in found.items() if first <= day <= last]

    return between


@pytest.mark.parametrize(
    ("name", "source", "opening", "end", "days"),
    [
        ("ltc", "swap/fred", "2008-10-31", "2008-11-28", 18),
        *((name, "swap/fred", "2013-05-31", "2013-06-28", 20) for name in ("ltc", "pension")),
        *((name, "treasury", "2020-02-28", "2020-03-31", 22) for name in ("ltc", "pension")),
    ],
)
def test_each_day_has_a_value_that_the_opening_hedge_covers(tmp_path, rates, name, source, opening, end, days):
    first, *later = rates(source, opening, end)
    date = dt.date.fromisoformat(opening)
    example = example_block(name, date, policies=100)
    settings = liabilities_from_json(tomllib.loads(example.settings)["blocks"]["liabilities"])
    (tmp_path / "lives.csv").write_text(*example.files.values())
    files = dict.fromkeys(settings.files(), tmp_path / "lives.csv")
    inputs = ModelInputs(date, Market(first), SPEC, files, ReadOptions(), seed=1)
    pricer = settings.restore_pricer(settings.load_model(inputs).calibrate(None, None).document, inputs)
    start = pricer.first_order(first)
    assert len(later) == days
    for today in later:
        assert 0 < pricer.first_order(today).pvfb <= start.hedge.value(SPEC, today) + start.total_return_value


def test_the_pension_example_runs_daily_through_november_2008(tmp_path, shared_data):
    """Of the six cases, this one comes nearest to having no value."""
    almwatch("init", tmp_path, "--example", "pension", "--date", "2008-10-31")
    almwatch("-C", tmp_path, "curves", "import", shared_data / "swap" / "fred")
    almwatch("-C", tmp_path, "run", "--through", "2008-11-28")
    days = almwatch("-C", tmp_path, "results", "--json").json["days"]
    assert len(days) == 18
    assert days[-1]["pvfb"] > 1.15 * days[0]["pvfb"]
    assert np.isfinite([[day[name] for name in ("convexity", "breakage", "hurdle")] for day in days]).all()
    assert "hedge_drift" in [
        alert["limit"] for alert in almwatch("-C", tmp_path, "alerts", "list", "--json").json["alerts"]
    ]


@pytest.mark.parametrize(
    ("opening", "date", "growth", "level", "solves"),
    [
        *(("2008-09-30", "2008-09-30", 0.08, level, True) for level in (0.4, 0.6)),
        *(("2008-11-28", "2008-11-28", 0.08, level, False) for level in (0.4, 0.6)),
        # At 60% this date is on the edge: some seeds have a value, and others none.
        *(("2013-05-31", "2013-05-31", 0.08, level, False) for level in (0.4, 0.55)),
        ("2016-07-08", "2016-07-08", 0.08, 0.8, False),
        ("2016-07-08", "2016-07-08", None, 0.6, True),
        ("2008-10-31", "2008-11-28", None, 0.6, True),
        ("2008-10-31", "2008-11-28", None, 0.4, False),
    ],
)
def test_a_fixed_growth_fails_at_low_rates_and_a_premium_holds(rates, opening, date, growth, level, solves):
    first, last = (SPEC.build(*rates("swap/fred", day, day)) for day in (opening, date))
    model = model_on(first, 60, 5000, level, growth=growth)
    if solves:
        assert model.solve(liability(60), last).value > 0
    else:
        with pytest.raises(NoSolutionError, match="Raise the CTE level"):
            model.solve(liability(60), last)
