"""Both aligners on simulated raw runs, with the default detector's peaks."""

from functools import cache

import numpy as np
import pytest

from peaksift.processing.align.methods import align_runs
from peaksift.processing.align.runs import StudyRun
from peaksift.processing.detect.methods import detect_peaks
from peaksift.settings.schema import defaults
from peaksift.tools.simulate.design import SimulationDesign
from peaksift.tools.simulate.study import plan_study

SMALL = {"scans": 900, "compounds": 250, "background_ions": 40, "noise_points": 100}
SMALL |= {"replicates": 1, "qcs": 1, "blanks": 0}


@cache
def simulated(instrument, drift_seconds):
    design = SimulationDesign(2, instrument, drift_seconds=drift_seconds, **SMALL)
    study, runs = plan_study(design), []
    for index, sample in enumerate(study.samples):
        run = study.run(index)
        peaks = detect_peaks(run, defaults()["detect"]).peaks
        runs.append(StudyRun.of(sample.name, "", False, lambda r=run: r, lambda p=peaks: p))
    return study, runs


def errors(instrument, drift_seconds, method):
    """How far the worst run is from the others at each of 200 moments, in scans."""
    study, runs = simulated(instrument, drift_seconds)
    truth, alignment = study.truth, align_runs(runs, method).alignment
    moments = np.linspace(*np.quantile(truth.rt, [0.01, 0.99]), 200)
    own = [np.interp(moments, *axes) for axes in zip(truth.true_times, truth.times, strict=True)]
    aligned = [alignment.warp(run).to_aligned(times) for run, times in enumerate(own)]
    scans = np.abs(aligned - np.median(aligned, axis=0)).max(axis=0) / study.design.step_seconds
    print(f"{instrument}, drift of {drift_seconds} s, {method}: worst {scans.max():.1f} scans")
    return scans


@pytest.mark.parametrize("instrument", ["orbitrap", "tof", "unit"])
def test_the_runs_agree_to_within_two_scans(instrument):
    assert errors(instrument, 10, "none").max() > 20
    assert errors(instrument, 10, "obiwarp").max() <= 2
    assert errors(instrument, 10, "landmarks").max() <= 2


def test_a_drift_of_over_two_peak_widths_is_recovered():
    assert errors("unit", 24, "none").max() > 2 * 24
    assert errors("unit", 24, "landmarks").max() <= 2
    obiwarp = errors("unit", 24, "obiwarp")
    assert obiwarp.max() <= 6
    assert np.quantile(obiwarp, 0.9) <= 2
