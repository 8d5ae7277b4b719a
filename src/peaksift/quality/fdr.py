"""What a threshold keeps of the noise and loses of the good features, and the one for a target."""

from dataclasses import dataclass

import numpy as np

from peaksift.core.arrays import Flags, Floats
from peaksift.quality.evaluation.measures import wilson
from peaksift.quality.labelled_features import LabelledFeatures
from peaksift.quality.recalibration import LEVELS, level_of, plausible_curves

LEAST_CHANCE = 0.1  # of being good: no target is worth keeping features below this
LEAST_LABELS = 10  # with fewer, the estimate rests all but wholly on the model
NOTHING_KEPT = float(np.nextafter(1.0, 2.0))
_INTERVAL = (0.025, 0.975)
_DRAWS_A_CURVE = 10
_JEFFREYS = 0.5  # added to a count, so that a count of 0 still has an interval


@dataclass(frozen=True)
class FdrEstimate:
    """At a threshold, with 95 % intervals.

    `fdr` is the share of noise among the features that reach it, and `lost` the share of the good
    features that do not. `good_labels` counts those labelled Good, and `good_labels_lost` those of
    them that fall short.
    """

    threshold: float
    fdr: float
    low: float
    high: float
    lost: float
    lost_low: float
    lost_high: float
    basis: str
    labels: int
    good_labels: int
    good_labels_lost: int
    random_sample: dict[str, float] | None

    def __str__(self) -> str:
        text = (
            f"At the threshold {self.threshold:.3g}, an estimated {self.fdr:.1%} of the kept "
            f"features are noise (95 % interval {self.low:.1%} to {self.high:.1%}), and "
            f"{self.lost:.1%} of the good features are lost ({self.lost_low:.1%} to "
            f"{self.lost_high:.1%}). This rests on {self.basis}."
        )
        if self.good_labels_lost:
            text += (
                f" Of the {self.good_labels} features labelled Good, {self.good_labels_lost} fall "
                "short of it when their own label is hidden."
            )
        if sample := self.random_sample:
            text += (
                f" Of the {sample['kept']} randomly drawn labels that reach it, {sample['bad']} "
                f"are Bad ({sample['low']:.1%} to {sample['high']:.1%})."
            )
        return text


class FdrEstimator:
    """Each feature's chance of being noise, from which any threshold's errors follow.

    `probability` must be held-out for the labelled features. These count as labelled. The others
    count by their probability, recalibrated on the labels: choosing features by their metrics
    does not bias that, as it would a plain count. Ambiguous and Stans only features are neither.
    """

    def __init__(self, study: LabelledFeatures, probability: Floats, seed: int) -> None:
        counted = (study.decided | (study.table["label"] == "").to_numpy()) & ~np.isnan(probability)
        order = np.flatnonzero(counted)[np.argsort(-probability[counted], kind="stable")]
        study, self._probability, self._seed = study.take(order), probability[order], seed
        self._decided, self._good, self._random = study.decided, study.good, study.random
        self._bad, self._level = self._decided & ~self._good, level_of(self._probability)
        self.labels = int(self._decided.sum())
        self.calibrated = self.labels >= LEAST_LABELS
        labelled = self._probability[self._decided], self._good[self._decided]
        self._curves = plausible_curves(*labelled, seed)
        self._chance = 1 - self._probability
        if self.labels:
            self._chance = np.median(self._curves, axis=0)[self._level]
        self._noise = np.where(self._decided, self._bad, self._chance)

    def threshold_for(self, target: float) -> float:
        """The lowest threshold whose estimated share of noise is within the target.

        It stops short of features that are all but sure to be noise, even if there is room, and is
        `NOTHING_KEPT` if the target is out of reach.
        """
        fdr = self._noise.cumsum() / np.arange(1, len(self._noise) + 1)
        ends_tie = np.diff(self._probability, append=-1) < 0
        hopeful = 1 - self._chance >= LEAST_CHANCE
        within = np.flatnonzero((fdr <= target) & ends_tie & hopeful)
        if not len(within):
            return NOTHING_KEPT
        return float(self._probability[within[-1] : within[-1] + 2].mean())

    def at(self, threshold: float) -> FdrEstimate | None:
        """The estimate at a threshold; None if no feature reaches it."""
        kept = self._probability >= threshold
        if not kept.any():
            return None
        random, curves = np.random.default_rng(self._seed), self._curves
        noise_kept = self._counts(kept, self._bad, curves, random).clip(max=kept.sum())
        good_lost = self._counts(~kept, self._good, 1 - curves, random)
        good = 1 - self._noise
        all_good = np.maximum(good_lost + kept.sum() - noise_kept, 1)
        return FdrEstimate(
            threshold,
            *_with_interval(self._noise[kept].mean(), noise_kept / kept.sum()),
            *_with_interval(good[~kept].sum() / (good.sum() or 1), good_lost / all_good),
            self._basis(),
            self.labels,
            int(self._good.sum()),
            int(self._good[~kept].sum()),
            self._sample(kept),
        )

    def _counts(
        self, rows: Flags, labelled: Flags, curves: Floats, random: np.random.Generator
    ) -> Floats:
        """Draws of the number of one class among `rows`: the curve's doubt, and chance."""
        unknown = np.bincount(self._level[rows & ~self._decided], minlength=len(LEVELS))
        expected = np.tile((curves * unknown).sum(axis=1), _DRAWS_A_CURVE)
        counted = labelled[rows].sum() + _JEFFREYS * self._decided[rows].any()
        return random.poisson(expected) + random.gamma(counted, size=len(expected))

    def _basis(self) -> str:
        if not self.calibrated:
            return (
                "the model's own probabilities alone, and holds only if they are right for this "
                "study: it has too few labels to check them"
            )
        basis = f"{self.labels:,} Good and Bad labels, each scored by a model that never saw it"
        if not self._decided.all():
            basis += "; they also calibrate the other features' probabilities"
        return basis

    def _sample(self, kept: Flags) -> dict[str, float] | None:
        """The plain count in the random sample, which needs no model of the errors."""
        drawn = kept & self._random & self._decided
        if not drawn.any():
            return None
        count, bad = int(drawn.sum()), int(self._bad[drawn].sum())
        low, high = wilson(bad / count, count)
        return {"kept": count, "bad": bad, "low": float(low), "high": float(high)}


def _with_interval(share: float, draws: Floats) -> tuple[float, float, float]:
    low, high = np.quantile(draws, _INTERVAL)
    return float(share), float(min(low, share)), float(np.clip(high, share, 1))
