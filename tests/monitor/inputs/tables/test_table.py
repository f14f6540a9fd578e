import datetime as dt

import numpy as np
import pytest
import xlsxwriter

from monitor.errors import InputError
from monitor.inputs.options import ReadOptions
from monitor.inputs.tables.table import Column, read_table
from monitor.inputs.tables.text import read_text

POLICIES = [
    Column("policy_id", "id", aliases=["policy number"], unique=True),
    Column("sex", "choice", choices={"M": ["male"], "F": ["female"]}),
    Column("age", "integer", minimum=0, maximum=110),
    Column("credited_rate", "rate", maximum=0.2),
    Column("account_value", positive=True),
    Column("surrender_years", required=False, blank=True, default=7),
]
HEADER = "policy_id,sex,age,credited_rate,account_value\n"
AMOUNTS = [Column("id", "id"), Column("amount")]
RATES = [Column("credited", "rate"), Column("floor", "rate")]
DATES = [Column("id", "id"), Column("day", "date")]


@pytest.fixture
def read(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def read(text, columns=POLICIES, options=None, **more):
        (tmp_path / "t.csv").write_bytes(text if isinstance(text, bytes) else text.encode())
        return read_table("t.csv", columns, ReadOptions(**options or {}), **more)

    return read


@pytest.fixture
def refusal(read):
    def refusal(*arguments, **more):
        with pytest.raises(InputError) as error:
            read(*arguments, **more)
        return str(error.value)

    return refusal


def test_columns_are_found_by_name_and_rows_keep_their_lines(read):
    rows = read(
        'In force\n\nAccount Value ($),Agent,Policy Number,SEX,Age,Credited Rate %\n"1,500.50","Two\nlines",007,male,'
        '60,0.05\n,,,,,\n20,,="008",f,61,3\nSource: the administration system\n'
    )
    assert rows.lines.tolist() == [4, 7]
    assert {name: rows[name].tolist() for name in rows.columns} == {
        "policy_id": ["007", "008"],
        "sex": ["M", "F"],
        "age": [60, 61],
        "credited_rate": [0.0005, 0.03],
        "account_value": [1500.5, 20],
        "surrender_years": [7, 7],
    }
    assert rows.positions["sex"].tolist() == [0, 1]
    assert "age" in rows
    assert "surrender_years" not in rows
    assert rows.warnings == [
        't.csv: ignored the column "Agent".',
        't.csv, line 8: ignored the note "Source: the administration system".',
    ]


def test_every_problem_is_listed_once_in_the_order_of_the_file(refusal):
    def check(rows):
        rows.reject(rows["age"] > 90, "age", lambda row: f"{rows['policy_id'][row]} has matured.")

    rows = ['A,M,60,"3,5O",1', "B,femal,60.5,3,1", "A,F,,3,0", "C,F,111,25,1", "D,F,95,3,1", "E,F,60,3,1,000"]
    assert refusal(HEADER + "\n".join(rows), check=check).splitlines() == [
        't.csv, line 2, credited_rate: "3,5O" is not a number.',
        't.csv, line 3, sex: "femal" is not one of M, F. Did you mean "female"?',
        "t.csv, line 3, age: 60.5 is not a whole number.",
        "t.csv, line 4, age: the value is missing.",
        't.csv, line 4, policy_id: "A" also appears on line 2.',
        "t.csv, line 4, account_value: 0 is not above zero.",
        "t.csv, line 5, age: 111 is above 110.",
        "t.csv, line 5, credited_rate: 25% is above 20%.",
        "t.csv, line 6, age: D has matured.",
        "t.csv, line 7: this row has more cells than the header. Is a delimiter inside a value?",
        "10 problems; nothing was stored.",
    ]


@pytest.mark.parametrize("quote", ["", '"'])
def test_lines_and_counts_stay_true_through_a_long_file(refusal, quote):
    lines = ["id,amount", *(f"{quote}P{number}{quote},{number}.25" for number in range(60_000))]
    lines[20_000], lines[50_000] = "", "P,x"
    assert refusal("\n".join(lines), AMOUNTS) == 't.csv, line 50001, amount: "x" is not a number.'
    assert refusal("\n".join(lines).replace(".25", "?"), AMOUNTS).endswith("59,999 problems; nothing was stored.")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "the file is empty"),
        (HEADER, "no rows under the header"),
        ("policy_id,sex,age,credited_rate,acount_value\n", 'no column "account_value". Is it "acount_value"?'),
        (HEADER[:-1] + ",surender_years\nA,M,1,3,1,5", 'Did you mean "surrender_years"?'),
        (HEADER[:-1] + ",Policy Number\nA,M,1,3,1,B", '--column "Policy Number=ignore"'),
        (HEADER + "A,M,1,3,1\nTotal,M,1,3,1", "line 3, policy_id: this looks like a row of totals"),
        (HEADER + "A,M,1,3,1\nB", "line 3, sex: the value is missing"),
        (HEADER + 'A,M,1,3,"1\nB,M,1,3,1', "line 2: a quotation mark on this line is not closed"),
        (HEADER + '"A,M,1,3,1\n"B,M,1,3,1', "line 2: a quotation mark on this line is not closed"),
        (HEADER + "A,M,1,3,inf", '"inf" is not a number'),
        (HEADER + "A,M,1,3,1e999", '"1e999" is not a number'),
        (HEADER + "A,M,1,3,NaN", "the value is missing"),
        (HEADER + "1.23457E+11,M,1,3,1", "Excel has rounded"),
        ("<!DOCTYPE html><html></html>", "a web page"),
        (b"%PDF\x00\x01\x81", "not text"),
        (b"PK\x03\x04broken", "damaged"),
    ],
)
def test_a_bad_file(refusal, text, message):
    assert message in refusal(text)


