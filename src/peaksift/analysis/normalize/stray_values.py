"""Single QC values that lie far from those around them, as a missed or mistaken peak gives."""

from collections.abc import Sequence

import numpy as np

from peaksift.core.arrays import Flags, Floats, Ints
from peaksift.core.nanstats import ratio, row_counts, row_medians

_WINDOW = 5  # QCs; their median withstands two stray ones
_LIMIT_SDS = 4.0
_LEAST_LOG_RATIO = np.log(1.15)  # a value nearer than this bends no curve enough to matter
# Of normal noise, the median distance from a value to the nearer of two others, in SDs.
_NEARER_OF_TWO = 0.52


def stray_values(signal: Floats, order: Floats, batches: Sequence[Ints], typical: Flags) -> Flags:
    """Flag the stray ones among features x QCs of log areas. `batches` hold columns, in order.

    A value strays if it is far from both the median of the QCs around it and their trend, so a
    steep drift or a lasting step does not. Far is measured in the feature's own noise, and at
    least that of the `typical` features, since a few QCs can agree by chance.
    """
    departure, nearest = np.zeros(signal.shape), np.full(signal.shape, np.nan)
    level = row_medians(signal)
    for own in batches:
        for place, column in enumerate(own):
            value, others = signal[:, column], _around(own, place, _WINDOW)
            window = signal[:, [column, *others]]
            # Of two that disagree, the stray one is the farther from the other batches.
            window = np.column_stack([window, np.where(row_counts(window) == 2, level, np.nan)])
            from_median = value - row_medians(window)
            from_trend = value - _trend(signal[:, others], order[others] - order[column])
            departure[:, column] = np.where(
                from_median * from_trend < 0, 0, np.fmin(np.abs(from_median), np.abs(from_trend))
            )
            if len(own) > 2:
                gaps = np.abs(signal[:, _around(own, place, 3)] - value[:, None])
                nearest[:, column] = np.fmin.reduce(gaps, axis=1)
    if np.isnan(nearest).all():  # batches of two QCs or fewer
        for first, second in (own for own in batches if len(own) == 2):
            nearest[:, first] = np.abs(signal[:, first] - signal[:, second])
        nearest[:] = row_medians(nearest[typical].reshape(1, -1))
    noise = row_medians(nearest) / _NEARER_OF_TWO
    noise = np.fmax(noise, row_medians(noise[None, typical]))
    return np.asarray(departure > np.fmax(_LIMIT_SDS * noise, _LEAST_LOG_RATIO)[:, None])


def _around(columns: Ints, place: int, size: int) -> Ints:
    """The others in a window about `place`, which slides inwards at a batch's ends."""
    start = max(min(place - size // 2, len(columns) - size), 0)
    return np.delete(columns[start : start + size], place - start)


def _trend(values: Floats, distance: Floats) -> Floats:
    """Each row's Theil-Sen line at a distance of 0; NaN without three values to rest it on."""
    first, second = np.triu_indices(len(distance), 1)
    slope = row_medians(
        ratio(values[:, second] - values[:, first], distance[second] - distance[first])
    )
    line = row_medians(values - slope[:, None] * distance)
    return np.where(row_counts(values) > 2, line, np.nan)
