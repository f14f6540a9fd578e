"""A user's text stays text."""

import zipfile

import pytest

from tests.support.browser import PHONE, visit
from tests.support.reports import Written, sheet_table
from tests.support.workspaces import sample_workspace

NAMES = [
    "<script>alert(1)</script>",
    "=1+1",
    '#x #panic("a") $y$ *z* @w',
    "../x",
    "two\nlines",
    "<r><t>a</t></r>",
    "{{ 6 * 7 }}'[é]:" + "w" * 150,
]
TITLE, NOTICE = "</title><img src=x onerror=alert(2)>", '=HYPERLINK("x")'


@pytest.fixture(scope="module")
def sample(tmp_path_factory):
    settings = f"title = '{TITLE}'\nnotice = '{NOTICE}'"
    sample = sample_workspace(tmp_path_factory.mktemp("hostile") / "workspace", NAMES, settings=settings)
    sample("run", "--through", "2023-05-01")
    sample("report", "2023-05")
    return sample


@pytest.fixture(scope="module")
def written(sample):
    return Written(sample, "2023-05")


def test_in_file_names(sample):
    assert [path.name for path in sample.root.parent.iterdir()] == ["workspace"]
    names = {path.name for path in (sample.root / "reports").iterdir()}
    assert names == {"2023-05.html", "2023-05.pdf", "2023-05.xlsx"}


def test_in_the_page(chromium, written):
    assert "script" not in written.page.tags
    with visit(chromium, written.html, PHONE) as seen:
        assert seen.page.locator("#summary tbody th").all_text_contents() == [*NAMES, "Total"]
        assert seen.page.title().endswith(TITLE)
        assert not seen.scrolls_sideways
    assert (seen.errors, seen.requests) == ([], [])


def test_in_the_pdf(written):
    text = "".join("".join(written.pages).split())
    for words in (TITLE, NOTICE, *(f"{number}. Block: {name}" for number, name in enumerate(NAMES, start=2))):
        assert "".join(words.split()) in text


def test_in_the_workbook(written):
    assert list(sheet_table(written.book["Summary"], "By block")) == [*NAMES, "Total"]
    with zipfile.ZipFile(written.xlsx) as archive:
        assert not any(b"<f>" in archive.read(name) for name in archive.namelist())
    links = [cell.hyperlink for cell in written.book["Summary"]["A"] if cell.hyperlink]
    assert [(link.target, link.location) for link in links] == [
        (None, f"'{name}'!A1") for name in written.book.sheetnames[1:]
    ]
