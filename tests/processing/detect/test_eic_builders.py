import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.detectors import run_of, stated

from peaksift.processing.detect import eic_adap, eic_mzmine, eic_roi

every_builder = pytest.mark.parametrize("builder", [eic_roi, eic_mzmine, eic_adap])
KEEP_ALL = {"ppm": 100, "prefilter": [1, 0], "peak_width": [4, 10]}  # 0.01 at m/z 100


def built(builder, scans, **changes):
    """Each EIC as a list of (scan, m/z, intensity)."""
    eics = builder.build_eics(run_of(scans), stated(**KEEP_ALL | changes))
    points = list(zip(eics.scan, eics.mz.round(6), eics.intensity, strict=True))
    return sorted(points[a:b] for a, b in zip(eics.offsets[:-1], eics.offsets[1:], strict=True))


def steady(intensities, mz=100.0):
    return [[(mz, value)] if value else [] for value in intensities]


def crowded(seed):
    random = np.random.default_rng(seed)
    mz = random.uniform(100, 100.08, (25, 5)).round(6)
    intensity = random.permutation(mz.size).reshape(mz.shape) + 1.0
    return [list(zip(*scan, strict=True)) for scan in zip(mz, intensity, strict=True)]


@every_builder
def test_no_points_give_no_eics(builder):
    assert built(builder, [[], []]) == built(builder, []) == []


@every_builder
def test_points_under_the_noise_setting_are_ignored(builder):
    (eic,) = built(builder, steady([5, 50, 60, 70, 60, 5]), noise=10)
    assert [scan for scan, _, _ in eic] == [1, 2, 3, 4]


@every_builder
def test_the_prefilter_counts_points(builder):
    scans = steady([5, 50, 60, 70, 5])
    assert len(built(builder, scans, prefilter=[3, 50])) == 1
    assert built(builder, scans, prefilter=[4, 50]) == []


@every_builder
def test_only_a_region_ends_at_a_missed_scan(builder):
    sizes = [len(eic) for eic in built(builder, steady([9] * 5 + [0] + [9] * 5))]
    assert sizes == ([5, 5] if builder is eic_roi else [10])


@every_builder
def test_only_a_region_adds_up_two_points_of_a_scan(builder):
    scans = steady([20] * 5)
    scans[2] = [(99.998, 10), (100.002, 30)]
    (eic,) = built(builder, scans)
    assert eic[2] == ((2, 100.001, 40) if builder is eic_roi else (2, 100.002, 30))


@every_builder
def test_at_unit_resolution_the_tolerance_does_not_grow_with_mass(builder):
    scans = [[(80 + 0.2 * (scan % 2), 10), (1200, 30), (1201, 20)] for scan in range(6)]
    eics = built(builder, scans, ppm=1000)
    assert [[intensity for _, _, intensity in eic] for eic in eics] == [
        [10] * 6,
        [30] * 6,
        [20] * 6,
    ]


def test_mzmine_follows_a_wandering_mass_and_a_region_does_not():
    scans = [[(100 + 0.003 * scan, 10)] for scan in range(12)]
    assert [len(eic) for eic in built(eic_mzmine, scans)] == [12]
    assert [len(eic) for eic in built(eic_roi, scans)] == [6, 6]


def test_a_region_needs_the_smallest_scale_less_two_points():
    assert built(eic_roi, steady([9] * 3)) == []
    assert built(eic_roi, steady([9] * 7), peak_width=[20, 50]) == []
    assert len(built(eic_roi, steady([9] * 8), peak_width=[20, 50])) == 1


@given(st.integers(0, 1000))
def test_regions_follow_the_running_mean(seed):
    random = np.random.default_rng(seed)
    mz = random.normal([100, 101, 102], 0.004, (40, 3)).round(6)
    expected = []
    for column in mz.T:
        regions = []
        for scan, value in enumerate(column):
            if not regions or abs(np.mean([m for _, m, _ in regions[-1]]) - value) > value * 1e-4:
                regions.append([])
            regions[-1].append((scan, value, 1))
        expected += [region for region in regions if len(region) >= 4]
    assert built(eic_roi, [[(value, 1) for value in scan] for scan in mz]) == sorted(expected)


@given(st.integers(0, 1000))
def test_mzmine_gives_a_point_to_the_eic_with_the_highest_last_point(seed):
    scans, eics = crowded(seed), []
    for scan, points in enumerate(scans):
        for mz, intensity in sorted(points, key=lambda point: -point[1]):
            near = [eic for eic in eics if abs(eic[-1][1] - mz) <= mz * 1e-4]
            best = max(near, key=lambda eic: eic[-1][2], default=None)
            if best is None:
                eics.append([(scan, mz, intensity)])
            elif best[-1][0] < scan:
                best.append((scan, mz, intensity))
        eics = [eic for eic in eics if eic[-1][0] == scan or eic[-1][0] - eic[0][0] >= 2]
    assert built(eic_mzmine, scans) == sorted(eic for eic in eics if eic[-1][0] - eic[0][0] >= 2)


def test_adap_ranges_do_not_overlap_as_in_the_papers_example():
    points = [(100.010, 90), (100.025, 80), (100.018, 70), (100.034, 60), (100.036, 50)]
    eics = built(eic_adap, [[point] for point in points])
    masses = [[mz for _, mz, _ in eic] for eic in eics]
    assert masses == [[100.010, 100.018], [100.025, 100.034], [100.036]]


@given(st.integers(0, 1000))
def test_adap_takes_points_in_order_of_intensity(seed):
    scans, eics = crowded(seed), {}
    points = [(scan, *point) for scan, content in enumerate(scans) for point in content]
    for scan, mz, intensity in sorted(points, key=lambda point: -point[2]):
        home = next((centre for centre in eics if abs(mz - centre) <= centre * 1e-4), None)
        if home is not None:
            eics[home].setdefault(scan, (scan, mz, intensity))
        elif intensity >= 115:
            eics[mz] = {scan: (scan, mz, intensity)}
    expected = sorted(sorted(eic.values()) for eic in eics.values())
    assert built(eic_adap, scans, adap={"start_intensity": 115}) == expected


def test_adap_needs_its_high_points_in_successive_scans():
    assert built(eic_adap, steady([60, 60, 5, 60, 0, 60, 60]), prefilter=[3, 50]) == []
