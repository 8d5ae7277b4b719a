"""Mass tolerance, detection floor and peak widths, estimated from one run."""

import numpy as np

from peaksift.core.arrays import Floats, Ints
from peaksift.core.mass import (
    UNIT_RESOLUTION_MZ,
    UNIT_RESOLUTION_PPM,
    WIDEST_PPM,
    mass_scale,
    tolerance_mz,
)
from peaksift.core.peaks import Eics
from peaksift.core.robust import group_means, spread
from peaksift.core.run import Run
from peaksift.processing.detect.eic_auto import follow_ions
from peaksift.processing.detect.estimates import Estimates
from peaksift.processing.detect.floor import detection_floor, sampled

TIGHTEST_PPM = 5.0
ROUGH_PPM = 25.0  # no high-resolution instrument places its strongest ions worse
PILOT_TRACES = 400
SAMPLED_SCANS = 150
# Shares of the points, each with how many times more small steps than chance's it must show:
# for an ordinary run, for a few ions in much noise, and for a crowded run at unit resolution.
TRIALS = ((0.25, 8.0), (0.02, 8.0), (0.25, 1.5))
SHIFTS = np.append(0, 2.5 + np.arange(8))  # all but the first are decoys, between nominal masses
SIGMAS = 4.5  # the tolerance, in standard deviations of a weak point's m/z
ROOMY = SIGMAS / 3.5  # a window of 3.5 standard deviations cuts nothing off
CLEAR_RISE = 20.0  # over the weak points, for a trace to be an ion beyond doubt
CLEAR_OF_FLOOR = 1.5
RARE_CHANCE = 0.02
LEAST_MZ_RANGE = 100.0
MOVING_SHARE = 0.01  # of the steps; values that move more seldom are exact, not rounded
SAME_BIN_PPM, WIDEST_BIN_PPM = 0.2, 50.0
BIN_RANGE = 3.0  # how much a bin's width in ppm varies over the range of m/z
BINS = 3.0  # the tolerance there: a weak point lies up to two bins from its ion's mean
FALLBACK_SCANS = 8  # the width at half height assumed for a run with no clear peak


def estimate(run: Run, ppm: float | None) -> Estimates:
    """Estimate from the most intense traces. A given `ppm` is used as it is."""
    if ppm is None:
        ppm, pilot = _settle_tolerance(run)
    else:
        pilot = _pilot(run, ppm)
    floor = detection_floor(run)
    return Estimates(ppm, floor, _half_widths(run, pilot), _noise_ceiling(run, ppm, floor))


def _noise_ceiling(run: Run, ppm: float, floor: float) -> float:
    """Just above the floor, or higher where a window often holds a point by chance."""
    if len(run.mz) < 2:
        return floor
    mz, intensity = sampled(run.mz), sampled(run.intensity)
    low, high = np.quantile(mz, [0.05, 0.95])
    windows = 2 * tolerance_mz(mz, ppm).mean() * len(run.mz) / len(run.times)
    chance = windows / max(high - low, LEAST_MZ_RANGE)
    if chance <= RARE_CHANCE:
        return CLEAR_OF_FLOOR * floor
    rare, usual = np.quantile(intensity, [1 - RARE_CHANCE / chance, 0.5])
    return max(CLEAR_OF_FLOOR * floor, float(min(rare, 3 * usual)))


def _pilot(run: Run, ppm: float) -> Eics:
    """The most intense traces. They mostly start among the strongest twentieth of the points."""
    strong = float(np.quantile(sampled(run.intensity), 0.95)) if len(run.mz) else 0.0
    pilot = follow_ions(run, ppm, 2, 0.0, strong, PILOT_TRACES)
    return pilot if len(pilot) == PILOT_TRACES else follow_ions(run, ppm, 2, 0.0, 0.0, PILOT_TRACES)


def _settle_tolerance(run: Run) -> tuple[float, Eics]:
    """Follow strong ions down to their weak tails, in a window that does not cut the scatter."""
    steps = _strong_steps_ppm(run)
    if not len(steps):
        return TIGHTEST_PPM, _pilot(run, TIGHTEST_PPM)
    # Round values that never move are exact, not rounded.
    rounding = _rounding_ppm(run) if np.count_nonzero(steps) > MOVING_SHARE * len(steps) else 0.0
    if not rounding and (bin_ppm := _bin_ppm(steps)):
        return BINS * bin_ppm, _pilot(run, BINS * bin_ppm)
    # Some steps are to another ion. The lower quartile, 0.32 standard deviations, is clear of them.
    scatter = np.quantile(steps, 0.25) / 0.32 / np.sqrt(2)
    strong = np.hypot(scatter, rounding)
    # Single ion counts of a TOF scatter widely, which does not make it unit resolution.
    widest = WIDEST_PPM if strong > ROUGH_PPM else UNIT_RESOLUTION_PPM - 10
    window = float(np.clip(20 * strong, 3 * TIGHTEST_PPM, widest))
    # Once only: ever wider windows take in ever more noise, which asks for wider ones still.
    for width in (window, min(2.5 * window, widest)):
        pilot = _pilot(run, width)
        needed = SIGMAS * max(np.hypot(_weak_scatter_ppm(pilot, width), rounding), 1.5 * strong)
        if needed < ROOMY * width:
            break
    return float(np.clip(needed, TIGHTEST_PPM, min(ROOMY * width, widest))), pilot