def test_a_title_that_scales_the_amounts_is_pointed_out(read):
    rows = read("Amounts in $ thousands\nid,value\nA,5", [Column("id", "id"), Column("value")])
    assert rows.warnings == ['t.csv, line 1: the title says "thousands", but amounts are read as they stand.']


def test_a_missing_file_and_a_folder(tmp_path):
    for path, message in ((tmp_path / "none.csv", "no such file"), (tmp_path, "not a file")):
        with pytest.raises(InputError, match=message):
            read_table(path, AMOUNTS)


def test_a_mapping_serves_the_tables_that_have_its_target(read):
    mapping = {"columns": {"Betrag": "amount", "amount": "account_value", "Nr.": "ID"}}
    assert read("Nr.;amount;Betrag\n1;2;3", AMOUNTS, mapping)["amount"] == [3]
    assert read("id,amount\n1,2", AMOUNTS, mapping)["amount"] == [2]


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("1,234,567", 1234567),
        ("1.234.567", 1234567),
        ("1\u202f234,5 €", 1234.5),
        ("CHF 1’234.50", 1234.5),
        ("12,34,567.5", 1234567.5),
        ("$(1,234.50)", -1234.5),
        ("-£3", -3),
        ("−0,125", -0.125),
        ("12.5-", -12.5),
        ("1,5E-3", 0.0015),
        ("105.3 %", 1.053),
        ("25bp", 0.0025),
        ("5 GBP", 5),
    ],
)
def test_numbers(read, cell, value):
    assert read(f"id;amount\nA;{cell}", AMOUNTS)["amount"] == [value]


@pytest.mark.parametrize("cell", ["1,23,4.5", "(5", "(-5)", "1_000", "5%%", "1.5k", "1 5", "TRUE"])
def test_what_is_not_a_number(refusal, cell):
    assert "is not a number" in refusal(f"id;amount\nA;{cell}", AMOUNTS)


def test_the_decimal_mark_is_decided_by_the_whole_file(read, refusal):
    doubtful = "id;amount\n" + "A;1.234\n" * 30_000
    assert read(doubtful + "B;0,5", AMOUNTS)["amount"][0] == 1234
    assert read(doubtful + "B;0.5", AMOUNTS)["amount"][0] == 1.234
    assert read(doubtful, AMOUNTS, {"decimal": "comma"})["amount"][0] == 1234
    assert "line 2, amount" in refusal(doubtful, AMOUNTS)
    assert "--decimal point|comma, or with decimal under [reading]" in refusal(doubtful, AMOUNTS)
    assert 'line 4, amount: "3,5" is not a number with' in refusal("id;amount\nA;1.5\nB;2.5\nC;3,5", AMOUNTS)


@pytest.mark.parametrize(
    "text",
    [
        "credited,floor\n0.035,0.0025",
        "credited,floor\n3.5,0.25",
        "credited,floor\n3.5%,0.0025",
        "credited_pct,floor (bp)\n3.5,25",
    ],
)
def test_rate_units(read, text):
    rows = read(text, RATES)
    assert (rows["credited"], rows["floor"]) == ([0.035], [0.0025])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0.35,0.25", "line 2, credited: 0.35 could be 0.35% or 35%"),
        ("0.03,0.01\n3.5,0.01", "line 3, credited: 3.5 looks like percent"),
        ("3,1\n0.035,1", "line 3, credited: 0.035 looks like a decimal"),
        ("350,100", "may be basis points"),
    ],
)
def test_doubtful_units_name_the_option(read, refusal, text, message):
    found = refusal("credited,floor\n" + text, RATES)
    assert message in found
    assert "--units" in found
    assert read("credited,floor\n" + text, RATES, {"units": "bp"})["credited"][0] == float(text.split(",")[0]) / 1e4


def test_a_header_and_a_setting_that_disagree_on_units(refusal):
    assert "says basis points, but the units are set to percent" in refusal(
        "credited bp,floor\n5,1", RATES, {"units": "percent"}
    )


