"""Least squares for many features at once, each on the samples that it has a value for."""

from dataclasses import dataclass, fields

import numpy as np

from peaksift.core.arrays import Flags, Floats, Ints
from peaksift.core.nanstats import ratio

_CELLS_AT_ONCE = 2_000_000  # bounds the memory
# Of a design whose columns have a size near one, a direction this small is rounding.
_ROUNDING = 1e-9


@dataclass(frozen=True)
class LinearDesign:
    """Samples x terms, contrasts x terms, and each sample's block. A block has its own level."""

    terms: Floats
    contrasts: Floats
    block: Ints


@dataclass(frozen=True)
class LeastSquaresFit:
    """A row a feature, and where there are columns, one a contrast.

    `estimate` is NaN where the feature's samples do not determine the contrast. Its variance is
    `leverage` times the residual `variance`; `sandwich` is that variance where samples may differ
    in theirs (HC2, MacKinnon and White 1985), and 0 for the features it was not asked for.
    """

    estimate: Floats
    leverage: Floats
    sandwich: Floats
    variance: Floats
    degrees: Floats


def least_squares(values: Floats, model: LinearDesign, robust: Flags) -> LeastSquaresFit:
    """Fit each row of features x samples; the rows in `robust` get a sandwich variance too."""
    count, width = len(values), len(model.contrasts)
    whole = LeastSquaresFit(*np.zeros((3, count, width)), *np.zeros((2, count)))
    order = np.argsort(model.block, kind="stable")
    model = LinearDesign(model.terms[order], model.contrasts, model.block[order])
    has_gaps = np.isnan(values).any(axis=1)
    for gaps, sandwich in np.ndindex(2, 2):
        rows = np.flatnonzero((has_gaps == gaps) & (robust == sandwich))
        cells = len(rows) * (model.terms.size if gaps or sandwich else len(order))
        for part in np.array_split(rows, min(len(rows), cells // _CELLS_AT_ONCE) + 1):
            if len(part):
                fit = _fit(values[np.ix_(part, order)], model, bool(sandwich))
                for field in fields(LeastSquaresFit):
                    getattr(whole, field.name)[part] = getattr(fit, field.name)
    return whole


def _fit(values: Floats, model: LinearDesign, sandwich: bool) -> LeastSquaresFit:
    """Samples are in order of block. Complete features share one design, along a first axis."""
    present = ~np.isnan(values)
    present = present[:1] if present.all() else present
    _, starts, block = np.unique(model.block, return_index=True, return_inverse=True)
    sizes = np.add.reduceat(present, starts, axis=1, dtype=np.int64)
    share = present / np.maximum(sizes, 1)[:, block]

    def within_blocks(table: Floats) -> Floats:
        means = np.add.reduceat(table * share[:, :, None], starts, axis=1)
        return (table - means[:, block]) * present[:, :, None]

    x, y = within_blocks(model.terms[None]), within_blocks(np.nan_to_num(values)[:, :, None])
    spread, axes = np.linalg.eigh(x.swapaxes(1, 2) @ x)
    known = spread > _ROUNDING * len(block)
    scale = known / np.sqrt(np.where(known, spread, 1))
    basis = x @ (axes * scale[:, None])  # orthonormal
    along = model.contrasts @ axes
    determined = (along**2 * ~known[:, None]).sum(axis=2) < _ROUNDING
    weights = along * scale[:, None]

    scores = basis.swapaxes(1, 2) @ y
    squares = (y - basis @ scores)[:, :, 0] ** 2
    degrees = present.sum(axis=1) - np.count_nonzero(sizes, axis=1) - known.sum(axis=1)
    robust = np.zeros(1)
    if sandwich:
        inflated = squares / np.maximum(1 - share - (basis**2).sum(axis=2), _ROUNDING)
        middle = (basis * inflated[:, :, None]).swapaxes(1, 2) @ basis
        robust = (weights @ middle * weights).sum(axis=2)
    estimate = np.where(determined, (weights @ scores)[:, :, 0], np.nan)
    variance = ratio(squares.sum(axis=1), degrees)
    return LeastSquaresFit(estimate, (weights**2).sum(axis=2), robust, variance, degrees)
