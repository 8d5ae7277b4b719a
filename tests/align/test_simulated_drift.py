"""Both aligners on simulated raw runs, with the default detector's peaks."""

from functools import cache

import numpy as np
import pytest

from peaksift.align.methods import align_runs
from peaksift.align.study import StudyRun
from peaksift.detect.methods import detect_peaks
from peaksift.settings.schema import defaults
from peaksift.simulate.design import Design
from peaksift.simulate.study import plan_study

SMALL = {"scans": 900, "compounds": 250, "background_ions": 40, "noise_points": 100}


@cache
def simulated(instrument):
    design = Design(2, instrument, drift_seconds=10, replicates=1, qcs=1, blanks=0, **SMALL)
    study, runs = plan_study(design), []
    for index, sample in enumerate(study.samples):
        run = study.run(index)
        peaks = detect_peaks(run, defaults()["detect"]).peaks
        runs.append(StudyRun.of(sample.name, "", False, lambda r=run: r, lambda p=peaks: p))
    return study, runs


@pytest.mark.parametrize("method", ["landmarks", "obiwarp"])
@pytest.mark.parametrize("instrument", ["orbitrap", "tof", "unit"])
def test_the_runs_agree_to_within_two_scans(instrument, method):
    study, runs = simulated(instrument)
    truth, alignment = study.truth, align_runs(runs, method).alignment
    moments = np.linspace(*np.quantile(truth.rt, [0.01, 0.99]), 200)
    own = [np.interp(moments, *axes) for axes in zip(truth.true_times, truth.times, strict=True)]
    aligned = [alignment.warp(run).to_aligned(times) for run, times in enumerate(own)]
    before, after = (
        np.abs(times - np.median(times, axis=0)).max() / study.design.step_seconds
        for times in (own, aligned)
    )
    print(f"{instrument}, {method}: worst error {before:.1f} scans before, {after:.1f} after")
    assert before > 20
    assert after <= 2
