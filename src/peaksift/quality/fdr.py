"""The false discovery rate among kept features, and the threshold that meets a target."""

from dataclasses import dataclass

import numpy as np

from peaksift.core.arrays import Floats
from peaksift.quality.evaluation.measures import wilson
from peaksift.quality.labelled_features import LabelledFeatures
from peaksift.quality.models.scorers import logit, sigmoid
from peaksift.quality.training.calibration import bounded, calibration, plausible_lines
from peaksift.quality.training.logistic import with_intercept
from peaksift.quality.training.recipes import LEAST_OF_A_CLASS

_LINES = 400
_DRAWS = 4000
LEAST_CHANCE = 0.1
NOTHING_KEPT = float(np.nextafter(1.0, 2.0))


@dataclass(frozen=True)
class FdrEstimate:
    """The share of noise among the features that reach a threshold, with a 95 % interval."""

    threshold: float
    fdr: float
    low: float
    high: float
    basis: str
    labels: int
    random_sample: dict[str, float] | None

    def __str__(self) -> str:
        text = (
            f"At the threshold {self.threshold:.3g}, an estimated {self.fdr:.1%} of the kept "
            f"features are noise (95 % interval {self.low:.1%} to {self.high:.1%}). This rests "
            f"on {self.basis}."
        )
        if sample := self.random_sample:
            text += (
                f" Of the {sample['kept']} randomly drawn labels that reach it, {sample['bad']} "
                f"are Bad ({sample['low']:.1%} to {sample['high']:.1%})."
            )
        return text


class FdrEstimator:
    """Each feature's chance of being noise, from which any threshold's FDR follows.

    `probability` must be held-out for the labelled features. These count as labelled. The others
    count by their probability, recalibrated on the labels: choosing features by their metrics
    does not bias that, as it would a plain count. Ambiguous and Stans only features are neither.
    """

    def __init__(self, study: LabelledFeatures, probability: Floats, seed: int) -> None:
        counted = (study.decided | (study.table["label"] == "").to_numpy()) & ~np.isnan(probability)
        order = np.flatnonzero(counted)[np.argsort(-probability[counted], kind="stable")]
        self._study, self._probability = study.take(order), probability[order]
        self._seed = seed
        decided, log_odds = self._study.decided, bounded(logit(self._probability))
        self._design, self._bad = with_intercept(log_odds), decided & ~self._study.good
        self.calibrated = self._study.rarer >= LEAST_OF_A_CLASS
        self._line = np.array([0.0, 1.0])
        if self.calibrated:
            self._line = calibration(log_odds[decided], self._study.good[decided]).values
        self._noise = np.where(decided, self._bad, sigmoid(-self._design @ self._line))

    def threshold_for(self, target: float) -> float:
        """The lowest threshold whose estimated FDR is within the target, or `NOTHING_KEPT`.

        It stops short of features that are all but sure to be noise, even if there is room.
        """
        fdr = self._noise.cumsum() / np.arange(1, len(self._noise) + 1)
        ends_tie = np.diff(self._probability, append=-1) < 0
        hopeful = sigmoid(self._design @ self._line) >= LEAST_CHANCE
        within = np.flatnonzero((fdr <= target) & ends_tie & hopeful)
        if not len(within):
            return NOTHING_KEPT
        return float(self._probability[within[-1] : within[-1] + 2].mean())

    def at(self, threshold: float) -> FdrEstimate | None:
        """The estimate at a threshold; None if no feature reaches it."""
        kept = self._probability >= threshold
        if not kept.any():
            return None
        fdr = float(self._noise[kept].mean())
        low, high = np.quantile(self._noise_counts(kept), [0.025, 0.975]) / kept.sum()
        interval = float(min(low, fdr)), float(np.clip(high, fdr, 1))
        labels = int(self._study.decided.sum())
        return FdrEstimate(threshold, fdr, *interval, self._basis(), labels, self._sample(kept))

    def _noise_counts(self, kept: np.ndarray) -> Floats:
        """Draws that allow for the doubt in the calibration, and for chance in both counts."""
        random, decided = np.random.default_rng(self._seed), self._study.decided
        unknown = self._design[kept & ~decided]
        lines = self._line[None]
        if self.calibrated and len(unknown):
            labelled = self._design[decided, 1], self._study.good[decided]
            lines = plausible_lines(*labelled, _LINES, self._seed)
        expected = np.resize([sigmoid(-unknown @ line).sum() for line in lines], _DRAWS)
        counted = self._bad[kept].sum() + 0.5 * decided[kept].any()  # Jeffreys' prior
        return random.poisson(expected) + random.gamma(counted, size=_DRAWS)

    def _basis(self) -> str:
        labels = self._study.decided.sum()
        if not self.calibrated:
            return (
                "the model's own probabilities alone, and holds only if they are right for this "
                "study: it has too few labels to check them"
            )
        basis = f"{labels:,} Good and Bad labels, each scored by a model that never saw it"
        if labels < len(self._study):
            basis += "; they also calibrate the other features' probabilities"
        return basis

    def _sample(self, kept: np.ndarray) -> dict[str, float] | None:
        """The plain count in the random sample, which needs no model of the errors."""
        drawn = kept & self._study.random & self._study.decided
        if not drawn.any():
            return None
        count, bad = int(drawn.sum()), int(self._bad[drawn].sum())
        low, high = wilson(bad / count, count)
        return {"kept": count, "bad": bad, "low": float(low), "high": float(high)}