def _rounding_ppm(run: Run) -> float:
    """The scatter that storing m/z in coarse steps hides, as unit-resolution instruments do."""
    mz = np.unique(run.mz[:: max(1, len(run.mz) // 5000)])
    if len(mz) >= 200:  # fewer could be round by design
        for step in (1.0, 0.5, 0.25, 0.2, 0.1, 0.05):
            if np.abs(mz - step * np.round(mz / step)).max() < 2e-4:
                return 1e6 * 0.75 * step / UNIT_RESOLUTION_MZ
    return 0.0


def _bin_ppm(steps: Floats) -> float:
    """The width of a bin of a TOF's clock, if the centroids lie on those; else 0.

    Its strong ions then keep their m/z exactly, or else move by one whole bin.
    """
    moves = steps[(steps > SAME_BIN_PPM) & (steps < WIDEST_BIN_PPM)]
    if np.median(steps) > SAME_BIN_PPM or len(moves) <= MOVING_SHARE * len(steps):
        return 0.0
    smallest, usual = np.quantile(moves, [0.05, 0.5])
    return float(usual) if smallest > max(usual / BIN_RANGE, TIGHTEST_PPM / BINS) else 0.0


def _strong_steps_ppm(run: Run) -> Floats:
    """The changes of m/z between successive scans, among the most intense points.

    There are none if they are no smaller than chance makes them, as in a blank of pure noise.
    """
    sizes = np.diff(run.offsets)
    usable = np.flatnonzero((sizes[:-1] > 0) & (sizes[1:] > 0))
    if not len(usable):
        return np.empty(0)
    scans = [_steps(run, scan) for scan in usable[:: max(1, len(usable) // SAMPLED_SCANS)]]
    points, steps = (np.concatenate(part) for part in zip(*scans, strict=True))
    strength, near = run.intensity[points], steps[:, 0] < 0.45
    steps *= 1e6 / mass_scale(run.mz[points], 0)[:, None]
    for share, excess in TRIALS if near.any() else ():
        strong = strength >= np.quantile(strength[near], 1 - share)
        real = steps[strong & near, 0]
        small = np.count_nonzero(steps[strong] <= np.quantile(real, 0.25), axis=0)
        chance = small[1:].mean()
        if small[0] > excess * chance + 4 * np.sqrt(chance):
            return real
    return np.empty(0)


def _steps(run: Run, scan: int) -> tuple[Ints, Floats]:
    """A scan's ten strongest points, and how far each shift of them is from the next scan's."""
    start, middle, stop = run.offsets[scan : scan + 3]
    heights = run.intensity[start:middle]
    top = start + np.flatnonzero(heights >= np.sort(heights)[-10:][0])[-10:]
    sought, following = run.mz[top, None] + SHIFTS, run.mz[middle:stop]
    after = np.searchsorted(following, sought)
    either_side = following[np.clip([after - 1, after], 0, len(following) - 1)]
    return top, np.abs(either_side - sought).min(axis=0)


def _weak_scatter_ppm(pilot: Eics, window_ppm: float) -> float:
    """The scatter of the traces' weakest points about their strong neighbours' m/z."""
    trace = np.repeat(np.arange(len(pilot)), np.diff(pilot.offsets))
    # Points in unbroken stretches, which noise seldom is.
    follows = np.diff(trace * (1 << 32) + pilot.scan, prepend=-2) == 1
    inner = follows & np.roll(follows, -1) & (np.roll(follows, 1) | np.roll(follows, -2))
    if not inner.any():
        return 0.0
    # Noise bands and chance traces scatter as widely as the window allows, but never rise far.
    top = np.maximum.reduceat(pilot.intensity, pilot.offsets[:-1])
    clear = inner & (top >= CLEAR_RISE * np.quantile(pilot.intensity, 0.1))[trace]
    inner = clear if clear.any() else inner
    stretch = np.cumsum(np.diff(trace * (1 << 32) + pilot.scan // 64, prepend=-1) != 0) - 1
    centre = group_means(pilot.mz, stretch, stretch[-1] + 1, pilot.intensity.astype(np.float64))
    error = 1e6 * (pilot.mz - centre[stretch]) / mass_scale(pilot.mz, window_ppm)
    error, intensity = error[inner], pilot.intensity[inner]
    return spread(error[intensity <= np.quantile(intensity, np.clip(300 / len(error), 0.03, 0.5))])


def _half_widths(run: Run, pilot: Eics) -> tuple[float, float, float]:
    traces = map(slice, pilot.offsets[:-1], pilot.offsets[1:])
    found = [_half_width(run.times[pilot.scan[t]], pilot.intensity[t]) for t in traces]
    widths = np.array([width for width in found if width > 0][:150])
    if not len(widths):
        widths = np.array([FALLBACK_SCANS * run.scan_seconds])
    narrow, usual, wide = np.quantile(widths, [0.25, 0.5, 0.9])
    return float(narrow), float(usual), float(wide)


def _half_width(times: Floats, heights: np.ndarray) -> float:
    """The width of a trace's main peak; 0 unless it falls to a quarter on both sides."""
    level = np.convolve(heights, [0.125, 0.75, 0.125], "same")
    apex = int(level.argmax())
    edges = []
    for side in (slice(apex, None, -1), slice(apex, None)):
        share = heights[side] / level[apex]
        # Two low points in a row, so that one poor scan does not end the peak.
        low = np.maximum(share, np.append(share[1:], share[-1]))
        if not (low < 0.25).any():
            return 0.0
        half, quarter = int(np.argmax(low < 0.5)), int(np.argmax(low < 0.25))
        if quarter > 4 * half + 2:  # a spike or a ripple on a background ion
            return 0.0
        crossing = [half, max(half - 1, 0)]
        edges.append(np.interp(0.5, share[crossing], times[side][crossing]))
    return float(edges[1] - edges[0])
