"""Brings a database up to the schema of this release, and refuses one from a later release."""

from pathlib import Path
from typing import TYPE_CHECKING

import sqlalchemy as sa

from monitor.errors import AlmwatchError
from monitor.store.backup import copy_sqlite
from monitor.store.database import Database

if TYPE_CHECKING:
    from alembic.config import Config

MIGRATIONS = Path(__file__).parent / "migrations"
VERSION_TABLE = "alembic_version"
_MIGRATION_LOCK = 0x616C6D01


def revisions() -> list[str]:
    """Every revision, oldest first. They are read from the files' names, which spares each run importing Alembic."""
    return sorted(path.name.partition("_")[0] for path in (MIGRATIONS / "versions").glob("[0-9]*.py"))


def prepare(database: Database) -> None:
    """Create or migrate the schema in one transaction, after copying a SQLite file that already holds data."""
    known = revisions()
    with database.read() as connection:
        found = _revision(connection)
    if found == known[-1]:
        return
    if found is not None and found not in known:
        raise AlmwatchError(
            f"The database {database} has format {found}, and this almwatch knows formats up to {known[-1]}. "
            "Upgrade almwatch; the database was not changed."
        )
    if found and (file := database.sqlite_file):
        copy_sqlite(database, file.with_name(f"{file.name}.format-{found}.backup"))

    from alembic import command

    with database.write() as connection:
        if not database.sqlite_file:
            connection.execute(sa.select(sa.func.pg_advisory_xact_lock(_MIGRATION_LOCK)))
        command.upgrade(alembic_config(connection), "head")


def alembic_config(connection: sa.Connection) -> "Config":
    from alembic.config import Config

    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(MIGRATIONS).replace("%", "%%"))
    return config


def _revision(connection: sa.Connection) -> str | None:
    if not sa.inspect(connection).has_table(VERSION_TABLE):
        return None
    return connection.scalar(sa.select(sa.column("version_num")).select_from(sa.table(VERSION_TABLE)))
