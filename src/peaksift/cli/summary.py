"""The closing summary: estimated settings, counts, and where the results are."""

import csv
import os
import statistics
import sys
import textwrap
from collections.abc import Collection, Iterator, Mapping
from pathlib import Path
from typing import Any

from peaksift.analysis.assessment.verdict import rerun_command, verdict_text
from peaksift.analysis.stats.outcome import outcome_in_words
from peaksift.cli.messages import format_note, say
from peaksift.workflow.plan import NOTES, Plan
from peaksift.workflow.provenance import by_polarity, read_notes

_WIDTH = 96
RESULTS = {
    "report.html": "open this first",
    "results.xlsx": "the kept features in one table, to hand on",
    "features.csv": "every feature, and why it was or was not kept",
    "areas.csv": "areas, a column per sample",
    "targets.csv": "the known compounds",
    "normalized.csv": "the areas that the statistics used",
    "stats": "tests and ordination",
    "provenance.json": "works as --config, to repeat this analysis",
}


def summary(plan: Plan, shown: Collection[str], seconds: float | None) -> None:
    """Print it, after the warnings not yet `shown`. `seconds` is None if no job had to run."""
    folder = Path(plan.results)
    paths = [
        path
        for path in folder.glob(f"{NOTES}/**/*.json")
        if path.parent.name != "detect" or path.stem in plan.runs
    ]
    notes = read_notes(plan, paths)
    for note in notes["warnings"]:
        if note["message"] not in shown:
            say(format_note(note))
    ending = f"Done in {seconds:.0f} s." if seconds else "Everything was up to date."
    lines = ["", *_estimates(notes["estimates"]), *_counts(plan), *_outcome(notes["facts"]), ""]
    lines += [f"{ending} The results are in {_short(folder)}:"]
    lines += [f"  {name:<17}{text}" for name, text in RESULTS.items() if _exists(folder / name)]
    say("\n".join([*lines, *_verdict(notes, _short(folder))]), sys.stdout)


def _exists(path: Path) -> bool:
    return path.is_file() or (path.is_dir() and any(path.iterdir()))


def _short(path: Path) -> str:
    relative = os.path.relpath(path)
    return str(path) if relative.startswith(".") else relative


def _estimates(estimates: Mapping[str, Any]) -> Iterator[str]:
    for polarity, rules in by_polarity(estimates).items():
        yield from _estimates_of(rules, f", {polarity}" if polarity else "")


def _estimates_of(estimates: Mapping[str, Any], polarity: str) -> Iterator[str]:
    for rule, values in estimates.items():
        runs = list(values.values()) if rule == "detect" else [values]
        keys = dict.fromkeys(key for run in runs for key in run)
        shown = [f"{key} {_typical([run.get(key) for run in runs])}" for key in keys]
        median = " (median of the runs)" if len(runs) > 1 else ""
        yield f"Estimated for {rule}{polarity}{median}: {', '.join(shown)}"


def _typical(values: list[Any]) -> str:
    known = [value for value in values if value is not None]
    if known and all(isinstance(value, list) for value in known):
        return f"[{', '.join(_typical(list(part)) for part in zip(*known, strict=False))}]"
    if known and all(isinstance(value, int | float) for value in known):
        return f"{float(f'{statistics.median(known):.3g}'):.10g}"
    return statistics.mode(map(str, known or ["none"]))


def _counts(plan: Plan) -> Iterator[str]:
    if not Path(plan.results, "features.csv").is_file():
        return
    kept = [cell == "true" for cell in _column(Path(plan.results, "features.csv"), "keep")]
    samples = len(plan.samples)
    yield f"{len(kept):,} features in {samples:,} sample{'s' * (samples != 1)}; {sum(kept):,} kept."


def _outcome(facts: Mapping[str, Any]) -> Iterator[str]:
    if facts.get("statistics", {}).get("design"):
        yield f"Design: {facts['statistics']['design']}"
        yield outcome_in_words(facts["statistics"])


def _verdict(notes: Mapping[str, Any], folder: str) -> Iterator[str]:
    if not (record := notes["facts"].get("assess", {}).get("verdict")):
        return
    yield f"\nVerdict: {record['headline']}"
    yield _paragraph(verdict_text(record, notes["warnings"]))
    for step in record["next"]:
        yield _paragraph(f"Next: {step}")
    if command := rerun_command(record, folder):
        yield f"  For the best normalisation:\n    {command}"


def _paragraph(text: str) -> str:
    """Indented lines, which break neither a setting's name nor a number from its percent sign."""
    held = text.replace(" %", "\N{NO-BREAK SPACE}%")
    lines = textwrap.wrap(held, _WIDTH, break_long_words=False, break_on_hyphens=False)
    return "\n".join(f"  {line}" for line in lines).replace("\N{NO-BREAK SPACE}%", " %")


def _column(path: Path, name: str) -> list[str]:
    if not path.is_file():
        return []
    with open(path, encoding="utf-8", newline="") as file:
        rows = csv.reader(file)
        place = next(rows).index(name)
        return [row[place] for row in rows]
