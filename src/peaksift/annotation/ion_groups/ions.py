"""What is known of each feature, boiled down so that any two are quick to compare."""

from dataclasses import dataclass

import numpy as np

from peaksift.core.arrays import Flags, Floats, Ints, Singles
from peaksift.core.features import Traces

_CHUNK_VALUES = 1 << 20  # bounds the memory of a step
_TOP_SHARE = 0.4  # above this part of its height, neighbours and noise hardly shape a peak
_FWHM_PER_SPREAD = 4.1  # of a Gaussian's part above `_TOP_SHARE`
_SHAPE_STEPS = np.linspace(-1.0, 1.25, 16)  # in FWHM from the apex
_FEWEST_RUNS = 3  # the areas of two runs follow one another by chance too often
_USUAL_WIDTH_SECONDS = 3.0  # for a table with no traces; at least this, and for a long run
_USUAL_WIDTHS_PER_RUN = 100  # this share of it
REAL_PROBABILITY = 0.5  # a feature that is likelier noise than not is no evidence of anything


@dataclass(frozen=True)
class Outlines:
    """Each feature's summed chromatogram, scaled to 1, at `start + step x i` seconds."""

    start: Floats
    step: Floats
    levels: Singles


@dataclass(frozen=True)
class Ions:
    """A row a feature. `width` is the FWHM in seconds, or for a table a stand-in for it.

    `roots` are the square roots of the areas, scaled to length 1: on that scale noise is about
    the same in every run, and a run where both ions are absent counts for nothing.
    `real` is false for a feature that is likely noise.
    """

    mz: Floats
    rt: Floats
    width: Floats
    area: Floats
    roots: Singles
    outlines: Outlines | None
    real: Flags

    def __len__(self) -> int:
        return len(self.mz)

    @property
    def strength(self) -> Floats:
        """The logarithm of the mean area."""
        return np.log(np.maximum(self.area, 1e-30))

    @property
    def has_pattern(self) -> bool:
        """Whether there are runs enough to compare areas over."""
        return self.roots.shape[1] >= _FEWEST_RUNS

    def area_distance(self, one: Ints, other: Ints) -> Floats:
        """0 for areas in proportion over the runs, up to 1.41 for ions that share no run."""
        distance = np.empty(len(one))
        for rows in _chunks(len(one), self.roots.shape[1]):
            gap = self.roots[one[rows]] - self.roots[other[rows]]
            distance[rows] = np.sqrt(np.einsum("pr,pr->p", gap, gap))
        return distance

    def area_ratio(self, one: Ints, other: Ints) -> Floats:
        """The other's area over the one's, in the runs that have both."""
        ratio = np.empty(len(one))
        for rows in _chunks(len(one), self.roots.shape[1]):
            a, b = self.roots[one[rows]], self.roots[other[rows]]
            both = a * b
            ratio[rows] = (np.sum(both * b * b, 1) + 1e-12) / (np.sum(both * a * a, 1) + 1e-12)
        return ratio * np.exp(self.strength[other] - self.strength[one])

    def shape_distance(self, one: Ints, other: Ints) -> Floats:
        """The root mean square gap between two outlines, laid apex on apex."""
        seconds = self.width[one, None] * _SHAPE_STEPS
        gap = self._outline(one, seconds) - self._outline(other, seconds)
        return np.sqrt(np.mean(gap**2, axis=1))

    def _outline(self, rows: Ints, seconds: Floats) -> Floats:
        assert self.outlines
        levels, last = self.outlines.levels, self.outlines.levels.shape[1] - 1
        since_start = (self.rt - self.outlines.start)[rows, None] + seconds
        place = np.clip(since_start / self.outlines.step[rows, None], 0, last)
        before = np.minimum(place.astype(np.int64), last - 1)
        low, high = levels[rows[:, None], before], levels[rows[:, None], before + 1]
        return low + (high - low) * (place - before)


def describe_ions(
    mz: Floats,
    rt: Floats,
    areas: Floats,
    traces: Traces | None = None,
    bounds: Floats | None = None,
    probability: Floats | None = None,
) -> Ions:
    """`areas` are features x runs. `bounds` (features x 2) say where in its traces a peak lies."""
    roots = np.empty(areas.shape, np.float32)
    total = np.empty(len(areas))
    for rows in _chunks(*areas.shape):
        values = np.where(np.isfinite(areas[rows]) & (areas[rows] > 0), areas[rows], 0.0)
        total[rows] = values.sum(axis=1)
        roots[rows] = np.sqrt(values / np.maximum(total[rows, None], 1e-300))
    area = total / max(areas.shape[1], 1)
    timed = rt[np.isfinite(rt)]
    span = np.ptp(timed) if len(timed) else 0.0
    width = np.full(len(rt), max(_USUAL_WIDTH_SECONDS, span / _USUAL_WIDTHS_PER_RUN))
    real = np.ones(len(mz), np.bool_) if probability is None else ~(probability < REAL_PROBABILITY)
    if traces is None or bounds is None or not traces.levels.size:
        return Ions(mz, rt, width, area, roots, None, real)
    outlines, apex, fwhm = _outlines(traces, bounds)
    seen = np.isfinite(apex)
    rt, width = np.where(seen, apex, rt), np.where(seen, fwhm, width)
    return Ions(mz, rt, width, area, roots, outlines, real)


def _outlines(traces: Traces, bounds: Floats) -> tuple[Outlines, Floats, Floats]:
    """The outlines, and the centre and width of each one's top, which noise hardly moves."""
    count, runs, points = traces.levels.shape
    summed = np.empty((count, points), np.float32)
    for rows in _chunks(count, runs * points):
        top = np.nan_to_num(traces.top[rows])
        summed[rows] = np.einsum("fr,frp->fp", top, traces.levels[rows].astype(np.float32))
    summed[:, 1:-1] = (summed[:, :-2] + 2 * summed[:, 1:-1] + summed[:, 2:]) / 4
    summed -= summed.min(axis=1, keepdims=True)
    step = np.maximum(np.nan_to_num(traces.stop - traces.start), 1e-6) / (points - 1)
    start = np.nan_to_num(traces.start)
    times = start[:, None] + step[:, None] * np.arange(points)
    inside = ~((times < bounds[:, :1] - step[:, None]) | (times > bounds[:, 1:] + step[:, None]))
    highest = np.argmax(summed * inside, axis=1)[:, None]
    height = np.take_along_axis(summed * inside, highest, 1)
    summed /= np.where(height > 0, height, np.inf)
    stretch = np.cumsum(summed <= _TOP_SHARE, axis=1)
    on_top = inside & (stretch == np.take_along_axis(stretch, highest, 1))
    weights = np.maximum(summed - _TOP_SHARE, 0) * on_top
    with np.errstate(invalid="ignore"):
        weights = weights / weights.sum(axis=1, keepdims=True, dtype=np.float64)
    apex = np.sum(weights * times, axis=1)
    spread = np.sqrt(np.sum(weights * (times - apex[:, None]) ** 2, axis=1))
    outlines = Outlines(start, step, np.minimum(summed, 2))
    return outlines, apex, np.maximum(_FWHM_PER_SPREAD * spread, 2 * step)


def _chunks(rows: int, row_values: int) -> list[slice]:
    size = max(_CHUNK_VALUES // max(row_values, 1), 1)
    return [slice(start, start + size) for start in range(0, rows, size)]
