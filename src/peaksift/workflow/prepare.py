"""From a user's config to a plan, with every problem that can be seen before any job."""

import os
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from importlib import import_module
from pathlib import Path

from peaksift.core.errors import InputError
from peaksift.core.notes import StudyWarning
from peaksift.core.progress import counted
from peaksift.core.resources import PACKAGE
from peaksift.core.samples import POLARITIES, Sample, has_both_polarities, injections
from peaksift.io.raw.header import read_header, survey_runs
from peaksift.io.sample_sheet.polarities import with_polarities
from peaksift.io.sample_sheet.sheet import findable_files, read_sheet
from peaksift.settings.layers import ResolvedSettings, SettingsSource, resolve
from peaksift.settings.sheet import sheet_problems
from peaksift.workflow.corrections import corrections_problems, with_recorded_corrections
from peaksift.workflow.job import as_notes
from peaksift.workflow.plan import Plan
from peaksift.workflow.repeat import is_provenance, report_changes, unfolded

MAX_PROBLEMS_SHOWN = 50
NO_SAMPLES = "No samples are given: name a folder of runs or a sample sheet (config key: samples)."


def make_plan(layers: Sequence[SettingsSource]) -> Plan:
    """Check the settings, the sheet and the runs' headers; refuse with all their problems."""
    problems: list[str] = []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", StudyWarning)
        layers = with_recorded_corrections(layers)
        resolved = resolve([part for layer in layers for part in unfolded(layer)], problems)
        study = resolved.study
        problems += _path_problems(study)
        samples = _samples(resolved, problems) if study["samples"] else ()
        if samples:
            problems += _stage_problems(resolved, samples)
            problems += _features_problems(resolved, samples)
            with _collected(problems):
                path, from_table = resolved.settings["corrections"], bool(study["table"])
                problems += corrections_problems(path, study["results"], samples, from_table)
        problems += _unspellable([*study.values(), *(f for s in samples for f in s.files)])
        _refuse(problems)
        plan = Plan(
            results=str(study["results"]),
            sheet=str(study["samples"]),
            settings=resolved.settings,
            samples=samples if study["table"] else _with_order(samples),
            explicit_settings=tuple(sorted(resolved.explicit_settings)),
            preset=study["preset"],
            table=study["table"],
            features=study["features"],
        )
        for layer in layers:
            if is_provenance(layer.values):
                report_changes(layer, plan)
    return replace(plan, notes=as_notes(caught))


def _path_problems(study: dict[str, str | None]) -> Iterator[str]:
    if not study["samples"]:
        yield NO_SAMPLES
    if not (results := study["results"]):
        yield "No results folder is given: use -o FOLDER (config key: results)."
    elif os.path.exists(results) and not os.path.isdir(results):
        yield f"{results} is a file, and cannot be the results folder."
    for path in (study["table"], study["features"]):
        if path and not os.path.exists(path):
            yield f"{path} does not exist."
    if study["table"] and study["features"]:
        yield "Give `table` (statistics without runs) or `features` (scored on runs), not both."


def _unspellable(paths: Iterable[object]) -> Iterator[str]:
    """Names from an old archive or share may be in a code page, which no result could hold."""
    for path in map(str, paths):
        if path != (shown := path.encode(errors="replace").decode()):
            yield f"The name {shown} is not valid UTF-8. Rename the file or folder."


def _samples(resolved: ResolvedSettings, problems: list[str]) -> tuple[Sample, ...]:
    sheet, need_files = str(resolved.study["samples"]), not resolved.study["table"]
    samples: tuple[Sample, ...] = ()
    with _collected(problems):
        samples = read_sheet(sheet, need_files)
        problems += sheet_problems(samples, sheet)
    if need_files:
        polarity = resolved.settings["polarity"]
        chosen = [s.in_polarity(polarity) for s in samples] if polarity in POLARITIES else samples
        files = [file for sample in chosen for file in sample.files] or findable_files(sheet)
        stated, faults = survey_runs(counted(dict.fromkeys(files), "checking runs"), polarity)
        problems += faults
        if samples and not faults:
            with _collected(problems):
                samples, resolved.settings["polarity"] = with_polarities(samples, stated, polarity)
    return samples


def _stage_problems(resolved: ResolvedSettings, samples: tuple[Sample, ...]) -> list[str]:
    """What each stage's `preflight.py` finds wrong with the settings for this sheet."""
    problems: list[str] = []
    for path in sorted(PACKAGE.rglob("preflight.py")):
        stage = import_module(".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts))
        with _collected(problems):
            problems += stage.problems(resolved.settings, samples, resolved.explicit_settings)
    return problems


def _features_problems(resolved: ResolvedSettings, samples: tuple[Sample, ...]) -> list[str]:
    """The faults of another tool's features, whose job would come only after all detection."""
    problems: list[str] = []
    if (path := resolved.study["features"]) and has_both_polarities(samples):
        problems.append(
            f"{path} does not say which of its features are positive and which negative. "
            "Choose one, with --set polarity=positive or --set polarity=negative."
        )
    elif path and os.path.exists(path):
        from peaksift.io.feature_tables.feature_bounds import read_placed_features

        with _collected(problems), warnings.catch_warnings():
            warnings.simplefilter("ignore", StudyWarning)  # that job gives them
            read_placed_features(path, samples, resolved.settings["table"]["time_unit"])
    return problems


@contextmanager
def _collected(problems: list[str]) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        problems.append(str(error))


def _refuse(problems: list[str]) -> None:
    problems = list(dict.fromkeys(problems))
    if len(problems) == 1:
        raise InputError(problems[0])
    if problems:
        lines = [problem.replace("\n", "\n  ") for problem in problems[:MAX_PROBLEMS_SHOWN]]
        if hidden := len(problems) - len(lines):
            lines.append(f"... and {hidden} more.")
        raise InputError("\n- ".join(["Nothing was run, because of these problems:", *lines]))


def _with_order(samples: tuple[Sample, ...]) -> tuple[Sample, ...]:
    """Where the sheet gives no injection order, that of the runs' time stamps, if they tell it."""
    if any(sample.order is not None for sample in samples):
        return samples
    first = _ranks(injections(samples, "positive"))
    second = _ranks(injections(samples, "negative")) if has_both_polarities(samples) else first
    if not first or not second:
        return samples
    ordered = [replace(s, order=first.get(s.name) or second[s.name]) for s in samples]
    return tuple(
        s if second.get(s.name) in (None, s.order) else replace(s, negative_order=second[s.name])
        for s in ordered
    )


def _ranks(runs: Sequence[Sample]) -> dict[str, float]:
    times = {
        run.name: read_header(Path(str(run.file))).start_time
        for run in counted(runs, "reading time stamps")
    }
    known = sorted({time for time in times.values() if time is not None})
    if None in times.values() or len(known) < 2:
        return {}
    rank = {time: place + 1.0 for place, time in enumerate(known)}
    return {name: rank[time] for name, time in times.items() if time}
