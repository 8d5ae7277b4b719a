"""What the raw points in a peak's box say about it (Kumler 2023, Methods)."""

import math
from dataclasses import dataclass

import numpy as np

from peaksift.core.arrays import Floats, Ints
from peaksift.core.bands import Bands, bands_around, points_in_box, strongest_in_scans
from peaksift.core.kernel import kernel
from peaksift.core.mass import CARBON_13_SHIFT
from peaksift.core.run import Run
from peaksift.core.signal import scan_span
from peaksift.processing.quantify.beta import correlation, shape_and_snr

ISOTOPE_PPM = 4.0
FEWEST_ISOTOPE_POINTS = 6
SLACK_SECONDS = 1e-6  # a bound that was a scan's time may have been rounded since
FLAT_TOP = 0.99
FLAT_SHARE = 0.35  # of the points above half height; a Gaussian has 0.12 of them above FLAT_TOP


@dataclass(frozen=True)
class BoxMetrics:
    """A row a box. `area` is the points' sum times the scan spacing, `rt` the highest one's time.

    `pair_area` and `isotope_area` are trapezoids over the scans that have both the ion and its
    13C ion. `flat` is 1 for a top that is cut off, else 0.
    """

    area: Floats
    height: Floats
    mz: Floats
    rt: Floats
    shape: Floats
    snr: Floats
    missed_scans: Floats
    isotope_r: Floats
    pair_area: Floats
    isotope_area: Floats
    flat: Floats


def box_metrics(
    run: Run, mz_min: Floats, mz_max: Floats, rt_min: Floats, rt_max: Floats
) -> BoxMetrics:
    """Measure boxes given in the run's own times, their edges included."""
    first = np.searchsorted(run.times, rt_min - SLACK_SECONDS)
    stop = np.maximum(np.searchsorted(run.times, rt_max + SLACK_SECONDS, "right"), first)
    # The 13C ion is sought around the points' mean, which may lie anywhere in the box.
    reach = 1.001 * np.maximum(
        (mz_max + CARBON_13_SHIFT) * ISOTOPE_PPM * 1e-6, (mz_max - mz_min) / 2
    )
    low, high = mz_min + CARBON_13_SHIFT - reach, mz_max + CARBON_13_SHIFT + reach
    bands = bands_around(run, np.append(mz_min, low), np.append(mz_max, high))
    rows = _measure(run.times, bands, first, stop, mz_min, mz_max)
    return BoxMetrics(*rows.T.copy())


@kernel
def _measure(
    times: Floats,
    bands: Bands,
    first: Ints,
    stop: Ints,
    low: Floats,
    high: Floats,
) -> Floats:
    rows = np.empty((len(first), 11))
    for box in range(len(first)):
        points = points_in_box(bands, first[box], stop[box], low[box], high[box])
        when, heights = np.empty(len(points)), np.empty(len(points))
        trace = np.zeros(stop[box] - first[box])
        area = top = total = moment = 0.0
        apex, missed = math.nan, len(trace)
        for i, point in enumerate(points):
            scan, height = point["scan"], np.float64(point["intensity"])
            when[i], heights[i] = times[scan], height
            area += height * scan_span(times, scan)
            total, moment = total + height, moment + height * point["mz"]
            if height > top:
                top, apex = height, when[i]
            missed -= trace[scan - first[box]] == 0
            trace[scan - first[box]] = max(trace[scan - first[box]], height)
        row = rows[box]
        row[0], row[1], row[2], row[3] = area, top, moment / total, apex
        row[4], row[5] = shape_and_snr(when, heights)
        row[6], row[10] = missed, _is_flat(trace, top)
        row[7] = row[8] = row[9] = math.nan
        if len(points) >= FEWEST_ISOTOPE_POINTS:
            heavy = row[2] + CARBON_13_SHIFT
            reach = max(heavy * ISOTOPE_PPM * 1e-6, (high[box] - low[box]) / 2)
            isotope, _ = strongest_in_scans(
                bands, first[box], stop[box], heavy - reach, heavy + reach
            )
            row[7], row[8], row[9] = _with_isotope(times[first[box] : stop[box]], trace, isotope)
    return rows


@kernel
def _with_isotope(times: Floats, trace: Floats, isotope: Floats) -> tuple[float, float, float]:
    """The two traces' correlation and areas, over the scans that have both. Overwrites them."""
    size, last = 0, 0.0
    area = isotope_area = 0.0
    for i in range(len(trace)):
        if trace[i] > 0 and isotope[i] > 0:
            if size:
                area += (times[i] - last) * (trace[i] + trace[size - 1]) / 2
                isotope_area += (times[i] - last) * (isotope[i] + isotope[size - 1]) / 2
            trace[size], isotope[size], last = trace[i], isotope[i], times[i]
            size += 1
    if size < FEWEST_ISOTOPE_POINTS:
        return math.nan, math.nan, math.nan
    return correlation(trace[:size], isotope[:size]), area, isotope_area


@kernel
def _is_flat(trace: Floats, top: float) -> bool:
    """Whether the trace rises from both sides to a level top, as when a detector saturates."""
    level = in_a_row = upper = 0
    for value in trace:
        in_a_row = in_a_row + 1 if value >= FLAT_TOP * top else 0
        level = max(level, in_a_row)
        upper += value >= top / 2
    return level >= max(4, FLAT_SHARE * upper) and max(trace[0], trace[-1]) < top / 2
