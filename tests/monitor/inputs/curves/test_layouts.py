"""Look-alikes of publishers' layouts. Every one holds the same invented rates, and must read with no options."""

import datetime as dt

import pytest

from monitor.inputs.curves.reader import read_curves

FIRST, SECOND = dt.date(2031, 3, 13), dt.date(2031, 3, 14)
CURVES = {FIRST: {"5y": 0.0312, "10y": 0.0345}, SECOND: {"5y": 0.0315, "10y": 0.035}}

HISTORIES = {
    "plain decimals": "date,5y,10y\n2031-03-13,0.0312,0.0345\n2031-03-14,0.0315,0.035",
    "plain years": "Date,5,10.0\n3/14/31,3.15,3.5\n3/13/31,3.12,3.45",
    "plain months": "Maturity (months),60,120\n20310313,3.12,3.45\n20310314,3.15,3.5",
    "date last": "10-year,60M,as of\n3.45%,3.12%,13 March 2031\n3.5%,3.15%,14 March 2031",
    "unnamed index": ",5 Yr,10 Yr\n2031-03-13 00:00:00,3.12,3.45\n2031-03-14 00:00:00,3.15,3.5",
    "numbered rows": ",date,5y,10y\n0,2031-03-13,3.12,3.45\n1,2031-03-14,3.15,3.5",
    "excel date numbers": "Day,5Y,10Y\n47920,3.12,3.45\n47921,3.15,3.5",
    "basis points in the header": "date,5y (bp),10y (bp)\n2031-03-13,312,345\n2031-03-14,315,350",
    "basis points in a title": "Swap rates in basis points\ndate,5y,10y\n2031-03-13,312,345\n2031-03-14,315,350",
    "basis points unstated": "date,5y,10y\n2031-03-13,312,345\n2031-03-14,315,350",
    "units in a row of their own": "date,5y,10y\n,%,bp\n2031-03-13,3.12,345\n2031-03-14,3.15,350",
    "aligned text": "Swap rates\n\nDate         5 Yr   10 Yr\n----------   ----   -----\n"
    "13 Mar 2031  3.12   3.45\n14 Mar 2031  3.15   3.50\n\nSource: desk 4, page 12 of the report",
    "markdown": "| Date | 5Y | 10Y |\n|---|---|---|\n| 2031-03-13 | 3.12 | 3.45 |\n| 2031-03-14 | 3.15 | 3.5 |",
    "two files joined": "date,5y,10y\n2031-03-13,3.12,3.45\ndate,5y,10y\n2031-03-14,3.15,3.5",
    "titles, summaries and footnotes": """Closing swap rates vs 3M,,,
As of,2031-03-14,,
Rows,2,,

Date,5Y,10Y,5s10s spread (bp)
2031-03-12,N/A,-,
2031-03-13,3.12,3.45,33
2031-03-14,3.15,3.5,35
Average,3.135,3.475,34
"1. Rates are mid, at 11:00.",,,
Source: desk,,,""",
    "bank of england database": "DATE,IUDSNPY,IUDMNPY\n13 Mar 2031,3.12,3.45\n14 Mar 2031,3.15,3.5",
    "bank of england descriptions": '"Date","Yield from British Government Securities, 5 year Nominal Par Yield   [a] '
    '  IUDSNPY","Yield from British Government Securities, 10 year Nominal Par Yield  [a] [b]  IUDMNPY"\n'
    '"14 Mar 31","3.15","3.5"\n"13 Mar 31","3.12","3.45"',
    "bank of england spot curve": ",UK nominal spot curve,\n,,\nMaturity,,\nyears:,5.0,10.0\n#VALUE!,,\n"
    "12 Mar 31,,\n13 Mar 31,3.12,3.45\n14 Mar 31,3.15,3.5",
    "bank of england short end": "Maturity,,\nmonths:,60,120\nyears:,5.00,10.00\n"
    "13 Mar 31,3.12,3.45\n14 Mar 31,3.15,3.5",
    "bank of canada": '''"TERMS AND CONDITIONS"
"See the web site"

"SERIES"
"id","label","description"
"V1","5 year","Benchmark bond yield: 5 year"
"BD.CDN.10YR.DQ.YLD","10 year","Benchmark bond yield: 10 year"
"CDN.AVG.1YTO3Y.AVG","1 to 3 year","Average yield: 1 to 3 year"
"V4","Over 10 years","Average yield: over 10 years"
"BD.CDN.RRB.DQ.YLD","Long-term","Real return bond"

"OBSERVATIONS"
"date","V1","BD.CDN.10YR.DQ.YLD","CDN.AVG.1YTO3Y.AVG","V4","BD.CDN.RRB.DQ.YLD"
"2031-03-13","3.12","3.45","2.9","3.6","1.2"
"2031-03-14","3.15","3.50","2.9","3.6","1.2"''',
    "bank of canada zero curve": "Date, ZC500YR, ZC1000YR,\n2031-03-12, na, na,\n"
    "2031-03-13, 0.0312000, 0.0345000,\n2031-03-14, 0.0315000, 0.0350000,",
    "reserve bank of australia": """F2 CAPITAL MARKET YIELDS,,,
Title,Government 5 year bond,Government 10 year bond,Government Indexed Bond
Description,"Yields, interpolated, 5 years maturity","Yields, interpolated, 10 years maturity","10 years maturity"
Frequency,Daily,Daily,Daily
Units,Per cent per annum,Per cent per annum,Per cent per annum
,,,
Publication date,17-Mar-2031,17-Mar-2031,17-Mar-2031
Series ID,FCMYGBAG5D,FCMYGBAG10D,FCMYGBAGID
12-Mar-2031
13-Mar-2031,3.120,3.450,1.5
14-Mar-2031,3.150,3.500,1.5""",
    "japan, in english": "Interest Rate,,,(Unit : %)\nDate,5Y,10Y,40Y\n2031/3/13,3.12,3.45,-\n2031/3/14,3.15,3.5,-\n"
    ',,,\n"If you cannot download the data, clear the cache.",,,',
    "japan, in japanese": "国債金利情報,,(単位 : %)\n基準日,5年,10年\nR13.3.13,3.12,3.45\nR13.3.14,3.15,3.5",
    "swiss national bank": '"CubeId";"rendoblid"\n"PublishingDate";"2031-04-01 14:30"\n\n"Date";"D0";"Value"\n'
    '"2031-03-13";"5J";"3.120"\n"2031-03-13";"10J0";"3.450"\n"2031-03-13";"E";"3.3"\n"2031-03-13";"K";\n'
    '"2031-03-14";"5J";"3.150"\n"2031-03-14";"10J0";"3.500"',
    "bundesbank": """;BBSIS.D.I.ZST.B.A604.R05XX.R.A;BBSIS.D.I.ZST.B.A604.R05XX.R.A_FLAGS;BBSIS.X;BBSIS.X_FLAGS
;Zinsstrukturkurve / 5,0 Jahre RLZ / Tageswerte;;Rendite der 10-jährigen Bundesanleihe;
Dezimalstellen;2;;2;
Einheit;Prozent;;Prozent;
Format der Zeitangabe;P1D;;P1D;
Stand vom;15.03.2031 12:03:11 Uhr;;15.03.2031 12:03:11 Uhr;
12.03.2031;.;Kein Wert vorhanden;.;Kein Wert vorhanden
13.03.2031;3,12;;3,45;
14.03.2031;3,15;;3,50;
;Methodik: siehe Monatsbericht 10, Seite 61;;;""",
    "ecb sdmx": "KEY,FREQ,DATA_TYPE_FM,TIME_PERIOD,OBS_VALUE,OBS_STATUS,TIME_FORMAT,DECIMALS,TITLE,UNIT,UNIT_MULT\n"
    + "\n".join(
        f"YC.B.U2.EUR.4F.SR_{years}Y,B,SR_{years}Y,2031-03-{day},{rate},A,P1D,6,Spot rate {years}-year,PCPA,0"
        for years, day, rate in [(5, 13, 3.12), (5, 14, 3.15), (10, 13, 3.45), (10, 14, 3.5)]
    ),
    "norges bank": "FREQ;Frequency;TENOR;Tenor;DECIMALS;TIME_PERIOD;OBS_VALUE\n"
    "B;Business;5Y;5 years;3;2031-03-13;3,120\nB;Business;10Y;10 years;3;2031-03-13;3,450\n"
    "B;Business;5Y;5 years;3;2031-03-14;3,150\nB;Business;10Y;10 years;3;2031-03-14;3,500",
    "federal reserve": '"Series Description","Market yield at five-year maturity","Market yield at 10-year maturity",'
    '"Market yield at 10-year maturity, inflation-indexed"\n"Multiplier:","1","1","1"\n'
    '"Time Period","RIFLGFCY05_N.B","RIFLGFCY10_N.B","RIFLGFCY10_XII_N.B"\n'
    "2031-03-12,ND,NC,\n2031-03-13,3.12,3.45,1\n2031-03-14,3.15,3.5,1",
    "fred with spreads": "observation_date,DGS5,DGS10,T10Y2Y,T10YIE,DFII10,SOFR\n"
    "2031-03-13,3.12,3.45,0.3,2.2,1.2,3\n2031-03-14,3.15,3.5,0.3,2.2,1.2,3",
    "fred long": "realtime_start,date,series_id,value\n2031-04-01,2031-03-13,DGS5,3.12\n"
    "2031-04-01,2031-03-13,DGS10,3.45\n"
    "2031-04-01,2031-03-14,DGS5,3.15\n2031-04-01,2031-03-14,DGS10,3.5",
    "bloomberg": """Start Date,3/12/2031,
End Date,3/14/2031,
,,
,USSW5 Curncy,USOSFR10 BGN Curncy
,Last Price,Last Price
Dates,PX_LAST,PX_LAST
3/12/2031,#N/A N/A,#N/A N/A
3/13/2031,3.12,3.45
3/14/2031,3.15,3.5""",
    "bloomberg, dates for each series": """USSW5 Curncy,,,USSW10 Curncy,
Date,PX_LAST,,Date,PX_LAST
3/13/2031,3.12,,3/14/2031,3.5
3/14/2031,3.15,,3/13/2031,3.45""",
    "refinitiv": "Timestamp\tUSDSB3L5Y=\tUS10YT=RR\n\tMid Price Close\tMid Yield Close\n"
    "14-Mar-2031\t3.15\t3.5\n13-Mar-2031\t3.12\t3.45",
    "long, plain years": "date,tenor,rate\n2031-03-13,5,0.0312\n2031-03-13,10,0.0345\n"
    "2031-03-14,5,0.0315\n2031-03-14,10,0.035",
    "long, no header": "2031-03-13,5Y,3.12\n2031-03-13,10Y,3.45\n2031-03-14,5Y,3.15\n2031-03-14,10Y,3.5",
    "long, unit in a column": "as_of,term,term_unit,rate\n2031-03-13,60,M,3.12\n2031-03-13,10,Y,3.45\n"
    "2031-03-14,60,M,3.15\n2031-03-14,10,Y,3.5",
    "long, with maturities and sides": """Maturity Date,Curve Date,Index,Tenor,Bid,Ask,Mid
2036-03-13,2031-03-13,3M,5Y,3.11,3.13,3.12
2041-03-13,2031-03-13,3M,10Y,3.44,3.46,3.45
2036-03-14,2031-03-14,3M,5Y,3.14,3.16,3.15
2041-03-14,2031-03-14,3M,10Y,3.49,3.51,3.5""",
    "long, days": "date,maturity_days,yield\n2031-03-13,1825,3.12\n2031-03-13,3650,3.45\n2031-03-14,1826,3.15\n"
    "2031-03-14,3652,3.5",
    "transposed": "Swap curve (%)\nTenor,13/03/2031,14/03/2031\n5Y,3.12,3.15\n10Y,3.45,3.5\nSource: desk",
    "transposed, plain months": "Months,2031-03-13,2031-03-14\n60,3.12,3.15\n120,3.45,3.5",
    "transposed, with tickers": "Ticker,Name,2031-03-13,2031-03-14\nEUSA5,Swap,3.12,3.15\nEUSA10,Swap,3.45,3.5",
}

