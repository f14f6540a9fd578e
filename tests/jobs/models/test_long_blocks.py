import datetime as dt
import json
from pathlib import Path
from typing import get_args

import numpy as np
import pytest

from jobs.models.long_pricer import StaticControlPricer
from jobs.workspace import open_workspace
from monitor.liability import Market
from monitor.store.openings import latest_opening, read_closing
from tests.support.cli import almwatch
from tests.support.long_blocks import FLOWS, STATIC, short_curve, short_rates, short_workspace, write_returns
from tests.support.workspaces import BLOCK, FIXED, START, invented_curves
from tests.valuation.hedging.static_control.problems import SHORT_CURVE, SHORT_RATES, SHORT_SPEC, model_on, primal
from valuation.curves.extensions import ExtensionKinds
from valuation.errors import NoSolutionError
from valuation.types import BP

FIRST, END = dt.date(2023, 5, 1), dt.date(2023, 5, 31)
WITH_INDEX = STATIC.replace(" }", ', total_return_index = "index.csv" }')
LIMITS = "hedge_drift = { warning = 0.001, breach = 0.002 }\nhurdle = { warning = 0.001, breach = 0.002 }"


def stored(sample, read, *arguments):
    with open_workspace(sample.root) as workspace, workspace.database.read() as connection:
        return read(connection, "fixed", *arguments)


def solve(sample, date, opening=START):
    return model_on(short_curve(sample, opening), 12, 600).solve(FLOWS, short_curve(sample, date))


@pytest.fixture(scope="module")
def may(tmp_path_factory):
    sample = short_workspace(tmp_path_factory.mktemp("may"), liabilities=WITH_INDEX, limits=LIMITS)
    sample.write("index.csv", f"date,index\n{START},2000\n{END},2060\n")
    sample.write("flows-2023-05.csv", (sample.root / "flows-2023-04.csv").read_text())
    sample("run", "--through", END)
    return sample


def test_each_day_is_solved_on_the_openings_scenarios(may):
    day, opening, today = may.days()[-1], solve(may, START), solve(may, END)
    dv01 = today.hedge.dv01(SHORT_SPEC, short_rates(may, END))
    drift = dv01 - opening.hedge.dv01(SHORT_SPEC, short_rates(may, END))
    assert (day["pvfb"], day["std_error"], day["hurdle"]) == pytest.approx((today.value, today.std_error, today.hurdle))
    assert day["total_return_share"] == pytest.approx(today.total_return_value / today.value)
    assert [bond["face"] for bond in day["hedge"]] == pytest.approx(today.hedge.faces)
    assert list(day["dv01"].values()) == pytest.approx(dv01)
    assert list(day["drift_by_key_rate"].values()) == pytest.approx(drift)
    assert np.linalg.norm(day["drift_by_component"]) == pytest.approx(np.linalg.norm(drift))
    opening_size = np.abs(opening.hedge.dv01(SHORT_SPEC, short_rates(may))).sum()
    assert day["hedge_drift"] == pytest.approx(np.abs(drift).sum() / opening_size)


def test_convexity_is_the_change_in_the_values_slope_over_100_bp(may):
    opening, model = stored(may, latest_opening, START), solve(may, START).model
    moves = np.array([-50.001, -49.999, 49.999, 50.001]) * BP
    values = [model.solve(FLOWS, SHORT_SPEC.build(short_rates(may) + move)).value for move in moves]
    down, up = (np.diff(values) / np.diff(moves))[::2]
    assert opening.valuation.second_derivative == pytest.approx((up - down) / (100 * BP), rel=1e-3)
    assert opening.hessian.sum() == pytest.approx(opening.valuation.second_derivative)


def test_limits_on_drift_and_the_hurdle_raise_alerts(may):
    assert {"hedge_drift", "hurdle"} <= {alert["limit"] for alert in may.alerts() if alert["level"] == "breach"}


def test_the_month_closes_with_three_sources_of_gain(may):
    closing, opening = stored(may, read_closing, "2023-05"), solve(may, START)
    before, after = solve(may, END).value, solve(may, END, opening=END).value
    bonds = opening.hedge.value(SHORT_SPEC, short_rates(may, END))
    expected = {
        "total_return": opening.total_return_value * (0.03 - opening.hurdle * 33 / 365.25),
        "convexity": bonds + opening.total_return_value - before,
        "parameters": before - after,
    }
    assert {name: closing.gains[name] for name in expected} == pytest.approx(expected)
    assert expected["convexity"] > 0
    assert closing.bridge == pytest.approx(
        {"proxy_error": 0, "time_and_policies": 0, "assumptions": after - before}, abs=1e-3
    )


def test_the_report_shows_the_drift_and_the_sources_of_gain(may):
    (page,) = (Path(file) for file in may("report", "2023-05", "--json").json["files"] if file.endswith(".html"))
    assert all(text in page.read_text() for text in ("Hedge drift", "Total return against its hurdle", "3.00%"))


def test_a_users_scenarios_value_the_block(tmp_path):
    sample = short_workspace(tmp_path, liabilities=STATIC.replace("scenarios = 600", 'returns = "returns.csv"'))
    discounts, prices = write_returns(sample), short_curve(sample, FIRST).discount(FLOWS.times[:20])
    sample("run", "--date", FIRST)
    expected = primal(FLOWS.amounts @ discounts, discounts[:20], prices, 0.6).fun
    assert sample.days()[0]["pvfb"] == pytest.approx(expected, rel=1e-7)