@pytest.mark.parametrize(
    "cell",
    ["2031-03-04T17:00:00Z", "2031/3/4", "04MAR2031", "4. März 2031", "Tue, March 4th, 2031", "47911", "47911,75"],
)
def test_dates(read, cell):
    assert read(f"id;day\nA;{cell}", DATES)["day"].tolist() == [dt.date(2031, 3, 4)]


def test_the_order_of_day_and_month_is_decided_by_the_whole_column(read, refusal):
    doubtful = "id,day\nA,03/04/2031\n"
    assert str(read(doubtful + "B,13/04/2031", DATES)["day"][0]) == "2031-04-03"
    assert str(read(doubtful + "B,04/13/2031", DATES)["day"][0]) == "2031-03-04"
    assert str(read(doubtful, DATES, {"date_order": "mdy"})["day"][0]) == "2031-03-04"
    assert 'line 2, day: "03/04/2031" could be 3 April 2031 or 4 March 2031' in refusal(doubtful, DATES)
    assert "--date-order" in refusal(doubtful + "B,13/04/2031\nC,04/13/2031", DATES)
    assert "--date-order dmy|ymd" in refusal("id,day\nA,31/03/13\nB,31/03/14", DATES)


def test_two_digit_years_end_at_the_columns_last_year(read):
    columns = [Column("born", "date", last_year=2031), Column("ends", "date")]
    rows = read("born,ends\n13/01/45,13/01/45", columns)
    assert (str(rows["born"][0]), str(rows["ends"][0])) == ("1945-01-13", "2045-01-13")


@pytest.mark.parametrize("first", ["Scenario", "Stress", ""])
def test_a_row_id_under_any_name_and_other_columns_of_numbers(read, first):
    rows = read(f"Returns by year,,\n{first},0.5,1,\n01,1.1,1.2,\n02,0.9,80%,", [], row_id="id", other_numbers=True)
    assert (rows["id"].tolist(), list(rows.others)) == (["01", "02"], ["0.5", "1"])
    np.testing.assert_array_equal(rows.other_values, [[1.1, 1.2], [0.9, 0.8]])


@pytest.mark.parametrize(
    ("text", "message"),
    [("1,2,3\n4,5,6", "no header row"), ("id,a,a\n1,2,3", "twice"), ("id,a,,b\n1,2,3,4", "no name")],
)
def test_other_columns_need_names_of_their_own(refusal, text, message):
    assert message in refusal(text, [], row_id="id", other_numbers=True)


def test_a_workbook_is_read_as_it_shows(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "t.xlsx") as book:
        book.add_worksheet("Cover").write(0, 0, "Rates")
        sheet = book.add_worksheet("P&L")
        sheet.write_row(2, 1, ["id", "credited (%)", "floor"])
        sheet.write(3, 1, 7, book.add_format({"num_format": "00000"}))
        sheet.write(3, 2, 0.035, book.add_format({"num_format": 10}))
        sheet.write(3, 3, 0.25, book.add_format({"num_format": '0.00"%"'}))
    rows = read_table(tmp_path / "t.xlsx", [Column("id", "id"), *RATES], ReadOptions(units="percent"))
    assert (rows.lines, rows["id"], rows["credited"], rows["floor"]) == ([4], ["00007"], [0.035], [0.0025])


def test_two_sheets_with_the_table_need_a_choice(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "t.xlsx") as book:
        for amount, name in enumerate(["May", "June"]):
            sheet = book.add_worksheet(name)
            sheet.write_row(0, 0, ["id", "amount"])
            sheet.write_row(1, 0, [12, amount])
    assert read_table(tmp_path / "t.xlsx", AMOUNTS, ReadOptions(sheet="june"))["amount"] == [1]
    for sheet, message in ((None, "--sheet NAME"), ("Juni", 'Did you mean "June"')):
        with pytest.raises(InputError, match=message):
            read_table(tmp_path / "t.xlsx", AMOUNTS, ReadOptions(sheet=sheet))


def test_an_error_cell_in_a_workbook_is_no_blank(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "t.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["id", "amount"])
        sheet.write(1, 0, "A")
        sheet.write_formula(1, 1, "=1/0", None, "#DIV/0!")
    with pytest.raises(InputError, match='line 2, amount: "#DIV/0!" is not a number'):
        read_table(tmp_path / "t.xlsx", [Column("id", "id"), Column("amount", blank=True, default=0)])


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252"])
def test_text_in_any_usual_encoding(tmp_path, encoding):
    (tmp_path / "a.toml").write_bytes('title = "Zürich €"\r\n'.encode(encoding))
    assert read_text(tmp_path / "a.toml") == 'title = "Zürich €"\n'


@pytest.mark.parametrize("encoding", ["cp1251", "utf-8", "utf-16"])
def test_a_configured_code_page_does_not_spoil_unicode_files(read, encoding):
    assert read("id,amount\nЖ-1,2".encode(encoding), AMOUNTS, {"encoding": "cp1251"})["id"] == ["Ж-1"]
