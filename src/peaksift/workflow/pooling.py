"""The files that both ways of making features read."""

import json
from pathlib import Path
from typing import Any

from peaksift.core.alignment import Alignment
from peaksift.core.peaks import Peaks
from peaksift.detect.estimates import Estimates
from peaksift.group.pool import Pool, pool_peaks
from peaksift.io.records import load_record


def load_pool(inputs: Any) -> tuple[Pool, list[Estimates], Alignment]:
    """The pooled peaks, each run's estimates and the alignment, from the `group` rule's inputs."""
    notes = (json.loads(Path(path).read_bytes()) for path in inputs.detected)
    measured = [Estimates.of(note["facts"]) for note in notes]
    alignment = load_record(inputs.alignment, Alignment)
    peaks = (load_record(path, Peaks) for path in inputs.peaks)
    return pool_peaks(peaks, alignment, measured), measured, alignment
