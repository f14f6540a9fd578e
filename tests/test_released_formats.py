"""What a release stored must open, whole, in every later one.

Each archive in fixtures/ is a simulated workspace as the release with that database format left it: a block of each
kind, holdings, a closed month, restated days, alerts and proxy files. Its expected.json holds what that release
printed. Add an archive with each new format, and never change an old one.
"""

import json
import shutil
from contextlib import closing
from pathlib import Path

import pytest
import sqlalchemy as sa
from alembic import command

from monitor.store.database import Database
from monitor.store.schema import VERSION_TABLE, alembic_config, revisions
from tests.support.workspaces import Sample

ARCHIVES = {path.stem.removeprefix("format-"): path for path in (Path(__file__).parent / "fixtures").glob("*.zip")}


def test_the_current_format_has_an_archive():
    assert revisions()[-1] in ARCHIVES


def unpack(revision, folder):
    shutil.unpack_archive(ARCHIVES[revision], folder)
    return Sample(folder, {}), json.loads((folder / "expected.json").read_text())


def copy_to_postgres(folder, url, revision):
    """The same rows in a PostgreSQL database of that release's schema."""
    old, new = Database("sqlite:///almwatch.db", folder), Database(url, folder)
    with closing(old), closing(new), old.read() as source, new.write() as target:
        command.upgrade(alembic_config(target), revision)
        tables = sa.MetaData()
        tables.reflect(target)
        for table in tables.sorted_tables:
            stored = sa.Table(table.name, sa.MetaData(), autoload_with=source)
            if table.name != VERSION_TABLE and (rows := source.execute(stored.select()).mappings().all()):
                target.execute(table.insert(), [dict(row) for row in rows])
                if "id" in table.c:
                    sequence = sa.func.pg_get_serial_sequence(table.name, "id")
                    target.execute(sa.select(sa.func.setval(sequence, sa.func.max(table.c.id))))


@pytest.mark.parametrize("revision", sorted(ARCHIVES))
def test_a_workspace_opens_whole_and_carries_on(revision, tmp_path, database_url, monkeypatch):
    sample, expected = unpack(revision, tmp_path)
    if database_url.startswith("postgresql"):
        copy_to_postgres(tmp_path, database_url, revision)
    monkeypatch.setenv("ALMWATCH_DATABASE_URL", database_url)

    assert [{name: day[name] for name in expected["days"][0]} for day in sample.days()] == expected["days"]
    assert len(sample("results", "--superseded", "--json").json["superseded"]) == expected["superseded"]
    fields = ("date", "block", "limit", "level", "state", "sent")
    assert [[alert[name] for name in fields] for alert in sample.alerts()] == expected["alerts"]
    for block in ("annuity", "fixed", "vendor"):
        assert sample("explain", "2023-06-02", "--block", block, "--json").json["days"][0]["reproduced"]

    result = sample("run", "--through", "2023-06-05", "--json").json
    assert (len(result["stored"]), result["restated"], result["calibrated"], result["warnings"]) == (5, [], [], [])


@pytest.mark.parametrize("revision", sorted(ARCHIVES))
def test_its_proxy_files_give_the_same_values_and_its_month_is_reported(revision, tmp_path):
    sample, expected = unpack(revision, tmp_path)
    for name, values in expected["values"].items():
        evaluated = sample("proxy", "eval", tmp_path / name, tmp_path / "points.csv", "--json").json
        assert evaluated["values"] == pytest.approx(values, rel=1e-12)
    assert len(sample("report", "2023-05", "--json").json["files"]) == 3
