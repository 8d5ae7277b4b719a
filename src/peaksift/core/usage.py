"""The CPU time and memory that this process, and those that it has started, used for a job."""

import re
import resource
import sys
import time
from contextlib import suppress
from pathlib import Path

_earlier_cpu_seconds = 0.0
_other_processes: list[tuple[float, int]] = []


def start_counting() -> None:
    """Leave out what this process used for earlier jobs. Only Linux can forget its peak memory."""
    global _earlier_cpu_seconds
    _earlier_cpu_seconds = time.process_time()
    _other_processes.clear()
    with suppress(OSError):
        Path("/proc/self/clear_refs").write_text("5")


def count_other_process(cpu_seconds: float, mb: int) -> None:
    """Add what a process used that did a part of the job."""
    _other_processes.append((cpu_seconds, mb))


def used() -> tuple[float, int]:
    """The CPU seconds and megabytes since counting started, with every process at its largest."""
    seconds = time.process_time() - _earlier_cpu_seconds + sum(one[0] for one in _other_processes)
    return seconds, peak_mb() + sum(one[1] for one in _other_processes)


def peak_mb() -> int:
    """The most memory that this process has held since counting started."""
    if sys.platform == "linux":  # where `ru_maxrss` starts from the parent's size
        status = Path("/proc/self/status").read_text(errors="replace")
        if found := re.search(r"VmHWM:\s*(\d+)", status):
            return int(found[1]) // 1024
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit // 2**20
