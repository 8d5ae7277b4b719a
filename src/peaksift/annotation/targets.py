"""Every known compound, measured: by its feature, or else straight from the scans."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from peaksift.annotation.known_compounds import match_known
from peaksift.annotation.target_search import find_in_scans
from peaksift.core.features import TRACE_POINTS, TRACES_PER_FEATURE, Areas, Traces
from peaksift.core.known import Known
from peaksift.core.targets import Targets
from peaksift.processing.corrections.remeasure import remeasure
from peaksift.processing.corrections.replay import Feature
from peaksift.processing.corrections.stored_study import StoredStudy

NO_FEATURE, NO_SIGNAL, NOT_MEASURED = "no feature", "no signal", "not measured"
SEVERAL, REJECTED = "several features", "rejected"
_PLACE = ("mz", "rt", "rt_min", "rt_max")


def with_standards(known: Sequence[Known], standards: Areas | Sequence[Known]) -> list[Known]:
    """The entries, with those that `normalize.standards` names marked as internal standards."""
    names = standards.features if isinstance(standards, Areas) else [s.name for s in standards]
    return [replace(one, is_internal_standard=True) if one.name in names else one for one in known]


def measure_targets(
    study: StoredStudy, traces: Traces | None, known: Sequence[Known], ppm: float, seconds: float
) -> tuple[pd.DataFrame, Targets]:
    """`targets.csv`, and what the report draws. `study.metrics` is the table of all features."""
    targets, flags = _empty(known, study.areas.samples), [[NO_FEATURE] for _ in known]
    rows, several = _features_of(study, known, ppm, seconds)
    for entry, row in rows.items():
        feature = study.metrics.iloc[row]
        own = [feature.get("flag"), SEVERAL * (entry in several), REJECTED * (not feature["keep"])]
        flags[entry] = [flag for flag in own if isinstance(flag, str) and flag]
    entries, places = list(rows), list(rows.values())
    targets.areas[entries] = study.areas.values[places]
    targets.place[entries] = study.metrics.reindex(columns=_PLACE).to_numpy(np.float64)[places]
    if traces is not None:
        _copy_traces(targets, entries, traces, places, np.arange(len(traces.samples)))
        _from_peaks(targets, rows, study)
        missing = {entry: one for entry, one in enumerate(known) if entry not in rows}
        found = find_in_scans(study, missing, ppm, seconds)
        _from_scans(targets, found, study)
        stated = dict(enumerate(targets.polarities)) | {e: f.polarity for e, f in found.items()}
        targets = replace(targets, polarities=tuple(stated.values()))
    for entry, areas in enumerate(targets.areas):
        if entry not in rows and not (areas > 0).any():
            flags[entry].append(NOT_MEASURED if np.isnan(areas).all() else NO_SIGNAL)
            targets.place[entry, :2] = np.nan
    ids = [
        study.areas.features[rows[entry]] if entry in rows else "" for entry in range(len(known))
    ]
    return _table(known, ids, flags, targets), targets


def _empty(known: Sequence[Known], samples: tuple[str, ...]) -> Targets:
    count, slots = len(known), min(len(samples), TRACES_PER_FEATURE)
    return Targets(
        tuple(entry.name for entry in known),
        tuple(entry.polarity for entry in known),
        samples,
        np.array([entry.is_internal_standard for entry in known]),
        np.full((count, len(_PLACE)), np.nan),
        np.full((count, len(samples)), np.nan),
        np.full((count, len(samples)), np.nan),
        np.full((count, len(samples)), np.nan),
        np.zeros(count),
        np.zeros(count),
        np.zeros((count, slots), np.int64),
        np.zeros((count, slots), np.float32),
        np.zeros((count, slots, TRACE_POINTS), np.uint8),
    )


def _features_of(
    study: StoredStudy, known: Sequence[Known], ppm: float, seconds: float
) -> tuple[dict[int, int], set[int]]:
    """Each matched entry's feature: of several, the largest of those that are kept."""
    features = study.metrics
    mz, rt = features.reindex(columns=["mz", "rt"]).to_numpy(np.float64).T
    polarities = features["polarity"].fillna("").tolist() if "polarity" in features else ()
    entries, rows = match_known(mz, rt, known, ppm, seconds, polarities)
    kept = features["keep"].to_numpy(bool)[rows]
    best_last = np.lexsort((np.nansum(study.areas.values[rows], axis=1), kept))
    several = np.flatnonzero(np.bincount(entries[kept], minlength=1) > 1)
    return dict(zip(entries[best_last].tolist(), rows[best_last].tolist(), strict=True)), {*several}


