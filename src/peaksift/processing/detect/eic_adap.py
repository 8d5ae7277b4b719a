"""ADAP's EICs: fixed m/z ranges, claimed in order of intensity (Myers 2017, ADAP)."""

import numpy as np

from peaksift.core.arrays import Floats, Ints
from peaksift.core.kernel import kernel
from peaksift.core.peaks import Eics
from peaksift.core.run import Run
from peaksift.processing.detect.adap import AdapSettings
from peaksift.processing.detect.eic_points import gather_eics, reach_mz, select_eics, without_noise
from peaksift.processing.detect.settings import DetectSettings

PHRASE = "in chromatograms built as in ADAP (Myers et al. 2017)"


def build_eics(run: Run, settings: DetectSettings) -> Eics:
    """EICs over the whole run, kept if `prefilter[0]` successive points reach `prefilter[1]`."""
    run = without_noise(run, settings.noise)
    count, intensity = settings.prefilter
    start = settings.own("adap", AdapSettings).start_intensity
    start = intensity if start is None else start
    by_mz = np.argsort(run.mz, kind="stable")
    seeds = np.flatnonzero(run.intensity[by_mz] >= start)
    seeds = seeds[np.argsort(-run.intensity[by_mz[seeds]], kind="stable")]
    number = np.empty(len(by_mz), np.int64)
    mz = run.mz[by_mz]
    number[by_mz] = _claim_ranges(mz, reach_mz(mz, settings.ppm), seeds)
    eics = gather_eics(run, number, add_up=False)
    return select_eics(eics, _longest_series(eics, intensity) >= count)


@kernel
def _claim_ranges(mz: Floats, reach: Floats, seeds: Ints) -> Ints:
    """Steps 2-7, on points in order of m/z: a free seed takes the free points around it."""
    number = np.zeros(len(mz), np.int64) - 1
    opened = 0
    for seed in seeds:
        if number[seed] >= 0:
            continue
        number[seed] = opened
        for step in (-1, 1):
            point = seed + step
            while 0 <= point < len(mz) and number[point] < 0:
                if abs(mz[point] - mz[seed]) > reach[seed]:
                    break
                number[point] = opened
                point += step
        opened += 1
    return number


def _longest_series(eics: Eics, intensity: float) -> Ints:
    """Step 8: the most points of each EIC that reach `intensity` in successive scans."""
    high = np.flatnonzero(eics.intensity >= intensity)
    eic = np.searchsorted(eics.offsets, high, "right") - 1
    breaks = (np.diff(eic, prepend=-1) != 0) | (np.diff(eics.scan[high], prepend=-1) != 1)
    first = np.flatnonzero(breaks)
    longest = np.zeros(len(eics), np.int64)
    np.maximum.at(longest, eic[first], np.diff(first, append=len(high)))
    return longest
