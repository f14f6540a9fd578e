"""Writes a month's report as HTML, PDF and Excel."""

import shutil
import tempfile
from collections.abc import Mapping
from pathlib import Path

from jobs.outputs.report_facts import read_facts
from jobs.workspace import Workspace
from monitor.files import write_atomically
from monitor.reports.monthly.as_excel import as_excel
from monitor.reports.monthly.as_html import as_html
from monitor.reports.monthly.as_pdf import as_pdf
from monitor.reports.monthly.facts import Facts
from monitor.reports.monthly.outline import compose


def write_report(workspace: Workspace, month: str) -> list[Path]:
    """Write reports/YYYY-MM.html, .pdf and .xlsx, all or none, and return their absolute paths."""
    return write_facts(workspace, read_facts(workspace, month))


def write_facts(workspace: Workspace, facts: Facts) -> list[Path]:
    """The workbook is in the currency itself, so that its cells equal the database's figures."""
    to_read = compose(facts)
    forms = {"html": as_html(to_read), "pdf": as_pdf(to_read), "xlsx": as_excel(compose(facts, scaled=False))}
    contents = {f"{facts.month}.{ending}": content for ending, content in forms.items()}
    return _replace_together((workspace.root / "reports").resolve(), contents)


def _replace_together(folder: Path, contents: Mapping[str, bytes]) -> list[Path]:
    """If one file cannot be replaced, as when Excel has it open, the others are put back, so they never disagree."""
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".", suffix=".part", dir=folder) as scratch:
        for name, content in contents.items():
            write_atomically(Path(scratch, name), content)
            if (folder / name).is_file():
                shutil.copy2(folder / name, Path(scratch, f"old-{name}"))
        replaced: list[Path] = []
        try:
            for name in contents:
                replaced.append(Path(scratch, name).replace(folder / name))
        except OSError as error:
            for path in replaced:
                if (old := Path(scratch, f"old-{path.name}")).exists():
                    old.replace(path)
                else:
                    path.unlink()
            raise OSError(error.errno, error.strerror, str(folder / name)) from error
    return replaced
