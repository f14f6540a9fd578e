import pytest

from jobs.workspace import open_workspace
from monitor.store.openings import read_closing
from tests.support.workspaces import sample_workspace

ANNUITY = """\
kind = "annuity"
policies = "policies-{month}.csv"
paths = 64
products.old = { guarantee_years = 3, maturity_years = 5 }

[blocks.liabilities.proxy]
curves = 32
max_terms = 15
paths_per_curve = 64
validation_curves = 2
tolerances = { value_bp = 900, change_bp = 900, parallel_dv01_percent = 900, key_rate_dv01_percent = 900 }
far_tolerances = { value_bp = 900, change_bp = 900, parallel_dv01_percent = 900, key_rate_dv01_percent = 900 }
"""
POLICIES = """\
policy_id,product,issue_date,issue_age,sex,premium,account_value,credited_rate,guaranteed_rate
1,old,2022-03-15,64,F,100000,104000,0.03,0.01
"""


def test_a_month_closes_when_the_old_assumptions_cannot_value_a_new_product(tmp_path):
    sample = sample_workspace(tmp_path, liabilities=ANNUITY)
    sample.write("policies-2023-04.csv", POLICIES)
    sample("run", "--date", "2023-05-01")
    sample.write("policies-2023-05.csv", POLICIES + "2,new,2023-05-15,60,M,50000,50000,0.04,0.01\n")
    sample.edit_settings("products.old", "products.new = { guarantee_years = 5, maturity_years = 5 }\nproducts.old")
    sample("run", "--date", "2023-05-31")
    with open_workspace(sample.root) as workspace, workspace.database.read() as connection:
        closing = read_closing(connection, "fixed", "2023-05")
    assert closing.bridge["assumptions"] is None
    assert closing.bridge["time_and_policies"] == pytest.approx(50_000, rel=0.1)
