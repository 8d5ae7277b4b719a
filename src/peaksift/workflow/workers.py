"""Python processes that are kept from one local job to the next.

On ordinary files, starting Python and importing numba or pandas costs a job more than its work.
Snakemake still decides what runs and when, and writes each job's script; only the interpreter
that runs the script is reused. Under conda or in a container, each job starts its own.
"""

import atexit
import json
import os
import select
import subprocess
import sys
import threading
from collections.abc import Sequence
from contextlib import suppress
from functools import cache

from peaksift.workflow.worker import AFTER_A_JOB

# With more threads, sums would be added in an order that depends on the number of cores.
_ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)
# Modules to import ahead of need, and after a colon a function to call.
FOR_KERNELS = ("peaksift.core.kernel:start_numba", "peaksift.workflow.job")
FOR_TABLES = ("pandas", "pyarrow.parquet", "peaksift.io.results")
FOR_REPORT = (
    *("scipy.special", "peaksift.analysis.stats.all_tests", "skbio.stats.ordination"),
    *(
        "skbio.stats.distance",
        "peaksift.pages.report.build",
    ),
)


class Worker:
    """One process. `modules` is how many it has imported, as far as it has said."""

    def __init__(self, ahead: Sequence[str]) -> None:
        self.modules = 0
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "peaksift.workflow.worker", *ahead],
            bufsize=0,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | _ONE_THREAD,
        )
        assert self._process.stdin and self._process.stdout
        self._requests, self._answers = self._process.stdin, self._process.stdout

    def run(self, script: str) -> tuple[int, bool]:
        """The script's exit status, and whether this process takes another."""
        with suppress(BrokenPipeError):
            self._requests.write(f"{json.dumps([os.getcwd(), script])}\n".encode())
        while answer := self._answers.readline():
            status, goes_on, self.modules = json.loads(answer)
            if status is not None:
                return status, goes_on
        return self._process.wait() or 1, False

    def readiness(self) -> int:
        """`modules`, after hearing of any that it imported while idle."""
        while select.select([self._answers], [], [], 0)[0] and (news := self._answers.readline()):
            self.modules = json.loads(news)[-1]
        return self.modules

    def stop(self) -> None:
        """End the process."""
        self._process.kill()
        self._process.wait()
        self._requests.close()
        self._answers.close()


class Workers:
    """As many processes as there were jobs at one time."""

    def __init__(self) -> None:
        self._all: list[Worker] = []
        self._idle: list[Worker] = []
        self._lock = threading.Lock()

    def stop(self) -> None:
        """End them all. Later jobs get new ones."""
        while self._all:
            self._all.pop().stop()
        self._idle.clear()

    def warm(self, count: int, to_the_report: bool, is_rerun: bool) -> None:
        """Start `count` processes, which import what jobs will need whenever they are idle.

        The later steps mostly run one after the other, so two processes get ready for those.
        """
        late = [*FOR_TABLES, *FOR_REPORT * to_the_report]
        if is_rerun:  # which most likely starts after the runs' own steps
            lists = [[*FOR_TABLES, *FOR_KERNELS], [*late, *FOR_KERNELS]]
        else:
            lists = [[*FOR_KERNELS, AFTER_A_JOB, *late]] * 2 + [[*FOR_KERNELS]] * count
        for ahead in lists[len(self._all) : count]:
            self._idle.insert(0, self._start(ahead))

    def run(self, script: str) -> None:
        """Run a script in the idle process that has the most imported."""
        with self._lock:
            self._idle.sort(key=Worker.readiness)
            worker = self._idle.pop() if self._idle else self._start([])
        status, goes_on = worker.run(script)
        if goes_on:
            with self._lock:
                self._idle.append(worker)
        else:
            worker.stop()
        if status:
            raise subprocess.CalledProcessError(status, script)

    def _start(self, ahead: Sequence[str]) -> Worker:
        self._all.append(Worker(ahead))
        return self._all[-1]


@cache
def shared_workers() -> Workers:
    """This process's workers, which end with it."""
    workers = Workers()
    atexit.register(workers.stop)
    return workers
