"""A workspace: the settings, the database and the clock that every job works with."""

import datetime as dt
import os
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from functools import cached_property
from pathlib import Path

from jobs.curve_book import CurveBook
from jobs.logs import log
from jobs.settings.model import BlockSettings, Settings
from jobs.settings.reader import read_settings
from monitor.errors import InputError, suggestion
from monitor.store.database import Database
from monitor.store.lock import exclusive
from monitor.store.schema import prepare

Clock = Callable[[], dt.datetime]


def system_clock() -> dt.datetime:
    return dt.datetime.now(dt.UTC)


class Workspace:
    """Made by `open_workspace`. Nothing is created on disk until the database is first used."""

    def __init__(self, root: Path, settings: Settings, clock: Clock, cleanup: ExitStack) -> None:
        self.root = root
        self.settings = settings
        self.calendar = settings.calendar
        self.spec = settings.curves.spec
        self.now = clock
        self._cleanup = cleanup
        self._locked = False

    @cached_property
    def database(self) -> Database:
        database = self._connect()
        prepare(database)
        return database

    def _connect(self) -> Database:
        url = os.environ.get("ALMWATCH_DATABASE_URL") or self.settings.database
        return self._cleanup.enter_context(closing(Database(url, self.root)))

    @cached_property
    def curves(self) -> CurveBook:
        """The stored curves, as they stood when first asked for, or when the lock was last taken."""
        return CurveBook(self.database, self.spec, self.calendar, self.settings.curves.history_years)

    def forget_curves(self) -> None:
        vars(self).pop("curves", None)

    @cached_property
    def scratch(self) -> Path:
        """A folder that is removed when the workspace is closed."""
        return Path(self._cleanup.enter_context(tempfile.TemporaryDirectory(prefix="almwatch-")))

    def blocks(self, name: str | None = None) -> list[BlockSettings]:
        """Every block, or just the one named."""
        return list(self.settings.blocks) if name is None else [self.block(name)]

    def block(self, name: str | None) -> BlockSettings:
        """The block with this name. The name may be left out where there is only one."""
        by_name = {block.name: block for block in self.settings.blocks}
        if name is None:
            if len(by_name) > 1:
                raise InputError(f"Choose a block with --block: {', '.join(by_name)}.")
            return self.settings.blocks[0]
        if name not in by_name:
            raise InputError(f'There is no block named "{name}".{suggestion(name, by_name)}')
        return by_name[name]

    @contextmanager
    def lock(self) -> Iterator[None]:
        """Be the only job that changes this workspace. A job that holds the lock may take it again."""
        if self._locked:
            yield
            return
        with exclusive(self.database, on_wait=lambda: log.info("Waiting for another almwatch job to finish")):
            self._locked = True
            self.forget_curves()
            try:
                yield
            finally:
                self._locked = False


@contextmanager
def open_workspace(root: Path | str, clock: Clock = system_clock) -> Iterator[Workspace]:
    """Open the folder that holds almwatch.toml."""
    with ExitStack() as cleanup:
        yield Workspace(Path(root), read_settings(Path(root)), clock, cleanup)