def test_any_extension_may_value_a_block(tmp_path):
    sample, extensions = short_workspace(tmp_path), [kind() for kind in get_args(ExtensionKinds)]
    with (tmp_path / "almwatch.toml").open("a") as file:
        for kind in (each.kind for each in extensions):
            liabilities = FIXED.replace("frozen-spot", kind)
            file.write(BLOCK.format(name=json.dumps(kind), start=START, liabilities=liabilities, limits=""))
    sample("run", "--date", FIRST)
    found = {day["block"]: day for day in sample.days()}
    curves = SHORT_SPEC.build(short_rates(sample, FIRST) + np.array([[-BP], [0], [BP]]))
    for extension in extensions:
        held = extension.anchored(short_curve(sample))
        down, middle, up = FLOWS.present_value(curves, held)
        day = found[extension.kind]
        assert day["pvfb"] == pytest.approx(middle)
        assert day["duration"] == pytest.approx((down - up) / (2 * BP) / middle, rel=1e-5)
        assert day["convexity"] == pytest.approx((down - 2 * middle + up) / BP**2 / middle, rel=1e-4)


def test_a_day_near_the_edge_takes_its_convexity_from_a_smaller_move():
    model = model_on(SHORT_CURVE, 12, 600)
    pricer, bounded, unbounded = StaticControlPricer(FLOWS, SHORT_SPEC, model), 0.0, -0.1
    while bounded - unbounded > BP:
        middle = (bounded + unbounded) / 2
        try:
            pricer.first_order(SHORT_RATES + middle)
            bounded = middle
        except NoSolutionError:
            unbounded = middle
    rates = SHORT_RATES + bounded + 15 * BP
    down, up = (pricer.first_order(rates + move * BP).dv01.sum() for move in (-10, 10))
    assert pricer.price(Market(rates)).second_derivative == pytest.approx((up - down) / (20 * BP**2))

    at_edge = pricer.price(Market(SHORT_RATES + bounded))
    down, middle, up = (at_edge.hedge.value(SHORT_SPEC, SHORT_RATES + bounded + move * BP) for move in (-4, 0, 4))
    assert at_edge.second_derivative == pytest.approx((down - 2 * middle + up) / (4 * BP) ** 2, rel=1e-3)


@pytest.mark.parametrize("at_opening", [False, True])
def test_an_unbounded_block_raises_an_alert_and_the_others_still_run(tmp_path, at_opening):
    curves = invented_curves(dt.date(2023, 5, 3))
    curves[dt.date(2023, 5, 2)] -= 0.035
    growth = STATIC.replace(" }", f", growth = {0.25 if at_opening else 0.09} }}")
    sample = short_workspace(tmp_path, curves, liabilities=growth)
    sample("curves", "accept", "2023-05-02")
    with (tmp_path / "almwatch.toml").open("a") as file:
        file.write(BLOCK.format(name='"other"', start=START, liabilities=FIXED, limits=""))
    assert "Raise the CTE level" in sample("run", "--through", "2023-05-03", expect=1).err
    done = {block: [day["date"][-1] for day in sample.days() if day["block"] == block] for block in ("fixed", "other")}
    assert done == {"fixed": [] if at_opening else ["1", "3"], "other": ["1", "2", "3"]}
    raised = [(alert["block"], alert["limit"], alert["level"]) for alert in sample.alerts()]
    assert ("fixed", "no_solution", "breach") in raised


@pytest.mark.parametrize(
    ("example", "figure", "totals"),
    [
        ("ltc", "break_even_premium_multiple", {"annual_premium": 18.8e6, "last_payment_years": 55, "assets": 200e6}),
        ("pension", "break_even_contribution_rate", {"last_payment_years": 120, "assets": 750e6}),
    ],
)
def test_the_examples_break_even_where_they_say(tmp_path, example, figure, totals):
    almwatch("init", tmp_path, "--example", example, "--date", START, "--policies", 40)
    (tmp_path / "curves.csv").write_text(f"date,1y,2y,5y,10y,30y\n{START},3%,3.1%,3.4%,3.8%,4.1%\n")
    almwatch("-C", tmp_path, "curves", "import", tmp_path / "curves.csv")
    settings = tmp_path / "almwatch.toml"
    before, _, after = settings.read_text().partition('kind = "static-control"')
    settings.write_text(f'{before}kind = "monopole"\n{after[after.index("[blocks.limits]") :]}')
    almwatch("-C", tmp_path, "calibrate", "--date", START)
    with open_workspace(tmp_path) as workspace, workspace.database.read() as connection:
        opening = latest_opening(connection, example)
    assert {name: opening.totals[name] for name in totals} == pytest.approx(totals, rel=1e-5)

    name, current, kept = ("premiums", 1, 0.9) if example == "ltc" else ("contributions", 0.085, 1)
    income, curve = opening.document["streams"][name], opening.spec.build(opening.market.rates)
    times = np.array(income["times"])
    worth = kept * curve.discount(np.minimum(times, 30)) * 1.045 ** -np.maximum(times - 30, 0) @ income["amounts"]
    assert opening.valuation.pvfb + (opening.totals[figure] / current - 1) * worth == pytest.approx(totals["assets"])