SINGLE_DAYS = {
    "curve.csv": "USD swap curve as of 13 March 2031\nPrinted 14 March 2031\n\nTenor,Rate\n5Y,3.12\n10Y,3.45",
    "keys.csv": "Curve,USD SOFR\nDate,2031-03-13\n\nTerm,Bid,Mid,Ask\n5 YR,3.11,3.12,3.13\n10 YR,3.44,3.45,3.46",
    "swaps_20310313.csv": "tenor,rate\n5,0.0312\n10,0.0345",
    "2031-03-13.txt": "5Y 3.12\n10Y 3.45",
    "usd_13Mar2031.csv": "Tenor,Maturity Date,Yield (%),DF\n5Y,2036-03-13,3.12,0.85\n10Y,2041-03-13,3.45,0.71",
    "across_2031_03_13.csv": "5Y,10Y\n3.12,3.45",
    "dated_header.csv": "Tenor,2031-03-13\n5Y,3.12\n10Y,3.45",
    "one_row.csv": "date,5y,10y\n2031-03-13,3.12,3.45",
    "bare_title.csv": "2031-03-13,\nYears,Zero rate\n5,3.12\n10,3.45",
    "dated_rows.csv": "Date,Tenor,Rate\n2031-03-13,5Y,3.12\n2031-03-13,10Y,3.45",
}

