"""The study's tables, put together from all runs' measurements a block of features at a time."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from peaksift.core.arrays import Bytes, Flags, Floats, Ints, Singles
from peaksift.core.features import TRACES_PER_FEATURE, Areas, FeatureBounds, Traces
from peaksift.core.flags import Flag, flag_words
from peaksift.core.quality import RunQuality
from peaksift.processing.quantify.agreement import trace_agreement
from peaksift.processing.quantify.metrics import RATIOS, bounded_ratio, feature_metrics
from peaksift.processing.quantify.peak_descriptors import DESCRIPTORS
from peaksift.processing.quantify.rows import Measured
from peaksift.processing.quantify.study_evidence import study_evidence
from peaksift.processing.quantify.targets import trace_windows

PEAKS_PER_BLOCK = 1_000_000

Columns = dict[str, np.ndarray]
# Chunks are opened anew for each block, so that only that block's part of them is in memory.
Chunks = Sequence[Callable[[], Measured]]


@dataclass(frozen=True)
class Runs:
    """The runs' sample names and types, in order of name, and the names in the sheet's order."""

    names: tuple[str, ...]
    types: tuple[str, ...]
    sheet: tuple[str, ...]

    @property
    def sheet_order(self) -> Ints:
        """The run of each row of the sheet."""
        index = {name: run for run, name in enumerate(self.names)}
        return np.array([index[name] for name in self.sheet])


@dataclass(frozen=True)
class Summary:
    """`metrics` starts with the features' ids and boxes."""

    metrics: Columns
    areas: Areas
    traces: Traces
    quality: RunQuality


@dataclass(frozen=True)
class _Block:
    metrics: Columns
    areas: Floats
    detected: Flags
    run: Ints
    top: Singles
    levels: Bytes


def summarize(
    chunks: Chunks,
    boxes: FeatureBounds,
    runs: Runs,
    half_width: float,
    emit: Callable[[Columns], None],
    flags: Ints | None = None,
) -> Summary:
    """`emit` is handed the peaks in blocks, those of no feature last. `flags` are those that
    grouping raised, if any.
    """
    blocks = []
    for start, stop in _ranges(len(boxes), len(runs.names)):
        peaks = _peaks(chunks, start, stop)
        emit(peaks)
        blocks.append(_block(chunks, peaks, start, stop, np.array(runs.types)))
    for chunk in chunks:
        emit(_peaks([chunk], -1, 0))

    def whole(name: str) -> np.ndarray:
        return np.concatenate([getattr(block, name) for block in blocks])

    metrics = {n: np.concatenate([b.metrics[n] for b in blocks]) for n in blocks[0].metrics}
    metrics |= {name: bounded_ratio(metrics[name]) for name in RATIOS}
    place = {
        name: getattr(boxes, name) for name in ("mz", "rt", "mz_min", "mz_max", "rt_min", "rt_max")
    }
    doubts = Flag.SATURATED.value * metrics["saturated"]
    if flags is not None and len(flags):
        doubts |= flags
    metrics["flag"] = np.array(flag_words(doubts), object)
    order = runs.sheet_order
    start_times, stop_times = trace_windows(boxes, half_width)
    sample = np.argsort(order)[whole("run")]
    summary = Summary(
        {"feature": np.array(boxes.ids, object)} | place | metrics,
        Areas(boxes.ids, runs.sheet, whole("areas")[:, order], whole("detected")[:, order]),
        Traces(
            boxes.ids, runs.sheet, start_times, stop_times, sample, whole("top"), whole("levels")
        ),
        _quality(chunks, runs),
    )
    summary.metrics.update(study_evidence(boxes, summary.traces, summary.areas, summary.quality))
    return summary


def _ranges(features: int, runs: int) -> Iterator[tuple[int, int]]:
    step = max(1, PEAKS_PER_BLOCK // runs)
    for start in range(0, max(features, 1), step):
        yield start, min(start + step, features)


def _peaks(chunks: Chunks, start: int, stop: int) -> Columns:
    parts = [chunk().columns(start, stop) for chunk in chunks]
    peaks = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    order = np.argsort(peaks["feature"], kind="stable")
    return {name: values[order] for name, values in peaks.items()}


def _block(chunks: Chunks, peaks: Columns, start: int, stop: int, types: np.ndarray) -> _Block:
    peaks = peaks | {"feature": peaks["feature"] - start}
    main, picked = peaks["main"], ~peaks["filled"]
    areas = np.full((stop - start, len(types)), np.nan)
    areas[peaks["feature"][main], peaks["run"][main]] = peaks["area"][main]
    detected = np.zeros(areas.shape, bool)
    detected[peaks["feature"][picked], peaks["run"][picked]] = True

    def part(name: str) -> list[np.ndarray]:
        return [np.array(getattr(chunk(), name)[start:stop]) for chunk in chunks]

    run = np.argsort(-areas, axis=1, kind="stable")[:, :TRACES_PER_FEATURE]
    rows = np.arange(len(areas))[:, None]
    top, levels = (np.concatenate(part(name), axis=1)[rows, run] for name in ("top", "levels"))
    with np.errstate(invalid="ignore"):
        described = np.sum(part("descriptors"), axis=0) / np.sum(part("weight"), axis=0)[:, None]
    metrics = feature_metrics(peaks, areas, detected, types)
    metrics |= dict(zip(DESCRIPTORS, described.T, strict=True))
    metrics["peak_disagreement"] = trace_agreement(levels)
    return _Block(metrics, areas, detected, run, top, levels)


def _quality(chunks: Chunks, runs: Runs) -> RunQuality:
    curves, peaks, errors = (
        np.concatenate([np.array(getattr(chunk(), name)) for chunk in chunks])[runs.sheet_order]
        for name in ("curves", "peaks", "mass_errors")
    )
    return RunQuality(
        runs.sheet, curves[:, 0], curves[:, 1], curves[:, 2], peaks, errors[:, 0], errors[:, 1]
    )
