"""Where to integrate a known compound that has no feature."""

from collections.abc import Mapping

import numpy as np

from peaksift.core.arrays import Floats
from peaksift.core.known import Known
from peaksift.core.mass import tolerance_mz
from peaksift.core.signal import smoothed
from peaksift.processing.corrections.replay import Feature
from peaksift.processing.corrections.stored_study import StoredStudy

# All in the study's usual widths at half height.
STEPS_PER_WIDTH = 8
SMOOTHING_WIDTHS = 0.25
VALLEY_WIDTHS = 1.5  # a bound is the lowest point within this of the apex, or further downhill
WIDEST_WIDTHS = 8
FOOT = 0.005  # of the apex: where going downhill ends


def find_in_scans(
    study: StoredStudy, entries: Mapping[int, Known], ppm: float, seconds: float
) -> dict[int, Feature]:
    """Bounds round the clearest rise of all runs' summed traces near each entry's time.

    An entry that no run could have seen is left out. One of no stated polarity takes the stronger.
    """
    best: dict[int, tuple[float, Feature]] = {}
    for polarity in dict.fromkeys(run.polarity for run in study.runs):
        for entry, (rise, feature) in _in_polarity(study, polarity, entries, ppm, seconds).items():
            if entry not in best or rise > best[entry][0]:
                best[entry] = rise, feature
    return {entry: feature for entry, (_, feature) in sorted(best.items())}


def _in_polarity(
    study: StoredStudy, polarity: str, entries: Mapping[int, Known], ppm: float, seconds: float
) -> dict[int, tuple[float, Feature]]:
    runs, members = study.runs_of(polarity), study.members(polarity)
    width, (first, last) = members.half_width, study.time_range(polarity)
    if not entries or np.isinf(first):
        return {}
    grids, reach = {}, {}
    sums: dict[int, np.ndarray] = {}
    for entry, known in entries.items():
        around = seconds + WIDEST_WIDTHS * width
        start, stop = np.fmax(first, known.rt - around), np.fmin(last, known.rt + around)
        grids[entry] = np.arange(start, stop, width / STEPS_PER_WIDTH)
        usual = float(tolerance_mz(np.array(known.mz), members.point_ppm))
        reach[entry] = max(usual, known.mz * ppm * 1e-6)
    for stored in runs:
        run = study.open_run(stored)
        for entry, known in entries.items():
            grid, scans = grids[entry], run.scans
            is_outside = known.mz < scans.mz_low or known.mz > scans.mz_high
            is_other = {known.polarity, scans.polarity} == {"positive", "negative"}
            if len(grid) and not is_outside and not is_other:
                window = known.mz - reach[entry], known.mz + reach[entry]
                times, values = run.trace(*window, grid[0], grid[-1])
                if len(times):
                    sums[entry] = sums.get(entry, 0) + np.interp(grid, times, values, 0, 0)
    found = {}
    for entry, total in sums.items():
        known, grid = entries[entry], grids[entry]
        if not (allowed := ~(np.abs(grid - known.rt) > seconds)).any():
            continue
        rise, (rt, rt_min, rt_max) = _clearest_peak(grid, total, allowed, known.rt)
        place = known.mz, known.mz - reach[entry], known.mz + reach[entry], rt, rt_min, rt_max
        bounds = np.tile([rt_min, rt_max], (len(study.samples), 1))
        moved = np.ones(len(study.samples), bool)
        found[entry] = rise, Feature(known.name, (), polarity, *place, "", bounds, moved)
    return found


def _clearest_peak(
    times: Floats, total: Floats, allowed: np.ndarray, listed_rt: float
) -> tuple[float, Floats]:
    """How far it rises over the higher of its feet, and its apex and bounds.

    The flank of a larger peak has no such rise. With none at all, the listed time is taken.
    """
    smooth = smoothed(total, SMOOTHING_WIDTHS * STEPS_PER_WIDTH)
    span = round(VALLEY_WIDTHS * STEPS_PER_WIDTH)
    is_top = np.r_[False, (smooth[1:-1] > smooth[:-2]) & (smooth[1:-1] >= smooth[2:]), False]
    middle = int(np.abs(times - np.nan_to_num(listed_rt, nan=times.mean())).argmin())
    best, scans = 0.0, [middle, max(middle - span, 0), min(middle + span, len(times) - 1)]
    for apex in np.flatnonzero(is_top[: len(times)] & allowed):
        left, right = apex - _foot(smooth[apex::-1], span), apex + _foot(smooth[apex:], span)
        if (rise := smooth[apex] - max(smooth[left], smooth[right])) > best:
            best, scans = rise, [int(apex), int(left), int(right)]
    return best, times[scans]


def _foot(side: Floats, span: int) -> int:
    """The steps from the apex, which is first, to the foot of one side."""
    foot = int(side[: span + 1].argmin())
    end = min(len(side) - 1, WIDEST_WIDTHS * STEPS_PER_WIDTH)
    while foot < end and side[foot + 1] < side[foot] and side[foot] > FOOT * side[0]:
        foot += 1
    return foot
