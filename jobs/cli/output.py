"""What a command prints: one JSON document for a script, or text and tables for a person."""

import datetime as dt
import io
import json
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from jobs.logs import log, logs_as_json
from monitor.reports.table import Table


@dataclass
class _State:
    as_json: bool = False
    emitted: bool = False


_state = _State()


def start(as_json: bool) -> None:
    _state.as_json, _state.emitted = as_json, False
    if isinstance(sys.stdout, io.TextIOWrapper):  # a character that the terminal lacks must not stop a command
        sys.stdout.reconfigure(errors="replace")


def emit(document: Mapping[str, Any], *parts: Table | str) -> None:
    """Print the command's result, once: the document under --json, and the parts otherwise."""
    _state.emitted = True
    if _state.as_json:
        print(json.dumps(document, indent=2, allow_nan=False, default=_plain))
        return
    for part in parts:
        if isinstance(part, Table):
            _print_table(part)
        elif part:
            print(_printable(part))


def fail(message: str) -> None:
    """Print why the command failed. Under --json, standard output still holds one document."""
    if logs_as_json():
        log.error("%s", message)
    else:
        print(_printable(message), file=sys.stderr)
    if _state.as_json and not _state.emitted:
        emit({"error": message})


@contextmanager
def progress_bars() -> Iterator[Callable[[str, int, int], None]]:
    """A `Progress` callback: bars on a terminal, and otherwise a line on standard error as each step starts."""
    if not sys.stderr.isatty():
        yield _progress_lines()
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskID, TaskProgressColumn, TextColumn

    columns = TextColumn("{task.description}", markup=False), BarColumn(), TaskProgressColumn()
    with Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as bars:
        tasks: dict[str, TaskID] = {}

        def show(step: str, done: int, total: int) -> None:
            if step not in tasks:
                tasks[step] = bars.add_task(_printable(step))
            bars.update(tasks[step], completed=done, total=total, visible=done < total)

        yield show


def _progress_lines() -> Callable[[str, int, int], None]:
    started: set[str] = set()

    def show(step: str, done: int, total: int) -> None:
        if step not in started:
            started.add(step)
            log.info("%s", step)

    return show


def _plain(value: Any) -> Any:
    if isinstance(value, dt.date):
        return value.isoformat()
    if isinstance(value, Path):
        return str(value)
    if hasattr(value, "tolist"):
        return value.tolist()
    raise TypeError(f"{type(value).__name__} has no JSON form")


def _printable(text: str) -> str:
    """A user's text cannot move the terminal's cursor or change its colours."""
    return "".join("\N{REPLACEMENT CHARACTER}" if char < " " and char not in "\n\t" else char for char in text)


def _print_table(table: Table) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table as RichTable
    from rich.text import Text

    drawn = RichTable(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False, collapse_padding=True)
    for column in table.columns:
        drawn.add_column(Text(_printable(column.heading)), justify="right" if column.style else "left")
    rows = table.text_rows()
    for number, row in enumerate(rows, start=1):
        drawn.add_row(
            *(Text(_printable(cell)) for cell in row), style="bold" if table.has_total and number == len(rows) else ""
        )
    # A table is never squeezed to the terminal's width, because that would cut digits off its figures.
    console = Console(width=10_000)
    console.print(Text(_printable(table.title), style="bold"))
    console.print(drawn)
    print(_printable(table.note) + "\n" if table.note else "")
