"""The page in Chromium, used as a person would use it."""

import datetime as dt
import shutil
from pathlib import Path
from urllib.parse import urlparse
from urllib.request import url2pathname

import pytest
from playwright.sync_api import expect

from tests.support.browser import DESKTOP, PHONE
from tests.support.dashboard import PATIENCE_MS, csv_rows, opened, points, refreshed, settle, traces
from tests.support.reports import GAP
from tests.support.workspaces import sample_workspace

HOSTILE = ("<script>alert(1)</script>", "=1+1", "#x", "../x", "two\nlines", "<img src=x onerror=alert(1)>", "W" * 200)
FOCUSED = "[...document.querySelectorAll('*')].indexOf(document.activeElement)"
USABLE = """() => {
  const all = [...document.querySelectorAll('*')];
  const controls = [...document.querySelectorAll('a[href], button, select, input, summary, .scroll')];
  return controls.filter((control) => control.checkVisibility()).map((control) => all.indexOf(control));
}"""


@pytest.fixture(scope="module")
def shared(browser, company):
    with opened(browser, company.root / "dashboard") as seen:
        yield seen.page


@pytest.fixture
def page(shared):
    shared.select_option("#scope", label="savings")
    shared.get_by_role("button", name="All", exact=True).click()
    settle(shared)
    return shared


@pytest.mark.parametrize("size", [DESKTOP, PHONE])
def test_it_fits_the_screen_and_every_control_is_reached_by_keyboard(browser, company, size):
    with opened(browser, company.root / "dashboard", size) as seen:
        page = seen.page
        assert not seen.scrolls_sideways
        assert page.locator(".chart .main-svg >> visible=true").count() >= page.locator(".chart").count() == 9
        assert page.locator("main section").first.get_attribute("id") == "position"
        wanted, reached = page.evaluate(USABLE), set()
        for _ in range(len(wanted) + 8):  # a date has several stops
            page.keyboard.press("Tab")
            reached.add(page.evaluate(FOCUSED))
        assert len(wanted) > 30 and reached >= set(wanted)

        page.get_by_role("button", name="Month", exact=True).press("Enter")
        settle(page)
        assert traces(page, "duration")["Duration"]["x"] == [f"2023-07-0{day}" for day in (3, 5, 6, 7)]
        slider = page.get_by_role("slider", name="Parallel")
        slider.press("ArrowRight")
        assert slider.get_attribute("aria-valuetext") == "+1 bp"
        assert "nil" not in page.inner_text("#slider-breakage")


def test_each_limit_shows_its_reading_and_a_status_in_words_and_shape(page, company):
    day = company.days("--block", "savings")[-1]
    rows = page.locator(".card", has_text="savings").locator("tbody tr")
    shown = {row.split("\t")[0]: row for row in rows.all_inner_texts()}
    labels = {"duration_gap": "Duration gap (years)", "hedge_drift": "Hedge drift"}
    words = {None: "✓ Within", "warning": "▲ Warning", "breach": "✕ Breach"}
    assert len(shown) == len(day["limits"]) and len({reading["level"] for reading in day["limits"]}) > 1
    for reading in day["limits"]:
        assert words[reading["level"]] in shown[labels.get(reading["limit"], "Month-to-date breakage (bp)")]
    assert f"{day['duration_gap']:.2f}" in shown["Duration gap (years)"]
    for status in page.locator(".status").all_text_contents():
        assert status[0] in "✓▲✕○" and any(map(str.isalpha, status))


def test_the_charts_hold_the_figures_of_the_database(page, company):
    days = company.days("--block", "savings")
    page.select_option("#measure-choice", "breakage_mtd_share")
    expected = {
        ("breakage", "On the day"): lambda day: day["breakage"] / 1000,
        ("breakage", "Month to date"): lambda day: day["breakage_mtd"] / 1000,
        ("measure", "Month-to-date breakage"): lambda day: day["breakage_mtd"] / day["size"] * 1e4,
        ("measure", "Breach"): lambda day: 200,
        ("drift", "Hedge drift"): lambda day: day["hedge_drift"] * 100,
        ("values", "PVFB"): lambda day: day["pvfb"] / 1000,
        ("rates", "10y"): lambda day: day["rates"]["10y"] * 100,
    }
    for (chart, name), figure in expected.items():
        drawn = points(traces(page, chart)[name])
        assert drawn.pop(str(GAP)) is None
        assert drawn == pytest.approx({day["date"]: figure(day) for day in days}, rel=1e-8)
    heat = traces(page, "heat")[None]
    assert [row[-1] for row in heat["z"]] == pytest.approx([days[-1]["key_rate_gaps"][tenor] for tenor in heat["y"]])
    assets = {tenor: dv01 / 1000 for tenor, dv01 in days[-1]["asset_dv01"].items()}
    assert points(traces(page, "dv01")["Assets"]) == pytest.approx(assets, abs=1e-5)
    assert traces(page, "curves")["2023-07-07"]["y"] == pytest.approx([100 * r for r in days[-1]["rates"].values()])
    assert "no figures on 1 day" in page.inner_text("#events") and "restated on 2 days" in page.inner_text("#events")


