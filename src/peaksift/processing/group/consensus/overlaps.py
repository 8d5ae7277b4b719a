"""Compounds that overlap share the signal, point by point, in the ratio of their fitted curves."""

import math

import numpy as np

from peaksift.core.arrays import Flags, Floats
from peaksift.core.kernel import kernel
from peaksift.core.signal import lowest_between
from peaksift.processing.group.consensus.areas import (
    Integrated,
    baseline,
    bounds_of,
    integrate_alone,
)
from peaksift.processing.group.consensus.compound import Chromatograms, Compound
from peaksift.processing.group.consensus.evidence import point_noise
from peaksift.processing.group.consensus.outline import cell_of, level_at, middle_of, strongest_runs
from peaksift.processing.group.consensus.shapes import (
    RUN_SD,
    SHAPE,
    USUAL_TAILS,
    curve_at,
    fit_curves,
)

MOST_TOGETHER = 6  # a longer chain of compounds is cut where they are furthest apart
# Two peaks overlap if, in this share of the runs, their valley stands above the baseline by this
# share of the lower one, and by more than the noise.
RAISED_RUNS, RAISED_SHARE, RAISED_SIGMAS = 0.2, 0.03, 3.0
LEARNT_FROM = 8  # runs
PICKED_SD, UNPICKED_SD = 0.2, 0.3  # of an apex, in widths
DISTANCE_SD = 0.04  # of the distance between two apexes,
OWN_MOVE = 0.75  # unless they were picked this much nearer or further apart than usual
CURVE_ERROR = 0.002  # of the highest point: how well a curve can follow a real peak's foot
CURVE_DOUBT = 0.003  # of its area: what a curve may misplace, however well it fits
CURVE = 2 + SHAPE  # a fitted curve's fields: its height, its apex and its shape


def integrate(compounds: list[Compound], traces: Chromatograms) -> dict[Compound, Integrated]:
    """The areas of a region's compounds, which come strongest first.

    A doubtful one that only touches a stronger one ends where that begins.
    """
    bounds = {one: bounds_of(one, traces) for one in compounds}
    partners = {one: [one] for one in compounds}
    for place, one in enumerate(compounds):
        for other in compounds[:place]:
            (start, stop), (other_start, other_stop) = bounds[one], bounds[other]
            touch = (start <= other_stop + 1) & (other_start <= stop + 1)
            if not touch.any():
                continue
            inside = (one.position > other_start) & (one.position < other_stop)
            inside |= (other.position > start) & (other.position < stop)
            early, late = (other, one) if one.home > other.home else (one, other)
            held = touch & (one.picked | other.picked)
            ends = bounds[early][0], early.position, late.position, bounds[late][1]
            valley, raised = _valleys(traces, *ends, held)
            if (one.sure or other.sure) and (
                one.host is other
                or 2 * (inside & one.picked).sum() > one.picked.sum()
                or (one.sure and other.sure and raised >= RAISED_RUNS * held.sum() > 0)
            ):
                if partners[one] is not partners[other]:
                    joined = partners[other] + partners[one]
                    partners |= dict.fromkeys(joined, joined)
            elif one.sure:
                bounds[early] = bounds[early][0], np.fmin(bounds[early][1], valley)
                bounds[late] = np.fmax(bounds[late][0], valley + 1), bounds[late][1]
            elif one.home > other.home:
                bounds[one] = np.minimum(np.maximum(start, other_stop + 1), one.position), stop
            else:
                bounds[one] = start, np.maximum(np.minimum(stop, other_start - 1), one.position)
    results: dict[Compound, Integrated] = {}
    for one in compounds:
        if one not in results:
            for part in _parts(sorted(partners[one], key=lambda one: one.home), bounds):
                if len(part) == 1:
                    results[part[0]] = integrate_alone(part[0], *bounds[part[0]], traces)
                else:
                    results |= zip(part, _share(part, bounds, traces), strict=True)
    return results


@kernel
def _valleys(
    traces: Chromatograms, start: Floats, early: Floats, late: Floats, stop: Floats, held: Flags
) -> tuple[Floats, int]:
    """The valley between two apexes in each run, and in how many of the runs `held` it is raised
    above the baseline.
    """
    size = traces.raw.shape[1]
    valley, raised = np.full(len(held), np.nan), 0
    for run in range(len(held)):
        smooth, first, last = (
            traces.smooth[run],
            cell_of(early[run], size),
            cell_of(late[run], size),
        )
        if last > first:
            margin = (last - first) // 4
            valley[run] = lowest = lowest_between(smooth, first + margin, last - margin - 1)
            base = min(smooth[cell_of(start[run], size)], smooth[cell_of(stop[run], size)])
            excess = RAISED_SHARE * (min(smooth[first], smooth[last]) - base)
            excess = max(excess, RAISED_SIGMAS * point_noise(base, traces.floor[run]), base / 2)
            raised += held[run] and smooth[lowest] > base + excess
    return valley, raised


