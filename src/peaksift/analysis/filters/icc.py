"""The intra-class correlation of log areas (Schiffman 2019, "Filtering features by ICC")."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from peaksift.analysis.filters.base import (
    Distribution,
    Filter,
    FilterInput,
    FilterResult,
    lacks_samples,
)
from peaksift.analysis.filters.cutoffs import choose_cutoff, learn_upper_limit
from peaksift.core.arrays import Floats
from peaksift.core.design import by_batch, of_type
from peaksift.core.nanstats import logs, ratio, row_counts, row_means
from peaksift.core.samples import Sample

PAPER_CUTOFF = 0.43
# However the examples lie, a feature whose variance is so largely biological is of use.
STRICTEST_LEARNT = 0.8
# The likelihood can have two maxima, so a grid of log variance ratios comes before the search.
_GRID_STEP = 1.0
_GRID = np.arange(-12, 24 + _GRID_STEP, _GRID_STEP)
_HALVINGS = 14

SCHEMA = """
icc:
  description: >-
    The filter on the intra-class correlation, from pooled QCs or the sheet's `subject` column.
  type: object
  properties:
    min:
      description: The lowest ICC that passes; `auto` learns it.
      anyOf:
        - {const: auto}
        - {type: number, minimum: 0, maximum: 1}
      default: auto
"""


@dataclass(frozen=True)
class IccSettings:
    """`filters.icc`; None is `auto`."""

    min: float | None


def icc_filter(study: FilterInput, settings: IccSettings) -> FilterResult:
    """Pass the features whose ICC reaches the cut-off in every batch."""
    values = logs(study.areas.values)
    icc = np.min([reml_icc(values, fit) for fit in replicate_sets(study.samples)], axis=0)
    examples = study.examples
    learnt = -learn_upper_limit(-icc, examples) if examples.enough else np.nan
    learnt = float(np.minimum(learnt, STRICTEST_LEARNT))
    cutoff, source = choose_cutoff("filters.icc.min", settings.min, learnt, PAPER_CUTOFF)
    replicates = "replicates of each subject" if has_replicates(study.samples) else "pooled QCs"
    rule = f"with an ICC of at least {cutoff:.3g}, from the {replicates}"
    return FilterResult(icc >= cutoff, cutoff, rule, source, {"icc": icc})


def subjects(samples: Sequence[Sample]) -> list[list[int]]:
    """The study samples of each subject. One with no `subject` is a subject by itself."""
    found: dict[tuple[str, str], list[int]] = {}
    for index in of_type(samples, "sample"):
        extra = samples[index].extra
        name = next((cell for key, cell in extra.items() if key.casefold() == "subject"), "")
        found.setdefault((name, "" if name else samples[index].name), []).append(index)
    return list(found.values())


def has_replicates(samples: Sequence[Sample]) -> bool:
    """Whether the column `subject` names several subjects, one of them more than once."""
    return _can_be_fitted(subjects(samples))


def replicate_sets(samples: Sequence[Sample]) -> list[list[list[int]]]:
    """For each fit of the ICC, the injections of each subject.

    Without replicate specimens, the pooled QCs are the replicates of one more subject. There is
    a fit for each batch that allows one, or else one for the whole study.
    """
    if has_replicates(samples):
        everyone = subjects(samples)
    else:
        everyone = [*([index] for index in of_type(samples, "sample")), of_type(samples, "qc")]
    batches: dict[str, list[list[int]]] = {}
    for subject in everyone:
        for batch, members in by_batch(samples, subject).items():
            batches.setdefault(batch, []).append(members)
    fits = [batches[name] for name in sorted(batches) if _can_be_fitted(batches[name])]
    return fits or ([everyone] if _can_be_fitted(everyone) else [])


def _can_be_fitted(replicates: Sequence[Sequence[int]]) -> bool:
    return len(replicates) > 1 and any(len(subject) > 1 for subject in replicates)


def reml_icc(values: Floats, subjects: Sequence[Sequence[int]]) -> Floats:
    """Between-subject over total variance for each row, by REML in a one-way random-effects model.

    Missing values are left out. NaN without two subjects, a replicate and any variance.
    """
    model = _OneWay(values, subjects)
    with np.errstate(divide="ignore", invalid="ignore"):
        best = _GRID[np.argmin([model.deviance(np.full(len(values), x)) for x in _GRID], axis=0)]
        lowest = model.deviance(best)
        for step in _GRID_STEP / 2 ** np.arange(1, _HALVINGS + 1):
            for trial in best - step, best + step:
                deviance = model.deviance(trial)
                best, lowest = np.where(deviance < lowest, trial, best), np.fmin(deviance, lowest)
    icc = np.where(best < _GRID[0], 0, 1 / (1 + np.exp(-best)))
    return np.where(model.defined, icc, np.nan)


class _OneWay:
    """The model's sufficient statistics: sums over the subjects that have each number of values."""

    def __init__(self, values: Floats, subjects: Sequence[Sequence[int]]) -> None:
        centre = row_means(values[:, [index for subject in subjects for index in subject]])
        parts = [values[:, list(subject)] - centre[:, None] for subject in subjects]
        sizes = np.array([row_counts(part) for part in parts])
        means = np.nan_to_num([row_means(part) for part in parts])
        self.within = np.sum(
            [np.nansum((p - m[:, None]) ** 2, axis=1) for p, m in zip(parts, means, strict=True)],
            axis=0,
        )
        # Each feature has few distinct sizes, though the features together may have many.
        classes: list[list[np.ndarray]] = []
        left = sizes.copy()
        while not classes or left.any():
            size = left.max(axis=0)
            members = (left == size) & (left > 0)
            classes.append([size, *((members * means**power).sum(axis=0) for power in range(3))])
            left[members] = 0
        self.size, self.count, self.sum, self.squares = np.swapaxes(classes, 0, 1)
        self.total, present = sizes.sum(axis=0), np.count_nonzero(sizes, axis=0)
        varies = self.within + self.squares.sum(axis=0) > 1e-20
        self.defined = (present > 1) & (self.total > present) & varies

    def deviance(self, log_ratio: Floats) -> Floats:
        """-2 log restricted likelihood, less a constant, with the error variance profiled out."""
        inflation = 1 + self.size * np.exp(log_ratio)
        weight = self.size / inflation
        precision = (weight * self.count).sum(axis=0)
        between = (weight * self.squares).sum(axis=0)
        between -= ratio((weight * self.sum).sum(axis=0) ** 2, precision)
        determinants = (self.count * np.log(inflation)).sum(axis=0) + np.log(precision)
        return (self.total - 1) * np.log(self.within + between) + determinants


def _lacks(samples: Sequence[Sample]) -> str:
    if lacks_samples(samples) or replicate_sets(samples):
        return lacks_samples(samples)
    return (
        "at least two pooled QCs (type `qc`) or replicates named in a column `subject`, "
        "which the sheet lacks"
    )


FILTER = Filter(
    apply=icc_filter,
    settings=IccSettings,
    schema=SCHEMA,
    lacks=_lacks,
    plot=Distribution("icc", "Intra-class correlation"),
    learns="filters.icc.min",
    citation="Schiffman et al. 2019",
)
