"""The progress display, fed by Snakemake's log records."""

import json
import logging
import shutil
import time
from collections import Counter
from pathlib import Path
from typing import Any, TextIO

from peaksift.cli.messages import format_note, say
from peaksift.workflow.plan import Plan
from peaksift.workflow.provenance import NOTES

STEPS = {
    "read_table": "Reading the table",
    "detect": "Finding peaks",
    "calibrate": "Calibrating masses",
    "align": "Aligning runs",
    "group": "Grouping peaks",
    "measure": "Measuring features",
    "summarize": "Collecting areas",
    "join_polarities": "Joining polarities",
    "correct": "Correcting features",
    "classify": "Scoring features",
    "compounds": "Grouping ions",
    "filter": "Filtering",
    "targets": "Known compounds",
    "normalize": "Normalising",
    "statistics": "Testing groups",
    "report": "Writing the report",
}
_BAR_WIDTH = 20
_CLEAR_LINE = "\r\x1b[K"


class Progress(logging.Filter):
    """Prints a line for each finished step, and jobs' warnings as they come.

    A terminal also gets a bar for the step under way. It is a filter because Snakemake clears
    its logger of handlers when it starts.
    """

    def __init__(self, plan: Plan, stream: TextIO) -> None:
        super().__init__()
        self.executed = False
        self.shown = {note["message"] for note in plan.notes}
        self._results, self._stream = Path(plan.results), stream
        self._jobs: dict[int, Any] = {}
        self._failed: dict[int, list[str]] = {}
        self._total: Counter[str] = Counter()
        self._done: Counter[str] = Counter()
        self._started: dict[str, float] = {}

    def __enter__(self) -> "Progress":
        return self

    def __exit__(self, *_: object) -> None:
        self._draw("")

    @property
    def finished(self) -> int:
        """The number of jobs that have finished."""
        return self._done.total()

    @property
    def failed_logs(self) -> list[str]:
        """The logs of the jobs that failed, and did not succeed on a retry."""
        return [logs[0] for logs in self._failed.values() if logs]

    def filter(self, record: Any) -> bool:
        match str(getattr(getattr(record, "event", None), "value", "")):
            case "workflow_started":
                self.executed = True
            case "run_info" if hasattr(record, "stats"):
                self._total = Counter(record.stats)
            case "job_info":
                self._jobs[record.jobid] = record
                self._started.setdefault(record.rule_name, time.monotonic())
                self._draw_step(record.rule_name)
            case "job_error":
                self._failed[record.jobid] = [str(path) for path in record.log]
            case "job_finished" if record.job_id in self._jobs:
                self._finish(self._jobs.pop(record.job_id))
        return True

    def _finish(self, job: Any) -> None:
        rule = job.rule_name
        self._failed.pop(job.jobid, None)
        self._done[rule] += 1
        for path in (Path(str(name)) for name in job.output):
            if path.is_relative_to(NOTES):
                self._show_notes(self._results / path)
        done, total = self._done[rule], self._total[rule]
        if rule in STEPS and done == total:
            self._say(f"{self._label(rule)}  {time.monotonic() - self._started[rule]:5.1f} s")
        elif rule in STEPS and not self._stream.isatty() and done % max(total // 10, 50) == 0:
            self._say(self._label(rule))
        else:
            self._draw_step(rule)

    def _show_notes(self, path: Path) -> None:
        for note in json.loads(path.read_bytes())["notes"] if path.is_file() else ():
            if note["message"] not in self.shown:
                self.shown.add(note["message"])
                self._say(format_note(note))

    def _label(self, rule: str) -> str:
        count = f"{self._done[rule]}/{self._total[rule]}" if self._total[rule] > 1 else ""
        return f"{STEPS[rule]:<19}{count:>10}"

    def _draw_step(self, rule: str) -> None:
        if rule in STEPS:
            filled = _BAR_WIDTH * self._done[rule] // max(self._total[rule], 1)
            bar = f"[{'#' * filled:<{_BAR_WIDTH}}]" if self._total[rule] > 1 else "..."
            self._draw(f"{self._label(rule)}  {bar}")

    def _draw(self, line: str) -> None:
        if self._stream.isatty():
            self._stream.write(_CLEAR_LINE + line[: shutil.get_terminal_size().columns - 1])
            self._stream.flush()

    def _say(self, text: str) -> None:
        self._draw("")
        say(text, self._stream)
