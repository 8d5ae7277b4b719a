"""The stages from runs to metrics without files or Snakemake, for tests and for fitting models."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from peaksift.core.features import FeatureBounds
from peaksift.core.run import Run
from peaksift.core.samples import Sample
from peaksift.io.feature_tables.imported import ImportedPeaks
from peaksift.processing.align.methods import align_runs
from peaksift.processing.align.runs import StudyRun
from peaksift.processing.calibrate.study import CalibrationRun, calibrate_runs
from peaksift.processing.detect.methods import Detection, detect_peaks
from peaksift.processing.group.aligned_peaks import pool_peaks
from peaksift.processing.group.grouping import (
    Grouping,
    InParts,
    StudyScans,
    in_one_part,
    no_imported_peaks,
)
from peaksift.processing.group.imported import adopt_features
from peaksift.processing.group.methods import group_peaks
from peaksift.processing.group.settings import GroupSettings, grouping_method
from peaksift.processing.quantify.imported_peaks import picked_in_run
from peaksift.processing.quantify.one_run import measure_run
from peaksift.processing.quantify.rows import joined
from peaksift.processing.quantify.summary import Runs, Summary, summarize
from peaksift.settings.build import build
from peaksift.settings.schema import defaults


@dataclass(frozen=True)
class Outcome:
    """`areas` has a column a run, in the order given; `peaks` names runs by their sorted place."""

    features: pd.DataFrame
    areas: pd.DataFrame
    peaks: pd.DataFrame
    summary: Summary
    grouping: Grouping


def process(
    runs: Mapping[str, Run],
    types: Mapping[str, str] | None = None,
    table: tuple[FeatureBounds, ImportedPeaks | None] | None = None,
    in_parts: InParts = in_one_part,
    **sections: Any,
) -> Outcome:
    """Find the features, or measure those of `table`. `sections` override the default settings."""
    settings = defaults()
    for name, values in sections.items():
        settings[name] = settings[name] | values if isinstance(values, dict) else values
    names = tuple(sorted(runs))
    kinds = tuple((types or {}).get(name, "sample") for name in names)
    steady = settings["calibrate"]["method"] == "auto"
    found = [detect_peaks(runs[name], settings["detect"], steady=steady) for name in names]
    if steady and not table:
        runs, found = _calibrated(runs, dict(zip(names, kinds, strict=True)), found)
    measured = [detection.measured for detection in found]
    study = [
        StudyRun.of(name, name, kind == "blank", lambda n=name: runs[n], lambda d=d: d.peaks)
        for name, kind, d in zip(names, kinds, found, strict=True)
    ]
    borrow = grouping_method(settings) == "consensus"
    alignment = align_runs(study, settings["align"]["method"], borrow=borrow).alignment
    pool = pool_peaks((detection.peaks for detection in found), alignment, measured)
    given = (table and table[1]) or no_imported_peaks()
    fill_ppm = None if settings["fill"]["ppm"] == "auto" else settings["fill"]["ppm"]
    if table:
        grouping = adopt_features(table[0], pool, measured, len(given) > 0)
    else:
        chosen = build(GroupSettings, settings["group"] | {"method": grouping_method(settings)})
        floors = np.array([one.floor for one in measured])
        scans = StudyScans(lambda index: runs[names[index]], alignment, floors, fill_ppm, in_parts)
        grouping = group_peaks(pool, kinds, measured, chosen, settings["rt_range"], scans)

    boxes, members, parts = grouping.boxes, grouping.members, []
    integration = grouping.integration
    for index, name in enumerate(names):
        warp = alignment.warp(index)
        picked = picked_in_run(found[index].peaks, given, index, boxes, members, warp)
        parts.append(
            measure_run(
                runs[name], index, picked, warp, boxes, members, fill_ppm, None, integration
            )
        )
    chunk, blocks = joined(parts), []
    summary = summarize(
        [lambda: chunk],
        boxes,
        Runs(names, kinds, tuple(runs)),
        members.half_width,
        blocks.append,
        integration.flags,
    )
    peaks = pd.DataFrame({name: np.concatenate([b[name] for b in blocks]) for name in blocks[0]})
    areas = pd.DataFrame(summary.areas.values, columns=list(runs))
    return Outcome(pd.DataFrame(summary.metrics), areas, peaks, summary, grouping)


def _calibrated(
    runs: Mapping[str, Run], kinds: Mapping[str, str], found: list[Detection]
) -> tuple[dict[str, Run], list[Detection]]:
    """The runs and their peaks with calibrated m/z. `kinds` is in the order of `found`."""
    study = [
        CalibrationRun(
            Sample(name, type=kind),
            replace(one.measured, polarity=runs[name].polarity),
            lambda one=one: one.peaks,
            lambda one=one: one.scan_errors,
        )
        for (name, kind), one in zip(kinds.items(), found, strict=True)
    ]
    calibration = calibrate_runs(study, [], 0.0).calibration
    corrections = {name: calibration.of_run(index) for index, name in enumerate(kinds)}
    return {name: corrections[name].run(run) for name, run in runs.items()}, [
        replace(one, peaks=correction.peaks(one.peaks))
        for one, correction in zip(found, corrections.values(), strict=True)
    ]
