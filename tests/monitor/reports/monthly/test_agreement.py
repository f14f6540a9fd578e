"""The workbook is held to the database, and the page, the PDF and the email to the workbook."""

from collections import defaultdict

import pytest

from jobs.workspace import open_workspace
from monitor.store.openings import read_closing
from tests.support.reports import ACCOUNT_VALUE, sheet_table, sheet_tables
from tests.support.workspaces import TENORS

SHEETS = {"Total": "1 All blocks", "fixed": "2 fixed", "savings": "3 savings", "care": "4 care"}
each_scope = pytest.mark.parametrize("scope", SHEETS)


def close_to(expected):
    return pytest.approx(expected, rel=1e-12, abs=1e-5)


@pytest.fixture(scope="module")
def stored(company):
    """`results --json` for the year, by scope and date."""
    found = defaultdict(lambda: defaultdict(list))
    for day in company.days("--to", "2023-06-30"):
        for scope in (day["block"], "Total"):
            found[scope][day["date"]].append(day)
    return found


@pytest.fixture(scope="module")
def closings(company):
    with open_workspace(company.root) as workspace, workspace.database.read() as connection:
        found = {name: [read_closing(connection, name, "2023-06")] for name in SHEETS if name != "Total"}
    return found | {"Total": [closing for [closing] in found.values()]}


def in_june(by_date):
    return {date: days for date, days in by_date.items() if date >= "2023-06"}


def total(days, field, key=None):
    return sum(day[field] if key is None else day[field][key] for day in days)


@each_scope
def test_daily_changes_are_the_databases(june, stored, scope):
    rows = sheet_table(june.book[f"{SHEETS[scope]} Breakage"], "Daily changes and breakage (EUR)")
    fields = {"Asset change": "asset_change", "Liability change": "liability_change", "Breakage": "breakage"}
    by_date = in_june(stored[scope])
    assert list(rows) == [*by_date, "Month"]
    assert len(by_date) == 20
    for date, days in by_date.items():
        for heading, field in (fields | {"PVFB": "pvfb", "Month to date": "breakage_mtd"}).items():
            assert rows[date][heading] == close_to(total(days, field))
        assert rows[date]["Month to date (bp)"] == close_to(1e4 * total(days, "breakage_mtd") / total(days, "size"))
    for heading, field in fields.items():
        assert rows["Month"][heading] == close_to(sum(total(days, field) for days in by_date.values()))


@each_scope
def test_dv01s_and_drift_are_the_databases(june, stored, scope):
    sheet = june.book[f"{SHEETS[scope]} DV01s and drift"]
    dv01s, drifts = sheet_table(sheet, "Liability DV01s (EUR per bp)"), sheet_table(sheet, "Hedge drift by key rate")
    for date, days in in_june(stored[scope]).items():
        for tenor in TENORS:
            assert dv01s[date][tenor] == close_to(total(days, "dv01", tenor))
            assert drifts[date][tenor] == close_to(total(days, "drift_by_key_rate", tenor))
        weighted = sum(day["duration"] * day["pvfb"] for day in days) / total(days, "pvfb")
        assert dv01s[date]["Duration (years)"] == close_to(weighted)
        if scope != "Total":
            assert drifts[date]["Hedge drift"] == close_to(days[0]["hedge_drift"])


@each_scope
def test_causes_and_the_year_are_sums_of_the_days(june, stored, scope):
    sheet = june.book[f"{SHEETS[scope]} Breakage"]
    causes = {name: row["Breakage (EUR)"] for name, row in sheet_table(sheet, "Breakage by cause").items()}
    year = [day for days in stored[scope].values() for day in days]
    month = [day for day in year if day["date"] >= "2023-06"]
    assert causes.pop("Total") == close_to(total(month, "breakage")) == sum(causes.values())
    assert causes["Convexity"] == close_to(total(month, "breakage_convexity"))
    assert causes.get("Opening mismatch at 7y", 0) == close_to(total(month, "breakage_mismatch", "7y"))
    assert sheet_table(sheet, "Year to date (EUR)")["Year to date"]["Breakage"] == close_to(total(year, "breakage"))


