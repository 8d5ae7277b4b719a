import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from peaksift.core.run import Run
from peaksift.processing.detect.eic_auto import follow_ions
from peaksift.processing.quantify.extract import points_in_box, strongest_in_scans


def random_run(random, scans, most):
    """Scans of any size, empty ones too, on a grid of m/z so that values fall on the bounds."""
    masses = [np.unique(random.integers(400, 900, random.integers(most))) / 4 for _ in range(scans)]
    offsets, mz = np.cumsum([0, *map(len, masses)]), np.concatenate(masses)
    intensity = random.permutation(len(mz)).astype(np.float32) + 1
    return Run(np.arange(scans, dtype=float), offsets, mz, intensity)


@given(st.integers(0, 10**6), st.integers(1, 12), st.sampled_from([1, 5, 40, 400]))
def test_a_box_holds_the_points_that_a_mask_picks(seed, scans, most):
    random = np.random.default_rng(seed)
    run = random_run(random, scans, most)
    first, stop = np.sort(random.integers(0, scans + 1, 2))
    low, high = np.sort(random.integers(380, 920, 2)) / 4
    scan = run.scan_of_point
    inside = np.flatnonzero((run.mz >= low) & (run.mz <= high) & (scan >= first) & (scan < stop))
    points, scans = points_in_box(run.points, first, stop, low, high)
    assert points.tolist() == inside.tolist() and scans.tolist() == scan[inside].tolist()
    highest = np.zeros(stop - first)
    np.maximum.at(highest, scan[inside] - first, run.intensity[inside])
    assert strongest_in_scans(run.points, first, stop, low, high)[0].tolist() == highest.tolist()


@given(st.integers(0, 10**6), st.sampled_from([5, 400]))
def test_traces_are_the_unbroken_stretches_of_one_mass(seed, most):
    run = random_run(np.random.default_rng(seed), 30, most)
    expected = set()
    for mz in np.unique(run.mz):
        scans = run.scan_of_point[run.mz == mz]
        stretches = np.split(scans, np.flatnonzero(np.diff(scans) > 1) + 1)
        expected |= {(mz, *stretch) for stretch in stretches if len(stretch) >= 4}
    eics = follow_ions(run, 5.0, 0, 0.0, 0.0, len(run.mz))
    traces = map(slice, eics.offsets[:-1], eics.offsets[1:])
    assert {(*set(eics.mz[trace]), *eics.scan[trace]) for trace in traces} == expected
