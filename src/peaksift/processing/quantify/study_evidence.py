"""The evidence on a feature that takes all runs, or the other features, to see."""

import numpy as np

from peaksift.core.arrays import Floats, Ints
from peaksift.core.features import Areas, FeatureBounds, Traces
from peaksift.core.quality import RunQuality
from peaksift.processing.quantify.coelution import Ions, isotope_agreement
from peaksift.processing.quantify.side_peaks import side_peak_of
from peaksift.processing.quantify.summed_traces import halves_agreement, sum_shape, summed_traces


def study_evidence(
    bounds: FeatureBounds, traces: Traces, areas: Areas, quality: RunQuality
) -> dict[str, Floats]:
    """Columns of metrics. They depend neither on the runs' types nor on their order."""
    aligned = quality.times + quality.shift_seconds
    span = float(np.median(aligned[:, 0])), float(np.median(aligned[:, -1]))
    sums = summed_traces(traces, bounds, span)
    by_name = areas.values.take(np.argsort(areas.samples), axis=1)
    measured = np.isfinite(by_name).sum(axis=1)
    ions = Ions(bounds, sums, np.nan_to_num(by_name, copy=False))
    between_runs = {"peak_halves": halves_agreement(sums)} | _presence(ions.areas, measured)
    return (
        sum_shape(sums)
        | {name: np.where(measured > 1, values, np.nan) for name, values in between_runs.items()}
        | {"peak_isotope": isotope_agreement(ions), "side_peak_of": side_peak_of(ions, traces)}
    )


def _presence(areas: Floats, measured: Ints) -> dict[str, Floats]:
    """The number of equal areas that the feature's areas are worth, and its share of the runs."""
    squares = np.einsum("fr,fr->f", areas, areas)
    runs = np.divide(areas.sum(axis=1) ** 2, squares, out=np.ones(len(areas)), where=squares > 0)
    return {"peak_runs": np.log10(runs), "peak_presence": np.log10(runs / np.maximum(measured, 1))}
