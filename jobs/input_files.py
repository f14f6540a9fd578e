"""A block's input files: which one serves a month end, whether it has changed, and its stored copy."""

import hashlib
import re
from collections.abc import Iterator, Mapping
from functools import cached_property
from pathlib import Path
from typing import Any

from jobs.workspace import Workspace
from monitor.errors import InputError, Problem
from monitor.files import write_atomically
from monitor.store.files import read_file, read_stamps, save_stamp

MONTH = "{month}"

InputRecord = dict[str, Any]
"""One file of an opening, as in `Opening.inputs`."""


class InputFinder:
    """Finds files by the patterns in the settings. It lists each folder once, so make a new one for each job."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self._listings: dict[str, dict[str, str]] = {}
        self._hashed: set[str] = set()

    def find(self, pattern: str, month: str) -> tuple[str, bool] | None:
        """The path that serves this month's end, and whether an earlier month's file is standing in for a late one."""
        if MONTH not in pattern:
            return (pattern, False) if (self._workspace.root / pattern).is_file() else None
        listing = self.listing(pattern)
        found = month if month in listing else max((other for other in listing if other < month), default=None)
        return None if found is None else (listing[found], found != month)

    def require(self, role: str, pattern: str, month: str) -> tuple[str, bool]:
        found = self.find(pattern, month)
        if found is None:
            earlier = ", and there is none for an earlier month" if MONTH in pattern else ""
            path = self._workspace.root / pattern.replace(MONTH, month)
            raise InputError(Problem(f"the {role} file does not exist{earlier}.", path))
        return found

    def listing(self, pattern: str) -> dict[str, str]:
        """The paths that fit a dated pattern, by month."""
        if pattern not in self._listings:
            before = pattern.partition(MONTH)[0]
            folder, start = before[: before.rfind("/") + 1], before[before.rfind("/") + 1 :]
            names = (entry.name for entry in (self._workspace.root / folder).glob("*"))
            months = {name[len(start) :][:7] for name in names if name.startswith(start)}
            paths = {month: pattern.replace(MONTH, month) for month in months if re.fullmatch(r"\d{4}-\d\d", month)}
            self._listings[pattern] = {
                month: path for month, path in sorted(paths.items()) if (self._workspace.root / path).is_file()
            }
        return self._listings[pattern]

    def record(self, pattern: str, path: str, late: bool) -> InputRecord:
        return {"pattern": pattern, "path": path, "sha256": self.sha256(path), "late": late}

    def update(self, stored: InputRecord, month: str) -> InputRecord:
        """The record as it should be now. A dated file that arrived or changed counts; one that was removed does not.

        A file with no date in its name is left as stored: new content may be meant for a later month.
        """
        found = self.find(stored["pattern"], month) if MONTH in stored["pattern"] else None
        return stored if found is None or found[0] < stored["path"] else self.record(stored["pattern"], *found)

    @cached_property
    def _stamps(self) -> dict[str, tuple[str, str]]:
        with self._workspace.database.read() as connection:
            return read_stamps(connection)

    def sha256(self, path: str) -> str:
        file = self._workspace.root / path
        status = file.stat()
        stamp = f"{status.st_size} {status.st_mtime_ns} {status.st_ctime_ns}"
        if self._stamps.get(path, ("",))[0] != stamp:
            with file.open("rb") as content:
                self._stamps[path] = stamp, hashlib.file_digest(content, "sha256").hexdigest()
            self._hashed.add(path)
        return self._stamps[path][1]

    def remember_hashes(self) -> None:
        """Store the hashes worked out so far, so that the next run need not read those files."""
        if self._hashed:
            with self._workspace.database.write() as connection:
                while self._hashed:
                    path = self._hashed.pop()
                    save_stamp(connection, path, *self._stamps[path])


class OpeningFiles(Mapping[str, Path]):
    """An opening's files by role, each with exactly the content that its record names.

    With `on_disk`, the user's own file serves where it still has that content, so that messages name it.
    """

    def __init__(
        self, workspace: Workspace, records: Mapping[str, InputRecord], on_disk: InputFinder | None = None
    ) -> None:
        self._workspace, self._records, self._on_disk = workspace, records, on_disk

    def __getitem__(self, role: str) -> Path:
        path, sha256 = self._records[role]["path"], self._records[role]["sha256"]
        original = self._workspace.root / path
        if self._on_disk and original.is_file() and self._on_disk.sha256(path) == sha256:
            return original
        copy = self._workspace.scratch / sha256 / original.name
        if not copy.exists():
            with self._workspace.database.read() as connection:
                content = read_file(connection, sha256)
            if content is None:
                raise InputError(Problem("it changed while it was being used; run the command again.", original))
            write_atomically(copy, content)
        return copy

    def __contains__(self, role: object) -> bool:
        return role in self._records

    def __iter__(self) -> Iterator[str]:
        return iter(self._records)

    def __len__(self) -> int:
        return len(self._records)
