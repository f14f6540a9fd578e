import datetime as dt

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from monitor.errors import InputError
from monitor.inputs.options import ReadOptions
from monitor.inputs.policies import read_policies
from valuation.liabilities.annuity.assumptions import Product
from valuation.liabilities.annuity.policies import completed_months

DATE = dt.date(2024, 2, 29)
PRODUCTS = {"three": Product(guarantee_years=3), "five": Product(guarantee_years=5, maturity_years=20)}
PLAIN = """\
policy_id,product,issue_date,issue_age,sex,count,premium,account_value,credited_rate,guaranteed_rate
A-1,five,2021-08-31,60,F,2,100000,107500.25,0.031,0.01
A-2,three,2023-03-15,71,M,1,50000,52000,0.045,0.015
"""


@pytest.fixture
def read(tmp_path):
    def read_text(text, **options):
        (tmp_path / "policies.csv").write_text(text)
        return read_policies(tmp_path / "policies.csv", PRODUCTS, DATE, ReadOptions(**options))

    return read_text


def test_the_plain_file(read):
    found = {name: column.tolist() for name, column in vars(read(PLAIN)).items()}
    assert np.isnan(found.pop("issue_reference_rate")).all()
    assert found == {
        "product": [1, 0],
        "months_in_force": [30, 11],
        "age_months": [750, 863],
        "female": [True, False],
        "count": [2, 1],
        "premium": [100_000, 50_000],
        "account_value": [107_500.25, 52_000],
        "credited_rate": [0.031, 0.045],
        "guaranteed_rate": [0.01, 0.015],
    }


def test_an_extract_with_its_own_headers_and_european_numbers(read):
    found = read(
        "Gender;Plan Code;Policy No;Date of Issue;DOB;Single Premium;Fonds;Crediting Rate;Minimum Rate;MVA Rate\n"
        "female;FIVE;007;31.08.2021;20.05.1961;100.000,00;107.500,25;3,1%;1%;3,6%\n",
        columns={"Fonds": "account_value"},
    )
    assert (found.product[0], found.female[0], found.count[0], found.age_months[0]) == (1, True, 1, 62 * 12 + 9)
    assert found.account_value[0] == 107_500.25
    assert (found.credited_rate[0], found.issue_reference_rate[0]) == pytest.approx((0.031, 0.036))


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("A-2", "A-1", ["line 3", "A-1", "line 2"]),
        ("three", "seven", ["line 3", "product", "seven"]),
        ("2023-03-15", "2024-03-15", ["line 3", "issue_date"]),
        ("2023-03-15", "2023-02-30", ["line 3", "issue_date"]),
        (",71,", ",,", ["line 3", "issue age or the birth date"]),
        (",71,", ",99,", ["line 3", "past maturity"]),
        ("2021-08-31", "1995-08-31", ["line 2", "past maturity"]),
        (",M,", ",X,", ["line 3", "sex"]),
        (",M,1,", ",M,0,", ["line 3", "count"]),
        ("52000", "-52000", ["line 3", "account_value"]),
        ("52000", "", ["line 3", "account_value"]),
        ("52000", "52", ["line 3", "100 times the account value"]),
        ("0.045", "0.O45", ["line 3", "credited_rate", "0.O45"]),
        ("0.045", "0.012", ["line 3", "below the guaranteed rate"]),
        ("issue_age", "notes", ['"issue_age" or a "birth_date"']),
        ("premium", "notes", ["premium"]),
    ],
)
def test_a_bad_file_is_refused_with_the_place(read, old, new, said):
    with pytest.raises(InputError) as refusal:
        read(PLAIN.replace(old, new))
    assert all(words in str(refusal.value) for words in ["policies.csv", *said]), refusal.value


def test_every_bad_row_is_listed(read):
    with pytest.raises(InputError) as refusal:
        read(PLAIN.replace("0.031", "0.005").replace("52000", "many"))
    assert [(problem.line, problem.column) for problem in refusal.value.problems] == [
        (2, "credited_rate"),
        (3, "account_value"),
    ]


@pytest.mark.parametrize("text", [PLAIN.splitlines()[0], PLAIN.replace("107500.25", "0").replace("52000", "0")])
def test_a_block_with_nothing_in_it_is_refused(read, text):
    with pytest.raises(InputError):
        read(text)


@given(st.dates(dt.date(1990, 1, 1), dt.date(2030, 1, 1)), st.integers(0, 4000))
def test_completed_months_agree_with_quantlib(since, days):
    import QuantLib as ql

    start, date = ql.Date.from_date(since), since + dt.timedelta(days)
    expected = sum(start + ql.Period(months, ql.Months) <= ql.Date.from_date(date) for months in range(1, 140))
    assert completed_months(np.array([since], "datetime64[D]"), date) == expected
