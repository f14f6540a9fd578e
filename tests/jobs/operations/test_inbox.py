import os

import pytest

from jobs.operations.inbox import looks_cut_short, take_inbox
from tests.support.office import OPS, Office, curve_csv, shifted
from tests.support.smtp import text_of

WHOLE = curve_csv({"2024-03-01": shifted(5)})


@pytest.fixture
def office(tmp_path):
    return Office(tmp_path)


def take(office):
    with office.open() as workspace:
        return take_inbox(workspace)


def thirty_year_rate(office):
    return office.cli("curves", "show", "2024-03-01", "--json").json["rates"]["30y"]


def test_a_feed_may_use_one_name_every_day_and_every_file_is_kept(office):
    for day in ("2024-03-01", "2024-03-04"):
        office.drop("curve.csv", {day: 5})
        assert office.wake(f"{day} 18:00").exit_code == 0
    assert office.stored_days() == ["2024-03-01", "2024-03-04"]
    assert sorted(path.name for path in office.inbox.rglob("*")) == ["curve.2.csv", "curve.csv", "done"]


def test_the_later_of_two_files_wins(office):
    for name, shift, modified in (("a-correction.csv", 7, 2000), ("first.csv", 5, 1000)):
        office.drop(name, {"2024-03-01": shift})
        os.utime(office.inbox / name, (modified, modified))
    take(office)
    assert thirty_year_rate(office) == pytest.approx(0.0387)


def test_a_bad_file_stays_alerts_once_and_is_taken_when_mended(office):
    (office.inbox / "bad.csv").write_text(WHOLE.replace("3.45", "3.4S"))
    (office.inbox / "curve.csv.part").write_text("date,1")
    office.drop("good.csv", {"2024-03-04": 6})
    assert [office.wake("2024-03-01 17:00").exit_code for _ in range(2)] == [2, 2]
    [email] = office.files_to(OPS)
    assert "bad.csv, line 2" in text_of(email) and "3.4S" in text_of(email)
    assert (office.inbox / "done" / "good.csv").exists()

    (office.inbox / "bad.csv").write_text(WHOLE)
    assert office.wake("2024-03-01 18:00").exit_code == 0
    assert office.stored_days() == ["2024-03-01"]
    assert office.alerts("limit", "state") == [("bad_inbox_file", "opened"), ("bad_inbox_file", "resolved")]


def test_a_copy_that_stalls_at_any_byte_is_neither_imported_nor_moved(office):
    for length in range(len(WHOLE) - 1):
        (office.inbox / "curve.csv").write_text(WHOLE[:length])
        assert list(take(office).refused) == ["curve.csv"], WHOLE[:length]
    (office.inbox / "curve.csv").write_text(WHOLE[:-1])
    assert len(take(office).imported) == 1
    assert thirty_year_rate(office) == pytest.approx(0.0385)


@pytest.mark.parametrize(
    ("tail", "cut"),
    [
        (b"Datum;1y;2y\r\n01.03.2024;3,05;3,1", True),
        (b"Datum;1y;2y\r\n01.03.2024;3,05;3,10", False),
        (b"date,1y,2y\n2024-03-01,3.1,3.15\n2024-03-04,3.05,3.2", False),
        (b"date,1y,2y\n2024-03-01,3.10,\n2024-03-04,3.05,", False),
        (b"date rate\n2024-03-01 3.10\n2024-03-04 3.", True),
        (b'date,"1y","2y"\n2024-03-01,"3,05","3,1', True),
        (b"<feed>\n<a>1,2</a>\n</feed>", False),
    ],
)
def test_a_last_line_is_judged_by_those_before_it(tail, cut):
    assert looks_cut_short(tail) is cut


def test_a_file_that_is_still_growing_is_left_without_an_alert(office, monkeypatch):
    office.drop("curve.csv", {"2024-03-01": 5})
    with monkeypatch.context() as patch:
        patch.setattr("time.sleep", lambda _: office.drop("curve.csv", {"2024-03-01": 5, "2024-03-04": 6}))
        taken = take(office)
    assert (taken.imported, taken.refused) == ([], {})
    assert len(take(office).imported) == 1


def test_asset_files_are_taken_too(office):
    (office.inbox / "assets").mkdir()
    (office.inbox / "assets" / "february.csv").write_text(
        "date,block,market_value,1y,2y,3y,4y,5y,7y,10y,30y\n2024-02-29,plan,180000000,0,0,0,0,0,1,5,6\n"
    )
    office.drop("curve.csv", {"2024-03-01": 5})
    [day] = office.wake("2024-03-01 18:00").days
    assert not day.assets_matched
    assert day.asset_change == pytest.approx(-180e6 * 12 * 5e-4)
