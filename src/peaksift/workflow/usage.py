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
    with suppress(OSError):
        Path("/proc/self/clear_refs").write_text("5")


def usage_line(requested_mb: int) -> str:
    """The line for this process."""
    used = f"{time.process_time() - _earlier_cpu_seconds:.2f} s of CPU, {peak_mb()} MB"
    return f"Done: {used} of the {requested_mb} MB requested.\n"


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
