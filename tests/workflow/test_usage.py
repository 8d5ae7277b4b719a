import subprocess
import sys

import pytest

from peaksift.workflow.usage import read_usage


def usage_after_holding(megabytes, log):
    code = (
        "from peaksift.workflow.usage import usage_line\n"
        f"held = b'x' * ({megabytes} * 2**20); del held\n"
        "print('A warning.', usage_line(900), sep='\\n')"
    )
    log.write_bytes(subprocess.check_output([sys.executable, "-c", code]))
    return read_usage(log)


def test_the_log_holds_the_jobs_own_peak_memory(tmp_path):
    idle, busy = (usage_after_holding(size, tmp_path / "job.log") for size in (0, 200))
    assert busy.peak_mb - idle.peak_mb == pytest.approx(200, abs=10)
    assert busy.requested_mb == 900