def _parts(
    chain: list[Compound], bounds: dict[Compound, tuple[Floats, Floats]]
) -> list[list[Compound]]:
    if len(chain) <= MOST_TOGETHER:
        return [chain]
    widths = np.array([one.outline.width for one in chain])
    cut = int(np.argmax(np.diff([one.home for one in chain]) / (widths[1:] + widths[:-1]))) + 1
    early, late = chain[cut - 1], chain[cut]
    border = np.maximum((early.position + late.position) / 2, bounds[late][0])
    for one in chain[:cut]:
        bounds[one] = bounds[one][0], np.minimum(bounds[one][1], border)
    for one in chain[cut:]:
        bounds[one] = np.maximum(bounds[one][0], border + 1), bounds[one][1]
    return _parts(chain[:cut], bounds) + _parts(chain[cut:], bounds)


def _share(
    chain: list[Compound], bounds: dict[Compound, tuple[Floats, Floats]], traces: Chromatograms
) -> list[Integrated]:
    position = np.column_stack([one.position for one in chain])
    picked = np.column_stack([one.height for one in chain])
    start, stop = (np.column_stack([bounds[one][side] for one in chain]) for side in (0, 1))
    # A side that faces a neighbour looks too wide, so the first guess is the narrowest one.
    halves = np.array([one.outline[:2] for one in chain])
    halves = np.minimum(halves, 1.5 * halves.min(axis=1, keepdims=True))
    shapes = np.column_stack([np.log(halves), np.tile(USUAL_TAILS, (len(chain), 1))])
    width = float(halves.sum(axis=1).min())
    first, signal, base = _above_baseline(traces, start.min(axis=1), stop.max(axis=1), width)
    curves = _fit(traces, first, signal, base, position - first, picked, shapes)
    curves[:, :, 1] += first
    area, under, contested = _divide(traces, first, signal, base, curves, start, stop, width)
    # A compound at the chain's end has a neighbour of height 0.
    padded = np.concatenate([curves, curves[:, :1]], axis=1)
    padded[:, -1, 0] = 0.0
    return [
        Integrated(
            *(column[:, k] for column in (curves[:, :, 1], start, stop, area, curves[:, :, 0])),
            *(column[:, k] for column in (under, contested)),
            padded[:, [k, k - 1, k + 1]],
        )
        for k in range(len(chain))
    ]


@kernel
def _above_baseline(
    traces: Chromatograms, start: Floats, stop: Floats, width: float
) -> tuple[int, Floats, Floats]:
    """The first cell, and from there on each run's signal and baseline: NaN beyond its bounds."""
    runs, size = traces.raw.shape
    first, last = cell_of(start.min(), size), cell_of(stop.max(), size)
    signal, base = np.full((runs, last - first + 1), np.nan), np.zeros((runs, last - first + 1))
    for run in range(runs):
        begin, end = cell_of(start[run], size), cell_of(stop[run], size)
        level, slope = baseline(traces.raw[run], traces.seconds[run], begin, end, width)
        for i in range(begin, end + 1):
            if traces.seconds[run, i] > 0:
                base[run, i - first] = level + slope * (i - begin)
                signal[run, i - first] = traces.raw[run, i] - base[run, i - first]
    return first, signal, base