def _copy_traces(
    targets: Targets, entries: list[int], traces: Traces, rows: list[int], columns: np.ndarray
) -> None:
    slots = traces.top.shape[1]
    targets.start[entries], targets.stop[entries] = traces.start[rows], traces.stop[rows]
    targets.sample[entries, :slots] = columns[traces.sample[rows]]
    targets.top[entries, :slots] = traces.top[rows]
    targets.levels[entries, :slots] = traces.levels[rows]


def _from_peaks(targets: Targets, rows: dict[int, int], study: StoredStudy) -> None:
    peaks = study.peaks_of(sorted({*rows.values()}), ["mz", "rt", "area"])
    by_feature = dict(list(peaks[peaks["area"] > 0].groupby("feature")))
    for entry, row in rows.items():
        if (own := by_feature.get(study.areas.features[row])) is not None:
            polarity = study.metrics.iloc[row].get("polarity", "")
            _put_runs(targets, entry, own, study, polarity)


def _from_scans(targets: Targets, found: dict[int, Feature], study: StoredStudy) -> None:
    for polarity in sorted({feature.polarity for feature in found.values()}):
        entries = [entry for entry, feature in found.items() if feature.polarity == polarity]
        measured = remeasure(study, [found[entry] for entry in entries])
        columns = np.array([study.column_of[name] for name in measured.areas.samples])
        targets.areas[np.ix_(np.array(entries), columns)] = measured.areas.values
        targets.place[entries] = measured.metrics[list(_PLACE)].to_numpy(np.float64)
        _copy_traces(targets, entries, measured.traces, list(range(len(entries))), columns)
        peaks = pd.DataFrame(
            {name: measured.peaks[name] for name in ("feature", "mz", "rt", "area")}
        )
        peaks["sample"] = np.array(measured.areas.samples, object)[measured.peaks["run"]]
        for row, own in peaks[peaks["area"] > 0].groupby("feature"):
            _put_runs(targets, entries[row], own, study, polarity)


def _put_runs(
    targets: Targets, entry: int, peaks: pd.DataFrame, study: StoredStudy, polarity: str
) -> None:
    """A standard's m/z and time in each run as the instrument gave them."""
    if not targets.is_standard[entry]:
        return
    runs = {run.sample: run for run in study.runs_of(polarity)}
    for name, mz, rt in zip(peaks["sample"], peaks["mz"], peaks["rt"], strict=True):
        column = study.column_of[name]
        targets.run_mz[entry, column] = runs[name].correction().raw_mz(mz, rt)
        targets.run_rt[entry, column] = rt


def _table(
    known: Sequence[Known], ids: list[str], flags: list[list[str]], targets: Targets
) -> pd.DataFrame:
    mz, rt = np.array([(entry.mz, entry.rt) for entry in known]).T
    table = pd.DataFrame({"name": targets.names, "mz": mz, "rt": rt, "feature": ids})
    table["mz_error_ppm"] = 1e6 * (targets.place[:, 0] / mz - 1)
    table["rt_error_seconds"] = targets.place[:, 1] - rt
    table["flag"] = [";".join(own) for own in flags]
    return pd.concat([table, pd.DataFrame(targets.areas, columns=targets.samples)], axis=1)
