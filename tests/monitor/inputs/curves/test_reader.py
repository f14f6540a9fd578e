import datetime as dt

import pytest

from monitor.errors import InputError
from monitor.inputs.curves.reader import read_curves
from monitor.inputs.options import CurveReadOptions
from monitor.inputs.tenor_names import find_tenor
from tests.support.cli import almwatch
from valuation.curves.tenors import tenor_label

DAY = dt.date(2031, 3, 13)


@pytest.fixture
def read(tmp_path):
    def read(*texts, **options):
        for number, text in enumerate(texts):
            (tmp_path / f"file_{'abc'[number]}.csv").write_text(text, encoding="utf-8")
        return read_curves([tmp_path], CurveReadOptions(**options)).quotes

    return read


@pytest.mark.parametrize(
    ("label", "names"),
    [
        ("10y", "10Y|10 Yr|120M|10-year|ten year|Y10|DSWP10|USSW10 Curncy|USOSFR10|USGG10YR Index|EURAB6E10Y=|P10Y"),
        ("10y", "USD 10Y swap vs 3M|10Y swap (6M Euribor)|ICERATES1100USD10Y|swap_10y_mid|10 ans|SVENPY10|10 Yr (%)"),
        ("3m", "3 Mo|DGS3MO|USOSFRC|US0003M Index|0.25y|91 days|13 weeks|ZC025YR|RIFLGFCM03_N.B"),
        ("18m", "1Y6M|1.5Y|USOSFR1F|1-year 6-month maturity"),
        ("1.5m", "1.5 Month|BC_1_5MONTH"),
        ("25y", "twenty-five year"),
        (None, "DFF|SOFR|T10Y2Y|5Y5Y forward|1-3 years|over 10 years|BC_30YEARDISPLAY|10Y spread|0Y|2031|5 Mar"),
    ],
)
def test_tenor_names(label, names):
    found = {name: (tenor := find_tenor(name)) and tenor_label(tenor.years) for name in names.split("|")}
    assert found == dict.fromkeys(found, label)


@pytest.mark.parametrize("mark", ["", " ", ".", "-", "ND", "nc", "N/A", "#N/A N/A", "#N/A Invalid Security"])
def test_missing_stays_missing(read, mark):
    assert read(f"date,1y,10y\n2031-03-13,{mark},3.5\n2031-03-14,{mark},{mark}") == {DAY: {"10y": 0.035}}


@pytest.mark.parametrize(
    ("header", "row", "first"),
    [
        ("1y,10y,30y", "0.03,0.03,0.03", 0.03),
        ("1y,10y,30y", "-0.0055,-0.0021,0.0004", -0.0055),
        ("1y,10y,30y", "0.1512,0.1433,0.1401", 0.1512),
        ("10y", "0.0425", 0.0425),
        ("1y,10y,30y", "-0.55,-0.21,0.04", -0.0055),
        ("1y,10y,30y", "0.12,0.55,0.95", 0.0012),
        ("1y,10y,30y", "-0.12,0.01,0.05", -0.0012),
        ("DGS1MO", "0.04", 0.0004),
        ("1 Mo,3 Mo", "0.04,0.05", 0.0004),
        ("1m (%),3m (%)", "0.04,0.05", 0.0004),
        ("DGS1,DGS10", "0.0412,0.0431", 0.0412),
    ],
)
def test_units_of_low_rates_and_of_decimals(read, header, row, first):
    assert next(iter(read(f"date,{header}\n2031-03-13,{row}")[DAY].values())) == first


@pytest.mark.parametrize(
    ("header", "row"),
    [("10y", "0.35"), ("10y", "0.045"), ("1m,3m", "0.04,0.05"), ("1y,10y", "0.35,0.41"), ("1y,10y", "12,45")],
)
def test_doubtful_units_name_the_option(read, header, row):
    text = f"date,{header}\n2031-03-13,{row}"
    with pytest.raises(InputError, match=r"--units percent\|decimal\|bp, or with units under \[curves.reading\]"):
        read(text)
    assert next(iter(read(text, units="percent")[DAY].values())) == pytest.approx(float(row.split(",")[0]) / 100)


