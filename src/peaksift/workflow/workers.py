"""Python processes that are kept from one local job to the next.

On ordinary files, starting Python and importing numba or pandas costs a job more than its work.
Snakemake still decides what runs and when, and writes each job's script; only the interpreter
that runs the script is reused. Under conda or in a container, each job starts its own.
"""

import atexit
import json
import os
import subprocess
import sys
import threading
from contextlib import suppress
from functools import cache

# With more threads, sums would be added in an order that depends on the number of cores.
_ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)


class Workers:
    """As many processes as there were jobs at one time."""

    def __init__(self) -> None:
        self._all: list[subprocess.Popen[str]] = []
        self._idle: list[subprocess.Popen[str]] = []
        self._modules: dict[int, int] = {}
        self._lock = threading.Lock()

    def stop(self) -> None:
        """End them all. Later jobs get new ones."""
        while self._all:
            _stop(self._all.pop())
        self._idle.clear()

    def warm(self, count: int) -> None:
        """Have `count` processes ready to call kernels."""
        self._idle[:0] = [self._start("--warm") for _ in range(count - len(self._all))]

    def run(self, script: str) -> None:
        """Run a script in the idle process that has the most imported."""
        with self._lock:
            self._idle.sort(key=lambda worker: self._modules.get(worker.pid, 0))
            worker = self._idle.pop() if self._idle else self._start()
        assert worker.stdin and worker.stdout
        with suppress(BrokenPipeError):
            print(json.dumps([os.getcwd(), script]), file=worker.stdin, flush=True)
        answer = worker.stdout.readline()
        status, goes_on, modules = json.loads(answer) if answer else (worker.wait() or 1, False, 0)
        if goes_on:
            with self._lock:
                self._modules[worker.pid] = modules
                self._idle.append(worker)
        else:
            _stop(worker)
        if status:
            raise subprocess.CalledProcessError(status, script)

    def _start(self, *flags: str) -> subprocess.Popen[str]:
        worker = subprocess.Popen(
            [sys.executable, "-P", "-m", "peaksift.workflow.worker", *flags],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | _ONE_THREAD,
            text=True,
        )
        self._all.append(worker)
        return worker


@cache
def shared_workers() -> Workers:
    """This process's workers, which end with it."""
    workers = Workers()
    atexit.register(workers.stop)
    return workers


def _stop(worker: subprocess.Popen[str]) -> None:
    worker.kill()
    worker.wait()
    for pipe in (worker.stdin, worker.stdout):
        with suppress(BrokenPipeError):
            pipe.close()  # type: ignore[union-attr]
