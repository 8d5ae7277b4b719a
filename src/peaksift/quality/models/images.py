"""Kantz 2019's image of a feature, from its short traces."""

import numpy as np
import pandas as pd

from peaksift.core.arrays import Bytes, Floats
from peaksift.core.features import TRACE_POINTS, Traces
from peaksift.quality.models.model import numbers

IMAGE_ROWS = 64


def feature_images(traces: Traces, features: pd.DataFrame) -> Bytes:
    """Rows 1-63 are traces, strongest first, each with its apex at 255; row 64 marks the bounds.

    Traces with no signal are left out, and fewer than 63 are repeated to fill the rows, so that
    an image does not tell the size of the study.
    """
    images = np.zeros((len(features), IMAGE_ROWS, TRACE_POINTS), np.uint8)
    bounds = zip(numbers(features, "rt_min"), numbers(features, "rt_max"), strict=True)
    for i, (low, high) in enumerate(bounds):
        inside = (traces.times(i) >= low) & (traces.times(i) <= high)
        images[i, -1] = 255 * inside
        apex = (traces.levels[i] * inside).max(axis=1, initial=0)
        shown = np.flatnonzero((apex > 0) & (traces.top[i] > 0))[: IMAGE_ROWS - 1]
        if len(shown):
            rows = shown[np.arange(IMAGE_ROWS - 1) * len(shown) // (IMAGE_ROWS - 1)]
            images[i, :-1] = _bytes(traces.levels[i, rows] / apex[rows, None])
    return images


def one_row_images(points: Floats) -> Bytes:
    """Single traces of any length as images one row high, each with its highest point at 255."""
    steps = np.linspace(0, points.shape[1] - 1, TRACE_POINTS)
    rows = np.array([np.interp(steps, np.arange(len(row)), row) for row in np.nan_to_num(points)])
    return _bytes(rows / np.maximum(rows.max(axis=1, keepdims=True), 1e-30))[:, None, :]


def _bytes(shares: Floats) -> Bytes:
    return np.rint(255 * np.clip(shares, 0, 1)).astype(np.uint8)
