import datetime as dt

import pytest
from hypothesis import given
from hypothesis import strategies as st

from monitor.errors import InputError
from monitor.inputs.durations import read_durations
from tests.monitor.inputs.saving import Money, savings
from tests.monitor.inputs.tables.test_round_trips import settled

DAY = dt.date(2031, 1, 31)


@given(st.integers(1, 10**13), st.integers(-999, 2999), savings)
def test_durations_however_they_are_saved(tmp_path_factory, cents, hundredths, saving):
    path = tmp_path_factory.getbasetemp() / "durations"
    header = ["as of", "block", "market value", "krd 10y", "1 yr"]
    saving.save(path, header, [[DAY, "ZÜRICH", Money(cents), Money(hundredths), Money(25)]])
    (row,) = settled(lambda options: read_durations(path, ["1y", "10y"], options, ["Zürich"]), saving)
    assert (row.date, row.block, row.market_value, row.convexity) == (DAY, "Zürich", cents / 100, 0)
    assert row.durations.tolist() == [0.25, hundredths / 100]


@pytest.mark.parametrize(
    ("header", "row", "message"),
    [
        ("1y", "1", "no column for the key tenor 10y"),
        ("1y,10y,20y", "1,2,3", "20y is not a key tenor"),
        ("1y,10y,120m", "1,2,3", "is also the tenor 10y"),
        ("1y,DV01 10y", "1,2", "not DV01s"),
        ("1y,10y", "1,5200", "is this a DV01"),
        ("1y,10y", "1,", "line 2, 10y: the value is missing"),
        ("1y,10y", "1,2\n2031-01-31,a,6,1,2", "also appears on line 2"),
    ],
)
def test_no_duration_is_lost_or_counted_twice(tmp_path, header, row, message):
    (tmp_path / "a.csv").write_text(f"date,block,market_value,{header}\n2031-01-31,a,5,{row}\n")
    with pytest.raises(InputError, match=message):
        read_durations(tmp_path / "a.csv", ["1y", "10y"])
