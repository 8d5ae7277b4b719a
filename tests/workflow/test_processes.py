import os
import signal
import subprocess
import sys

import pytest

from peaksift.core.errors import InputError
from peaksift.core.usage import start_counting, used
from peaksift.workflow.processes import in_processes

pytestmark = [
    pytest.mark.skipif(sys.platform != "linux", reason="elsewhere one process does all"),
    pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning"),  # pytest-xdist has threads
]


def test_each_part_has_its_own_process_and_counts_as_the_jobs():
    def work(part, parts):
        return part, parts, os.getpid(), len(b"x" * 100 * 2**20) if part else 0

    start_counting()
    before = used()[1]
    done = in_processes(3, work)
    assert [one[:2] for one in done] == [(0, 3), (1, 3), (2, 3)]
    assert len({one[2] for one in done}) == 3
    assert used()[1] - before > 150


def test_another_parts_error_is_the_jobs():
    def work(part, _):
        if part:
            raise InputError("a.npz cannot be read")

    with pytest.raises(InputError, match=r"a\.npz"):
        in_processes(2, work)


def test_a_killed_part_is_an_error_and_not_a_missing_half():
    with pytest.raises(MemoryError):
        in_processes(2, lambda part, _: part and os.kill(os.getpid(), signal.SIGKILL))


def test_no_part_outlives_a_killed_job():
    code = (
        "import os, time; from peaksift.workflow.processes import in_processes\n"
        "def work(*_):\n"
        "    os.write(1, b'%d\\n' % os.getpid()); time.sleep(60); os.write(1, b'late')\n"
        "in_processes(3, work)"
    )
    with subprocess.Popen([sys.executable, "-c", code], stdout=subprocess.PIPE) as job:
        parts = [int(job.stdout.readline()) for _ in range(3)]
        job.kill()
        assert job.stdout.read() == b""  # which ends once no process holds the pipe
    assert len(set(parts)) == 3
