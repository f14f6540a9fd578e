import shutil
import sqlite3
from contextlib import closing

import pytest
import sqlalchemy as sa
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory

from monitor.errors import AlmwatchError
from monitor.store import alert_tables, schema
from monitor.store.database import Database, DatabaseError

NEXT_MIGRATION = """
from alembic import op
revision, down_revision = "9000", "{head}"
def upgrade():
    op.execute("CREATE TABLE added (id INTEGER)")
    {last_step}
"""


def with_next_migration(monkeypatch, tmp_path, last_step="pass"):
    copy = shutil.copytree(schema.MIGRATIONS, tmp_path / "migrations")
    (copy / "versions" / "9000_next.py").write_text(
        NEXT_MIGRATION.format(head=schema.revisions()[-1], last_step=last_step)
    )
    monkeypatch.setattr(schema, "MIGRATIONS", copy)


def table_names(database):
    with database.read() as connection:
        return set(sa.inspect(connection).get_table_names())


def test_the_migrations_build_the_tables_that_the_code_uses(database):
    with database.read() as connection:
        assert compare_metadata(MigrationContext.configure(connection), alert_tables.metadata) == []
        scripts = ScriptDirectory.from_config(schema.alembic_config(connection))
    assert [script.revision for script in scripts.walk_revisions()] == schema.revisions()[::-1]


def test_an_older_database_is_migrated_and_sqlite_is_copied_first(database, monkeypatch, tmp_path):
    old = schema.revisions()[-1]
    with_next_migration(monkeypatch, tmp_path)
    schema.prepare(database)
    assert "added" in table_names(database)
    if database.sqlite_file:
        with closing(sqlite3.connect(tmp_path / f"almwatch.db.format-{old}.backup")) as backup:
            assert backup.execute("SELECT * FROM alembic_version").fetchall() == [(old,)]


def test_a_migration_that_fails_changes_nothing(database, monkeypatch, tmp_path):
    before = table_names(database)
    with_next_migration(monkeypatch, tmp_path, 'op.execute("SELECT * FROM no_such_table")')
    with pytest.raises(DatabaseError, match="no_such_table"):
        schema.prepare(database)
    assert table_names(database) == before


def test_a_newer_database_is_refused_untouched(database):
    with database.write() as connection:
        connection.execute(sa.text("UPDATE alembic_version SET version_num = '9999'"))
    before = database.sqlite_file and database.sqlite_file.read_bytes()
    with pytest.raises(AlmwatchError, match=r"format 9999.*Upgrade almwatch"):
        schema.prepare(database)
    assert before == (database.sqlite_file and database.sqlite_file.read_bytes())
    with database.read() as connection:
        assert connection.scalar(sa.text("SELECT version_num FROM alembic_version")) == "9999"


def test_a_file_that_is_no_database_is_refused_untouched(tmp_path):
    (tmp_path / "notes.db").write_text("some notes\n" * 100)
    with (
        closing(Database("sqlite:///notes.db", tmp_path)) as database,
        pytest.raises(DatabaseError, match=r"notes\.db"),
    ):
        schema.prepare(database)
    assert (tmp_path / "notes.db").read_text() == "some notes\n" * 100


def test_a_password_is_never_shown(postgres, tmp_path):
    url = postgres.url("absent").replace("almwatch@", "almwatch:hunter2@")
    with closing(Database(url, tmp_path)) as database, pytest.raises(DatabaseError, match="does not exist") as raised:
        schema.prepare(database)
    assert "hunter2" not in str(raised.value)
