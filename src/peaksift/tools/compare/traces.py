"""The chromatogram round each peak that is to be labelled."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from peaksift.core.arrays import Floats
from peaksift.core.features import TRACE_POINTS, Traces
from peaksift.core.progress import counted
from peaksift.core.run import Run

_LEAST_PPM = 5  # a peak's own m/z range is too narrow for the weaker points beside it
_LEAST_CONTEXT_SCANS = 10


def peak_traces(peaks: pd.DataFrame, run_of: Callable[[str], Run]) -> Traces:
    """One trace a peak, in its own run and time, with its width of context either side."""
    samples = tuple(sorted(set(peaks["sample"])))
    limits, heights = np.zeros((len(peaks), 2)), np.zeros((len(peaks), TRACE_POINTS))
    for sample, rows in counted(peaks.groupby("sample").indices.items(), "runs"):
        run = run_of(str(sample))
        for row, peak in zip(rows, peaks.iloc[rows].itertuples(), strict=True):
            context = max(peak.rt_max - peak.rt_min, _LEAST_CONTEXT_SCANS * run.scan_seconds)
            start, stop = limits[row] = peak.rt_min - context, peak.rt_max + context
            heights[row] = _trace(run, peak, np.linspace(start, stop, TRACE_POINTS))
    top = heights.max(axis=1, keepdims=True)
    levels = np.rint(255 * heights / np.where(top > 0, top, 1)).astype(np.uint8)
    return Traces(
        tuple(peaks["peak"]),
        samples,
        limits[:, 0],
        limits[:, 1],
        pd.Index(samples).get_indexer(peaks["sample"]).astype(np.int64)[:, None],
        top.astype(np.float32),
        levels[:, None],
    )


def _trace(run: Run, peak: Any, times: Floats) -> Floats:
    first, last = np.searchsorted(run.times, [times[0], times[-1]])
    first, last = max(first - 1, 0), min(last + 1, len(run.times))
    offsets, slack = run.offsets[first : last + 1], peak.mz * _LEAST_PPM * 1e-6
    low, high = min(peak.mz_min, peak.mz - slack), max(peak.mz_max, peak.mz + slack)
    mz = run.mz[offsets[0] : offsets[-1]]
    points = offsets[0] + np.flatnonzero((mz >= low) & (mz <= high))
    highest = np.zeros(last - first)
    np.maximum.at(highest, np.searchsorted(offsets, points, "right") - 1, run.intensity[points])
    return np.interp(times, run.times[first:last], highest, left=0, right=0)
