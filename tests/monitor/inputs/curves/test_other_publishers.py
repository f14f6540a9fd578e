"""More look-alikes, with the same invented rates: statistical offices, terminals, XML, and what must not be read."""

import pytest

from monitor.errors import InputError
from monitor.inputs.curves.reader import read_curves
from monitor.inputs.options import CurveReadOptions
from tests.monitor.inputs.curves.test_layouts import CURVES, read


def wide(header, row, footer=""):
    days = [(13, 3.12, 3.45), (14, 3.15, 3.5)]
    return "\n".join([header, *(row.format(day=day, five=five, ten=ten) for day, five, ten in days), footer])


def long(header, row, footer=""):
    quotes = [(13, 5, 3.12), (13, 10, 3.45), (14, 5, 3.15), (14, 10, 3.5)]
    rows = (row.format(day=day, years=years, months=12 * years, rate=rate) for day, years, rate in quotes)
    return "\n".join([header, *rows, footer])


ROW = "2031-03-{day},{five},{ten}"
LAYOUTS = {
    "ecb, with forwards and parameters": long(
        "KEY,DATA_TYPE_FM,TIME_PERIOD,OBS_VALUE",
        "YC.B.SR_{years}Y,SR_{years}Y,2031-03-{day},{rate}\nYC.B.IF_{years}Y,IF_{years}Y,2031-03-{day},4.1\n"
        "YC.B.TAU{years},TAU{years},2031-03-{day},14.2",
    ),
    "bundesbank sdmx": long(
        "DATAFLOW;BBK_SEIS_MATURITY;TIME_PERIOD;OBS_VALUE;TIME_FORMAT;BBK_UNIT",
        "BBK:BBSIS(1.0);R{years:02}XX;2031-03-{day};{rate};P1D;PROZENT",
    ),
    "eurostat": "freq,maturity,geo\\TIME_PERIOD\t2031-03-12 \t2031-03-13 \t2031-03-14 \n"
    "D,Y5,EA\t: \t3.12 \t3.15 \nD,Y10,EA\t: \t3.45 \t3.5 ",
    "a legend of two ids": wide('V1,"Benchmark yield - 5 year"\nV2,"Benchmark yield - 10 year"\n\nDate,V1,V2', ROW),
    "australian zero curve": wide("Title,Yield - 5 yrs,Yield - 10 yrs\nSeries ID,FZCY500D,FZCY1000D", ROW),
    "spanish": wide("DESCRIPCIÓN,Bonos a 5 años,Bonos a 10 años\n12 MAR 2031,_,_", "{day} MAR 2031,{five},{ten}"),
    "chinese": long("日期,标准期限说明,标准期限(年),收益率(%)", "2031/03/{day},{years}y,{years}.0,{rate}"),
    "a terminal's weekdays": wide("Date,NDSWAP5 Curncy - Last Price,GBTPGR10 Index", "Th 03/{day}/31,{five},{ten}"),
    "a terminal's long form": long("Instrument,Date,Mid Yield", "US{years}YT=RR,2031-03-{day}T00:00:00Z,{rate}"),
    "names from R": wide('"","Date","X5.Yr","X10.Yr"', '"1",' + ROW),
    "unit first": wide("DATE,TCMNOM_Y5,TCMNOM_Y10", "{day}MAR2031,{five},{ten}"),
    "a word and a number": wide("date,Swap5,yield_10", ROW),
    "numbers over units": wide(",60,10\nDate,Month,Year", ROW),
    "year, month and day": wide("Year,Month,Day,5Y,10Y", "2031,3,{day},{five},{ten}"),
    "a merged heading": wide(",Nominal,,Real,\nDate,5Y,10Y,7Y,20Y", ROW + ",1.1,1.2"),
    "fred's spreads and changes": wide("DATE,DGS5,DGS10,T10Y3M,BAA10Y,DGS30_PCH", ROW + ",0.2,1.7,1.5"),
    "only a publication date": long("Currency,Publication Date,Tenor,Rate", "USD,2031-03-{day},{years}Y,{rate}"),
    "months in the heading": long("Date,TenorMonths,Yield", "2031-03-{day},{months},{rate}"),
    "spreads among the rows": long(
        "date,type,tenor,rate", "2031-03-{day},Swap,{years}Y,{rate}\n2031-03-{day},Swap spread,30Y,0.2"
    ),
    "treasury's yield.xml": wide(
        "<QR_BC_CM><LIST_G_NEW_DATE>",
        "<G_NEW_DATE><BID_CURVE_DATE>{day}-MAR-31</BID_CURVE_DATE><LIST_G_BC_CAT><G_BC_CAT><BC_5YEAR>{five}</BC_5YEAR>"
        "<BC_10YEAR>{ten}</BC_10YEAR></G_BC_CAT></LIST_G_BC_CAT><NEW_DATE>03-{day}-2031</NEW_DATE></G_NEW_DATE>",
        "</LIST_G_NEW_DATE></QR_BC_CM>",
    ),
    "sdmx xml": long(
        "<DataSet>",
        '<Series FREQ="B" TYPE="SR_{years}Y"><Obs TIME_PERIOD="2031-03-{day}" OBS_VALUE="{rate}"/></Series>',
        "</DataSet>",
    ),
    "xml with the tenor as an attribute": wide(
        "<curves>",
        '<curve date="2031-03-{day}"><rate tenor="5Y">{five}</rate><rate tenor="10Y">{ten}</rate></curve>',
        "</curves>",
    ),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_history(tmp_path, layout):
    assert read(tmp_path, "rates.csv", LAYOUTS[layout]).quotes == CURVES


@pytest.mark.parametrize("header", ["date,3,6,12,24", "date,yield_3,yield_6,yield_12,yield_24"])
def test_bare_numbers_that_run_like_months_are_not_taken_for_years(tmp_path, header):
    with pytest.raises(InputError, match="more like months than years"):
        read(tmp_path, "rates.csv", f"{header}\n2031-03-13,3.1,3.2,3.3,3.4")


def test_two_currencies_are_not_spliced_into_one_curve(tmp_path):
    text = long("date,ccy,tenor,rate", "2031-03-{day},USD,{years}Y,{rate}", "2031-03-13,EUR,30Y,2.5")
    with pytest.raises(InputError, match=r'curves for "USD", "EUR".*--column "EUR=ignore"'):
        read(tmp_path, "rates.csv", text)
    assert read_curves(tmp_path, CurveReadOptions(columns={"EUR": "ignore"})).quotes == CURVES


def test_a_bad_number_in_xml_is_not_dropped(tmp_path):
    with pytest.raises(InputError, match=r'line 5, 10Y: "3\.S" is not a number'):
        read(
            tmp_path,
            "rates.xml",
            long("<a>", '<p date="2031-03-{day}" tenor="{years}Y" rate="{rate}"/>', "</a>").replace("3.5", "3.S"),
        )


def test_a_title_that_names_another_kind_of_curve_is_pointed_out(tmp_path):
    history = read(tmp_path, "rates.csv", wide("Instantaneous forward curve\nyears:,5,10", ROW))
    assert "not nominal yields" in history.warnings[0]


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("date,1y,10y,30y\n2031-03-13,4.5,3.9,0", "line 2, 30y: this rate is exactly zero"),
        ("date,1y,2y,5y\n2031-03-13,0.06,0.07,0.09", "read the rates as decimals"),
    ],
)
def test_a_doubtful_reading_is_pointed_out(tmp_path, text, warning):
    assert warning in read(tmp_path, "rates.csv", text).warnings[0]


def test_two_days_under_one_another_are_not_made_one(tmp_path):
    with pytest.raises(InputError, match="could be 2031-03-13 or 2031-03-14"):
        read(tmp_path, "rates.csv", "As of 2031-03-13\nTenor,Rate\n1Y,4.8\nAs of 2031-03-14\nTenor,Rate\n2Y,4.7")


def test_a_shortened_iso_date_is_ambiguous(tmp_path):
    with pytest.raises(InputError, match=r"--date-order dmy\|ymd"):
        read(tmp_path, "rates.csv", "date,10y\n24-01-31,3.5")
