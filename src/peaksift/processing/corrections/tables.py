"""The study's tables with the corrected features in the places of the old ones."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from peaksift.core.corrections import ACTIONS, CORRECTED, REVIEW, Correction
from peaksift.core.design import listed
from peaksift.core.features import Areas, Traces
from peaksift.core.notes import warn
from peaksift.io.peak_table import peak_rows
from peaksift.processing.corrections.peaks import PeakChanges
from peaksift.processing.corrections.remeasure import Remeasured, remeasure
from peaksift.processing.corrections.replay import Feature, Replay, describe
from peaksift.processing.corrections.stored_study import StoredStudy
from peaksift.processing.quantify.metrics import RATIOS
from peaksift.processing.quantify.peak_descriptors import DESCRIPTORS

_OF_THE_SIGNAL = {"background", "cut off", "isotope"}  # flags that no choice of bounds settles


@dataclass(frozen=True)
class Corrected:
    """The new tables, what to change in that of the peaks, and the facts for the provenance."""

    metrics: pd.DataFrame
    areas: Areas
    traces: Traces
    peaks: PeakChanges
    facts: dict[str, Any]


def correct_study(
    study: StoredStudy, traces: Traces, corrections: Sequence[Correction]
) -> Corrected:
    """Every value of a feature that no correction names stays as it is."""
    replay = Replay(study.metrics, study.areas.samples, study.stored_bounds, corrections)
    sources, edited = _new_order(replay, len(study.metrics))
    metrics = _marked(study.metrics, sources, edited)
    ids, names = tuple(metrics["feature"]), study.areas.samples
    areas = Areas(ids, names, study.areas.values[sources], study.areas.detected[sources])
    arrays = ("start", "stop", "sample", "top", "levels")
    traces = Traces(
        ids, traces.samples, **{name: getattr(traces, name)[sources] for name in arrays}
    )
    moved = {row: feature for row, feature in edited.items() if feature.moved is not None}
    new_peaks = []
    for polarity in sorted({feature.polarity for feature in moved.values()}):
        chosen = {row: feature for row, feature in moved.items() if feature.polarity == polarity}
        measured = remeasure(study, list(chosen.values()))
        _put_metrics(metrics, chosen, measured, study)
        _put_arrays(areas, traces, chosen, measured, study)
        new_peaks.append(_moved_peaks(list(chosen.values()), measured, study))
    _warn_of_overlaps(replay)
    if empty := [feature.id for row, feature in moved.items() if not (areas.values[row] > 0).any()]:
        warn(
            f"The corrected bounds of {listed(empty)} hold no signal in any run.",
            "Bounds are aligned times in seconds, unless their headings say (min).",
        )
    changes = PeakChanges(_old_peaks(list(moved.values()), study), new_peaks)
    return Corrected(metrics, areas, traces, changes, _facts(replay, corrections))


def decide_in_table(
    metrics: pd.DataFrame, corrections: Sequence[Correction]
) -> tuple[pd.DataFrame, dict[str, Any]]:
    """For a table with no raw runs, whose corrections can only keep and reject."""
    replay = Replay(metrics, (), lambda _: np.empty((0, 2)), corrections)
    return _marked(metrics, *_new_order(replay, len(metrics))), _facts(replay, corrections)


def _new_order(replay: Replay, count: int) -> tuple[list[int], dict[int, Feature]]:
    """The old row that each new row starts from, and the edited features by their new rows."""
    sources: list[int] = []
    edited: dict[int, Feature] = {}
    for row in range(count):
        parts = replay.changed.get(row)
        edited |= dict(enumerate(parts or (), len(sources)))
        sources += [row] * (1 if parts is None else len(parts))
    return sources, edited


def _marked(old: pd.DataFrame, sources: list[int], edited: dict[int, Feature]) -> pd.DataFrame:
    metrics = old.iloc[sources].reset_index(drop=True)
    metrics = metrics.assign(flag=metrics.get("flag", ""), **{REVIEW: ""})
    for row, feature in edited.items():
        flag = _with_corrected(metrics.at[row, "flag"])
        metrics.loc[row, ["feature", "flag", REVIEW]] = feature.id, flag, feature.decision
    return metrics


def _with_corrected(flag: str) -> str:
    return f"{flag};{CORRECTED}".lstrip(";")


def _put_metrics(
    metrics: pd.DataFrame, features: dict[int, Feature], measured: Remeasured, study: StoredStudy
) -> None:
    """The old bounds' flags and descriptors of shape stay for as long as some run has them."""
    new = measured.metrics.set_axis(list(features))
    types = np.array([study.samples[study.column_of[name]].type for name in measured.areas.samples])
    for name, kind in RATIOS.items():
        new[name] = _bounded(new[name], measured.areas.values, types, kind, study.metrics[name])
    partly = [row for row, feature in features.items() if not feature.moved_in_all]
    shapes = metrics.columns.intersection([*DESCRIPTORS, "peak_disagreement"])
    new.loc[partly, shapes] = metrics.loc[partly, shapes]
    for name in new.columns.intersection(metrics.columns).difference(["feature", "flag"]):
        metrics.loc[new.index, name] = new[name].astype(metrics[name].dtype)
    for row, feature in features.items():
        if feature.moved_in_all:
            lasting = _OF_THE_SIGNAL.intersection(metrics.at[row, "flag"].split(";"))
            flags = filter(None, [new.at[row, "flag"], *sorted(lasting)])
            metrics.at[row, "flag"] = _with_corrected(";".join(flags))


