"""However a table is saved, it reads back exactly, or the message names the option that settles it."""

import csv
import datetime as dt
import io
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from monitor.errors import InputError
from monitor.inputs.curves.reader import read_curves
from monitor.inputs.options import ReadOptions
from monitor.inputs.tables.numbers import parse_number, parse_numbers
from monitor.inputs.tables.packed import packed_columns
from monitor.inputs.tables.table import Column, read_table
from tests.monitor.inputs.saving import Money, Rate, savings

COLUMNS = [Column("id", "id"), Column("issued", "date"), Column("rate", "rate"), Column("value", blank=True)]
TENORS = {"3m": "3 Mo", "1y": "12M", "5y": "USSW5 Curncy", "10y": "10-year", "30y": "30"}

days = st.dates(dt.date(1970, 1, 1), dt.date(2055, 12, 31))
policies = st.tuples(
    st.text("00012AEé", min_size=1, max_size=8),
    days,
    st.integers(25, 1200).map(Rate),
    st.none() | st.integers(-(10**11), 10**11).map(Money),
)


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("saved") / "table"


def settled(read, saving):
    """Reads with no options, adding just those that the messages ask for."""
    answers = {
        "date_order": "mdy" if saving.dates.startswith("%m") else "dmy",
        "units": "percent" if saving.rates == "percent" else "decimal",
    }
    options = {}
    while True:
        try:
            return read(ReadOptions(**options))
        except InputError as error:
            asked = {name for name in answers if f"--{name.replace('_', '-')} " in str(error)} - options.keys()
            assert asked, error
            options |= {name: answers[name] for name in asked}


@settings(max_examples=120)
@given(st.lists(policies, min_size=1, max_size=6), savings, st.sampled_from([1, 1, 150]))
def test_a_table(path, some_rows, saving, copies):
    rows = some_rows * copies
    saving.save(path, [column.name for column in COLUMNS], rows)
    table = settled(lambda options: read_table(path, COLUMNS, options), saving)
    ids, issued, rates, values = zip(*rows, strict=True)
    assert table["id"].tolist() == list(ids)
    assert table["issued"].tolist() == list(issued)
    assert table["rate"].tolist() == [rate.basis_points / 10_000 for rate in rates]
    np.testing.assert_array_equal(table["value"], [value.cents / 100 if value else np.nan for value in values])


@settings(max_examples=120)
@given(
    st.dictionaries(days, st.integers(-5, 5), min_size=1, max_size=5),
    st.integers(-80, 1200),
    st.integers(10, 60),
    st.sampled_from(["wide", "long", "transposed"]),
    savings,
)
def test_curves_at_any_level_of_rates(path, shifts, level, slope, form, saving):
    quotes = {
        day: {tenor: level + shift + slope * at for at, tenor in enumerate(TENORS)} for day, shift in shifts.items()
    }
    wide = [[day, *map(Rate, rates.values())] for day, rates in quotes.items()]
    if form == "wide":
        saving.save(path, ["date", *TENORS.values()], wide)
    elif form == "long":
        rows = [[day, name, rate] for day, *rates in wide for name, rate in zip(TENORS.values(), rates, strict=True)]
        saving.save(path, ["date", "tenor", "rate"], rows)
    else:
        saving.save(path, ["swap curve"], list(map(list, zip(["tenor", *TENORS.values()], *wide, strict=True))))
    history = settled(lambda options: read_curves(path, options), saving)
    assert history.quotes == {day: {tenor: bp / 10_000 for tenor, bp in rates.items()} for day, rates in quotes.items()}


number_parts = st.sampled_from([*"0019.,,-+( )%e€", "000", "123", "4567890", "bp", "EUR", "N/A"])


@settings(max_examples=500)
@given(
    st.lists(st.lists(number_parts, max_size=6).map("".join), min_size=1, max_size=4),
    st.sampled_from(["point", "comma"]),
)
def test_the_quick_ways_of_reading_numbers_agree_with_the_careful_one(cells, mark):
    careful = [number.value if (number := parse_number(cell, mark)) else np.nan for cell in cells]
    packed = packed_columns("".join(f"id;{cell}\n" for cell in cells), ";", 2)[1]
    np.testing.assert_array_equal(parse_numbers(cells, mark).values, careful)
    np.testing.assert_array_equal(parse_numbers(packed, mark).values, careful)
    np.testing.assert_array_equal(parse_numbers(packed, mark).bad, parse_numbers(cells, mark).bad)


@given(st.lists(st.decimals(-(10**9), 10**9, places=5), min_size=1, max_size=20))
def test_the_quick_way_gives_the_nearest_float(numbers):
    packed = packed_columns("".join(f"{number:,f}\n" for number in numbers), ";", 1)[0]
    assert parse_numbers(packed, "point").values.tolist() == list(map(float, numbers))


@settings(max_examples=300)
@given(
    st.lists(
        st.lists(st.text('a1é,"\n ', max_size=3) | st.just('"b,c"'), min_size=2, max_size=2), min_size=1, max_size=3
    )
)
def test_the_quick_way_of_splitting_agrees_with_the_csv_module_or_declines(rows):
    block = "".join(f"x,{','.join(row)}\n" for row in rows)
    if columns := packed_columns(block, ",", 3):
        assert list(map(list, zip(*columns, strict=True))) == list(csv.reader(io.StringIO(block)))


@settings(max_examples=300)
@given(
    st.lists(
        st.lists(
            st.sampled_from(
                [
                    *("id", "issued", "rate", "value", "date", "tenor", "5y", "10", "2031-01-02", "1/2/31", "47920"),
                    *("3.5", "0", "1,234", "", "", ".", '"', "%", "1e999", "²", "<a>", "Total", "\x00", "M", "١٢"),
                ]
            ),
            max_size=5,
        ),
        max_size=6,
    ),
    st.sampled_from(",; \t"),
)
def test_a_jumble_of_cells_is_read_or_refused_but_never_crashes(path, rows, delimiter):
    path.write_text("\n".join(map(delimiter.join, rows)), encoding="utf-8")
    with suppress(InputError):
        assert np.isfinite(read_table(path, [], row_id="id", other_numbers=True).other_values).all()
    with suppress(InputError):
        assert np.isfinite(read_table(path, COLUMNS[1:3])["rate"]).all()
    with suppress(InputError):
        assert all(abs(rate) < 1 for rates in read_curves(path).quotes.values() for rate in rates.values())
