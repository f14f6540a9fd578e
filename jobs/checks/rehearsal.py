"""A stand-in for a workspace, on which a job can be tried without changing the real one."""

import datetime as dt
import tomllib
from contextlib import closing
from functools import cached_property
from pathlib import Path
from typing import Any

import sqlalchemy as sa
from pydantic import ValidationError
from pydantic_core import ErrorDetails

from jobs.settings.model import Settings
from jobs.settings.reader import SETTINGS_FILE
from jobs.workspace import Workspace
from monitor.errors import InputError
from monitor.inputs.tables.text import read_text
from monitor.store.curves import read_curves, save_curves
from monitor.store.database import Database
from monitor.store.openings import read_opening_bases
from monitor.store.schema import VERSION_TABLE

_NEEDED_TO_READ = ("version", "reading", "curves", "calendar")


class Rehearsal(Workspace):
    """It has the workspace's files, and a scratch database of its own."""

    def _connect(self) -> Database:
        return self._cleanup.enter_context(closing(Database("sqlite:///rehearsal.db", self.scratch)))

    @cached_property
    def latest_openings(self) -> dict[str, dt.date]:
        """By block, as `look_at_real_database` found them."""
        return {}

    def look_at_real_database(self) -> None:
        """Copy its curves, and note how far each block has come. It is neither created nor migrated."""
        real = super()._connect()
        if real.sqlite_file and not real.sqlite_file.exists():
            return
        with real.read() as connection:
            if not sa.inspect(connection).has_table(VERSION_TABLE):
                return
            stored = read_curves(connection)
            for block in self.blocks():
                if openings := read_opening_bases(connection, block.name):
                    self.latest_openings[block.name] = max(openings)
        with self.database.write() as connection:
            save_curves(connection, stored, self.now())


def sound_part_of_settings(root: Path) -> Settings | None:
    """Faulty settings without their faulty parts, or None if what is left cannot say how to read the files."""
    try:
        typed = tomllib.loads(read_text(root / SETTINGS_FILE))
    except (InputError, tomllib.TOMLDecodeError, RecursionError):
        return None
    while True:
        try:
            return Settings.model_validate(typed)
        except ValidationError as error:
            if not _drop(typed, error.errors()[0]):
                return None


def _drop(typed: dict[str, Any], fault: ErrorDetails) -> bool:
    """Take out an unknown setting alone, and a wrong one with the whole table of the workspace or block that has it."""
    place = fault["loc"]
    if fault["type"] != "extra_forbidden":
        if not place or place[0] in _NEEDED_TO_READ:
            return False
        place = place[: 3 if place[0] == "blocks" else 1]
    steps: list[tuple[Any, str | int]] = []
    inside: Any = typed
    for part in place:
        if part in (range(len(inside)) if isinstance(inside, list) else inside if isinstance(inside, dict) else ()):
            steps.append((inside, part))
            inside = inside[part]
    if steps:
        holder, key = steps[-1]
        del holder[key]
    return bool(steps)