def _bounded(
    ratio: pd.Series, areas: np.ndarray, types: np.ndarray, kind: str, others: pd.Series
) -> pd.Series:
    """A ratio to or of nothing takes the most extreme value of the whole study."""
    above, below = (np.nansum(areas[:, types == one], axis=1) for one in ("sample", kind))
    ratio = ratio.mask(ratio.notna() & (below == 0), np.fmax(others.max(), ratio.max()))
    return ratio.mask(ratio.notna() & (above == 0), np.fmin(others.min(), ratio.min()))


def _put_arrays(
    areas: Areas,
    traces: Traces,
    features: dict[int, Feature],
    measured: Remeasured,
    study: StoredStudy,
) -> None:
    rows = np.array(list(features))
    columns = np.array([study.column_of[name] for name in measured.areas.samples])
    areas.values[np.ix_(rows, columns)] = measured.areas.values
    areas.detected[np.ix_(rows, columns)] = measured.areas.detected
    new, count = measured.traces, measured.traces.top.shape[1]
    traces.start[rows], traces.stop[rows] = new.start, new.stop
    traces.sample[rows, :count] = columns[new.sample]
    traces.top[rows, :count], traces.levels[rows, :count] = new.top, new.levels


def _moved_peaks(features: list[Feature], measured: Remeasured, study: StoredStudy) -> pa.Table:
    peaks, samples = measured.peaks, measured.areas.samples
    columns = [study.column_of[name] for name in samples]
    moved = np.array([feature.moved for feature in features])[:, columns]
    rows = moved[peaks["feature"], peaks["run"]]
    names = pa.array(samples), pa.array(measured.areas.features)
    table = peak_rows({name: values[rows] for name, values in peaks.items()}, *names)
    return table.append_column("polarity", pa.repeat(features[0].polarity, len(table)))


def _old_peaks(features: list[Feature], study: StoredStudy) -> dict[str, set[str]]:
    """For each old feature, the samples whose peaks are replaced."""
    names, replaced = np.array(study.areas.samples, object), {}
    for feature in features:
        for source in feature.sources:
            replaced[study.areas.features[source]] = set(names[feature.moved])
    return replaced


def _warn_of_overlaps(replay: Replay) -> None:
    pairs = [
        f"{feature.id} takes in {other.id}"
        for feature in replay.edited
        for other in replay.taken_in(feature)
    ]
    if pairs:
        warn(
            f"Corrected bounds hold the apex of another feature of the same m/z, so that its "
            f"signal is counted twice: {listed(pairs, 6)}.",
            "Merge the two, or reject one of them.",
        )


def _facts(replay: Replay, corrections: Sequence[Correction]) -> dict[str, Any]:
    if replay.failed:
        failures = (f"{describe(corrections[n])} {cause}" for n, cause in replay.failed.items())
        warn(
            f"{len(replay.failed)} of the {len(corrections)} corrections were not applied: "
            f"{listed(failures, 10)}.",
            "Give a feature's m/z and aligned time, in seconds, as features.csv has them.",
        )
    applied = [edit for number, edit in enumerate(corrections) if number not in replay.failed]
    return {
        "features": len(replay.edited),
        "applied": {action: sum(edit.action == action for edit in applied) for action in ACTIONS},
        "not_applied": len(replay.failed),
        "corrections": [
            {name: cell for name, cell in vars(edit).items() if cell == cell and cell != ""}
            for edit in corrections
        ],
    }
