import datetime as dt
import email
import email.policy
import re

import numpy as np
import pytest

from tests.support.cli import almwatch
from tests.support.workspaces import START, TENORS, Sample, sample_workspace
from valuation.curves.spec import CurveSpec

LIMITS = "duration_gap = { warning = 0.5, breach = 1 }\nkey_rate_gap = { warning = 1, breach = 2 }"
DAY = "2023-05-10"
BONDS = "id,price,coupon,maturity,held,lot\n" + "".join(
    f"T{years},100,3%,{2023 + years}-05-15,{{held}},10000\n" for years in (2, 3, 5, 7, 10, 20, 30)
)


@pytest.fixture
def short(tmp_path):
    """A block whose assets are far too short."""
    sample = sample_workspace(tmp_path, limits=LIMITS)
    sample.import_assets(START, 15e6, [0, 0, 0, 0, 4, 0, 0, 0])
    sample("run", "--through", DAY)
    return sample


def trade(sample, *options):
    return sample("hedge", "trade", "--json", *options).json


def gaps(document, when):
    return {gap["limit"]: gap[when] for gap in document["gaps"]}


def stored_gaps(day):
    named = {name: day[name] for name in ("duration_gap", "key_rate_mix", "convexity_gap")}
    named["surplus_volatility"] = day["surplus_volatility"] / day["size"]
    return named | {f"key_rate_gap_{tenor}": day["key_rate_gaps"][tenor] for tenor in TENORS}


def open_limits(sample):
    latest = {alert["limit"]: alert["state"] for alert in sorted(sample.alerts(), key=lambda alert: alert["date"])}
    return {limit for limit, state in latest.items() if state != "resolved"}


def test_booking_the_suggested_trade_clears_the_breach_of_june_2013(tmp_path, shared_data):
    almwatch("init", tmp_path, "--example", "annuity", "--date", "2013-05-31", "--policies", 30)
    sample = Sample(tmp_path, {})
    loose = "{ value_bp = 99, change_bp = 99, parallel_dv01_percent = 99, key_rate_dv01_percent = 99 }"
    quick = f"curves = 256, max_terms = 40, validation_curves = 2, tolerances = {loose}, far_tolerances = {loose}"
    sample.edit_settings("[blocks.liabilities]\n", f"[blocks.liabilities]\npaths = 512\nproxy = {{ {quick} }}\n")
    settings = (tmp_path / "almwatch.toml").read_text().partition("[blocks.limits]")[0]
    limits = "duration_gap = { warning = 0.15, breach = 0.25 }\nkey_rate_gap = { warning = 0.2, breach = 0.3 }"
    sample.write("almwatch.toml", f"{settings}[blocks.limits]\n{limits}\n")
    sample("curves", "import", shared_data / "swap" / "fred", "--accept")
    sample("run", "--through", "2013-06-24")
    before = sample.days()[-1]
    assert "breach" in {reading["level"] for reading in before["limits"]}
    assert "duration_gap" in open_limits(sample)

    booked = trade(sample, "--book")
    after = sample.days()[-1]
    assert (booked["booked"], booked["unmet"]) == (True, [])
    assert sum(sum(leg["dv01"].values()) for leg in booked["trades"]) > 0, "rates rose, so the assets were too long"
    assert {reading["level"] for reading in after["limits"]} == {None}
    assert open_limits(sample) == set()
    assert after["breakage_mtd"] == pytest.approx(before["breakage_mtd"])


def test_the_gaps_before_and_after_are_those_that_the_monitor_stores(short):
    before, booked = short.days()[-1], trade(short, "--book")
    after = short.days()[-1]
    assert gaps(booked, "before") == pytest.approx(stored_gaps(before))
    assert gaps(booked, "after") == pytest.approx(stored_gaps(after))
    assert after["asset_value"] == pytest.approx(before["asset_value"] - booked["cost"])
    assert open_limits(short) == set()
    again = trade(short, "--book")
    assert (again["trades"], again["booked"]) == ([], False)


def test_a_suggestion_stores_nothing_and_a_lower_aim_costs_more(short):
    assert trade(short, "--aim", 0.2)["cost"] > trade(short)["cost"] > 0
    assert len(short("assets", "list", "--json").json["positions"]) == 1
    assert "--aim" in short("hedge", "trade", "--aim", 50, expect=2).err
    assert "no figures for 2023-05-11" in short("hedge", "trade", "--date", "2023-05-11", expect=2).err


