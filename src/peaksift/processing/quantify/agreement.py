"""How alike a feature looks in the runs where it is strongest."""

import numpy as np

from peaksift.core.arrays import Bytes, Floats

STRONGEST = 4


def trace_agreement(levels: Bytes) -> Floats:
    """log10(1 - mean r) between the first trace and each of the next three; NaN for a single run.

    `levels` is features x runs x points, the strongest run first. Runs with no signal count for
    nothing, so a compound of few samples is not marked down, and more runs change little.
    """
    traces = levels[:, :STRONGEST].astype(np.float64)
    traces -= traces.mean(axis=2, keepdims=True)
    norms = np.sqrt((traces**2).sum(axis=2))
    with np.errstate(invalid="ignore", divide="ignore"):
        r = (traces[:, :1] * traces[:, 1:]).sum(axis=2) / (norms[:, :1] * norms[:, 1:])
        mean = np.nansum(r, axis=1) / np.isfinite(r).sum(axis=1)
    return np.log10(np.maximum(1 - mean, 0.003))
