import numpy as np
import pytest

from jobs.proxy_tools.table_proxy import Runs, fit_runs
from monitor.inputs.runs import Drivers, Results
from monitor.reports.validation import validation_page
from proxies.fit import FitOptions
from tests.support.browser import PHONE, chromium, visit
from tests.support.toy_model import calibrated

MARKUP = "<b>$x^$ & co"


@pytest.fixture(scope="module")
def browser():
    with chromium() as started:
        yield started


@pytest.fixture
def shown(browser, tmp_path):
    def show(document):
        """The page's text and how many charts it has, once it is known to load whole, offline, on a phone."""
        path = tmp_path / "page.html"
        path.write_text(validation_page(document, MARKUP, ["Invented figures."]), encoding="utf-8")
        with visit(browser, path, PHONE) as seen:
            widths = seen.page.evaluate("[...document.images].map(image => image.naturalWidth)")
            assert (seen.errors, seen.requests, seen.scrolls_sideways, all(widths)) == ([], [], False, True)
            return seen.page.inner_text("body"), len(widths)

    return show


def test_a_blocks_report_has_every_check_and_term(shown):
    calibration = calibrated(drivers={"volatility": 0.03})
    text, charts = shown(calibration.document)
    assert (charts, text.splitlines()[0]) == (3, MARKUP)
    assert "Passed validation" in text
    assert "Invented figures." in text
    for check in calibration.validation["checks"]:
        assert f"{check['name']}\t{check['error']:.2f}\t{check['tolerance']:.2f}" in text
    assert f"\n{calibration.terms}. P" in text
    assert f"\n{calibration.terms + 1}. P" not in text


def test_a_failure_leads_the_page(shown):
    calibration = calibrated(max_degree=1)
    assert calibration.failure in shown(calibration.document)[0].split("Errors against tolerance")[0]


@pytest.mark.parametrize(("validated", "slope"), [(True, 1), (False, 0)])
def test_a_tables_proxy_with_no_tolerance_is_not_said_to_pass(shown, validated, slope):
    points = np.linspace(0, 1, 20)[:, None]
    runs = Runs(Drivers(list("abcdefghijklmnopqrst"), (MARKUP,), points), Results(MARKUP, slope * points[:, 0], None))
    text, charts = shown(fit_runs(runs, FitOptions(), runs if validated else None, None))
    assert ("Not judged" in text, "Passed" in text, charts) == (True, False, 2 + validated)
    assert ("Mean absolute error" in text) == validated
    assert f"{MARKUP}\t0\t1.000" in text
