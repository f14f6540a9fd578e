"""Runs the manual's examples, each page in an empty folder, and checks that its links lead somewhere.

In an `sh` block each line is run. A block with a `title` is written to that file. A `python` block is run.
"""

import contextlib
import os
import re
import shlex
from pathlib import Path

import pytest
import typer

import almwatch as public
from jobs.cli.main import build_app
from jobs.settings.model import BlockSettings, Settings
from monitor.day import Day
from monitor.limits import Limits
from tests.support.cli import almwatch

ROOT = Path(__file__).parent.parent
PAGES = sorted((ROOT / "docs").glob("*.md"))
FENCE = re.compile(r'^```(\w*)(?: title="([^"]+)")?\n(.*?)^```$', re.MULTILINE | re.DOTALL)


def text_of(page):
    return page.read_text(encoding="utf-8")


def examples(page):
    return [found for found in FENCE.findall(text_of(page)) if found[1] or found[0] in ("sh", "python")]


def run_lines(script):
    for line in script.replace("\\\n", " ").splitlines():
        match shlex.split(line, comments=True):
            case []:
                pass
            case ["cd", folder]:
                os.chdir(folder)
            case ["almwatch", *arguments]:
                assert almwatch(*arguments).out, line
            case _:
                pytest.fail(f"An `sh` block may hold only almwatch and cd: {line}")


@pytest.mark.parametrize("page", [page for page in PAGES if examples(page)], ids=lambda page: page.stem)
def test_the_examples_run(page, tmp_path):
    names = {}
    with contextlib.chdir(tmp_path):
        for language, title, body in examples(page):
            if title:
                Path(title).parent.mkdir(parents=True, exist_ok=True)
                Path(title).write_text(body, encoding="utf-8")
            elif language == "sh":
                run_lines(body)
            else:
                exec(compile(body, page.name, "exec"), names)


@pytest.mark.parametrize("page", [ROOT / "README.md", *PAGES], ids=lambda page: page.stem)
def test_the_links_lead_somewhere(page):
    for target in re.findall(r"\]\((?!https?:)([^)]+)\)", FENCE.sub("", text_of(page))):
        name, _, anchor = target.partition("#")
        linked = page.parent / name if name else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.+)$", FENCE.sub("", text_of(linked)), re.MULTILINE)
            assert anchor in {re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings}, target


def command_names():
    for name, command in typer.main.get_command(build_app([])).commands.items():
        yield from [f"{name} {inner}" for inner in getattr(command, "commands", ())] or [name]


def test_every_command_is_listed_and_has_help():
    listed = text_of(ROOT / "docs" / "commands.md")
    for name in command_names():
        assert re.search(rf"`{name}[ `]", listed), name
        assert len(almwatch(*name.split(), "--help").out.splitlines()) > 5, name


@pytest.mark.parametrize(
    ("page", "names"),
    [
        ("settings", [*Settings.model_fields, *BlockSettings.model_fields, *Limits.model_fields]),
        ("methods", list(Day.__annotations__)),
        ("python-api", public.__all__),
    ],
    ids=["settings", "results", "api"],
)
def test_every_public_name_is_in_the_manual(page, names):
    quoted = " ".join(re.findall(r"`([^`\n]+)`", text_of(ROOT / "docs" / f"{page}.md")))
    assert [name for name in names if not re.search(rf"\b{name}\b", quoted)] == []


def test_the_readme_lists_every_page():
    assert [page.name for page in PAGES if f"(docs/{page.name})" not in text_of(ROOT / "README.md")] == []
