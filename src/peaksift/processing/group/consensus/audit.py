"""A region's areas held against its traces: the doubts that become a feature's flags."""

import numpy as np

from peaksift.core.arrays import Floats
from peaksift.core.flags import Flag
from peaksift.core.kernel import kernel
from peaksift.processing.group.consensus.areas import Integrated
from peaksift.processing.group.consensus.outline import cell_of
from peaksift.processing.group.consensus.compound import Chromatograms, Compound
from peaksift.processing.group.consensus.regions import FURTHEST_MOVE

DOUBTFUL_RUNS = 0.1  # a doubt about more than this share of the runs that hold it is flagged
HELD_FLOORS = 3.0
MOVED_WIDTHS = 1.0
CONTESTED = 0.04  # of the area
CUT_OFF = 0.1  # of the height, at the run's end
UNDER = 1.0  # the background under a peak, as a multiple of its area
BESIDE_WIDTHS = 3.0  # beyond the bounds
UNEXPLAINED = 0.3  # of the height
OPPOSED = -0.8  # the correlation of two neighbours' areas
FEWEST_OPPOSED = 6


def audit(results: dict[Compound, Integrated], traces: Chromatograms) -> dict[Compound, int]:
    """Each compound's flags."""
    claimed = np.zeros(traces.raw.shape, np.bool_)
    for result in results.values():
        _claim(claimed, result.start, result.stop)
    flags = {}
    for one, result in results.items():
        width = one.outline.width
        doubts = _doubts(traces, claimed, *result[:7], one.height, one.home, width)
        flags[one] = doubts | (Flag.MOVED.value if one.moved and doubts & _STRAYED else 0)
        flags[one] &= ~_STRAYED
    sure = [one for one in results if one.sure]
    for place, one in enumerate(sure):
        for other in sure[:place]:
            close = abs(one.home - other.home) <= FURTHEST_MOVE * one.outline.width
            if close and _complementary(results[one].area, results[other].area):
                flags[one] |= Flag.COMPLEMENTARY.value
                flags[other] |= Flag.COMPLEMENTARY.value
    return flags


_STRAYED = 1 << 30
_MOVED, _OVERLAP, _CUT_OFF, _BACKGROUND, _UNEXPLAINED = (
    flag.value
    for flag in (Flag.MOVED, Flag.OVERLAP, Flag.CUT_OFF, Flag.BACKGROUND, Flag.UNEXPLAINED)
)


@kernel
def _claim(claimed: np.ndarray, start: Floats, stop: Floats) -> None:
    size = claimed.shape[1]
    for run in range(len(claimed)):
        for i in range(cell_of(start[run] - 1, size), cell_of(stop[run] + 1, size) + 1):
            claimed[run, i] = True


@kernel
def _doubts(
    traces: Chromatograms,
    claimed: np.ndarray,
    apex: Floats,
    start: Floats,
    stop: Floats,
    area: Floats,
    height: Floats,
    under: Floats,
    contested: Floats,
    picked: Floats,
    home: float,
    width: float,
) -> int:
    runs, size = claimed.shape
    typical = height.sum() / max(np.count_nonzero(height), 1)
    held = moved = overlap = cut = background = unexplained = flags = 0
    for run in range(runs):
        smooth, seconds, floor = traces.smooth[run], traces.seconds[run], traces.floor[run]
        first, last = cell_of(start[run], size), cell_of(stop[run], size)
        if not traces.scanned[run] or seconds[cell_of(apex[run], size)] == 0:
            continue
        base = under[run] / max(seconds[first : last + 1].sum(), 1e-9)
        holds = picked[run] > 0 or height[run] >= HELD_FLOORS * floor
        beside, reach = 0.0, int(BESIDE_WIDTHS * width) + 1
        for i in range(max(first - reach, 0), min(last + reach + 1, size)):
            if not claimed[run, i] and seconds[i] > 0:
                beside = max(beside, smooth[i] - base)
        own = height[run] if picked[run] > 0 else max(height[run], typical)
        unexplained += beside > max(UNEXPLAINED * own, HELD_FLOORS * floor)
        if not holds:
            continue
        held += 1
        away = abs(apex[run] - home) - traces.slack[run]
        moved += away > max(MOVED_WIDTHS * width, traces.tolerance)
        flags |= _STRAYED if away > width / 2 else 0
        overlap += contested[run] > CONTESTED
        background += under[run] > UNDER * area[run]
        for end, beyond in ((first, first - 1), (last, last + 1)):
            if not 0 <= beyond < size or seconds[beyond] == 0:
                cut += smooth[end] - base > CUT_OFF * height[run]
    most = DOUBTFUL_RUNS * held
    flags |= _MOVED * (moved > 0) | _OVERLAP * (overlap > most) | _CUT_OFF * (cut > most)
    return flags | _BACKGROUND * (background > most) | _UNEXPLAINED * (unexplained > most)


@kernel
def _complementary(one: Floats, other: Floats) -> bool:
    """Whether one's areas are high where the other's are low, as if they were halves of a whole."""
    count = 0
    x = y = xx = yy = xy = 0.0
    top = one.max() + other.max()
    for run in range(len(one)):
        a, b = one[run], other[run]
        if a + b > 0.05 * top:  # a blank has neither
            count, x, y, xx, yy, xy = count + 1, x + a, y + b, xx + a * a, yy + b * b, xy + a * b
    if count < FEWEST_OPPOSED or not 0.05 < x / (x + y) < 0.95:
        return False
    spread = np.sqrt(max((xx - x * x / count) * (yy - y * y / count), 1e-300))
    return bool(xy - x * y / count < OPPOSED * spread and xx - x * x / count > 0.01 * x * x / count)
