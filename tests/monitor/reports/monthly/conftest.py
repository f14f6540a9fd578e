import pytest

from tests.support import browser, reports


@pytest.fixture(scope="package")
def company(tmp_path_factory):
    return reports.company(tmp_path_factory.mktemp("company"))


@pytest.fixture(scope="package")
def facts(company):
    return reports.facts_of(company, "2023-06")


@pytest.fixture(scope="package")
def message(company):
    return reports.emailed_report(company)


@pytest.fixture(scope="package")
def june(company, message):
    return reports.Written(company, "2023-06")


@pytest.fixture(scope="module")
def chromium():
    with browser.chromium() as started:
        yield started
