import datetime as dt

from monitor.calendar import Calendar
from monitor.inputs.curves.reader import read_curves
from monitor.inputs.options import CurveReadOptions


def test_business_days_are_treasurys_publication_dates(shared_data):
    published = read_curves([shared_data / "treasury" / "ust_par_2022.csv"], CurveReadOptions()).quotes
    assert Calendar().between(dt.date(2021, 12, 31), dt.date(2022, 12, 31)) == list(published)


def test_overrides():
    memorial_day, tuesday = dt.date(2023, 5, 29), dt.date(2023, 5, 30)
    assert Calendar().after(dt.date(2023, 5, 26)) == tuesday
    changed = Calendar(holidays={tuesday}, business_days={memorial_day})
    assert changed.on_or_before(tuesday) == memorial_day
