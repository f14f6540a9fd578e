"""Connections to SQLite or PostgreSQL, with their failures put into words."""

import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import sqlalchemy as sa

from monitor.errors import AlmwatchError, InputError

_SQLITE_WAIT_SECONDS = 120
_SERVER_PATIENCE = {"connect_timeout": 15, "keepalives_idle": 60, "keepalives_interval": 10, "keepalives_count": 6}
"""In seconds. The keepalives make a server that has vanished an error in two minutes, where it would be a long hang."""


class DatabaseError(AlmwatchError):
    """The database cannot be reached or written. The transaction under way has left nothing behind."""


class Database:
    """A database whose schema may be of any age; `monitor.store.schema.prepare` brings it up to date."""

    def __init__(self, url: str, folder: Path) -> None:
        """A relative SQLite path in `url` is taken from `folder`."""
        self.url = _parse(url, folder)
        self.sqlite_file = Path(str(self.url.database)) if self.url.drivername == "sqlite" else None
        self.before_commit: Callable[[sa.Connection], None] | None = None
        """A check that every transaction must pass."""
        arguments = {"timeout": _SQLITE_WAIT_SECONDS} if self.sqlite_file else _SERVER_PATIENCE
        try:
            self.engine = sa.create_engine(
                self.url,
                connect_args=arguments,
                json_serializer=partial(json.dumps, allow_nan=False, separators=(",", ":")),
                pool_pre_ping=not self.sqlite_file,
            )
        except ImportError:
            raise AlmwatchError("PostgreSQL needs a driver: install almwatch with its `postgres` extra.") from None
        if self.sqlite_file:
            sa.event.listen(self.engine, "connect", _configure_sqlite)

    def __str__(self) -> str:
        """Where the database is, with no password."""
        return str(self.sqlite_file or self.url.set(query={}).render_as_string(hide_password=True))

    @contextmanager
    def read(self) -> Iterator[sa.Connection]:
        """A connection that sees one state of the database throughout. Never write while one is open."""
        with self.explained(), self.engine.connect() as connection:
            if self.sqlite_file:
                connection.exec_driver_sql("BEGIN")
            else:
                connection.execution_options(isolation_level="REPEATABLE READ")
            yield connection

    @contextmanager
    def write(self) -> Iterator[sa.Connection]:
        """A transaction: all of it is stored, or none."""
        with self.explained(), self.engine.begin() as connection:
            if self.sqlite_file:
                connection.exec_driver_sql("BEGIN IMMEDIATE")
            yield connection
            if self.before_commit:
                self.before_commit(connection)

    @contextmanager
    def explained(self) -> Iterator[None]:
        try:
            yield
        except sa.exc.DBAPIError as error:
            cause = str(error.orig).strip().partition("\n")[0].rstrip(".")
            if cause == "disk I/O error":  # all that SQLite says of a quota, or of a disk that fills during a commit
                cause += "; the disk may be full"
            raise DatabaseError(f"The database {self} failed: {cause}. The step under way was not stored.") from error

    def close(self) -> None:
        self.engine.dispose()


def _parse(text: str, folder: Path) -> sa.URL:
    try:
        url = sa.make_url(text)
    except (sa.exc.ArgumentError, ValueError):
        url = None
    if url and url.get_backend_name() == "sqlite" and url.database not in (None, "", ":memory:"):
        return url.set(drivername="sqlite", database=str((folder / str(url.database)).resolve()))
    if url and url.get_backend_name() in ("postgresql", "postgres"):
        return url.set(drivername="postgresql+psycopg")
    raise InputError("The database URL must look like sqlite:///almwatch.db or postgresql://user@host/name.")


def _configure_sqlite(connection: Any, _record: Any) -> None:
    # Left to itself, the driver begins transactions late and commits before each change to the schema.
    connection.isolation_level = None
    connection.execute("PRAGMA foreign_keys = ON")
