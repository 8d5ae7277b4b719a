import subprocess
import sys

import pytest

from peaksift.workflow.usage import read_usage


def usage_after_holding(megabytes, log, then=""):
    code = (
        "from peaksift.core.usage import start_counting\n"
        "from peaksift.workflow.usage import usage_line\n"
        f"held = b'x' * ({megabytes} * 2**20); del held\n{then}\n"
        "print('A warning.', usage_line(900), sep='\\n')"
    )
    log.write_bytes(subprocess.check_output([sys.executable, "-c", code]))
    return read_usage(log)


def test_the_log_holds_the_jobs_own_peak_memory(tmp_path):
    idle, busy = (usage_after_holding(size, tmp_path / "job.log") for size in (0, 200))
    assert busy.peak_mb - idle.peak_mb == pytest.approx(200, abs=10)
    assert busy.requested_mb == 900


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux can forget a peak")
def test_a_reused_process_forgets_its_earlier_jobs(tmp_path):
    usage = usage_after_holding(200, tmp_path / "job.log", then="start_counting()")
    assert usage.peak_mb < 100
