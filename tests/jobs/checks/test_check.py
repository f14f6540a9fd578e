import datetime as dt

import pytest

from tests.support.cli import almwatch
from tests.support.workspaces import CASH_FLOWS, FIXED, TENORS, invented_curves, sample_workspace

POLICIES = """policy_id,product,issue_date,issue_age,sex,count,premium,account_value,credited_rate,guaranteed_rate
007,myga5,2021-03-15,60,M,2,100000,112345.67,0.035,0.01
7,myga5,2022-01-20,71,F,1,25000,26000.01,0.0425,0.015
"""
ANNUITY = 'kind = "annuity"\npolicies = "policies.csv"\nproducts = { myga5 = { guarantee_years = 5 } }'
PYTHON = 'kind = "python"\nfile = "model.py"\ndata = { table = "table.bin" }'


def contents(root):
    return {path: path.read_bytes() for path in root.rglob("*") if path.is_file()}


def places(outcome):
    return {(each["file"].rpartition("/")[2], each["line"], each["column"]) for each in outcome.json["problems"]}


def test_control_totals_reconcile_and_not_even_a_database_is_made(tmp_path):
    sample = sample_workspace(tmp_path, curves={}, liabilities=ANNUITY)
    sample.write("policies.csv", POLICIES)
    before = contents(tmp_path)
    (block,) = sample("check", "--json").json["blocks"]
    assert block["totals"] == pytest.approx({"rows": 2, "policies": 3, "premium": 125_000, "account_value": 138_345.68})
    assert "138,345.68" in sample("check").out
    assert contents(tmp_path) == before


@pytest.mark.parametrize("example", ["ltc", "pension"])
def test_an_example_passes(tmp_path, example):
    almwatch("init", tmp_path, "--example", example, "--date", "2025-08-29", "--policies", 20)
    found = almwatch("-C", tmp_path, "check", "--json").json
    assert found["passed"]
    assert found["blocks"][0]["totals"]["rows"] == 20


def test_the_problems_of_the_settings_and_of_every_file_come_at_once(tmp_path):
    liabilities = ANNUITY + '\nmortality = { male = "deaths.csv", female = "deaths.csv" }'
    sample = sample_workspace(tmp_path, curves={}, settings="sede = 3", liabilities=liabilities)
    sample.write("policies.csv", POLICIES.replace("sex", "sx").replace("26000.01", "26OOO"))
    (tmp_path / "inbox/assets").mkdir(parents=True)
    sample.write("inbox/today.csv", "date,1y,30y\n2023-05-01,3.1,3.x\n")
    sample.write("inbox/assets/a.csv", f"date,block,market_value,{','.join(TENORS)}\n2023-05-01,fixd,9{',1' * 8}\n")
    outcome = sample("check", "--json", expect=2)
    assert places(outcome) == {
        ("almwatch.toml", 2, "sede"),
        ("policies.csv", 1, None),
        ("policies.csv", 3, "account_value"),
        ("deaths.csv", None, None),
        ("today.csv", 2, "30y"),
        ("a.csv", 2, "block"),
    }
    for words in ('Did you mean "seed"?', 'Is it "sx"?', 'Did you mean "fixed"?', "6 problems."):
        assert words in outcome.err


def test_a_block_with_wrong_settings_does_not_hide_another_blocks_files(tmp_path):
    sample = sample_workspace(tmp_path, names=("one", "two"), curves={})
    text = (tmp_path / "almwatch.toml").read_text()
    sample.write("almwatch.toml", text.replace('"cashflows"', '"cashfows"', 1))
    sample.write("flows-2023-04.csv", CASH_FLOWS + "41,x\n")
    outcome = sample("check", "--json", expect=2)
    assert {place[0] for place in places(outcome)} == {"almwatch.toml", "flows-2023-04.csv"}
    assert "could be checked: two." in outcome.json["warnings"][0]


@pytest.mark.parametrize("text", ["blocks = 3", "[[blocks]]", "version = ", "[reading]\nunits = 1", ""])
def test_settings_with_nothing_to_go_on(tmp_path, text):
    (tmp_path / "almwatch.toml").write_text(text)
    assert "No other file could be checked" in almwatch("-C", tmp_path, "check", expect=2).out


def test_each_month_is_checked_and_a_shared_file_is_reported_once(tmp_path):
    sample = sample_workspace(tmp_path, names=("one", "two"))
    sample.write("flows-2023-05.csv", "time,amount\n1,100\n2,250\n")
    sample.write("flows-2023-06.csv", "time,amount\n1,x\n")
    found = sample("check", "--json", expect=2).json
    assert found["problem_count"] == 1
    assert [each["date"] for each in found["blocks"]] == ["2023-04-28", "2023-05-31"] * 2
    (block,) = sample("check", "--json", "--date", "2023-06-15", "--block", "two").json["blocks"]
    assert block["totals"]["undiscounted"] == 350


def test_new_files_are_tried_against_the_stored_curves_and_not_stored(tmp_path):
    sample = sample_workspace(tmp_path)
    last = max(invented_curves())
    curves = sample.curve_file({last + dt.timedelta(1): sample.curves[last] + 0.03})
    holdings = sample.write(
        "held.csv", f"date,block,id,type,face,price,maturity\n{last},fixed,Z,zero,1000,80,2030-07-31"
    )
    before = contents(tmp_path)
    found = sample("check", "--json", "--curves", curves, "--assets", holdings).json
    assert "2023-08-01 would be held" in found["warnings"][0]
    assert found["assets"][0]["market_value"] == pytest.approx(800)
    assert contents(tmp_path) == before


@pytest.mark.parametrize(
    ("liabilities", "settings", "files"),
    [
        (PYTHON, "", {"model.py", "table.bin"}),
        ('kind = "vendor"', "", {"vendor-runs-2023-04.json"}),
        (
            ANNUITY + "\nproxy = { drivers = { volatility = 0.003 } }",
            'drivers = "drivers.csv"',
            {"policies.csv", "drivers.csv"},
        ),
        (
            'kind = "cashflows"\ncashflows = "flows.csv"\n'
            'valuation = { kind = "static-control", returns = "returns.csv", total_return_index = "index.csv" }',
            "",
            {"flows.csv", "returns.csv", "index.csv"},
        ),
    ],
)
def test_each_missing_input_is_named_once(tmp_path, liabilities, settings, files):
    outcome = sample_workspace(tmp_path, curves={}, liabilities=liabilities, settings=settings)(
        "check", "--json", expect=2
    )
    assert places(outcome) == {(name, None, None) for name in files}
    assert outcome.json["problem_count"] == len(files)


def test_a_flag_settles_an_ambiguity_and_says_that_a_run_needs_the_setting(tmp_path):
    sample = sample_workspace(tmp_path, curves={}, liabilities=ANNUITY)
    sample.write("policies.csv", POLICIES.replace("2021-03-15", "03/04/2021").replace("2022-01-20", "01/02/2022"))
    assert "--date-order" in sample("check", expect=2).err
    assert "A run needs them in the settings" in sample("check", "--date-order", "dmy").out


def test_a_file_with_no_month_is_checked_as_at_the_next_opening(tmp_path, database_url):
    liabilities = FIXED.replace("{month}", "2023-04")
    sample = sample_workspace(tmp_path, settings=f'database = "{database_url}"', liabilities=liabilities)
    assert sample("check", "--json").json["blocks"][0]["date"] == "2023-04-28"
    sample("run", "--through", "2023-05-01")
    assert sample("check", "--json").json["blocks"][0]["date"] == "2023-05-31"
