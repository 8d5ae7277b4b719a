"""What a job used, as the last line of its log."""

import re
from dataclasses import dataclass
from pathlib import Path

from peaksift.core.usage import used

_LINE = re.compile(r"^Done: ([\d.]+) s of CPU, (\d+) MB of the (\d+) MB requested\.$", re.MULTILINE)


@dataclass(frozen=True)
class Usage:
    """CPU time, the job's imports included, and the most memory held."""

    cpu_seconds: float
    peak_mb: int
    requested_mb: int


def usage_line(requested_mb: int) -> str:
    """The line for this job."""
    seconds, mb = used()
    return f"Done: {seconds:.2f} s of CPU, {mb} MB of the {requested_mb} MB requested.\n"


def read_usage(log: Path) -> Usage | None:
    """What a finished job's log says."""
    found = _LINE.search(log.read_text(encoding="utf-8"))
    return Usage(float(found[1]), int(found[2]), int(found[3])) if found else None
