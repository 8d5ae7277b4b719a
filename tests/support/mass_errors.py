"""Runs whose m/z are off in known ways, and their calibration."""

import warnings
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from support.clean import Peak, clean_run

from peaksift.core.samples import Sample
from peaksift.processing.calibrate.study import CalibrationRun, calibrate_runs
from peaksift.processing.detect.methods import detect_peaks
from peaksift.settings.schema import defaults

_random = np.random.default_rng(0)
IONS = tuple(
    Peak(mz + _random.uniform(0, 0.5), _random.uniform(25, 275), 10 ** _random.uniform(4.5, 6.5))
    for mz in np.geomspace(72, 900, 120)
)


@cache
def true_run(seed, ions=IONS, ppm=0.7):
    """A run of the ions, whose points scatter by `ppm`."""
    return clean_run(ions, noise=25, ppm=ppm, seed=seed)


def misread(run, error_ppm):
    """The run as read with an error of `error_ppm(seconds, mz, intensity)`."""
    scan = run.scan_of_point
    mz = run.mz * (1 + 1e-6 * error_ppm(run.times[scan], run.mz, run.intensity))
    order = np.lexsort((mz, scan))
    return replace(run, mz=mz[order], intensity=run.intensity[order])


def detected(run):
    return detect_peaks(run, defaults()["detect"], steady=True)


@dataclass(frozen=True)
class Calibrated:
    """Each run's calibrated peaks and its correction, the facts, and what the user was told."""

    peaks: list
    corrections: list
    facts: dict
    notes: str


def calibrated(runs, known=(), samples=None, found=None):
    found = found or [detected(run) for run in runs]
    samples = samples or [Sample(f"s{k}", order=k) for k in range(len(runs))]
    study = [
        CalibrationRun(
            sample,
            replace(one.measured, polarity=run.polarity),
            lambda one=one: one.peaks,
            lambda one=one: one.scan_errors,
        )
        for sample, run, one in zip(samples, runs, found, strict=True)
    ]
    with warnings.catch_warnings(record=True, action="always") as caught:
        outcome = calibrate_runs(study, known, 20.0)
    corrections = [outcome.calibration.of_run(k) for k in range(len(runs))]
    peaks = [
        correction.peaks(one.peaks) for correction, one in zip(corrections, found, strict=True)
    ]
    return Calibrated(peaks, corrections, outcome.facts, " ".join(str(w.message) for w in caught))


def peak_of(peaks, ion, ppm=150):
    """The one peak of an ion."""
    near = (np.abs(peaks.mz / ion.mz - 1) < 1e-6 * ppm) & (np.abs(peaks.rt - ion.apex) < 9)
    assert near.sum() == 1, f"{near.sum()} peaks of {ion}"
    return peaks.take(near)


def worst_ppm(peaks, ions=IONS, ppm=150):
    """The largest error of the ions' m/z. Each must be one whole peak."""
    found = [peak_of(peaks, ion, ppm) for ion in ions]
    np.testing.assert_allclose([p.area[0] for p in found], [ion.area for ion in ions], rtol=0.05)
    return max(1e6 * abs(p.mz[0] / ion.mz - 1) for p, ion in zip(found, ions, strict=True))
