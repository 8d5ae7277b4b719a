"""Each fault that Myers 2017 found in centWave, put to the default with no settings.

The figures' traces are not published, so each case is built from its description. It is one more
ion in the clean file, whose noise centroids reach 300.
"""

import subprocess
import sys
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from support.clean import FLOOR, PEAKS, TIMES, Injection, Peak, clean_run, write_study
from support.detectors import run_of

from peaksift.processing.detect.methods import detect_peaks
from peaksift.settings.schema import defaults
from peaksift.tools.simulate.mzml import spectra_of

MZ = 149.053
SECONDS = TIMES[1]
SEEDS = range(5)
every_seed = pytest.mark.parametrize("seed", SEEDS)


def clean_run_with(traces, seed, ppm=1.0):
    """The clean file with further ions, given as {m/z: trace}."""
    clean, random = clean_run(noise=30, ppm=1.0, seed=seed), np.random.default_rng(seed)
    points = np.split(np.column_stack([clean.mz, clean.intensity]), clean.offsets[1:-1])
    scans = [list(map(tuple, scan)) for scan in points]
    for mz, trace in traces.items():
        for scan in np.flatnonzero(trace >= FLOOR):
            scans[scan].append((random.normal(mz, mz * ppm * 1e-6), trace[scan]))
    return run_of(scans, SECONDS)


def default_peaks(trace, seed, ppm=1.0):
    """The default's peaks at `MZ`, in order of time."""
    peaks = detect_peaks(clean_run_with({MZ: trace}, seed, ppm), defaults()["detect"]).peaks
    peaks = peaks.take(np.abs(peaks.mz - MZ) < 0.01)
    return peaks.take(np.argsort(peaks.rt))


def rough(trace, share, seed):
    return trace * np.random.default_rng([seed, 1]).lognormal(0, share, len(trace))


def bell(apex, height, sigma=3.0):
    return Peak(MZ, apex, height, sigma).at(TIMES)


def assert_whole(peaks, trace, within=0.1):
    """One peak, whose bounds hold the highest point and whose area is the trace's."""
    assert peaks.area == pytest.approx([trace.sum() * SECONDS], rel=within)
    assert peaks.rt_min[0] < TIMES[trace.argmax()] < peaks.rt_max[0]


@every_seed
def test_the_bounds_hold_all_of_a_jagged_tailing_peak(seed):
    """Figure 2B-D: bounds that cover only a part of the peak."""
    tail = np.exp(-TIMES[:120] / 6)
    trace = rough(np.convolve(bell(100, 1e6), tail / tail.sum())[: len(TIMES)], 0.15, seed)
    assert_whole(default_peaks(trace, seed), trace)


@every_seed
def test_a_weak_broad_rough_peak_is_found(seed):
    """Figure 5A and C: its coefficient at the smallest scale is compared with an intensity."""
    trace = rough(bell(150, 4e3, sigma=6), 0.25, seed)
    assert_whole(default_peaks(trace, seed), trace)


@every_seed
def test_a_peak_beside_a_much_higher_one_is_found(seed):
    """Figure 5B and D: the neighbour lifts the baseline above it."""
    small = bell(128, 2e4)
    peaks = default_peaks(rough(bell(100, 1e7) + small, 0.05, seed), seed)
    assert peaks.rt == pytest.approx([100, 128], abs=1.5)
    assert_whole(peaks.take(np.array([1])), small)


@every_seed
def test_a_peak_with_no_four_points_in_a_row_is_found(seed):
    """Figure 5E: too few successive points stand above the baseline."""
    trace = rough(bell(150, 2e4), 0.1, seed)
    trace[seed % 4 :: 4] = 0
    peaks = default_peaks(trace, seed)
    assert peaks.rt == pytest.approx([150], abs=2)
    assert peaks.rt_min[0] < 144 and peaks.rt_max[0] > 156


@every_seed
def test_one_empty_scan_does_not_split_a_peak(seed):
    """MZmine 2 cuts an EIC at each zero, and hands centWave the pieces."""
    trace = bell(150, 1e5)
    trace[296 + 2 * seed] = 0
    assert_whole(default_peaks(trace, seed), trace, within=0.15)


@every_seed
def test_the_trace_is_not_distorted(seed):
    """MZmine 2 hands centWave the sums of neighbouring points."""
    peaks = default_peaks(bell(150, 1e5), seed)
    assert peaks.height == pytest.approx([1e5], rel=0.02)
    assert peaks.rt == pytest.approx([150], abs=SECONDS / 4)


@every_seed
def test_scattered_masses_do_not_make_two_peaks_of_the_same_points(seed):
    """In XCMS one point can be in several EICs."""
    trace = bell(150, 1e5)
    assert_whole(default_peaks(trace, seed, ppm=2.0), trace, within=0.15)


FALSE_PEAKS = {
    # Figure 2A: with no point under the baseline nearby, the noise is taken to be 1.
    "plateau": np.full(len(TIMES), 2e5),
    # The same, where the empty scans before the plateau pull the baseline under it.
    "step": np.where(TIMES > 120, 2e5, 0),
    # A ridgeline of any length is accepted, so a maximum at the smallest scale makes a peak.
    "spike": np.where(TIMES == 150, 6e4, 1e4),
}


def false_mz(kind, seed):
    return MZ + 50 * list(FALSE_PEAKS).index(kind) + 3.3 * seed


@pytest.fixture(scope="module")
def kept_mz(tmp_path_factory):
    """What the workflow keeps of one run that holds every false peak.

    The default's detector admits doubtful peaks, and leaves the verdict to the probability.
    """
    folder = tmp_path_factory.mktemp("false")
    traces = {
        false_mz(kind, seed): rough(trace, 0.1, seed)
        for kind, trace in FALSE_PEAKS.items()
        for seed in SEEDS
    }
    spectra = spectra_of(replace(clean_run_with(traces, 0), polarity="positive"))
    sheet = write_study(folder, {"run": Injection("run", spectra=spectra)})
    options = ["-o", folder / "out", "--cores", "1", "--until", "features"]
    subprocess.run([sys.executable, "-m", "peaksift", "run", sheet, *options], check=True)
    return pd.read_csv(folder / "out/features.csv").query("keep").mz.to_numpy()


@pytest.mark.parametrize("kind", FALSE_PEAKS)
def test_a_false_peak_is_refused(kept_mz, kind):
    assert [seed for seed in SEEDS if (np.abs(kept_mz - false_mz(kind, seed)) < 0.01).any()] == []


def test_the_real_peaks_beside_the_false_ones_are_kept(kept_mz):
    assert np.sort(kept_mz) == pytest.approx(sorted(peak.mz for peak in PEAKS), rel=2e-6)
