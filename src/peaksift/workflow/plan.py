"""The plan of one analysis: its checked settings, samples and paths.

The main process makes it. A job on a cluster node parses the Snakefile anew and loads the plan,
so it reads no headers, and is not misled by a sheet that was edited in the meantime.
"""

import hashlib
import json
import os
import re
from dataclasses import asdict, dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from peaksift.core.samples import Sample
from peaksift.io.atomic import write_text

STATE = Path(".snakemake/peaksift")
_PLAN = STATE / "plan.json"


@dataclass(frozen=True)
class Plan:
    """Paths are absolute. `notes` are the warnings that arose before any job."""

    results: str
    sheet: str
    settings: dict[str, Any]
    samples: tuple[Sample, ...]
    explicit_settings: tuple[str, ...] = ()
    preset: str | None = None
    table: str | None = None
    features: str | None = None
    notes: list[dict[str, str]] = field(default_factory=list)

    @cached_property
    def runs(self) -> dict[str, Sample]:
        """The samples by run key, in order of their names; none for a feature table."""
        runs: dict[str, Sample] = {}
        for sample in () if self.table else sorted(self.samples, key=lambda sample: sample.name):
            key = run_key(str(sample.file))
            while key in runs:  # a file that is listed again
                key += "_"
            runs[key] = sample
        return runs


def run_key(path: str) -> str:
    """A name for a run's files that is safe anywhere, and depends on nothing but its path."""
    stem = re.sub(r"[^A-Za-z0-9]+", "_", Path(path).name.split(".")[0]).strip("_")[:40]
    return f"{stem or 'run'}-{hashlib.sha256(os.fsencode(path)).hexdigest()[:10]}"


def save_plan(plan: Plan) -> None:
    """Store the plan in its results folder."""
    write_text(plan.results / _PLAN, json.dumps(asdict(plan), default=str))


def load_plan(results: Path) -> Plan:
    """The plan of the analysis that is under way in `results`."""
    stored = json.loads((results / _PLAN).read_bytes())
    samples = tuple(
        Sample(**row | {"file": row["file"] and Path(row["file"])}) for row in stored["samples"]
    )
    explicit = tuple(stored["explicit_settings"])
    return Plan(**stored | {"samples": samples, "explicit_settings": explicit})
