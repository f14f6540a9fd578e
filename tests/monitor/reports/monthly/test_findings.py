"""What the first page says, as the month's facts are varied."""

import datetime as dt
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from monitor.breakage import Breakage
from monitor.reports.monthly.breakage import cause_finding, headline, year_finding
from monitor.reports.monthly.facts import Scope
from monitor.reports.monthly.limits import limits_finding
from monitor.reports.monthly.outline import compose, in_brief
from monitor.reports.monthly.proxy import proxy_finding, verdict
from monitor.reports.monthly.records import provenance_section
from monitor.reports.monthly.wording import Money, listed
from tests.support.reports import ACCOUNT_VALUE

EUR = Money("EUR")


@pytest.fixture
def savings(facts):
    return facts.blocks[1]


def with_causes(block, mismatch, convexity, higher_order):
    month = Breakage(mismatch + convexity + higher_order, 0.0, np.array([mismatch] + [0.0] * 7), convexity)
    return Scope([replace(block, to_date={block.last.date: month})])


@pytest.mark.parametrize(
    ("causes", "answer", "main_cause"),
    [
        ((1e6, 3e6, 0), "A loss of EUR 4.00 million, or 200.00 bp", "convexity, a loss of EUR 3.00 million"),
        ((-50_000, 10_000, 0), "A gain of EUR 40,000, or 2.00 bp", "the opening mismatch, a gain of EUR 50,000"),
        ((-500, 400, 300), "A loss of EUR 200, or 0.01 bp", "convexity, a loss of EUR 400"),
    ],
)
def test_the_main_cause_points_the_way_of_the_total(savings, causes, answer, main_cause):
    scope = with_causes(savings, *causes)
    assert headline(scope, EUR, finished=True).text == answer
    assert "of account value: EUR 200.00 million" in headline(scope, EUR, finished=True).detail
    assert f"The main cause was {main_cause}" in cause_finding(scope, EUR).text


@pytest.mark.parametrize(
    ("error_bp", "status"), [(2.9, "Held"), (-2.9, "Held"), (3.1, "Strained"), (5.1, "Did not hold")]
)
def test_the_proxy_is_judged_by_its_error_at_the_close(savings, error_bp, status):
    checks = [{"name": "PVFB, ordinary moves", "tolerance": 3.0}, {"name": "PVFB, far moves", "tolerance": 5.0}]
    closing = replace(savings.closing, full_pvfb=savings.closing.pvfb + error_bp * 1e-4 * ACCOUNT_VALUE)
    found = verdict(replace(savings, closing=closing, opening=replace(savings.opening, validation={"checks": checks})))
    assert found.status == status
    assert f"{abs(error_bp):.2f} bp from the full model" in found.text


def test_a_proxy_that_was_not_put_to_the_test_is_never_said_to_have_held(facts, savings):
    outside = [replace(savings.days[0], in_domain=False), *savings.days[1:]]
    cases = {
        "Held": savings,
        "Not yet checked": replace(savings, closing=None),
        "Not checked": replace(savings, closing=replace(savings.closing, full_pvfb=None)),
        "Left its domain": replace(savings, days=outside),
        "Failed validation": replace(savings, opening=replace(savings.opening, passed=False)),
        "No proxy": facts.blocks[0],
    }
    assert [verdict(block).status for block in cases.values()] == list(cases)
    assert "extrapolated" in verdict(cases["Left its domain"]).text
    assert proxy_finding(list(cases.values())).status == "Failed validation"


def test_a_breach_that_passed_before_the_month_end_is_still_reported(savings):
    def day(template, gap):
        reading = {"measure": "key_rate_gap", "tenor": "7y", "value": gap, "warning": 0.3, "breach": 0.6}
        return replace(template, limits=[reading])

    found = limits_finding([replace(savings, days=list(map(day, savings.days, (0.4, -0.7, 0.1))))])
    assert found.in_words == "Breach. 1 of 1 limit crossed. Breached: key-rate gap at 7y. On the last day: all within."


def test_the_year_to_date_says_what_it_lacks(facts):
    whole = Scope(facts.blocks)
    may, june = facts.year[0], facts.year[-1]
    march = replace(may, day=replace(may.day, date=dt.date(2023, 3, 15)), finished=False)
    assert year_finding(whole, facts.year, EUR).text.endswith("over 2 months from 2023-05.")
    assert year_finding(whole, [march, june], EUR).text.endswith(
        "The figures of 2023-03 stop before the month's end. It leaves out 2 months with no figures."
    )


def test_part_of_a_total_is_no_total(facts):
    fixed, savings, care = facts.blocks
    days = savings.days[:5]
    behind = replace(savings, days=days, closing=None, to_date={day.date: savings.to_date[day.date] for day in days})
    partial = replace(facts, blocks=[fixed, behind, care], absent=["lost"])
    whole = Scope(partial.blocks)
    assert whole.position(days[-1].date).pvfb == pytest.approx(sum(block.days[4].pvfb for block in facts.blocks))
    assert whole.position(whole.last_date) is None
    assert whole.breakage.amount == pytest.approx(sum(block.last.breakage_mtd for block in partial.blocks))
    told = " ".join(in_brief(partial))
    assert "so far" in told
    assert "The figures for “savings” stop before 2023-06-30" in told
    assert "There are no figures for “lost”" in told
    daily = compose(partial).chapters[0].sections[0].items[1]
    assert daily.text_rows()[-2][[column.heading for column in daily.columns].index("PVFB")] == "–"


def test_a_rate_among_the_control_totals_keeps_its_decimals(facts, savings):
    opening = replace(savings.opening, totals={"members": 12.0, "contribution_rate": 0.0853, "pay": 1234567.8})
    totals = provenance_section(replace(facts, blocks=[replace(savings, opening=opening)])).items[2]
    assert [row[-1] for row in totals.text_rows()] == ["12", "0.0853", "1,234,568"]


@given(st.floats(-1e13, 1e13))
def test_an_amount_in_words_reads_back_as_itself(value):
    _, digits, *word = EUR.amount(value).split()
    multiple = {"million": 1e6, "billion": 1e9}[word[0]] if word else 1
    assert float(digits.replace(",", "")) * multiple == pytest.approx(abs(value), abs=0.5001, rel=0.005)


@pytest.mark.parametrize(("largest", "shown"), [(806_300, "806.3"), (123, "0.12"), (12, "0.012"), (1e-9, "0.0")])
def test_small_figures_get_more_decimals(largest, shown):
    assert Money("EUR", 1e3).style_for([0, -largest]).show(largest) == shown


def test_a_long_list_is_cut_short():
    assert [listed("abcdef"[:length]) for length in (1, 3, 6)] == ["a", "a, b and c", "a, b, c and 3 more"]
