import shutil
import subprocess
from functools import partial

import pytest

from tests.jobs.resilience.contents import stored_rows
from tests.jobs.resilience.processes import Job, command, limit_files_to
from tests.support.needs import program
from tests.support.office import Office


@pytest.fixture
def office(tmp_path, each_database):
    made = Office(tmp_path)
    made.store({"2024-03-01": 5, "2024-03-04": 6})
    made.cli("run", "--through", "2024-03-01")
    return made


def restored(request, file):
    """The URL of a new database, made from the backup as the manual says."""
    if file.endswith(".db"):
        return f"sqlite:///{shutil.copy(file, f'{file}.restored')}"
    url = request.getfixturevalue("postgres").new_database()
    subprocess.run([program("pg_restore"), "--no-owner", f"--dbname={url.replace('+psycopg', '')}", file], check=True)
    return url


def test_a_backup_made_during_a_job_restores_all_that_was_committed_and_runs_on(office, request, monkeypatch):
    before = stored_rows(office)
    with office.open() as workspace, workspace.lock(), workspace.database.write() as connection:
        connection.exec_driver_sql("UPDATE days SET pvfb = 0")
        [file] = office.cli("backup", "--json").json["files"]
    monkeypatch.setenv("ALMWATCH_DATABASE_URL", restored(request, file))
    assert stored_rows(office) == before
    (office.root / "flows.csv").unlink()
    office.cli("run", "--through", "2024-03-04")
    assert office.stored_days() == ["2024-03-01", "2024-03-04"]
    assert "already exists" in office.cli("backup", file, expect=2).err


def test_a_backup_with_no_room_says_so_and_leaves_no_file(office):
    ended = Job(command(office, "backup"), partial(limit_files_to, 10_000)).wait()
    assert ended.code == 1 and "could not be backed up to" in ended.err and "Traceback" not in ended.err
    assert list((office.root / "backups").iterdir()) == []
