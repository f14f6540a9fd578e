"""Jobs in real processes, forked with the imports already done, so that a kill lands in the work and not before it."""

import multiprocessing
import os
import resource
import signal
import sys
import threading
import time
from dataclasses import dataclass
from functools import partial

from jobs.operations.unattended import wake
from jobs.workspace import open_workspace
from tests.support.cli import Outcome, almwatch

CONTEXT = multiprocessing.get_context("forkserver")
CONTEXT.set_forkserver_preload(["tests.jobs.resilience.preload"])
KILLED = -signal.SIGKILL


def command(office, *arguments):
    return partial(almwatch, "-C", office.root, *arguments, expect=None)


def unattended(office):
    """What a bare `run` does, at the office's time."""
    return partial(_wake, office.root, office.now)


def _wake(root, now):
    with open_workspace(root, lambda: now) as workspace:
        result = wake(workspace)
    return Outcome(result.exit_code, "", "\n".join(failure.message for failure in result.failures))


@dataclass
class Ended(Outcome):
    cpu_seconds: float = 0


class Job:
    """Starts at once. `prepare` is called first, in the new process."""

    def __init__(self, work, prepare=None):
        self._answer, theirs = CONTEXT.Pipe(duplex=False)
        self.process = CONTEXT.Process(target=_work, args=(work, prepare, dict(os.environ), theirs), daemon=True)
        self.process.start()
        theirs.close()

    def wait(self):
        try:
            with self._answer:
                assert self._answer.poll(600), "the job hangs"
                return self._answer.recv()
        except EOFError:
            self.process.join()
            return Ended(self.process.exitcode, "", "")
        finally:
            self.process.kill()
            self.process.join()


def _work(work, prepare, environment, answer):
    os.environ.clear()
    os.environ.update(environment)
    if prepare:
        prepare()
    start = time.process_time()
    outcome = work()
    answer.send(Ended(**vars(outcome), cpu_seconds=time.process_time() - start))


def kill_after(cpu_seconds):
    """SIGKILL this process once it has done so much work. Unlike the wall clock, that is the same on a busy machine."""
    moment = time.process_time() + cpu_seconds

    def watch():
        while (left := moment - time.process_time()) > 0:
            time.sleep(left)
        os.kill(os.getpid(), signal.SIGKILL)

    sys.setswitchinterval(1e-4)
    threading.Thread(target=watch, daemon=True).start()


def limit_files_to(size):
    """The kernel refuses to write any file past this many bytes, as it does when a disk or a quota is used up."""
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))
