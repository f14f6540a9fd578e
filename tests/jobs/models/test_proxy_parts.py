import os
import signal
import socket
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import pytest
from distributed import LocalCluster

from jobs.models import proxy_parts
from jobs.models.contract import Resources
from monitor.errors import AlmwatchError
from tests.support.toy_model import Toy, calibrated
from tests.support.workspaces import START, sample_workspace


class Counting(Toy):
    calls = 0

    def sample(self, rates, drivers, seed):
        Counting.calls += 1
        return super().sample(rates, drivers, seed)


@dataclass(frozen=True)
class Fatal(Toy):
    """The first worker to run a fitting part is killed in the middle of it."""

    folder: Path = Path()
    parent: int = 0

    def sample(self, rates, drivers, seed):
        assert os.getpid() != self.parent
        with suppress(FileExistsError):
            (self.folder / "killed").mkdir()
            (self.folder / "killed" / str(os.getpid())).touch()
            os.kill(os.getpid(), signal.SIGKILL)
        return super().sample(rates, drivers, seed)


def parts_run(folder, simulation=None, **settings):
    Counting.calls = 0
    return calibrated(simulation or Counting(), Resources(parts_folder=folder), **settings).document, Counting.calls


def test_an_interrupted_calibration_resumes_from_its_finished_parts(tmp_path):
    def interrupt(step, done, total):
        if done == 3:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        calibrated(resources=Resources(interrupt, tmp_path))
    assert parts_run(tmp_path) == (calibrated().document, 1)


def test_a_part_is_not_reused_for_another_model_seed_or_domain(tmp_path):
    parts_run(tmp_path)
    assert parts_run(tmp_path, max_terms=5)[1] == 0
    assert parts_run(tmp_path, Counting(fingerprint="other"))[1] == 4
    assert parts_run(tmp_path, seed=2)[1] == 4
    assert parts_run(tmp_path, width=4)[1] == 4


def test_a_damaged_part_is_done_again(tmp_path):
    document, _ = parts_run(tmp_path)
    for number, path in enumerate(tmp_path.iterdir()):
        path.write_bytes(path.read_bytes()[: 100 * number])
    assert parts_run(tmp_path) == (document, 4)


def test_every_step_reports_its_progress_to_the_end():
    seen = {}
    calibrated(resources=Resources(lambda step, done, total: seen.setdefault(step, []).append(done / total)))
    assert seen["Running the calibration curves"] == [0, 0.25, 0.5, 0.75, 1]
    assert [shares[-1] for shares in seen.values()] == [1] * 4


@pytest.fixture(scope="module")
def cluster():
    """Two threads a worker, since a model's calls must be kept apart even so."""
    options = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=2, threads_per_worker=2, **options) as started:
        yield started


def test_two_workers_give_the_local_proxy(cluster):
    assert calibrated(resources=Resources(cluster=cluster.scheduler_address)).document == calibrated().document


def test_so_do_they_when_one_is_killed(cluster, tmp_path):
    workers = {str(nanny.pid) for nanny in cluster.workers.values()}
    simulation = Fatal(folder=tmp_path, parent=os.getpid())
    assert calibrated(simulation, Resources(cluster=cluster.scheduler_address)).document == calibrated().document
    (killed,) = (tmp_path / "killed").iterdir()
    assert killed.name in workers


def test_the_cluster_in_the_settings_runs_a_users_function_and_reports_its_faults(cluster, tmp_path):
    block = 'kind = "python"\nfile = "model.py"\nproxy = { curves = 64, max_terms = 30, validation_curves = 2 }'
    sample = sample_workspace(tmp_path, settings=f'cluster = "{cluster.scheduler_address}"', liabilities=block)
    model = f"import os\ndef pvfb(rates):\n    assert os.getpid() != {os.getpid()}\n    return {{}}\n"
    sample.write("model.py", model.format("rates[99]"))
    assert "model.py, line 4: IndexError" in sample("calibrate", "--date", START, expect=2).err
    sample.write("model.py", model.format("1 - rates[0]"))
    (block,) = sample("calibrate", "--date", START, "--json").json["blocks"]
    assert block["pvfb"] == pytest.approx(1 - sample.curves[START][0])
    assert not list((tmp_path / ".calibrations").rglob("*.npz"))


def test_a_cluster_that_loses_every_worker_fails_and_the_finished_parts_are_kept(cluster, tmp_path, monkeypatch):
    def lose_workers(step, done, total):
        if step == "Valuing the opening" and not done:
            cluster.scale(0)
            while cluster.scheduler.workers:
                time.sleep(0.05)
            monkeypatch.setattr(proxy_parts, "CLUSTER_WAIT_SECONDS", 0.3)

    with pytest.raises(AlmwatchError, match="Calibrate again to resume"):
        calibrated(resources=Resources(lose_workers, tmp_path, cluster.scheduler_address))
    cluster.scale(2)
    assert parts_run(tmp_path) == (calibrated().document, 0)


def test_a_cluster_that_does_not_answer_is_named(monkeypatch):
    monkeypatch.setattr(proxy_parts, "CLUSTER_WAIT_SECONDS", 0.5)
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{held.getsockname()[1]}"
        with pytest.raises(AlmwatchError, match=f"cluster at {address} cannot be used"):
            calibrated(resources=Resources(cluster=address))