@kernel
def _fit(
    traces: Chromatograms,
    first: int,
    signal: Floats,
    base: Floats,
    position: Floats,
    picked: Floats,
    shapes: Floats,
) -> Floats:
    """The curves, runs x compounds x `CURVE`. The shapes are learnt where each is strongest."""
    runs, count = position.shape
    weight, values = np.zeros(signal.shape), np.zeros(signal.shape)
    expected, precision = np.zeros((runs, 3 * count + SHAPE)), np.zeros((runs, 3 * count + SHAPE))
    own = np.zeros((runs, 2 * count + SHAPE))
    for run in range(runs):
        smooth, floor = traces.smooth[run, first : first + signal.shape[1]], traces.floor[run]
        top = max(smooth.max(), floor)
        for i in range(signal.shape[1]):
            if not math.isnan(signal[run, i]):
                values[run, i] = signal[run, i]
                variance = point_noise(smooth[i], floor) ** 2 + (CURVE_ERROR * top) ** 2
                weight[run, i] = 1 / ((variance + floor**2 / 4) * max(traces.scan, 1.0))
        for k in range(count):
            width = math.exp(shapes[k, 0]) + math.exp(shapes[k, 1])
            level = level_at(smooth, position[run, k]) - level_at(base[run], position[run, k])
            own[run, k] = max(level, 0.0) * (0.9 if picked[run, k] > 0 else 0.3)
            own[run, count + k] = expected[run, count + k] = position[run, k]
            precision[run, k] = 1 / (3 * top) ** 2
            spread = (PICKED_SD if picked[run, k] > 0 else UNPICKED_SD) * width
            precision[run, count + k] = 1 / spread**2
        for part in range(SHAPE):
            precision[run, 2 * count + part] = 1 / RUN_SD[part] ** 2

    chosen = np.zeros(runs, np.bool_)
    for k in range(count):
        evidence = picked[:, k].copy() if picked[:, k].max() > 0 else own[:, k].copy()
        for run in strongest_runs(evidence, max(LEARNT_FROM // count + 1, 2)):
            chosen[run] = True
    rows = np.flatnonzero(chosen)
    learnt = own[rows]
    fit_curves(values[rows], weight[rows], expected[rows], precision[rows], shapes, learnt, True)
    # Neighbours mostly keep their distance, which the runs together tell better than one does.
    for k in range(1, count):
        gap = middle_of(learnt[:, count + k] - learnt[:, count + k - 1])
        guess = middle_of(position[rows, k] - position[rows, k - 1])
        width = math.exp(shapes[k, 0]) + math.exp(shapes[k, 1])
        for run in range(runs):
            if abs(position[run, k] - position[run, k - 1] - guess) < OWN_MOVE * width:
                expected[run, 2 * count + SHAPE + k] = gap
                precision[run, 2 * count + SHAPE + k] = 1 / (DISTANCE_SD * width) ** 2
    fit_curves(values[rows], weight[rows], expected[rows], precision[rows], shapes, learnt, True)
    curves = np.empty((runs, count, CURVE))
    for run in range(runs):
        one = slice(run, run + 1)
        if chosen[run]:
            for i in range(own.shape[1]):
                own[run, i] = learnt[np.searchsorted(rows, run), i]
        elif values[run].max() > 0:
            fit_curves(
                values[one], weight[one], expected[one], precision[one], shapes, own[one], False
            )
        for k in range(count):
            curves[run, k, 0], curves[run, k, 1] = own[run, k], own[run, count + k]
            for part in range(SHAPE):
                curves[run, k, 2 + part] = shapes[k, part] + own[run, 2 * count + part]
    return curves


@kernel
def _divide(
    traces: Chromatograms,
    first: int,
    signal: Floats,
    base: Floats,
    curves: Floats,
    start: Floats,
    stop: Floats,
    width: float,
) -> tuple[Floats, Floats, Floats]:
    """The areas, what lies under them and their contested shares, runs x compounds.

    `start` and `stop` are drawn in to where a neighbour's curve takes over.
    """
    runs, count = start.shape
    area, under, contested = np.zeros(start.shape), np.zeros(start.shape), np.zeros(start.shape)
    model, core = np.empty(count), np.empty(count)
    for run in range(runs):
        core.fill(0.0)
        least = (
            1e-3 * traces.floor[run]
        )  # so that signal which no curve explains goes to the nearest
        for i in range(signal.shape[1]):
            if math.isnan(signal[run, i]):
                continue
            for k in range(count):
                late = first + i - curves[run, k, 1]
                model[k] = (curves[run, k, 0] + least) * curve_at(late, curves[run, k, 2:]) + 1e-200
            seconds, total = traces.seconds[run, first + i], model.sum()
            for k in range(count):
                share = model[k] / total
                area[run, k] += share * signal[run, i] * seconds
                under[run, k] += share * base[run, i] * seconds
                contested[run, k] += share * (1 - share) * max(signal[run, i], 0.0) * seconds
                if abs(first + i - curves[run, k, 1]) <= width / 2 + 0.5:
                    core[k] += share * max(signal[run, i], 0.0) * seconds
        for k in range(count):
            area[run, k] = max(area[run, k], core[k])
            contested[run, k] += CURVE_DOUBT * (area[run].sum() - area[run, k])
            contested[run, k] /= max(area[run, k], 1e-30)
            for other in range(count):
                if curves[run, other, 1] > curves[run, k, 1]:
                    border = _border(curves[run, k], curves[run, other])
                    stop[run, k] = min(stop[run, k], border - 0.5)
                    start[run, other] = max(start[run, other], border + 0.5)
        for k in range(count):
            start[run, k] = min(start[run, k], curves[run, k, 1])
            stop[run, k] = max(stop[run, k], curves[run, k, 1])
    return area, under, contested


@kernel
def _border(early: Floats, late: Floats) -> float:
    """Where two curves cross, but no nearer to an apex than a quarter of the way."""
    gap = late[1] - early[1]
    ratio = min(max((late[0] + 1e-9) / (early[0] + 1e-9), 1e-3), 1e3)
    low, high = 0.25 * gap, 0.75 * gap
    for _ in range(8):
        middle = (low + high) / 2
        if curve_at(middle, early[2:]) > ratio * curve_at(middle - gap, late[2:]):
            low = middle
        else:
            high = middle
    return early[1] + (low + high) / 2
