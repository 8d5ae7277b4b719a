"""Mass tolerance, detection floor and peak widths, estimated from one run."""

import numpy as np

from peaksift.core.arrays import Floats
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
APEX_SMOOTHER = (0.125, 0.75, 0.125)  # light, as a peak may be only three scans wide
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
    traces = map(slice, pilot.offsets[:-1], pilot.offsets[1:])
    found = [_half_width(run.times[pilot.scan[t]], pilot.intensity[t]) for t in traces]
    widths = np.array([width for width in found if width > 0][:MEASURED_PEAKS])
    if not len(widths):
        widths = np.array([FALLBACK_SCANS * run.scan_seconds])
    narrow, usual, wide = np.quantile(widths, WIDTH_QUANTILES)
    return float(narrow), float(usual), float(wide)


def _half_width(times: Floats, heights: np.ndarray) -> float:
    """The width of a trace's main peak; 0 unless it falls to a quarter on both sides."""
    level = np.convolve(heights, APEX_SMOOTHER, "same")
    apex = int(level.argmax())
    edges = []
    for side in (slice(apex, None, -1), slice(apex, None)):
        share = heights[side] / level[apex]
        # Two low points in a row, so that one poor scan does not end the peak.
        low = np.maximum(share, np.append(share[1:], share[-1]))
        if not (low < 0.25).any():
            return 0.0
        half, quarter = int(np.argmax(low < 0.5)), int(np.argmax(low < 0.25))
        if quarter > LONGEST_FOOT * half + 2:  # a spike or a ripple on a background ion
            return 0.0
        crossing = [half, max(half - 1, 0)]
        edges.append(np.interp(0.5, share[crossing], times[side][crossing]))
    return float(edges[1] - edges[0])
