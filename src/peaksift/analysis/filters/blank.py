"""The mean-difference filter (Schiffman 2019, "Filtering features based on blank samples").

A feature cannot truly be weaker in the samples than in the blanks, so negative differences of
mean log areas show the noise, and their mirror image is the cut-off for positive ones.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from peaksift.analysis.filters.base import (
    Filter,
    FilterInput,
    FilterResult,
    lacks_blanks,
)
from peaksift.analysis.filters.carry_over import without_carry_over
from peaksift.analysis.filters.cutoffs import FEWEST_EXAMPLES, Examples
from peaksift.core.arrays import Flags, Floats, Ints
from peaksift.core.design import by_batch, listed, of_type
from peaksift.core.features import Areas
from peaksift.core.nanstats import logs, row_means
from peaksift.core.notes import note, warn
from peaksift.core.samples import Sample

if TYPE_CHECKING:
    import pandas as pd

    from peaksift.charts.parts import Figure

QUANTILES = (0.25, 0.3, 0.35, 0.4, 0.45, 0.5)  # "between the lower quartile and median"
PARTITION_QUANTILES = (0.2, 0.4, 0.6, 0.8)
FEWEST_NEGATIVES = 10
RATIO_WITHOUT_NOISE = 2.0
# A compound of a few samples barely moves the mean: it passes if it stands out in those.
STANDOUT_RATIO, STANDOUT_SHARE = 20.0, 0.05

SCHEMA = """
blank:
  description: The mean-difference filter of Schiffman 2019.
  type: object
  properties:
    quantile:
      description: >-
        The quantile of the negative differences whose size is the cut-off (lower is stricter);
        `auto` learns one from 0.25 to 0.5.
      anyOf:
        - {const: auto}
        - {type: number, minimum: 0, maximum: 1}
      default: auto
    ratio_range:
      description: >-
        Bounds `[lowest, highest]` on the cut-offs, as ratios of samples to blanks; null leaves
        them as the paper has them.
      type: [array, "null"]
      items: {type: number, minimum: 1}
      minItems: 2
      maxItems: 2
      default: [1.5, 5]
    drop_clusters:
      description: >-
        Drop the features detected in exactly these numbers of a batch's blanks; `auto` drops the
        clusters that hold only low-quality features.
      anyOf:
        - {const: auto}
        - {type: array, items: {type: integer, minimum: 0}}
      default: []
"""


@dataclass(frozen=True)
class BlankSettings:
    """`filters.blank`; None is `auto`."""

    quantile: float | None
    ratio_range: tuple[float, float] | None
    drop_clusters: tuple[int, ...] | None
    extra_rescues: bool


@dataclass(frozen=True)
class Batch:
    """One batch's mean-difference plot.

    `difference` is infinite where one side has no signal. `cluster` counts the blanks in which
    a feature was detected. The batch counts only for the features that it has `seen`.
    """

    name: str
    mean: Floats
    difference: Floats
    cluster: Ints
    partition: Ints
    seen: Flags
    stands_out: Flags


def blank_filter(study: FilterInput, settings: BlankSettings) -> FilterResult:
    """Pass the features that exceed the blanks in every batch that has seen them."""
    if settings.extra_rescues:
        study = replace(study, areas=without_carry_over(study.areas, study.samples))
    batches, examples = _batches(study), study.examples
    dropped = [_dropped(batch, settings, study.training) for batch in batches]

    def tested(quantile: float) -> tuple[list[Floats], list[Flags], Flags]:
        cutoffs = [_cutoffs(batch, quantile, settings.ratio_range) for batch in batches]
        passes = [
            ((batch.difference > cutoff) | (batch.stands_out & settings.extra_rescues)) & ~drop
            for batch, cutoff, drop in zip(batches, cutoffs, dropped, strict=True)
        ]
        return cutoffs, passes, _in_every_batch(np.array(passes), batches)

    if settings.quantile is not None:
        quantile, source = settings.quantile, "settings"
    elif examples.enough:
        quantile, source = max(QUANTILES, key=lambda q: examples.separation(tested(q)[2])), "learnt"
    else:
        quantile, source = QUANTILES[0], "paper"
    cutoffs, passes, passed = tested(quantile)
    _check_blanks(study, passed)
    parts = zip(batches, cutoffs, dropped, passes, strict=True)
    import pandas as pd

    details = pd.concat(pd.DataFrame(_details(study.areas, *part)) for part in parts)
    rule = f"above the blanks by more than the {quantile:g} quantile of their noise"
    return FilterResult(passed, quantile, rule, source, details=details, remark=_ratios(details))


def _in_every_batch(passes: Flags, batches: list[Batch]) -> Flags:
    """A feature that no batch has seen (one of the QCs, say) is judged by its filled areas."""
    seen = np.array([batch.seen for batch in batches])
    has_signal = ~np.isnan([batch.difference for batch in batches])
    counts = np.where(seen.any(axis=0), seen, has_signal)
    return np.asarray((passes | ~counts).all(axis=0) & counts.any(axis=0))


def _batches(study: FilterInput) -> list[Batch]:
    samples, areas = study.samples, study.areas
    every = of_type(samples, "blank")
    blanks, studied = by_batch(samples, every), by_batch(samples, of_type(samples, "sample"))
    if without := [name for name in studied if name not in blanks]:
        note(f"Batches with no blank were compared with all the study's blanks: {listed(without)}.")
    return [_batch(name, areas, own, blanks.get(name, every)) for name, own in studied.items()]


def _batch(name: str, areas: Areas, studied: list[int], blanks: list[int]) -> Batch:
    sample, blank = _level(areas, studied), _level(areas, blanks)
    difference = np.select(
        [np.isnan(sample) & np.isnan(blank), np.isnan(blank), np.isnan(sample)],
        [np.nan, np.inf, -np.inf],
        sample - blank,
    )
    mean = row_means(np.column_stack([sample, blank]))
    cluster = areas.detected[:, blanks].sum(axis=1)
    partition = np.zeros(len(mean), np.int64)
    in_all = (cluster == cluster.max(initial=1)) & np.isfinite(difference)
    if in_all.any():
        edges = np.quantile(mean[in_all], PARTITION_QUANTILES)
        partition[in_all] = np.searchsorted(edges, mean[in_all])
    highest = np.fmax.reduce(areas.values[:, blanks], axis=1, keepdims=True)
    standing = (areas.values[:, studied] > STANDOUT_RATIO * highest).sum(axis=1)
    stands_out = standing >= max(2, math.ceil(STANDOUT_SHARE * len(studied)))
    seen = areas.detected[:, studied + blanks].any(axis=1) & ~np.isnan(difference)
    seen &= ~np.isnan(areas.values[:, studied]).all(axis=1)
    return Batch(name, mean, difference, cluster, partition, seen, stands_out)


def _level(areas: Areas, columns: list[int]) -> Floats:
    """The mean log area where the feature was detected, or else where it has any signal."""
    values = logs(areas.values[:, columns])
    picked = row_means(np.where(areas.detected[:, columns], values, np.nan))
    return np.where(np.isnan(picked), row_means(values), picked)


def _cutoffs(batch: Batch, quantile: float, ratio_range: tuple[float, float] | None) -> Floats:
    """A partition with too little noise to measure takes its cluster's, or else a fixed ratio."""
    negative = np.isfinite(batch.difference) & (batch.difference < 0)
    cutoffs = np.full(len(negative), math.log(RATIO_WITHOUT_NOISE))
    for cluster in np.unique(batch.cluster):
        members = batch.cluster == cluster
        parts = (
            members & (batch.partition == part) for part in np.unique(batch.partition[members])
        )
        for rows in members, *parts:
            noise = batch.difference[rows & negative]
            if len(noise) >= FEWEST_NEGATIVES:
                cutoffs[rows] = -np.quantile(noise, quantile)
    return cutoffs if ratio_range is None else cutoffs.clip(*np.log(ratio_range))


