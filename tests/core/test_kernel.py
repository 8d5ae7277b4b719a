import os
import resource
import subprocess
import sys

import numpy as np
import pytest

from peaksift.core.signal import highest_between

INNER = "from peaksift.core.kernel import kernel\n@kernel\ndef inner(x):\n    return x + {}\n"
OUTER = """
from inner import inner, kernel
@kernel
def outer(x):
    return 10 * inner(x)
print(outer(1), outer.stats.cache_misses.total())
"""


def start(folder, before=None, **variables):
    environment = {key: value for key, value in os.environ.items() if "NUMBA" not in key}
    command = [sys.executable, "-B", "-c", "import outer"]
    return subprocess.Popen(
        command,
        cwd=folder,
        env=environment | variables,
        stdout=subprocess.PIPE,
        text=True,
        preexec_fn=before,
    )


def test_one_process_compiles_until_a_called_kernel_changes(tmp_path):
    (tmp_path / "inner.py").write_text(INNER.format(1))
    (tmp_path / "outer.py").write_text(OUTER)
    together = [start(tmp_path), start(tmp_path)]
    assert sorted(process.communicate()[0] for process in together) == ["20 0\n", "20 1\n"]

    # As in a read-only image: what lies beside the source is used, whatever is writable.
    assert start(tmp_path, NUMBA_CACHE_DIR=str(tmp_path / "other")).communicate()[0] == "20 0\n"
    assert start(tmp_path, NUMBA_BOUNDSCHECK="1").communicate()[0] == "20 1\n"

    (tmp_path / "inner.py").write_text(INNER.format(2))
    assert start(tmp_path).communicate()[0] == "30 1\n"


def test_kernels_check_their_indexes_under_test():
    assert highest_between(np.arange(3.0), 0, 2) == 2
    with pytest.raises(IndexError):
        highest_between(np.arange(3.0), 0, 3)


def test_an_imported_number_is_watched_and_a_folder_that_cannot_be_written_is_no_fault(tmp_path):
    (tmp_path / "inner.py").write_text(
        INNER.format("STEP").replace("@", "from step import STEP\n@")
    )
    (tmp_path / "outer.py").write_text(OUTER)
    for step, printed in ((1, "20 1\n"), (1, "20 0\n"), (2, "30 1\n")):
        (tmp_path / "step.py").write_text(f"STEP = {step}")
        assert start(tmp_path).communicate()[0] == printed

    def full_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (0, 0))

    (tmp_path / "step.py").write_text("STEP = 3")
    assert start(tmp_path, full_disk).communicate()[0] == "40 1\n"


def test_numba_starts_without_scipys_linear_algebra():
    code = "import sys; from peaksift.core.kernel import start_numba; start_numba(); "
    code += "sys.exit('scipy.linalg' in sys.modules or 'numba.np.arraymath' not in sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)
