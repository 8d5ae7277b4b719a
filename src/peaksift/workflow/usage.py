"""What a job used, as the last line of its log."""

import re
import resource
import sys
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

_LINE = re.compile(r"^Done: ([\d.]+) s of CPU, (\d+) MB of the (\d+) MB requested\.$", re.MULTILINE)
_earlier_cpu_seconds = 0.0
_other_processes: list[tuple[float, int]] = []


@dataclass(frozen=True)
class Usage:
    """CPU time, the job's imports included, and the most memory held."""

    cpu_seconds: float
    peak_mb: int
    requested_mb: int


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


def usage_line(requested_mb: int) -> str:
    """The line for this job."""
    seconds, mb = used()
    return f"Done: {seconds:.2f} s of CPU, {mb} MB of the {requested_mb} MB requested.\n"


def read_usage(log: Path) -> Usage | None:
    """What a finished job's log says."""
    found = _LINE.search(log.read_text(encoding="utf-8"))
    return Usage(float(found[1]), int(found[2]), int(found[3])) if found else None


def peak_mb() -> int:
    """The most memory that this process has held since counting started."""
    if sys.platform == "linux":  # where `ru_maxrss` starts from the parent's size
        status = Path("/proc/self/status").read_text(errors="replace")
        if found := re.search(r"VmHWM:\s*(\d+)", status):
            return int(found[1]) // 1024
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit // 2**20
