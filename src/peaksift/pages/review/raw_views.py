"""What the page draws of the raw scans: traces over aligned time, and spectra."""

import base64
from collections.abc import Iterable
from typing import Any

import numpy as np

from peaksift.core.arrays import Floats, Singles
from peaksift.core.errors import InputError
from peaksift.core.mass import tolerance_mz
from peaksift.core.spectra import Spectrum
from peaksift.io.feature_spectra import FeatureMs2
from peaksift.processing.corrections.replay import Feature
from peaksift.processing.corrections.stored_study import StoredStudy

# A browser draws this many points in a few tenths of a second; a trace keeps at least the second.
MOST_POINTS, LEAST_POINTS_A_TRACE = 150_000, 150


def feature_traces(
    study: StoredStudy, feature: Feature, start: float, stop: float
) -> list[dict[str, Any]]:
    """Each run's trace in the m/z range in which the feature was measured there."""
    runs = study.runs_of(feature.polarity)
    ranges = study.mz_ranges(feature.polarity, feature.mz, feature.mz_min, feature.mz_max)
    lines = []
    for run, (low, high) in zip(runs, ranges.tolist(), strict=True):
        trace = study.open_run(run).trace(low, high, start, stop)
        lines.append(_line(study.column_of[run.sample], *trace, len(runs)) | {"range": [low, high]})
    return lines


def chromatograms(
    study: StoredStudy, polarity: str, mz: float, ppm: float | None, start: float, stop: float
) -> dict[str, Any]:
    """Any m/z in every run: within `ppm`, or else the tolerance that the study was given."""
    runs = study.runs_of(polarity)
    usual = float(tolerance_mz(np.array(mz), study.members(polarity).point_ppm))
    reach = mz * ppm * 1e-6 if ppm else usual
    lines, ends = [], []
    for run in runs:
        times, values = study.open_run(run).trace(mz - reach, mz + reach, start, stop)
        lines.append(_line(study.column_of[run.sample], times, values, len(runs)))
        ends += [times[0], times[-1]] if len(times) > 1 else []
    if not ends:
        raise InputError("No run has scans at these times.")
    return {"lines": lines, "start": min(ends), "stop": max(ends), "ppm": 1e6 * reach / mz}


def _line(column: int, times: Floats, values: Singles, runs: int) -> dict[str, Any]:
    """A long trace keeps the highest scan of each stretch, so that no peak is lost."""
    stretch = -(-len(times) // max(MOST_POINTS // runs, LEAST_POINTS_A_TRACE))
    if stretch > 1:
        padded = np.r_[values, np.full(-len(values) % stretch, -1)].reshape(-1, stretch)
        kept = padded.argmax(axis=1) + stretch * np.arange(len(padded))
        times, values = times[kept], values[kept]
    return {"run": column, "whole": stretch <= 1, "points": _packed([times, values])}


def _packed(arrays: Iterable[np.ndarray]) -> str:
    return base64.b64encode(np.array(arrays, "<f4").tobytes()).decode()


def survey_spectrum(study: StoredStudy, polarity: str, sample: str, time: float) -> dict[str, Any]:
    """A sample's MS1 scan at an aligned time."""
    run = next((run for run in study.runs_of(polarity) if run.sample == sample), None)
    if run is None or not len(study.open_run(run).times):
        raise InputError(f"The sample {sample!r} has no such scans.")
    return _sticks(study.open_run(run).spectrum(time))


def ms2_view(ms2: FeatureMs2 | None) -> dict[str, Any] | None:
    """A feature's merged MS2 spectrum, and the library's that it matches."""
    if ms2 is None:
        return None
    match = ms2.match and vars(ms2.match) | {"spectrum": _sticks(ms2.match.spectrum)}
    return {"spectrum": _sticks(ms2.spectrum), "scans": ms2.scans, "match": match}


def _sticks(spectrum: Spectrum) -> dict[str, list[float]]:
    return {"mz": np.round(spectrum.mz, 5).tolist(), "intensity": spectrum.intensity.tolist()}