@each_scope
def test_the_bridge_adds_up_to_the_next_opening(june, company, stored, scope):
    rows = sheet_table(june.book[f"{SHEETS[scope]} Month end"], "Bridge")
    steps = {name: row["Amount (EUR)"] for name, row in rows.items()}
    next_opening, last = steps.pop("Next month's opening PVFB"), steps.pop("Last daily PVFB")
    july = [
        day for day in company.days("--from", "2023-07-03", "--to", "2023-07-03") if scope in (day["block"], "Total")
    ]
    assert last == close_to(total(stored[scope]["2023-06-30"], "pvfb"))
    assert next_opening == close_to(sum(steps.values()))
    assert next_opening == close_to(
        total(july, "pvfb") - total(july, "liability_change") - total(july, "driver_change")
    )


@each_scope
def test_rebalancing_and_capital_are_the_closings(june, closings, scope):
    sheet = june.book[f"{SHEETS[scope]} Month end"]
    on_breach = [
        rule
        for closing in closings[scope]
        for rule in closing.replay
        if rule["timing"] == "limit" and not rule["match_convexity"]
    ]
    row = sheet_table(sheet, "What each rebalancing rule")["On a breach"]
    assert (row["Trades"], row["Total cost"]) == close_to((total(on_breach, "trades"), total(on_breach, "total")))
    cte = sheet_table(sheet, "Capital")["Economic capital: CTE 99.5% of a year's breakage"]["Amount (EUR)"]
    assert cte == close_to(sum(closing.economic_capital["cte"] for closing in closings[scope]))


def test_the_proxy_is_set_beside_the_full_model_at_both_ends(june, closings):
    [closing], rows = closings["savings"], sheet_table(june.book["3 savings Proxy"], "The proxy against")
    assert list(rows) == ["Opening", "Close"]
    assert (rows["Close"]["PVFB"], rows["Close"]["Full model"]) == close_to((closing.pvfb, closing.full_pvfb))
    assert rows["Close"]["Proxy error (bp)"] == close_to(1e4 * closing.bridge["proxy_error"] / ACCOUNT_VALUE)


def test_static_control_shows_its_drift_and_three_sources_of_gain(june, stored, closings):
    drift = sheet_table(june.book["4 care DV01s and drift"], "Hedge drift by principal component")
    for date, [day] in stored["care"].items():
        shown = [drift[date][name] for name in ("Component 1", "Total-return share of PVFB", "Hurdle rate, a year")]
        assert shown == close_to([day["drift_by_component"][0], day["total_return_share"], day["hurdle"]])
    gains = sheet_table(june.book["4 care Month end"], "Static control: sources of gain")
    expected = [closings["care"][0].gains[name] for name in ("total_return", "convexity", "parameters", "total")]
    assert [row["Amount (EUR)"] for row in gains.values()] == close_to(expected)


def test_every_figure_on_the_page_is_a_formatted_number_in_the_workbook(june):
    """The page is in thousands. It may differ from the workbook by its own rounding, and by nothing else."""
    in_book = [table for sheet in june.book for table in sheet_tables(sheet)]
    compared = 0
    for (title, texts), (its_title, cells) in zip(june.page.tables, in_book, strict=True):
        assert title.replace(" thousand", "") == its_title
        for row, its_row in zip(texts[1:], cells[1:], strict=True):
            for heading, text, cell in zip(texts[0], row, its_row, strict=True):
                if cell.is_date:
                    assert (str(cell.value.date()), cell.number_format) == (text, "yyyy-mm-dd")
                elif cell.data_type == "n" and cell.value is not None:
                    digits = text.removesuffix("%").replace(",", "")
                    shown = cell.value * (100 if text.endswith("%") else 1) / (1e3 if is_money(title, heading) else 1)
                    assert abs(float(digits) - shown) <= 0.5001 * 10 ** -len(digits.partition(".")[2]), (title, heading)
                    assert cell.number_format.startswith("#,##0")
                    compared += 1
                else:
                    assert text.lstrip("✓▲✕○ ") == (cell.value or "–")
                    assert heading == "Seed" or not text.strip("-%").replace(",", "").replace(".", "", 1).isdigit()
    assert compared > 2_500


