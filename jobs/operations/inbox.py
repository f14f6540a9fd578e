"""Takes in the files that are dropped in the inbox: curves at its top, and asset files in assets/.

A file moves to done/ only after it is stored. One that cannot be read stays, and is tried again on each run.
"""

import re
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path

from jobs.curves import import_curves
from jobs.logs import log
from jobs.workspace import Workspace
from monitor.errors import InputError, Problem
from valuation.errors import ValuationError

ASSETS_FOLDER, DONE_FOLDER = "assets", "done"

_UNFINISHED = (".part", ".partial", ".filepart", ".tmp", ".crdownload")
_CLUTTER = ("thumbs.db", "desktop.ini")
_TAIL_BYTES = 2048
_DECIMALS = re.compile(rb"[-+]?\d*[.,](\d+)")

Store = Callable[[], object]


@dataclass
class Taken:
    imported: list[Path] = field(default_factory=list)
    refused: dict[str, str] = field(default_factory=dict)
    """Why, by the file's path within the inbox."""


def take_inbox(workspace: Workspace, should_stop: Callable[[], bool] = lambda: False) -> Taken:
    """Import each finished file, oldest first, so that a later correction wins."""
    schedule, taken = workspace.settings.schedule, Taken()
    inbox = workspace.root / schedule.inbox
    with workspace.lock():
        for folder, read in ((inbox, _read_curves), (inbox / ASSETS_FOLDER, _read_assets)):
            for path, stamp in _settled(folder, schedule.settle_seconds).items():
                if should_stop():
                    return taken
                try:
                    refuse_if_cut_short(path)
                    store = read(workspace, path)
                    if _stamp(path) == stamp:
                        store()
                    if _stamp(path) == stamp:
                        taken.imported.append(_move_to_done(path, inbox))
                        log.info("Imported %s from the inbox", path.name)
                except (InputError, ValuationError, OSError) as error:
                    if _stamp(path) == stamp:
                        taken.refused[_printable(path.relative_to(inbox).as_posix())] = _printable(str(error))
    return taken


def _read_curves(workspace: Workspace, path: Path) -> Store:
    from monitor.inputs.curves.reader import read_curves

    history = read_curves(path, workspace.settings.curves.reading)
    for warning in history.warnings:
        log.warning("%s", warning)
    return lambda: import_curves(workspace, history.quotes, _printable(f"inbox: {path.name}"))


def _read_assets(workspace: Workspace, path: Path) -> Store:
    from jobs.assets import read_assets, store_assets

    file = read_assets(workspace, path, workspace.settings.reading)
    for warning in file.warnings:
        log.warning("%s", warning)
    return lambda: store_assets(workspace, path, file)


def _stamp(path: Path) -> tuple[int, int] | None:
    try:
        found = path.stat()
    except FileNotFoundError:
        return None
    return found.st_mtime_ns, found.st_size


def _settled(folder: Path, settle_seconds: float) -> dict[Path, tuple[int, int]]:
    """The files that nothing is writing to. If any was touched a moment ago, wait to see whether it still grows."""
    stamps = {path: stamp for path in waiting_files(folder) if (stamp := _stamp(path))}
    if stamps:
        quiet_for = time.time() - max(modified for modified, _ in stamps.values()) / 1e9
        time.sleep(min(max(settle_seconds - quiet_for, 0), settle_seconds))
    in_order = sorted(stamps, key=lambda path: (stamps[path][0], path.name))
    return {path: stamps[path] for path in in_order if _stamp(path) == stamps[path]}


def waiting_files(folder: Path) -> list[Path]:
    """The folder's files, less those that are hidden, unfinished or clutter."""

    def is_meant(name: str) -> bool:
        return not (name.startswith((".", "~$", "readme")) or name.endswith(_UNFINISHED) or name in _CLUTTER)

    return (
        [path for path in folder.iterdir() if path.is_file() and is_meant(path.name.lower())] if folder.is_dir() else []
    )


def refuse_if_cut_short(path: Path) -> None:
    with path.open("rb") as file:
        file.seek(max(0, path.stat().st_size - _TAIL_BYTES))
        tail = file.read(_TAIL_BYTES)
    if looks_cut_short(tail):
        cause = "it stops part of the way through a line, as if half copied. If it is whole, end it with a line break."
        raise InputError(Problem(cause, path))


def looks_cut_short(tail: bytes) -> bool:
    """Whether text ends with no line break, in a row that lacks cells or a number that lacks its neighbours' decimals.

    A copy that stalls at 4.2 of 4.25 would otherwise read as a good file.
    """
    lines = tail.split(b"\n")
    if len(lines) < 2 or b"\0" in tail or tail.endswith((b"\n", b"\r")) or tail.rstrip().endswith(b">"):
        return False
    delimiter = next((mark for mark in (b"\t", b";", b",") if mark in lines[-2]), None)
    rows = [re.sub(rb'"[^"]*"', b'""', line).strip(b"\r").split(delimiter) for line in lines[-4:]]
    if len(rows[-1]) < len(rows[-2]) or b",".join(rows[-1]).count(b'"') % 2:
        return True
    *cells, last = (cell.strip() for row in rows for cell in row)
    if not last:
        return len(rows) == 2 or bool(rows[-2][-1].strip())
    decimals = [len(number[1]) for cell in cells if (number := _DECIMALS.fullmatch(cell))]
    its = len(number[1]) if (number := _DECIMALS.fullmatch(last)) else 0
    return bool(decimals and re.fullmatch(rb"[-+\d.,]+", last)) and its < min(decimals)


def _move_to_done(path: Path, inbox: Path) -> Path:
    """Under a name that is not taken, since a feed may use one name every day."""
    done = inbox / DONE_FOLDER
    done.mkdir(exist_ok=True)
    names = (path.name if number == 1 else f"{path.stem}.{number}{path.suffix}" for number in count(1))
    return path.rename(done / next(name for name in names if not (done / name).exists()))


def _printable(text: str) -> str:
    """A file's name need not be valid Unicode, which the database requires."""
    return text.encode(errors="replace").decode().replace("\0", "?")
