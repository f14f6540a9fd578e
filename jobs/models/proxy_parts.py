"""Doing the parts of a calibration here or on a Dask cluster, and keeping each so that it is never done twice."""

import hashlib
import io
import threading
import warnings
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from jobs.models.contract import Resources
from jobs.models.proxy_runs import AccurateRuns, FittingRuns
from jobs.models.simulation import Simulation
from monitor.errors import AlmwatchError
from monitor.files import write_atomically
from monitor.version import VERSION
from valuation.types import Array

Part = FittingRuns | AccurateRuns
Result = tuple[Array, Array | None]

PART_FORMAT = "almwatch-calibration-part 1"
CLUSTER_WAIT_SECONDS = 30
_one_at_a_time = threading.Lock()


class Workshop:
    """Does parts. The cluster is joined only when there is work for it."""

    def __init__(self, simulation: Simulation, resources: Resources, exits: ExitStack) -> None:
        self._simulation, self._resources, self._exits = simulation, resources, exits
        self._fingerprint = simulation.fingerprint
        self._cluster: _Cluster | None = None

    def do(self, step: str, parts: Sequence[Part]) -> list[Result]:
        """The results, in the order of the parts."""
        paths = [self._path(part) for part in parts]
        results = {number: kept for number, path in enumerate(paths) if path and (kept := _read(path))}
        self._resources.progress(step, len(results), len(parts))
        for number, result in self._run({number: part for number, part in enumerate(parts) if number not in results}):
            results[number] = result
            if path := paths[number]:
                _write(path, result)
            self._resources.progress(step, len(results), len(parts))
        return [results[number] for number in range(len(parts))]

    def _run(self, parts: Mapping[int, Part]) -> Iterator[tuple[int, Result]]:
        if not parts or self._resources.cluster is None:
            return ((number, part.run(self._simulation)) for number, part in parts.items())
        self._cluster = self._cluster or _Cluster(self._resources.cluster, self._simulation, self._exits)
        return self._cluster.run(parts)

    def _path(self, part: Part) -> Path | None:
        """Named by all that the result depends on."""
        if self._resources.parts_folder is None:
            return None
        digest = hashlib.sha256(f"{VERSION} {self._fingerprint} {type(part).__name__}".encode())
        for value in vars(part).values():
            digest.update(value.tobytes() if isinstance(value, np.ndarray) else repr(value).encode())
            digest.update(b"|")
        return self._resources.parts_folder / f"{digest.hexdigest()[:32]}.npz"


@contextmanager
def workshop(simulation: Simulation, resources: Resources) -> Iterator[Workshop]:
    with ExitStack() as exits:
        yield Workshop(simulation, resources, exits)


def _write(path: Path, result: Result) -> None:
    buffer = io.BytesIO()
    arrays: dict[str, Any] = {"values": result[0]} if result[1] is None else {"values": result[0], "slopes": result[1]}
    np.savez(buffer, format=PART_FORMAT, **arrays)
    write_atomically(path, buffer.getvalue())


def _read(path: Path) -> Result | None:
    """None for a part that is missing or damaged, which is then done again."""
    try:
        with np.load(io.BytesIO(path.read_bytes()), allow_pickle=False) as stored:
            return (stored["values"], stored.get("slopes")) if stored["format"] == PART_FORMAT else None
    except (OSError, EOFError, KeyError, ValueError, zipfile.BadZipFile):
        return None


class _Cluster:
    """The model travels as a task, not as scattered data, so the scheduler can restore it when a worker is lost."""

    def __init__(self, address: str, simulation: Simulation, exits: ExitStack) -> None:
        try:
            import distributed
        except ImportError:
            raise AlmwatchError("Calibrating on a cluster needs almwatch's `dask` extra.") from None
        self._address = address
        try:
            client = distributed.Client(address, timeout=CLUSTER_WAIT_SECONDS, set_as_default=False)
            self._client = exits.enter_context(client)
            client.wait_for_workers(1, timeout=CLUSTER_WAIT_SECONDS)
        except (OSError, ValueError) as error:
            raise AlmwatchError(f"The Dask cluster at {address} cannot be used: {error}") from None
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            self._simulation = client.submit(_receive, [simulation], pure=False)

    def run(self, parts: Mapping[int, Part]) -> Iterator[tuple[int, Result]]:
        import distributed

        numbers = {
            self._client.submit(_run_on_worker, self._simulation, part, VERSION, pure=False): number
            for number, part in parts.items()
        }
        try:
            while numbers:
                try:
                    for future in distributed.as_completed(numbers, self._client.loop, timeout=CLUSTER_WAIT_SECONDS):
                        yield numbers[future], future.result()
                        del numbers[future]
                except TimeoutError:  # the scheduler would wait for ever for workers that have all gone
                    self._client.wait_for_workers(1, timeout=CLUSTER_WAIT_SECONDS)
        except (distributed.KilledWorker, CancelledError, OSError) as error:
            raise AlmwatchError(
                f"The Dask cluster at {self._address} failed ({error}). Calibrate again to resume."
            ) from None


def _receive(wrapped: list[Simulation]) -> Simulation:
    return wrapped[0]


def _run_on_worker(simulation: Simulation, part: Part, version: str) -> Result:
    if version != VERSION:
        raise AlmwatchError(f"A Dask worker has almwatch {VERSION}, but this is {version}; install the same on both.")
    with _one_at_a_time:
        return part.run(simulation)