def test_a_long_percent_history_near_zero_is_told_by_its_daily_moves(read):
    rows = "".join(f"2031-03-{day},{0.0512 + day % 2 / 100:.4f}\n" for day in range(10, 25))
    assert read("date,10y\n" + rows)[DAY] == {"10y": 0.000612}


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("2031-03-13,3.1,3.5\n2031-03-14,3.1,3.S", 'line 3, 10y: "3.S" is not a number'),
        ("2031-03-13,3.1,x\n2031-03-14,3.1,3.5", 'line 2, 10y: "x" is not a number'),
        ("2031-03-13,x,y\n2031-03-14,3.1,3.5", 'line 2, 5y: "x" is not a number'),
        ("2031-03-13,3.1,x", 'line 2, 10y: "x" is not a number'),
        ("2031-02-30,3.1,3.5\n2031-03-14,3.1,3.5", 'line 2: "2031-02-30" is not a date'),
        ("tomorrow,3.1,3.5\n2031-03-14,3.1,3.5", 'line 2: "tomorrow" is not a date'),
        ("2031-03-13,3.1,3.5\n,3.1,3.5", "line 3: the date is missing"),
        ("2031-03-13,3.1,3.5\n2031-03-14,3.5", "line 3: this row has fewer cells"),
        ("2031-03-13,3.1,3.5\n2031-03-14,3,1,3,5", "line 3: this row has more cells"),
        ("2031-03-13,3.1,3.5\n2031-03-13,3.1,3.6", "10y rate of 2031-03-13 is 3.6% here, but 3.5% on line 2"),
        ("2031-03-13,3.1,3.5\n2031-03-14,0.031,0.035", "seems to mix units"),
        ("2031-03-13,0.031,3.5", "seems to mix units"),
        ("2031-03-13,3.1,3.5\n2031-03-14,3.1,350", "line 3, 10y: 350% is no interest rate"),
        ("2031-03-13,3.1,3.5\ndate,10y,30y\n2031-03-14,3.5,3.9", "line 3: a different header starts here"),
        ("03/04/2031,3.1,3.5", "--date-order dmy"),
        ("2031-03-13,,", "not one rate"),
    ],
)
def test_a_bad_row_is_never_dropped(read, rows, message):
    with pytest.raises(InputError, match=message):
        read("date,5y,10y\n" + rows)


@pytest.mark.parametrize("rows", ["5Y,x\n10Y,3.5", "1Y,3.1\n5Y,x"])
def test_a_bad_rate_in_a_file_of_one_day(read, rows):
    with pytest.raises(InputError, match='5Y: "x" is not a number'):
        read("As of 2031-03-13\ntenor,rate\n" + rows)


def test_a_program_that_always_drops_blanks_at_the_end(read):
    rows = "".join(f"2031-03-{day},3.1\n" for day in range(13, 19))
    assert read("date,5y,10y\n2031-03-12,3.1,3.5\n" + rows)[DAY] == {"5y": 0.031}


def test_two_columns_for_one_tenor_are_settled_by_a_mapping(read):
    text = "date,USSW10,DGS10,Long bond\n2031-03-13,3.5,3.4,3.9"
    with pytest.raises(InputError, match=r'"USSW10" and "DGS10" are both 10y.*--column "DGS10=ignore"'):
        read(text)
    assert read(text, columns={"dgs*": "ignore", "Long Bond": "30Y"}) == {DAY: {"10y": 0.035, "30y": 0.039}}
    assert read(text, columns={"DGS10": "10y"}) == {DAY: {"10y": 0.034}}


