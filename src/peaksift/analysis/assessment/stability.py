"""Drift within batches and steps between them, in injections that should all read the same."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import fdtrc

from peaksift.core.arrays import Floats
from peaksift.core.design import by_batch
from peaksift.core.nanstats import ratio, row_counts, row_means
from peaksift.core.samples import Sample

# A feature counts if it changes by more than this, and chance would rarely explain it.
NOTABLE_FOLD, _RARE = 1.2, 0.05
_MANY_FEATURES = 0.2  # four times what chance gives
_FEWEST_FOR_LINE, _FEWEST_FOR_CURVE = 3, 7


@dataclass(frozen=True)
class Change:
    """The share of the features that change, and the median of their fold changes."""

    share: float
    fold: float

    @property
    def is_common(self) -> bool:
        """Whether it concerns the study, and not just some features."""
        return self.share >= _MANY_FEATURES


def batch_steps(signal: Floats, columns: list[int], samples: Sequence[Sample]) -> Change | None:
    """By analysis of variance of log areas; a step is the highest batch over the lowest."""
    parts = [signal[:, own] for own in by_batch(samples, columns).values()]
    if not 1 < len(parts) < len(columns):
        return None
    means, counts = (np.column_stack([f(part) for part in parts]) for f in (row_means, row_counts))
    between = np.nansum(counts * (means - row_means(signal[:, columns])[:, None]) ** 2, axis=1)
    within = sum(np.nansum(_centred(part) ** 2, axis=1) for part in parts)
    batches = np.count_nonzero(counts, axis=1)
    size = np.fmax.reduce(means, axis=1) - np.fmin.reduce(means, axis=1)
    return _change(size, between, batches - 1, within, counts.sum(axis=1) - batches)


def drift(signal: Floats, columns: list[int], samples: Sequence[Sample]) -> Change | None:
    """By a line through each batch's log areas, or a parabola; the drift is its largest range."""
    placed = by_batch(samples, (index for index in columns if samples[index].order is not None))
    size, explained, terms, left, degrees = np.zeros((5, len(signal)))
    for own in placed.values():
        order = np.array([samples[index].order for index in own], np.float64)
        if (count := len(set(order))) < _FEWEST_FOR_LINE:
            continue
        powers = np.vander((order - order.mean()) / np.ptp(order), 2 + (count >= _FEWEST_FOR_CURVE))
        centred = np.nan_to_num(_centred(signal[:, own]))  # a gap counts against drift
        fitted = centred @ powers @ np.linalg.pinv(powers)
        size = np.maximum(size, np.ptp(fitted, axis=1))
        explained += (fitted**2).sum(axis=1)
        left += ((centred - fitted) ** 2).sum(axis=1)
        free = np.maximum(row_counts(signal[:, own]) - powers.shape[1], 0)
        terms += (powers.shape[1] - 1) * (free > 0)
        degrees += free
    return _change(size, explained, terms, left, degrees)


def _centred(signal: Floats) -> Floats:
    return signal - row_means(signal)[:, None]


def _change(
    size: Floats, explained: Floats, terms: np.ndarray, left: Floats | int, degrees: np.ndarray
) -> Change | None:
    tested = (terms > 0) & (degrees > 0)
    if not tested.any():
        return None
    f = ratio(explained * degrees, np.maximum(left, 1e-12) * terms)[tested]
    changes = (fdtrc(terms[tested], degrees[tested], f) < _RARE) & (
        size[tested] > np.log(NOTABLE_FOLD)
    )
    fold = np.exp(np.median(size[tested][changes])) if changes.any() else 1.0
    return Change(float(changes.mean()), float(fold))
