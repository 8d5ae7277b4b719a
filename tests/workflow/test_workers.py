import subprocess
import time

import pytest

from peaksift.workflow.workers import Workers

PRINT_PID = "import os; print(os.getpid(), os.environ['OPENBLAS_NUM_THREADS'], flush=True)\n"


@pytest.mark.parametrize(
    ("ending", "status"),
    [("raise KeyError", 1), ("raise SystemExit('no')", 1), ("os.kill(os.getpid(), 9)", -9)],
)
def test_a_process_is_reused_until_a_job_fails(tmp_path, monkeypatch, capfd, ending, status):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "8")
    (tmp_path / "good.py").write_text(PRINT_PID)
    (tmp_path / "bad.py").write_text(PRINT_PID + ending)
    workers = Workers()
    workers.run(str(tmp_path / "good.py"))
    with pytest.raises(subprocess.CalledProcessError) as failure:
        workers.run(str(tmp_path / "bad.py"))
    workers.run(str(tmp_path / "good.py"))
    workers.stop()
    assert failure.value.returncode == status
    first, second, *_, last = capfd.readouterr().err.splitlines()
    assert first == second != last and first.endswith(" 1")


def test_an_idle_process_imports_ahead_and_then_gets_the_next_job(tmp_path, capfd):
    (tmp_path / "job.py").write_text("import sys; print('altair' in sys.modules, flush=True)")
    workers = Workers()
    workers.warm(2, to_the_report=True, is_rerun=True)
    deadline = time.monotonic() + 300
    while not all(worker.readiness() for worker in workers._idle):
        assert time.monotonic() < deadline, capfd.readouterr().err
        time.sleep(0.05)
    workers.run(str(tmp_path / "job.py"))
    workers.stop()
    assert capfd.readouterr().err == "True\n"