def _dropped(batch: Batch, settings: BlankSettings, examples: Examples) -> Flags:
    if settings.drop_clusters is not None:
        return np.isin(batch.cluster, settings.drop_clusters)
    low, counts = np.unique(batch.cluster[examples.low & batch.seen], return_counts=True)
    useless = np.setdiff1d(low[counts >= FEWEST_EXAMPLES], batch.cluster[examples.high])
    return np.isin(batch.cluster, useless) & examples.enough


def _check_blanks(study: FilterInput, passed: Flags) -> None:
    blanks = study.values("blank")
    names = np.array([study.samples[i].name for i in of_type(study.samples, "blank")])
    if len(passed) and len(empty := names[~(blanks > 0).any(axis=0)]):
        note(f"Blanks with no signal in any feature show no contaminants: {listed(empty)}.")
    if unmeasured := np.count_nonzero(passed & np.isnan(blanks).all(axis=1)):
        note(f"{unmeasured} features have no value in any blank, and pass the blank filter.")
    if len(passed) >= FEWEST_NEGATIVES and passed.mean() < 0.1:
        warn(
            f"Only {passed.sum()} of {len(passed)} features stand above the blanks "
            f"({listed(names)}).",
            "Check that no sample has the type `blank`; `filters.apply=[]` turns the filter off.",
        )


def _details(
    areas: Areas, batch: Batch, cutoff: Floats, dropped: Flags, passed: Flags
) -> dict[str, object]:
    return {
        "feature": list(areas.features),
        "batch": batch.name,
        "cluster": batch.cluster,
        "partition": batch.partition + 1,
        "mean": batch.mean,
        "difference": batch.difference,
        "cutoff": cutoff,
        "seen": batch.seen,
        "cluster_dropped": dropped,
        "passed": passed,
    }


def _ratios(details: "pd.DataFrame") -> str:
    """What the cut-offs came to, after their bounds and fallbacks."""
    cutoffs = details["cutoff"][details["seen"]].dropna()
    if cutoffs.empty:
        return ""
    ends = dict.fromkeys(f"{np.exp(end):.1f}" for end in (cutoffs.min(), cutoffs.max()))
    return f"here, {' to '.join(ends)} times their area"


def _problems(settings: BlankSettings, samples: Sequence[Sample]) -> list[str]:
    if (bounds := settings.ratio_range) and bounds[0] > bounds[1]:
        return ["filters.blank.ratio_range must give the lower ratio first."]
    return []


def _plot(details: "pd.DataFrame") -> tuple["Figure", str]:
    from peaksift.analysis.filters.blank_plot import blank_figure

    return blank_figure(details)


FILTER = Filter(
    apply=blank_filter,
    settings=BlankSettings,
    schema=SCHEMA,
    lacks=lacks_blanks,
    problems=_problems,
    plot=_plot,
    learns="filters.blank.quantile",
    citation="Schiffman et al. 2019",
)
