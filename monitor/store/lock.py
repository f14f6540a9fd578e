"""One writer at a time. The operating system or the server frees the lock when its holder dies."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import sqlalchemy as sa
from filelock import FileLock, Timeout

from monitor.errors import AlmwatchError
from monitor.store.database import Database, DatabaseError

WAIT_SECONDS = 3600
_RUN_LOCK = 0x616C6D02
_SESSION_SETTINGS = {
    "lock_timeout": f"{WAIT_SECONDS}s",
    "statement_timeout": "0",
    "tcp_keepalives_idle": "60",  # so that the server soon frees the lock of a machine that has lost power
    "tcp_keepalives_interval": "10",
}
_STILL_HELD = sa.text("SELECT 1 FROM pg_locks WHERE locktype = 'advisory' AND granted AND objid = :key AND pid = :pid")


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
            connection.execute(sa.select(*(sa.func.set_config(*pair, False) for pair in _SESSION_SETTINGS.items())))
            if not connection.scalar(sa.select(sa.func.pg_try_advisory_lock(_RUN_LOCK))):
                on_wait()
                connection.execute(sa.select(sa.func.pg_advisory_lock(_RUN_LOCK)))
            session = connection.execute(sa.select(sa.func.pg_backend_pid())).scalar_one()
        database.before_commit = partial(_refuse_if_lost, database, session)
        yield
    finally:
        database.before_commit = None
        connection.invalidate()  # ends the server's session, and with it the lock
        connection.close()


def _refuse_if_lost(database: Database, session: int, connection: sa.Connection) -> None:
    """After the server restarts, a job reconnects without its lock, which another job may by then have taken."""
    if not connection.scalar(_STILL_HELD, {"key": _RUN_LOCK, "pid": session}):
        raise DatabaseError(
            f"The connection to the database {database} was lost, and with it this job's lock. "
            "The step under way was not stored."
        )
