"""A process that runs the scripts Snakemake hands it, one after another: see `workers.py`."""

import gc
import json
import os
import signal
import sys
import threading
import traceback
from importlib import import_module
from pathlib import Path
from queue import Empty, SimpleQueue

from peaksift.core.usage import peak_mb, start_counting
from peaksift.workflow.imports import lasting_imports

RETIRE_ABOVE_MB = 1000  # a large job's memory goes back to the system with its process
AFTER_A_JOB = "then"  # among the imports: those that follow would only slow the first job
_OBJECTS_BETWEEN_COLLECTIONS = 20_000  # at Python's 700, a job's many small lists are often scanned
_IDLE_AFTER_SECONDS = 0.2  # longer than Snakemake takes to hand over a job that was waiting


def serve(ahead: list[str]) -> None:
    """Read a folder and a script a line, and import `ahead` while there is none.

    Answer each with its exit status, whether this process goes on, and how many modules it holds.
    """
    requests: SimpleQueue[str] = SimpleQueue()
    threading.Thread(target=_listen, args=[requests], daemon=True).start()
    answers = open(os.dup(1), "w", buffering=1)  # noqa: SIM115
    os.dup2(2, 1)
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    patience = 0.0
    while True:
        try:
            request = requests.get(timeout=patience if ahead and ahead[0] != AFTER_A_JOB else None)
        except Empty:
            _prepare(ahead.pop(0))
            patience = 0.0
            if not ahead:
                print(json.dumps([None, True, len(sys.modules)]), file=answers)
            continue
        status = _run(*json.loads(request))
        goes_on = status == 0 and peak_mb() < RETIRE_ABOVE_MB
        print(json.dumps([status, goes_on, len(sys.modules)]), file=answers)
        gc.collect(1)
        patience, ahead = _IDLE_AFTER_SECONDS, [name for name in ahead if name != AFTER_A_JOB]


def _listen(requests: SimpleQueue[str]) -> None:
    """Ends the process when the pipe closes, so that no job outlives a killed run."""
    for line in open(os.dup(0)):  # noqa: SIM115
        requests.put(line)
    os._exit(0)


def _prepare(name: str) -> None:
    module, _, function = name.partition(":")
    with lasting_imports():
        imported = import_module(module)
        if function:
            getattr(imported, function)()


def _run(folder: str, script: str) -> int:
    start_counting()
    search_path, names = sys.path.copy(), {"__name__": "__main__", "__file__": script}
    try:
        os.chdir(folder)
        exec(compile(Path(script).read_bytes(), script, "exec"), names)
    except SystemExit as stop:
        if isinstance(stop.code, str):
            print(stop.code, file=sys.stderr)
        return 1 if stop.code else 0
    except Exception:
        traceback.print_exc()
        return 1
    finally:
        sys.path[:] = search_path
        names.clear()  # or this job's arrays would be held all through the next
    return 0


if __name__ == "__main__":
    serve(sys.argv[1:])
