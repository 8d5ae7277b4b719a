import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from peaksift.core.bands import bands_around, points_in_box, strongest_in_scans
from peaksift.core.calibration import MassCorrection
from peaksift.core.run import Run
from peaksift.core.scan_range import scanned_range
from peaksift.processing.detect.eic_auto import follow_ions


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
    lows = random.integers(380, 920, 6) / 4
    highs = lows + random.integers(0, random.choice([1, 3, 500]), 6) / 4
    odd = np.array([[np.nan, np.nan], [-5, 130], [200, np.inf], [150, 140]])[: random.integers(5)]
    lows, highs = np.append(lows, odd[:, 0]), np.append(highs, odd[:, 1])
    bands, scan = bands_around(run, lows, highs), run.scan_of_point
    for low, high in zip(lows, highs, strict=True):
        inside = (run.mz >= low) & (run.mz <= high) & (scan >= first) & (scan < stop)
        expected = zip(run.mz[inside], scan[inside], run.intensity[inside], strict=True)
        assert points_in_box(bands, first, stop, low, high).tolist() == list(expected)
        highest = np.zeros(stop - first)
        np.maximum.at(highest, scan[inside] - first, run.intensity[inside])
        assert strongest_in_scans(bands, first, stop, low, high)[0].tolist() == highest.tolist()


@given(st.integers(0, 10**6), st.integers(0, 4))
def test_a_runs_points_are_calibrated_as_single_masses_are(seed, knots):
    random = np.random.default_rng(seed)
    run, masses = random_run(random, 8, 40), np.sort(random.choice(150, knots, False) + 90.0)
    errors = MassCorrection(
        np.array([1.0, 5.0]), np.array([3.0, -2]), masses, random.normal(0, 5, knots)
    )
    expected = errors.mz(run.mz, run.times[run.scan_of_point])
    np.testing.assert_allclose(errors.run(run).mz, expected, rtol=1e-14)


def test_a_large_runs_range_counts_its_rarest_outer_masses():
    mz = np.concatenate([60.05 + np.arange(25), np.linspace(100.05, 900, 300_000), [950.05]])
    run = Run(np.zeros(1), np.array([0, len(mz)]), mz, np.ones(len(mz), np.float32))
    np.testing.assert_allclose(scanned_range(run), (2 * 60 - 102.5, 2 * 950 - 895.2))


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
