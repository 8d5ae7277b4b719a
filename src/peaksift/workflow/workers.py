"""Python processes that are kept from one local job to the next.

On ordinary files, starting Python and importing numba or pandas costs a job more than its work.
Snakemake still decides what runs and when, and writes each job's script; only the interpreter
that runs the script is reused. Plain `snakemake`, clusters, conda and containers start their own.
"""

import json
import os
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import IO, Any

# With more threads, sums would be added in an order that depends on the number of cores.
_ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)


class Workers:
    """As many processes as there were jobs at one time. What they print goes to `log`."""

    def __init__(self, log: IO[str]) -> None:
        self._log = log
        self._all: list[subprocess.Popen[str]] = []
        self._idle: list[subprocess.Popen[str]] = []
        self._modules: dict[int, int] = {}
        self._lock = threading.Lock()

    def __enter__(self) -> "Workers":
        return self

    def __exit__(self, *_: object) -> None:
        for worker in self._all:
            _stop(worker)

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
            stderr=self._log,
            env=os.environ | _ONE_THREAD,
            text=True,
        )
        self._all.append(worker)
        return worker

    @contextmanager
    def serving_snakemake(self) -> Iterator[None]:
        """Take the scripts that Snakemake would give to a new process of this same Python."""
        from snakemake.script import PythonScript

        in_new_process = PythonScript.execute_script

        def execute_script(job: Any, fname: str, edit: bool = False) -> None:
            if job.container_img or job.conda_env or job.env_modules or job.bench_record:
                in_new_process(job, fname, edit)
            else:
                self.run(fname)

        PythonScript.execute_script = execute_script
        try:
            yield
        finally:
            PythonScript.execute_script = in_new_process


def _stop(worker: subprocess.Popen[str]) -> None:
    worker.kill()
    worker.wait()
    for pipe in (worker.stdin, worker.stdout):
        with suppress(BrokenPipeError):
            pipe.close()  # type: ignore[union-attr]
