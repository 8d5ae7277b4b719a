"""The features' traces and areas as compact arrays, cut to fit the report's size."""

import base64
from dataclasses import dataclass
from typing import Any

import numpy as np

from peaksift.core.arrays import Flags, Floats, Ints
from peaksift.core.features import Traces
from peaksift.core.nanstats import row_counts
from peaksift.pages.feature_summary import texts
from peaksift.pages.report.results import Results

# Before base64 adds a third. With the table and charts of 20,000 features, the page is under 25 MB.
TRACE_BYTES = 7_500_000
AREA_BYTES = 4_800_000
_PLANNED_FEATURES, _ROW_BYTES = 20_000, 100
NEAR_THRESHOLD = 0.4  # of the threshold: a probability from 0.2 up, if that is 0.5
_QUANTILES = np.linspace(0, 1, 5)


@dataclass(frozen=True)
class Packed:
    """Data for the page (None if there is none), and a sentence on whatever was left out."""

    data: dict[str, Any] | None
    remark: str = ""


def budget_share(features: int) -> float:
    """The share of the budgets that is left once a longer table has taken its room."""
    taken = (features - _PLANNED_FEATURES) * _ROW_BYTES / (TRACE_BYTES + AREA_BYTES)
    return float(np.clip(1 - taken, 0.2, 1))


def encoded(values: np.ndarray, dtype: str) -> str:
    """An array as base64, for a typed array in the page."""
    return base64.b64encode(values.astype(dtype).tobytes()).decode()


def _by_merit(results: Results) -> Ints:
    """Kept features first, and then the more probable."""
    probability = results.features.get("probability", np.zeros(len(results.features)))
    return np.lexsort((-np.asarray(probability, np.float64), ~results.kept))


def pack_traces(results: Results, budget: int = TRACE_BYTES) -> Packed:
    """As many traces of each feature as fit: the strongest of each class, then the next ones."""
    traces = results.traces
    if traces is None:
        return Packed(None)
    row_of = {sample.name: row for row, sample in enumerate(results.samples)}
    runs = np.array([row_of[name] for name in traces.samples])[traces.sample]
    counts = _trace_counts(results, traces, budget)
    turn = _turns(np.unique(results.classes.names, return_inverse=True)[1][runs], traces.top > 0)
    chosen = turn < counts[:, None]
    data = {
        "points": traces.levels.shape[-1],
        "first": encoded(np.r_[0, counts.cumsum()], "<u4"),
        "start": encoded(traces.start, "<f4"),
        "stop": encoded(traces.stop, "<f4"),
        "run": encoded(runs[chosen], "<u2"),
        "top": encoded(traces.top[chosen], "<f4"),
        "levels": encoded(traces.levels[chosen], "u1"),
    }
    return Packed(data, _trace_remark(results, counts, traces.levels.shape[1]))


def _in_full(results: Results) -> Flags:
    """The kept features, and those that a reader may want to argue with or has asked about."""
    features = results.features
    wanted = results.kept | (texts(features, "name") != "").to_numpy()
    threshold = results.facts("classify").get("threshold")
    if threshold is None or "probability" not in features:
        return wanted
    probability = features["probability"].to_numpy(np.float64)
    return wanted | (results.unlikely & (probability >= NEAR_THRESHOLD * threshold))


def _trace_counts(results: Results, traces: Traces, budget: int) -> Ints:
    """Clear rejects give way first, down to one; if not all can have one, the best do."""
    features, stored, points = traces.levels.shape
    room, in_full = budget // (points + 6), _in_full(results)
    offers = [(stored, others) for others in range(stored, 1, -1)]
    offers += [(most, 1) for most in range(stored, 0, -1)]
    for most, others in offers:
        counts = np.where(in_full, most, others)
        if counts.sum() <= room:
            return counts
    return np.isin(np.arange(features), _by_merit(results)[:room]).astype(np.int64)


def _turns(classes: Ints, has_signal: Flags) -> Ints:
    """The place of each trace when the classes take turns, and empty traces come last."""
    earlier = np.zeros(classes.shape, np.int64)
    for column in range(classes.shape[1]):
        earlier[:, column] = (classes[:, :column] == classes[:, column, None]).sum(axis=1)
    return np.argsort(np.lexsort((earlier, ~has_signal), axis=1), axis=1)


def _trace_remark(results: Results, counts: Ints, stored: int) -> str:
    runs = len(results.samples)
    if counts.min() == runs:
        return ""
    if counts.min() == 0:
        return (
            f"To keep this file small, only the {counts.sum():,} best features have a trace, of "
            f"their strongest run. traces.npz has {stored} for every feature."
        )
    if counts.min() == stored:
        return f"A feature has the traces of its {stored} strongest runs, of {runs:,}."
    shown = f"{counts.max()} of the {runs:,} runs"
    if counts.max() == runs:
        shown = f"{counts.min()} of the {runs} runs for a clearly rejected feature"
    elif counts.min() < counts.max():
        shown += f" ({counts.min()} for a clearly rejected feature)"
    pool = "them all" if stored == runs else f"each feature's {stored} strongest"
    return (
        f"To keep this file small, traces are capped at {shown}: the strongest of each group in "
        f"turn. traces.npz has {pool}."
    )


def pack_areas(results: Results, budget: int = AREA_BYTES) -> Packed:
    """Every run's area if that fits, or else five quantiles a class for the features that fit."""
    values = results.normalized
    if 4 * values.size <= budget:
        picked = encoded(np.packbits(results.areas.detected, axis=None), "u1")
        return Packed({"values": encoded(values, "<f4"), "picked": picked})
    classes = results.classes
    room = budget // (4 * len(_QUANTILES) * len(classes.colors))
    rows = np.sort(_by_merit(results)[:room])
    boxes = [_quantiles(values[np.ix_(rows, classes.names == name)]) for name in classes.colors]
    remark = "Areas are shown as each group's quartiles and range, not run by run"
    if len(rows) < len(values):
        remark += f", and only for the {len(rows):,} best features"
    data = {"rows": encoded(rows, "<u4"), "quantiles": encoded(np.stack(boxes, axis=1), "<f4")}
    return Packed(data, f"{remark}; normalized.csv has them all.")


def _quantiles(values: Floats) -> Floats:
    """`np.nanquantile` along rows, without its loop over them."""
    ordered = np.sort(values, axis=1)
    place = np.maximum(row_counts(values) - 1, 0)[:, None] * _QUANTILES
    low, high = (np.take_along_axis(ordered, f(place).astype(int), 1) for f in (np.floor, np.ceil))
    return low + (high - low) * (place % 1)
