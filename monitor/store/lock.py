"""One writer at a time. The operating system or the server frees the lock when its holder dies."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import sqlalchemy as sa
from filelock import FileLock, Timeout

from monitor.errors import AlmwatchError
from monitor.store.database import Database

WAIT_SECONDS = 3600
_RUN_LOCK = 0x616C6D02


@contextmanager
def exclusive(database: Database, on_wait: Callable[[], None]) -> Iterator[None]:
    """Hold the database's lock, calling `on_wait` first if someone else has it."""
    file = database.sqlite_file
    with _file_lock(file, on_wait) if file else _server_lock(database, on_wait):
        yield


@contextmanager
def _file_lock(file: Path, on_wait: Callable[[], None]) -> Iterator[None]:
    lock = FileLock(file.with_name(f".{file.name}.lock"))
    try:
        lock.acquire(timeout=0)
    except Timeout:
        on_wait()
        try:
            lock.acquire(timeout=WAIT_SECONDS)
        except Timeout:
            raise AlmwatchError(f"Another almwatch job has held {file} for over an hour; nothing was done.") from None
    try:
        yield
    finally:
        lock.release()


@contextmanager
def _server_lock(database: Database, on_wait: Callable[[], None]) -> Iterator[None]:
    with database.explained():
        connection = database.engine.connect().execution_options(isolation_level="AUTOCOMMIT")
    try:
        with database.explained():
            if not connection.scalar(sa.select(sa.func.pg_try_advisory_lock(_RUN_LOCK))):
                on_wait()
                connection.execute(sa.select(sa.func.set_config("lock_timeout", f"{WAIT_SECONDS}s", False)))
                connection.execute(sa.select(sa.func.pg_advisory_lock(_RUN_LOCK)))
        yield
    finally:
        connection.invalidate()  # ends the server's session, and with it the lock
        connection.close()
