"""The plan of one analysis: its checked settings, samples and paths.

The main process makes it. A job on a cluster node parses the Snakefile anew and loads the plan,
so it reads no headers, and is not misled by a sheet that was edited in the meantime.
"""

import json
from dataclasses import asdict, dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from peaksift.core.samples import POLARITIES, Sample, has_both_polarities, injections
from peaksift.io.atomic import write_text
from peaksift.io.stored_runs import runs_by_key

STATE = Path(".snakemake/peaksift")
NOTES = Path("intermediate/notes")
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

    @property
    def polarities(self) -> tuple[str, ...]:
        """Both, or else the setting: `positive`, `negative` or `auto`."""
        return POLARITIES if has_both_polarities(self.samples) else (self.settings["polarity"],)

    @cached_property
    def runs_of(self) -> dict[str, dict[str, Sample]]:
        """For each polarity, its injections by run key, in order of name; none for a table."""
        samples = () if self.table else self.samples
        return {one: runs_by_key(injections(samples, one)) for one in self.polarities}

    @cached_property
    def runs(self) -> dict[str, Sample]:
        """Those of all polarities. A run that switches is there once."""
        return {key: sample for runs in self.runs_of.values() for key, sample in runs.items()}


def save_plan(plan: Plan) -> None:
    """Store the plan in its results folder."""
    write_text(plan.results / _PLAN, json.dumps(asdict(plan), default=str))


def load_plan(results: Path) -> Plan:
    """The plan of the analysis that is under way in `results`."""
    stored = json.loads((results / _PLAN).read_bytes())
    samples = tuple(
        Sample(**row | {key: Path(row[key]) for key in ("file", "negative_file") if row.get(key)})
        for row in stored["samples"]
    )
    explicit = tuple(stored["explicit_settings"])
    return Plan(**stored | {"samples": samples, "explicit_settings": explicit})
