"""SIGKILLs at seeded random moments. `ALMWATCH_TEST_KILLS=100 pytest -s` makes that many on each database."""

import os
import random
import re
import signal
from collections import Counter, defaultdict
from functools import partial

import pytest

from tests.jobs.resilience.contents import stored_rows
from tests.jobs.resilience.processes import KILLED, Job, command, kill_after, unattended
from tests.support.office import BREACH, DESK, HEAD, OPS, RISK, WARNING, Office, curve_csv, shifted
from tests.support.smtp import MailServer, text_of

KILLS = int(os.environ.get("ALMWATCH_TEST_KILLS", 4))

MODEL = """
import numpy as np

WEIGHTS = np.array([0.1, 0.2, 0.3, 0.4, 0.8, 1.2, 2.0, 1.0])

def pvfb(rates, seed, paths):
    normals = np.random.default_rng(seed).normal(size=paths // 2)
    value = 1e8 * np.exp(-WEIGHTS @ rates) * np.cosh(0.002 * normals).mean()
    return value, -value * WEIGHTS / 1e4
"""
SIMULATED_BLOCK = """
[[blocks]]
name = "simulated"
start = 2024-03-22
[blocks.liabilities]
kind = "python"
file = "model.py"
paths = 512
proxy = { curves = 128, max_terms = 30, validation_curves = 2 }
"""
CURVES = {"03-22": 0, "03-25": WARNING, "03-27": BREACH, "03-28": 40, "04-01": 41}


def script(root, server):
    """From an empty folder through a gap, a month end, a correction, a held curve and the monthly report."""
    office = Office(root, start="2024-03-22", server=server, opening=None)
    office.edit("[[blocks]]", f"{SIMULATED_BLOCK}\n[[blocks]]")
    (root / "model.py").write_text(MODEL)
    (root / "curves.csv").write_text(curve_csv({f"2024-{day}": shifted(bp) for day, bp in CURVES.items()}))
    (root / "fixed.csv").write_text(curve_csv({"2024-03-28": shifted(38)}))
    (root / "assets.csv").write_text(
        "date,block,market_value,1y,2y,3y,4y,5y,7y,10y,30y\n2024-03-27,simulated,8e7,0,0,0,0,1,1,2,1\n"
    )
    office.drop("curves.csv", {"2024-04-02": 38 + WARNING, "2024-04-03": 400})
    office.set_clock("2024-04-03 18:00")
    return office, [
        ("import", command(office, "curves", "import", root / "curves.csv")),
        ("calibration", command(office, "calibrate", "--date", "2024-03-22")),
        ("run", command(office, "run", "--through", "2024-03-27")),
        ("import", command(office, "assets", "import", root / "assets.csv")),
        ("run", command(office, "run", "--through", "2024-04-01")),
        ("import", command(office, "curves", "import", root / "fixed.csv")),
        ("run", unattended(office)),
    ]


def finish(work):
    ended = Job(work).wait()
    assert ended.code == 0, ended.err
    return ended


def outcome(office, server):
    """What is stored, what people were told, and the files that they see. Copies of an email count once."""
    copies = defaultdict(list)
    for message in server.messages:
        copies[message["Message-ID"]].append(message)
    assert all(len({copy.as_bytes() for copy in its}) == 1 for its in copies.values())
    told = [
        (first["To"], first["Subject"], re.sub(r"(Alert|ack)( \d+)+", r"\1", text_of(first)))
        for first, *_ in copies.values()
    ]
    files = [
        path.relative_to(office.root)
        for folder in ("inbox", "reports", "dashboard")
        for path in office.root.glob(f"{folder}/**/*.*")
    ]
    return stored_rows(office) | {"told": told, "seen": sorted(file for file in files if ".part" not in str(file))}


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory):
    """The outcome when nothing is killed, and the CPU seconds of each step."""
    with MailServer() as server:
        office, steps = script(tmp_path_factory.mktemp("unbroken"), server)
        seconds = [finish(work).cpu_seconds for _, work in steps]
        expected = outcome(office, server)
    assert {recipient for recipient, *_ in expected["told"]} == {DESK, HEAD, OPS, RISK}
    assert all(expected.values()), "the script should reach every table"
    assert any(opening["terms"] and opening["superseded_at"] for opening in expected["openings"])
    return expected, seconds


@pytest.mark.parametrize("kind", ["sqlite", "postgresql"])
def test_jobs_killed_and_run_again_end_as_unbroken_ones_do(kind, unbroken, request, tmp_path, monkeypatch):
    expected, seconds = unbroken
    chance, kills, rounds, repeats = random.Random(kind), Counter(), 0, 0
    while kills.total() < KILLS:
        rounds += 1
        assert rounds <= KILLS, "the kills keep coming after the jobs have ended"
        if kind == "postgresql":
            monkeypatch.setenv("ALMWATCH_DATABASE_URL", request.getfixturevalue("postgres").new_database())
        with MailServer() as server:
            office, steps = script(tmp_path / str(rounds), server)
            for (job, work), whole in zip(steps, seconds, strict=True):
                first = Job(work, partial(kill_after, chance.uniform(0, whole))).wait()
                assert first.code in (KILLED, 0), first.err
                kills[job] += first.code == KILLED
                finish(work)
            for name, found in outcome(office, server).items():
                assert found == expected[name], f"{name}, in round {rounds}"
            repeats += len(server.messages) - len(expected["told"])
    print(f"\n{kind}: {kills.total()} kills in {rounds} rounds, {dict(kills)}; {repeats} emails came twice")


def test_a_kill_as_the_server_takes_an_email_repeats_it_with_its_message_id(tmp_path, server, each_database):
    office = Office(tmp_path, server=server)
    office.store({"2024-03-01": BREACH})
    run = command(office, "run", "--date", "2024-03-01")
    with office.open() as workspace, workspace.lock():  # so that the job waits until the trap is set
        job = Job(run)
        server.on_message = lambda: os.kill(job.process.pid, signal.SIGKILL)
    assert job.wait().code == KILLED
    assert office.alerts("sent") == [(False,)]

    server.on_message = None
    finish(run)
    assert [message["To"] for message in server.messages] == [DESK, DESK, HEAD]
    first, again = server.to(DESK)
    assert first["Message-ID"] == again["Message-ID"] and first.as_bytes() == again.as_bytes()
    assert office.alerts("sent") == [(True,)]