def test_bid_and_ask_are_not_chosen_between(read):
    text = "date,tenor,bid,ask\n2031-03-13,10y,3.4,3.6"
    with pytest.raises(InputError, match='--column "bid=rate"'):
        read(text)
    assert read(text, columns={"ask": "rate"}) == {DAY: {"10y": 0.036}}


def test_files_join_and_must_agree(read):
    assert read("date,5y\n2031-03-13,3.1", "date,5y,10y\n2031-03-13,0.031,0.035") == {DAY: {"5y": 0.031, "10y": 0.035}}
    with pytest.raises(InputError, match=r"file_b.csv, line 2, 5y: .* but 3.1% on line 2 of .*file_a.csv"):
        read("date,5y\n2031-03-13,3.1", "date,5y\n2031-03-13,3.2")


def test_daily_files_share_their_order_of_day_and_month(read):
    quotes = read("As of 04/03/2031\ntenor,rate\n5y,3.1", "As of 13/03/2031\ntenor,rate\n5y,3.2")
    assert list(quotes) == [dt.date(2031, 3, 4), DAY]


def test_the_problems_of_all_files_come_together(read):
    with pytest.raises(InputError, match=r"(?s)file_a.*file_b.*2 problems"):
        read("", "date,5y\n2031-03-13,3.x")


def test_the_command(tmp_path):
    (tmp_path / "a.csv").write_text("Tag;lang;Quelle\n04.03.31;0,35;X")
    flags = ["--column", "lang=30y", "--date-order", "dmy", "--units", "percent"]
    assert almwatch("--json", "curves", "read", tmp_path, *flags).json == {
        "curves": [{"date": "2031-03-04", "rates": {"30y": 0.0035}}],
        "warnings": [f'{tmp_path / "a.csv"}: ignored the column "Quelle".'],
    }
    assert "0.350" in almwatch("curves", "read", tmp_path, *flags).out
    assert "FROM=TO" in almwatch("curves", "read", tmp_path, "--column", "lang", expect=2).err
    assert "not an encoding" in almwatch("curves", "read", tmp_path, "--encoding", "zlib", expect=2).err


def test_the_two_copies_of_the_swap_history_agree(shared_data):
    fred = read_curves(shared_data / "swap/fred").quotes
    h15 = read_curves(shared_data / "swap/frb_h15_swaps_2000-2011.csv").quotes
    swaps = {(day, tenor): rate for day, rates in h15.items() for tenor, rate in rates.items() if tenor[-1] == "y"}
    assert len(swaps) == 22_944
    assert swaps == {
        (day, tenor): rate for day, rates in fred.items() for tenor, rate in rates.items() if day <= max(h15)
    }
    assert sum(len(rates) == 8 for rates in fred.values()) == 4_078


def test_treasurys_files_agree_with_its_archive(shared_data):
    archive = read_curves(shared_data / "treasury/ust_par_1990-2024_archive.csv").quotes
    year = read_curves(shared_data / "treasury/ust_par_2022.csv").quotes
    feed = read_curves(shared_data / "treasury/ust_par_feed_2019.xml").quotes
    assert year == {day: rates for day, rates in archive.items() if day.year == 2022}
    assert feed == {day: rates for day, rates in archive.items() if min(feed) <= day <= max(feed)}
    assert dt.date(2010, 10, 11) not in archive
    assert "30y" not in archive[dt.date(2004, 6, 1)]


def test_every_published_file_gives_its_last_figure(shared_data):
    patterns = ("euro/*.csv", "fred/*new*.csv", "swap/*.csv", "treasury/*iso.csv")
    files = [path for pattern in patterns for path in shared_data.glob(pattern) if "h15" not in path.name]
    assert len(files) == 9
    for path in files:
        cells = path.read_text(encoding="utf-8").splitlines()[-1].replace('"', "").rstrip(",").split(",")
        rates = read_curves(path).quotes[dt.date.fromisoformat(cells[0])]
        assert [*rates.values()][-1] == pytest.approx(float(cells[-1]) / 100, abs=1e-15)
