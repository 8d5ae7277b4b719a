"""Whether the groups go with the batches, or with the order of injection."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy.special import chdtrc

from peaksift.analysis.stats.design import StudyDesign
from peaksift.analysis.stats.independent_ranks import kruskal_wallis, rank_sums
from peaksift.core.design import by_batch, listed
from peaksift.core.nanstats import row_ranks
from peaksift.core.samples import Sample

# Shares of variance explained, less what chance explains. Groups injected one after the other
# reach 0.7. A weaker link biases a large study, and counts if randomising would rarely give it.
_STRONG_LINK, _WEAK_LINK, _RARE = 0.5, 0.1, 0.01


@dataclass(frozen=True)
class Confounder:
    """The sheet's column that goes with the groups, with a warning's text.

    It is `adjusted` if the linear model has it as a covariate, and can tell it from the groups.
    """

    column: str
    adjusted: bool
    message: str
    advice: str


def confounders(
    samples: Sequence[Sample], design: StudyDesign, covariates: Sequence[str]
) -> list[Confounder]:
    """Batch and order, where a difference between groups could be theirs."""
    if not design.groups:
        return []
    group = {
        i: name for own, name in zip(design.injections, design.group, strict=True) for i in own
    }
    adjusted = {name.casefold() for name in covariates}
    found = _batch(samples, group, design.groups), _order(samples, group)
    return [
        Confounder(
            column,
            column in adjusted and separable,
            message,
            _advice(column, column in adjusted, separable),
        )
        for column, message, separable in filter(None, found)
    ]


def _advice(column: str, adjusted: bool, separable: bool) -> str:
    by_qcs = "With pooled QCs, `normalize.method=qc-drift` removes most of the instrument's part."
    if not separable:
        return f"No test can tell the two apart. {by_qcs} Next time, inject in random order."
    if adjusted:
        return "The linear model adjusts for it, so use stats/linear.csv; the rank tests do not."
    return f"Adjust the linear model with `stats.covariates=[{column}]`. {by_qcs}"


def _batch(
    samples: Sequence[Sample], group: dict[int, str], groups: Sequence[str]
) -> tuple[str, str, bool] | None:
    batches = by_batch(samples, group)
    if len(batches) < 2:
        return None
    members = [[group[index] for index in own] for own in batches.values()]
    counts = np.array([[own.count(name) for own in members] for name in groups])
    shared = counts @ counts.T
    pairs = combinations(range(len(groups)), 2)
    if apart := [f"{groups[a]} and {groups[b]}" for a, b in pairs if not shared[a, b]]:
        message = f"The groups are confounded with batch: {listed(apart, 4)} share no batch."
        return "batch", message, False
    expected = np.outer(counts.sum(axis=1), counts.sum(axis=0)) / counts.sum()
    chi2, degrees = ((counts - expected) ** 2 / expected).sum(), np.prod(np.array(counts.shape) - 1)
    link = (chi2 - degrees) / (counts.sum() * (min(counts.shape) - 1))
    if not _is_linked(link, chdtrc(degrees, chi2)):
        return None
    row, column = np.unravel_index(((counts - expected) / expected**0.5).argmax(), counts.shape)
    others = counts.sum(axis=0) - counts[row]
    message = (
        f"The groups are partly confounded with batch: batch {list(batches)[column]} holds "
        f"{counts[row, column]} of the {counts[row].sum()} injections of {groups[row]}, and "
        f"{others[column]} of the other {others.sum()}."
    )
    return "batch", message, True


def _order(samples: Sequence[Sample], group: dict[int, str]) -> tuple[str, str, bool] | None:
    """Judged by the place within each batch, which is what drift follows."""
    place: dict[int, float] = {}
    for own in by_batch(samples, (i for i in group if samples[i].order is not None)).values():
        ranks = row_ranks(np.array([[samples[index].order for index in own]], np.float64))[0]
        place |= dict(zip(own, ranks / (len(own) + 1), strict=True))
    names = np.array([group[index] for index in place], object)
    if len(set(names)) < 2:
        return None
    sums = rank_sums(np.array([list(place.values())]), names)
    (h,), (p,) = kruskal_wallis(sums)
    link = (h - sums.degrees[0]) / max(len(names) - len(sums.size), 1)
    if not _is_linked(link, p):
        return None
    early, *_, late = sorted(sums.mean_rank, key=lambda name: sums.mean_rank[name][0])
    message = (
        f"The groups are confounded with the injection order: {early} was injected early and "
        f"{late} late, so drift can look like a difference between them."
    )
    return "order", message, bool(link < _STRONG_LINK)


def _is_linked(link: float, p: float) -> bool:
    return bool(link >= _STRONG_LINK or (link >= _WEAK_LINK and p < _RARE))
