"""Which feature to ask about next."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from peaksift.core.arrays import Floats, Ints
from peaksift.quality.labels import BAD, GOOD, INFORMATIVE, RANDOM
from peaksift.quality.models.model import matrix, numbers
from peaksift.quality.models.predictors import all_metrics, prepared, varies
from peaksift.quality.models.scorers import logit
from peaksift.quality.training.logistic import fit_logistic

AHEAD = 3  # the feature on the page, and those that it holds ready
RANDOM_EVERY = 4
_LEAST_OF_A_CLASS = 4
_RIDGE = 1.0
_TAILS = 0.005


@dataclass(frozen=True)
class ChosenFeature:
    """A feature's row, and how it was `chosen`."""

    row: int
    chosen: str


class LabellingOrder:
    """Three in four are the features that the labels so far leave most in doubt.

    The fourth is the next of one fixed shuffle of all features. `labels` has a text a feature,
    "" where it has none.
    """

    def __init__(self, features: pd.DataFrame, seed: int, only_random: bool = False) -> None:
        self._shuffle = np.random.default_rng(seed).permutation(len(features))
        names = [name for name in all_metrics(features) if varies(features, name)]
        self._only_random = only_random or not names
        if not self._only_random:
            self._metrics = matrix(prepared(features, names, _TAILS), features)
            self._prior = np.nan_to_num(logit(numbers(features, "probability")))

    def extended(
        self, upcoming: Sequence[ChosenFeature], labels: np.ndarray
    ) -> list[ChosenFeature]:
        """Those of `upcoming` that have no label yet, and more to make up `AHEAD`."""
        asks = [ask for ask in upcoming if not labels[ask.row]]
        free = labels == ""
        free[[ask.row for ask in asks]] = False
        certainty = None if self._only_random else np.abs(self._log_odds(labels))
        while len(asks) < AHEAD and free.any():
            rows = self._shuffle[free[self._shuffle]]
            if certainty is None or (len(free) - len(rows) + 1) % RANDOM_EVERY == 0:
                asks.append(ChosenFeature(int(rows[0]), RANDOM))
            else:
                asks.append(ChosenFeature(int(rows[certainty[rows].argmin()]), INFORMATIVE))
            free[asks[-1].row] = False
        return asks

    def drawn_before(self, ask: ChosenFeature) -> Ints:
        """The rows that the shuffle passed on its way to a random ask.

        Those that were labelled for being informative join the random sample: without them it
        would lack just the hard features.
        """
        end = int(np.argmax(self._shuffle == ask.row)) if ask.chosen == RANDOM else 0
        return self._shuffle[:end]

    def _log_odds(self, labels: np.ndarray) -> Floats:
        """A ridge model's, which refits in milliseconds.

        Until both classes are known, the run's own, shifted to ask for more of the rarer class.
        """
        good, bad = labels == GOOD, labels == BAD
        if min(good.sum(), bad.sum()) < _LEAST_OF_A_CLASS:
            return self._prior + 2 * np.log((good.sum() + 1) / (bad.sum() + 1))
        estimate = fit_logistic(self._metrics[good | bad], good[good | bad], _RIDGE)
        return estimate.scorer.log_odds(self._metrics)