def test_the_breach_email_carries_the_trade_and_the_gaps(short):
    message = email.message_from_bytes(short.emails()[-1].read_bytes(), policy=email.policy.default)
    text = message.get_body(("plain",)).get_content()
    assert "Gaps before and after" in text
    for leg in trade(short)["trades"]:
        assert re.search(f"{leg['instrument']}.*{leg['side']}.*{leg['amount']:,.0f}", text)


def test_bonds_that_can_be_sold_close_the_gaps_and_the_rest_say_what_is_left(short, tmp_path):
    closed = trade(short, "--bonds", short.write("bonds.csv", BONDS.format(held=2e7)), "--chart", tmp_path / "gaps.png")
    assert closed["unmet"] == []
    assert closed["cost"] == pytest.approx(0.001 * sum(leg["amount"] for leg in closed["trades"]))
    assert (tmp_path / "gaps.png").read_bytes().startswith(b"\x89PNG")
    for leg in closed["trades"]:
        full_price = 1 + 0.03 * 175 / 360
        assert leg["cash"] == pytest.approx(leg["amount"] * full_price * (1 if leg["side"] == "sell" else -1))

    buying = trade(short, "--bonds", short.write("bonds.csv", BONDS.format(held=0)))
    assert {leg["side"] for leg in buying["trades"]} == {"buy"}
    assert "key_rate_gap_5y" in buying["unmet"]
    assert any(note.startswith("Key-rate gap, 5y stays at") for note in buying["notes"])


def test_booked_swaps_join_the_holdings_that_are_revalued(tmp_path):
    sample = sample_workspace(tmp_path, limits=LIMITS)
    sample("assets", "import", sample.write("held.csv", f"date,id,type,face\n{START},C,cash,15000000\n"))
    sample("run", "--through", "2023-05-11")
    trade(sample, "--date", DAY, "--book")
    day = sample.days()[-1]
    assert abs(day["asset_change"]) > 1000
    assert day["asset_change_full"] == pytest.approx(day["asset_change"], rel=0.01)


def test_the_gaps_of_holdings_are_those_of_the_days_own_curve(tmp_path):
    sample = sample_workspace(tmp_path, limits=LIMITS)
    held = sample.write("held.csv", "id,type,face,price,maturity\nZ,zero,30000000,45,2045-04-28\n")
    sample("assets", "import", held, "--date", START)
    sample("run", "--date", DAY)
    (day,) = sample.days()

    def value(rates):
        years = (dt.date(2045, 4, 28) - START).days / 365.25
        now, then = (CurveSpec().build(each).discount(years) for each in (rates, sample.curves[START]))
        return 13.5e6 * now / then

    rates = np.array(list(day["rates"].values()))
    bumped = [(value(rates + bump) - value(rates - bump)) / 2 for bump in np.eye(8) * 1e-4]
    assert list(day["asset_dv01"].values()) == pytest.approx(bumped, rel=1e-3)
    before = {gap["limit"]: gap["before"] for gap in trade(sample)["gaps"]}
    assert before["key_rate_gap_30y"] == pytest.approx(day["key_rate_gaps"]["30y"])


def test_a_limit_on_surplus_volatility_alone_gets_a_trade_that_clears_it(tmp_path):
    sample = sample_workspace(tmp_path, limits="surplus_volatility = { warning = 0.004, breach = 0.008 }")
    sample.import_assets(START, 15e6, [0, 0, 0, 0, 4, 0, 0, 0])
    sample("run", "--date", DAY)
    assert open_limits(sample) == {"surplus_volatility"}
    trade(sample, "--book")
    assert stored_gaps(sample.days()[-1])["surplus_volatility"] == pytest.approx(0.002, rel=0.02)
    assert open_limits(sample) == set()


def test_a_trade_at_an_opening_is_not_hidden_by_a_position_dated_on_the_weekend(tmp_path):
    sample = sample_workspace(tmp_path, limits="")
    sample.import_assets("2023-04-30", 15e6, [0, 0, 0, 0, 4, 0, 0, 0])
    sample("calibrate", "--date", START)
    sample.write("almwatch.toml", (tmp_path / "almwatch.toml").read_text() + "[blocks.trading]\nswap_lot = 1000\n")
    assert "no limit on any gap" in " ".join(trade(sample, "--book")["notes"])
    sample("run", "--through", "2023-05-01")
    assert abs(sample.days()[-1]["duration_gap"]) < 0.3


def test_a_trade_booked_at_a_month_end_opens_the_next_month(short):
    short("run", "--through", "2023-06-01")
    assert "next month's figures" in " ".join(trade(short, "--date", "2023-05-31", "--book")["notes"])
    assert abs(short.days()[-1]["duration_gap"]) < 0.5
    assert trade(short, "--date", "2023-05-31")["trades"] == []
