"""The progress display, fed by Snakemake's log records."""

import json
import time
from collections import Counter
from contextlib import suppress
from pathlib import Path
from typing import Any, TextIO

from peaksift.cli.messages import format_note
from peaksift.cli.status_line import StatusLine, bar
from peaksift.core.errors import InputError
from peaksift.workflow.job import AT_WORK
from peaksift.workflow.plan import NOTES, Plan

_USUAL_PLANNING_SECONDS = 3
STEPS = {
    "read_table": "Reading the table",
    "detect": "Finding peaks",
    "calibrate": "Calibrating masses",
    "align": "Aligning runs",
    "group": "Matching peaks",
    "measure": "Measuring features",
    "summarize": "Collecting areas",
    "join_polarities": "Joining polarities",
    "correct": "Correcting features",
    "classify": "Scoring features",
    "spectra": "Merging MS2 spectra",
    "compounds": "Joining ions",
    "index_library": "Reading libraries",
    "annotate": "Naming compounds",
    "filter": "Filtering",
    "targets": "Known compounds",
    "normalize": "Normalising",
    "statistics": "Testing groups",
    "assess": "Checking quality",
    "workbook": "Writing the table",
    "report": "Writing the report",
}


class Progress:
    """Prints a line for each finished step and jobs' warnings, and keeps what a failure needs."""

    def __init__(self, plan: Plan, stream: TextIO) -> None:
        self.executed = False
        self.refusal = ""
        self.reasons: list[str] = []
        self.shown = {note["message"] for note in plan.notes}
        self._results, self._line = Path(plan.results), StatusLine(stream, self._status)
        self._jobs: dict[int, Any] = {}
        self._failed: dict[int, list[str]] = {}
        self._total: Counter[str] = Counter()
        self._done: Counter[str] = Counter()
        self._began = time.monotonic()
        self._started: dict[str, float] = {}

    def __enter__(self) -> "Progress":
        self._line.__enter__()
        return self

    def __exit__(self, *_: object) -> None:
        self._line.__exit__()

    @property
    def finished(self) -> int:
        """The number of jobs that have finished."""
        return self._done.total()

    @property
    def failed_logs(self) -> list[str]:
        """The logs of the jobs that failed, and did not succeed on a retry."""
        return [logs[0] for logs in self._failed.values() if logs]

    def on_event(self, record: Any) -> None:
        """Take one of Snakemake's log records."""
        match getattr(record, "event", None):
            case "workflow_started":
                self.executed = True
            case "run_info" if hasattr(record, "stats"):
                self._total = Counter(record.stats)
            case "job_info":
                self._started.setdefault(record.rule_name, time.monotonic())
                self._jobs[record.jobid] = record
            case "job_error":
                self._failed[record.jobid] = [str(path) for path in record.log]
                self.reasons += filter(None, [record.rule_msg])
            case "error" if getattr(record, "exception", None) == InputError.__name__:
                self.refusal = record.getMessage()
            case "error" if hasattr(record, "rule_msg"):
                self.reasons.append(record.rule_msg)
            case "job_finished" if record.job_id in self._jobs:
                self._finish(self._jobs.pop(record.job_id))

    def _finish(self, job: Any) -> None:
        rule = job.rule_name
        self._failed.pop(job.jobid, None)
        self._done[rule] += 1
        for path in (Path(str(name)) for name in job.output):
            if path.is_relative_to(NOTES):
                self._show_notes(self._results / path)
        if rule in STEPS and self._done[rule] == self._total[rule]:
            self._line.say(f"{self._label(rule)}  {self._seconds(rule):5.1f} s")

    def _show_notes(self, path: Path) -> None:
        for note in json.loads(path.read_bytes())["notes"] if path.is_file() else ():
            if note["message"] not in self.shown:
                self.shown.add(note["message"])
                self._line.say(format_note(note))

    def _status(self) -> str:
        """The step that has been under way the longest, and how far it has come."""
        running = [job for job in list(self._jobs.values()) if job.rule_name in STEPS]
        if not running:
            waited = time.monotonic() - self._began
            is_slow = not self._started and waited > _USUAL_PLANNING_SECONDS
            return f"Planning the jobs, for {waited:.0f} s" if is_slow else ""
        rule, total = running[0].rule_name, self._total[running[0].rule_name]
        jobs = bar(self._done[rule], total) if total > 1 else "..."
        loop = self._loop(self._results / str(running[0].log[0]))
        return f"{self._label(rule)}  {self._seconds(rule):5.0f} s  {jobs}  {loop}".rstrip()

    def _loop(self, log: Path) -> str:
        with suppress(OSError):
            text = log.read_text("utf-8", "replace")
            return text.removeprefix(AT_WORK).strip() if text.startswith(AT_WORK) else ""
        return ""

    def _seconds(self, rule: str) -> float:
        return time.monotonic() - self._started[rule]

    def _label(self, rule: str) -> str:
        count = f"{self._done[rule]}/{self._total[rule]}" if self._total[rule] > 1 else ""
        return f"{STEPS[rule]:<19}{count:>10}"
