"""`proxy report`, `proxy workbook` and `proxy save`: a block's stored proxy or a proxy file, opened for inspection."""

import datetime as dt
import json
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

from jobs.cli import output
from jobs.cli.options import BlockOption, date_option
from jobs.models.proxy_files import blaming
from monitor.errors import InputError
from monitor.files import safe_name, write_atomically
from proxies.proxy import Proxy

ProxyFile = Annotated[
    Path | None, typer.Argument(metavar="FILE", help="A proxy file, in place of a block's stored proxy.")
]
Date = Annotated[dt.date | None, date_option("--date", "The last calibration on or before it; by default, the latest.")]
Out = Annotated[Path | None, typer.Option(metavar="FILE", help="By default, in reports/ or beside the proxy file.")]


@dataclass(frozen=True)
class _Found:
    document: dict[str, Any]
    title: str
    notices: list[str]
    stem: Path
    """Where its outputs go by default, less their ending."""
    source: Path | None = None

    def write(self, out: Path | None, ending: str, content: bytes | str) -> None:
        out = out or self.stem.with_name(self.stem.name + ending)
        if self.source and out.resolve() == self.source.resolve():
            raise InputError(f"--out would overwrite the input {out}.")
        path = write_atomically(out, content)
        output.emit({"files": [path]}, f"Wrote {path}")


def report(
    context: typer.Context, file: ProxyFile = None, block: BlockOption = None, date: Date = None, out: Out = None
) -> None:
    """Write a proxy's validation report: errors against tolerance, the AIC path, residuals and terms."""
    from monitor.reports.validation import validation_page

    found = _find(context.obj, file, block, date)
    with blaming(file or found.title):
        page = validation_page(found.document, found.title, found.notices)
    found.write(out, "-validation.html", page)


def export_workbook(
    context: typer.Context, file: ProxyFile = None, block: BlockOption = None, date: Date = None, out: Out = None
) -> None:
    """Write a proxy as an Excel workbook whose formulas give the value and DV01s from typed drivers."""
    from proxies.workbook import workbook

    found = _find(context.obj, file, block, date)
    document = found.document
    with blaming(file or found.title):
        notes = [note for note in (document["failure"], *document["validation"]["notes"], *found.notices) if note]
        result, key_rates = document.get("result", "PVFB"), document.get("key_rates", 0)
        content = workbook(Proxy.from_json(document["proxy"]), found.title, result, key_rates, notes)
    found.write(out, ".xlsx", content)


def save(
    context: typer.Context,
    block: BlockOption = None,
    date: Date = None,
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="By default, in reports/.")] = None,
) -> None:
    """Write a block's stored proxy as JSON, for `proxy eval` or your own code."""
    found = _stored(context.obj, block, date)
    found.write(out, ".json", json.dumps(found.document, allow_nan=False))


def _find(root: Path, file: Path | None, block: str | None, date: dt.date | None) -> _Found:
    from jobs.proxy_tools.table_proxy import read_proxy_file

    if file is None:
        return _stored(root, block, date)
    if block or date:
        raise InputError("Give either a proxy file, or --block and --date for a stored proxy.")
    return _Found(read_proxy_file(file)[1], f"Proxy {file.name}", [], file.with_suffix(""), file)


def _stored(root: Path, name: str | None, date: dt.date | None) -> _Found:
    from jobs.workspace import open_workspace
    from monitor.store.openings import latest_opening

    with open_workspace(root) as workspace, workspace.database.read() as connection:
        block = workspace.block(name).name
        opening = latest_opening(connection, block, date or dt.date.max)
    if opening is None:
        raise InputError(
            f'Block "{block}" has no calibration{f" by {date}" if date else ""}; run `almwatch calibrate`.'
        )
    if "proxy" not in opening.document:
        raise InputError(f'Block "{block}" is valued directly each day, so it has no proxy.')
    notices = [workspace.settings.notice, *(f"Provisional, as {reason}." for reason in opening.provisional_reasons)]
    stem = root / "reports" / f"proxy-{safe_name(block)}-{opening.date}"
    return _Found(opening.document, f"Proxy {opening.id} of {block}, as at {opening.date}", notices, stem)


COMMANDS = {"proxy report": report, "proxy workbook": export_workbook, "proxy save": save}