def is_money(title, heading):
    other_units = ("(bp)", "(years)", "rate", "Hedge drift", "share", "Trades")
    return "thousand" in title + heading and not any(unit in heading for unit in other_units)


def test_every_row_of_figures_on_the_page_is_in_the_pdf_in_order(june):
    text, place, found = " ".join(june.pages), 0, 0
    for title, (_, *rows) in june.page.tables:
        place = text.index(title, place)
        for row in (row for row in rows if all(len(cell) <= 24 for cell in row)):
            place, found = text.index(" ".join(row), place), found + 1
    assert found > 350


def test_the_first_page_and_the_email_give_the_databases_answer(june, message, stored):
    last = stored["Total"]["2023-06-30"]
    loss, size = total(last, "breakage_mtd"), total(last, "size")
    body = " ".join(message.get_body(("plain",)).get_content().split())
    answers = [
        f"A loss of EUR {loss / 1e6:.2f} million, or {1e4 * loss / size:.2f} bp",
        "The main cause was the opening mismatch",
        "3 of 4 limits crossed",
        "from the full model, against a tolerance of",
        "assumed matched",
        "All figures are simulated.",
    ]
    assert [words for words in answers if not (june.opens_with(words) and words in body)] == []
    summary = sheet_table(june.book["Summary"], "By block (EUR)")
    for day in last:
        assert summary[day["block"]]["Breakage"] == close_to(day["breakage_mtd"])
        [line] = (line for line in body.split(". ") if line.startswith(f"{day['block']}, 2023-06"))
        assert f"{day['breakage_mtd']:,.0f}" in line
        assert f"{1e4 * day['breakage_mtd'] / day['size']:.2f} bp" in line
    attached = {part.get_filename(): part.get_payload(decode=True) for part in message.iter_attachments()}
    assert attached == {path.name: path.read_bytes() for path in (june.html, june.pdf, june.xlsx)}


def test_the_summary_takes_one_page(june):
    assert "Contents" in june.pages[0]
    assert "1. All blocks" in june.pages[1]


def test_the_records_hold_the_gap_the_restatement_the_alerts_and_the_inputs(june, company):
    data = dict(sheet_tables(june.book["5 Records Data"]))
    assert [[cell.value for cell in row[:3]] for row in data["Gaps and provisional figures"][1:]] == [
        ["Gap", "fixed, savings and care", "2023-06-14"],
        ["Provisional", "fixed", "20 days from 2023-06-01 to 2023-06-30"],
    ]
    one_day = "--from", "2023-06-22", "--to", "2023-06-22", "--block", "savings"
    results = company("results", *one_day, "--superseded", "--json").json
    versions = results["superseded"] + results["days"]
    restated = [[cell.value for cell in row[1:]] for row in data["Restatements"]]
    [row] = (row for row in restated if row[:2] == ["savings", "2023-06-22"])
    assert row[3:] == close_to([day["breakage_mtd"] for day in versions])

    [(_, alerts)] = sheet_tables(june.book["5 Records Alerts"])
    first, last = "2023-06-01", "2023-06-30"
    steps = [step for step in company.alerts() if step["date"] <= last]
    over = {step["id"] for step in steps if step["state"] == "resolved" and step["date"] < first}
    assert {row[-1].value for row in alerts[1:]} == {step["id"] for step in steps} - over
    assert june.says("assets-2023-05-31.csv")