SINGLE_TENORS = {
    "fred.txt": "Title:   10-Year Swap Rate\nUnits:   Percent\nNotes:   Paid, fixed, against three month LIBOR,\n"
    "         at 11:00, daily.\n\nDATE        VALUE\n2031-03-12   .\n2031-03-13  3.45\n2031-03-14  3.50",
    "terminal.csv": "Security,USSW10 Curncy\nStart Date,3/1/2031\nPeriod,D\n\nDate,PX_LAST\n"
    "3/13/2031,3.45\n3/14/2031,3.5",
    "swap_10y.csv": "date,rate\n2031-03-13,3.45\n2031-03-14,3.5",
    "DGS10.csv": "2031-03-13,3.45\n2031-03-14,3.5",
    "Country 10-Year Bond Yield.csv": '"Date","Price","Open","Change %"\n"03/14/2031","3.500","3.4","1.45%"\n'
    '"03/13/2031","3.450","3.4","0.1%"',
    "portal.csv": '"DATE","TIME PERIOD","Spot rate, 10-year maturity (YC.B.SR_10Y)"\n'
    '"2031-03-13","13 Mar 2031","3.45"\n"2031-03-14","14 Mar 2031","3.5"',
    "long.csv": "date,tenor,rate\n2031-03-13,10,3.45\n2031-03-14,10,3.5",
}