@pytest.mark.parametrize("chart", ["values", "heat"])
def test_a_chart_answers_a_hover_and_a_drag_zooms_them_all(page, chart):
    page.locator(f"#{chart}").scroll_into_view_if_needed()
    box = page.locator(f"#{chart} .nsewdrag").bounding_box()
    left, right, y = box["x"] + box["width"] * 0.1, box["x"] + box["width"] * 0.35, box["y"] + box["height"] / 2
    page.mouse.move(left, y)
    expect(page.locator(f"#{chart} .hoverlayer")).to_contain_text("2023-05-", timeout=PATIENCE_MS)
    page.mouse.down()
    page.mouse.move(right, y, steps=3)
    page.mouse.up()
    expect(page.locator("#to")).not_to_have_value("2023-07-07", timeout=PATIENCE_MS)
    settle(page)
    dates = traces(page, "duration")["Duration"]["x"]
    assert "2023-05-05" <= dates[0] <= "2023-05-09" and "2023-05-22" <= dates[-1] <= "2023-05-25"
    page.mouse.dblclick(left, y)
    expect(page.locator("#to")).to_have_value("2023-07-07", timeout=PATIENCE_MS)


def test_the_period_shown_can_be_downloaded(page, company):
    page.fill("#from", "2023-06-29")
    settle(page)
    with page.expect_download() as download:
        page.click("#download")
    assert download.value.suggested_filename == "block-savings-2023-06-29-to-2023-07-07.csv"
    stored = {day["date"]: day["pvfb"] for day in company.days("--block", "savings", "--from", "2023-06-29")}
    assert {row["date"]: float(row["pvfb"]) for row in csv_rows(download.value.path())} == pytest.approx(stored)


def test_it_turns_stale_at_the_next_deadline_while_it_is_open(browser, company):
    """Friday's figures hold until Monday's are late: 21:00 in New York."""
    with opened(browser, company.root / "dashboard", now=dt.datetime(2023, 7, 11, 0, 30, tzinfo=dt.UTC)) as seen:
        banner = seen.page.locator("#stale")
        assert not banner.is_visible()
        seen.page.clock.fast_forward("00:31:00")
        assert "Stale. These figures are of 2023-07-07. The figures of 2023-07-10 were due" in banner.inner_text()
        assert "by 2023-07-10 21:00 EDT" in banner.inner_text()


def test_hostile_names_stay_text(browser, tmp_path):
    settings = 'title = "</title><i>T</i>"\nnotice = "<i>N</i>"\ncurrency = "<i>C</i>"'
    sample = sample_workspace(tmp_path / "w", HOSTILE, settings=settings)
    sample("run", "--through", "2023-05-03")
    sample.import_curves({dt.date(2023, 5, 3): sample.curves[dt.date(2023, 5, 3)] + 0.0001})
    files = [Path(name) for name in sample("dashboard", "--json").json["files"]]
    folder = sample.root / "dashboard"
    assert all(path.is_file() and folder.resolve() in path.parents and path.name.isascii() for path in files)
    assert [path.name for path in tmp_path.iterdir()] == ["w"]
    for name in ("limits.csv", "days-2023-05.csv"):
        assert {row["block"] for row in csv_rows(folder / "csv" / name)} == {*HOSTILE, "'=1+1"} - {"=1+1"}
    with opened(browser, folder, PHONE) as seen:
        page = seen.page
        assert set(page.locator(".card summary b").all_text_contents()) == set(HOSTILE)
        assert set(page.locator("#events td:nth-child(2)").all_text_contents()) == set(HOSTILE)
        page.select_option("#scope", "0")
        for number in range(len(HOSTILE)):
            page.select_option("#slider-block", str(number))
            settle(page)
        assert not seen.scrolls_sideways
        assert page.locator("i, img, body script").count() == 0
        assert "<i>C</i>" in page.inner_text("#outcome")


def test_a_workspace_with_no_day_says_what_to_do(browser, tmp_path):
    folder = refreshed(sample_workspace(tmp_path, curves={}))
    with opened(browser, folder, now=dt.datetime(2023, 5, 9, tzinfo=dt.UTC)) as seen:
        text = seen.page.inner_text("main")
    assert "No day has been valued yet" in text and "The figures of 2023-05-01 were due" in text


def test_a_copy_works_elsewhere_and_an_open_page_never_mixes_two_runs(browser, tmp_path):
    sample = sample_workspace(tmp_path / "w", ("one", "two"))
    sample("run", "--through", "2023-05-01")
    (sample.root / "reports").mkdir(exist_ok=True)
    sample.write("reports/2023-05.pdf", "")
    share = tmp_path / "a share #1"
    shutil.copytree(refreshed(sample), share / "dashboard")
    shutil.copytree(sample.root / "reports", share / "reports")
    with opened(browser, share / "dashboard") as seen:
        links = seen.page.locator("#files a").evaluate_all("links => links.map(link => link.href)")
        assert len(links) == 3 and all(Path(url2pathname(urlparse(link).path)).is_file() for link in links)
        sample.write("flows-2023-04.csv", "time,amount\n5,1000000\n")
        sample("run", "--through", "2023-05-01")
        shutil.copytree(refreshed(sample), share / "dashboard", dirs_exist_ok=True)
        seen.page.select_option("#slider-block", "1")
        expect(seen.page.locator("#sliders .trouble")).to_contain_text("Reload the page", timeout=PATIENCE_MS)
        assert seen.page.locator("#outcome").is_hidden()
