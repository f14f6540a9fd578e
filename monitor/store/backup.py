"""Consistent copies of a database that may be in use."""

import os
import shutil
import sqlite3
import subprocess
import uuid
from collections.abc import Callable
from contextlib import closing
from pathlib import Path

from monitor.errors import InputError
from monitor.store.database import Database, DatabaseError


def back_up(database: Database, target: Path) -> Path:
    """Write a SQLite file, or for PostgreSQL an archive for `pg_restore`. Returns its absolute path."""
    if target.exists():
        raise InputError(f"{target} already exists; name a new file.")
    if database.sqlite_file:
        copy_sqlite(database, target)
    else:
        _write_whole(target, lambda draft: _dump_postgres(database, draft, target))
    return target.resolve()


def copy_sqlite(database: Database, target: Path) -> None:
    def copy(draft: Path) -> None:
        try:
            with closing(sqlite3.connect(str(database.sqlite_file))) as source, closing(sqlite3.connect(draft)) as to:
                source.backup(to)
        except sqlite3.Error as error:
            raise DatabaseError(f"{database} could not be backed up to {target}: {error}.") from error

    _write_whole(target, copy)


def _dump_postgres(database: Database, draft: Path, target: Path) -> None:
    program = shutil.which("pg_dump")
    if program is None:
        raise DatabaseError("Backing up PostgreSQL needs its pg_dump program on the PATH.")
    # The password goes through the environment, because a command line is visible to other users.
    url = database.url
    password = url.password or url.query.get("password")
    address = url._replace(drivername="postgresql", password=None).difference_update_query(["password"])
    dump = subprocess.run(
        [program, "--format=custom", "--no-password", f"--file={draft}", f"--dbname={address.render_as_string()}"],
        env=os.environ | ({"PGPASSWORD": str(password)} if password else {}),
        capture_output=True,
        text=True,
    )
    if dump.returncode:
        cause = dump.stderr.strip() or f"pg_dump ended with status {dump.returncode}."
        raise DatabaseError(f"{database} could not be backed up to {target}: {cause}")


def _write_whole(target: Path, write: Callable[[Path], None]) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    draft = target.with_name(f".{uuid.uuid4().hex}.part")
    try:
        write(draft)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