def read(folder, name, text):
    (folder / name).write_text(text, encoding="utf-8")
    return read_curves(folder / name)


@pytest.mark.parametrize("layout", HISTORIES)
def test_a_history(tmp_path, layout):
    assert read(tmp_path, "rates.csv", HISTORIES[layout]).quotes == CURVES


@pytest.mark.parametrize("name", SINGLE_DAYS)
def test_a_file_of_one_day(tmp_path, name):
    assert read(tmp_path, name, SINGLE_DAYS[name]).quotes == {FIRST: CURVES[FIRST]}


@pytest.mark.parametrize("name", SINGLE_TENORS)
def test_a_file_of_one_tenor(tmp_path, name):
    assert read(tmp_path, name, SINGLE_TENORS[name]).quotes == {FIRST: {"10y": 0.0345}, SECOND: {"10y": 0.035}}


@pytest.mark.parametrize(
    ("layout", "warning"),
    [
        ("fred with spreads", 'ignored the columns "T10Y2Y", "T10YIE", "DFII10", "SOFR"'),
        ("swiss national bank", 'ignored the rows of "E", "K"'),
        ("titles, summaries and footnotes", 'line 9: ignored the row "Average'),
        ("basis points unstated", "read the rates as basis points"),
    ],
)
def test_what_is_left_out_or_assumed_is_said(tmp_path, layout, warning):
    assert warning in " ".join(read(tmp_path, "rates.csv", HISTORIES[layout]).warnings)
