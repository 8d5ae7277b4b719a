"""Mass tolerance, detection floor and peak widths, estimated from one run."""

import math

import numpy as np

from peaksift.core.arrays import Floats, Ints, Singles
from peaksift.core.kernel import kernel
from peaksift.core.mass import tolerance_mz
from peaksift.core.peaks import Eics
from peaksift.core.run import Run
from peaksift.processing.detect.estimates import Estimates
from peaksift.processing.detect.floor import detection_floor, sampled
from peaksift.processing.detect.tolerance import pilot_traces, settle_tolerance

CLEAR_OF_FLOOR = 1.5  # the noise of a sparse run seldom reaches so many times its floor
RARE_CHANCE = 0.02  # that a window holds a point by chance; three in a row are then very rare
MZ_QUANTILES, LEAST_MZ_RANGE = (0.05, 0.95), 100.0  # the range over which noise is taken to spread
HIGHEST_CEILING = 3  # times the median intensity: in a crowded run, most points are real ions
MEASURED_PEAKS = 150  # the highest ones; lower ones' widths are cut short by the floor
WIDTH_QUANTILES = (0.25, 0.5, 0.9)
NEIGHBOUR_WEIGHT = 0.125  # in smoothing the apex: light, as a peak may be only three scans wide
LONGEST_FOOT = 4  # times the way to half height: a slower fall to a quarter is a background's
FALLBACK_SCANS = 8  # the width at half height assumed for a run with no clear peak


def estimate(run: Run, ppm: float | None, *, bins: bool = True) -> Estimates:
    """Estimate from the most intense traces. A given `ppm` is used as it is.

    Without `bins`, a TOF's tolerance follows from its scatter alone, as for the papers' detectors.
    """
    if ppm is None:
        ppm, pilot = settle_tolerance(run, bins)
    else:
        pilot = pilot_traces(run, ppm)
    floor = detection_floor(run)
    return Estimates(ppm, floor, _half_widths(run, pilot), _noise_ceiling(run, ppm, floor))


def _noise_ceiling(run: Run, ppm: float, floor: float) -> float:
    """Just above the floor, or higher where a window often holds a point by chance."""
    if len(run.mz) < 2:
        return floor
    mz, intensity = sampled(run.mz), sampled(run.intensity)
    low, high = np.quantile(mz, MZ_QUANTILES)
    windows = 2 * tolerance_mz(mz, ppm).mean() * len(run.mz) / len(run.times)
    chance = windows / max(high - low, LEAST_MZ_RANGE)
    if chance <= RARE_CHANCE:
        return CLEAR_OF_FLOOR * floor
    rare, usual = np.quantile(intensity, [1 - RARE_CHANCE / chance, 0.5])
    return max(CLEAR_OF_FLOOR * floor, float(min(rare, HIGHEST_CEILING * usual)))


def _half_widths(run: Run, pilot: Eics) -> tuple[float, float, float]:
    found = _main_peaks_widths(pilot.offsets, run.times[pilot.scan], pilot.intensity)
    widths = found[found > 0][:MEASURED_PEAKS]
    if not len(widths):
        widths = np.array([FALLBACK_SCANS * run.scan_seconds])
    narrow, usual, wide = np.quantile(widths, WIDTH_QUANTILES)
    return float(narrow), float(usual), float(wide)


@kernel
def _main_peaks_widths(offsets: Ints, times: Floats, heights: Singles) -> Floats:
    """The width of each trace's main peak; NaN unless it falls to a quarter on both sides."""
    widths = np.empty(len(offsets) - 1)
    for trace in range(len(widths)):
        first, last = offsets[trace], offsets[trace + 1] - 1
        apex, top = first, 0.0
        for i in range(first, last + 1):
            level = (1 - 2 * NEIGHBOUR_WEIGHT) * heights[i]
            level += NEIGHBOUR_WEIGHT * heights[i - 1] if i > first else 0.0
            level += NEIGHBOUR_WEIGHT * heights[i + 1] if i < last else 0.0
            if level > top:
                apex, top = i, level
        before = _half_height_time(times, heights, apex, top, first, -1)
        widths[trace] = _half_height_time(times, heights, apex, top, last, 1) - before
    return widths


@kernel
def _half_height_time(
    times: Floats, heights: Singles, apex: int, top: float, end: int, step: int
) -> float:
    """When one side of a peak passes half its height; NaN for a spike or ripple on a background."""
    half = -1
    for i in range(apex, end + step, step):
        # Two low points in a row, so that one poor scan does not end the peak.
        share = max(heights[i], heights[i if i == end else i + step]) / top
        if half < 0 and share < 1 / 2:
            half = i
        if share < 1 / 4:
            if abs(i - apex) > LONGEST_FOOT * abs(half - apex) + 2:
                break
            if half == apex:
                return times[apex]
            low, high = np.float64(heights[half]), np.float64(heights[half - step])
            return times[half] + (times[half - step] - times[half]) * (top / 2 - low) / (high - low)
    return math.nan
