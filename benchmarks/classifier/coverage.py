"""How often the 95 % intervals of the shares of noise and of good features lost hold the truth.

python -m benchmarks.classifier.coverage
"""

import numpy as np
import pandas as pd

from benchmarks.common import print_table
from peaksift.core.arrays import Flags, Floats
from peaksift.quality.fdr import FdrEstimator
from peaksift.quality.labelled_features import LabelledFeatures
from peaksift.quality.models.scorers import sigmoid

FEATURES, STUDIES, TARGET = 2000, 200, 0.05


def labelled_as_the_page_asks(count: int, seed: int) -> tuple[Floats, Flags, LabelledFeatures]:
    """A study whose model is off by a random shift and scale: its scores, truth and labels."""
    random = np.random.default_rng(seed)
    true = random.normal(random.uniform(-4, 0), random.uniform(3, 6), FEATURES)
    good = random.random(FEATURES) < sigmoid(true)
    log_odds = (true + random.uniform(-1.5, 1.5)) * 2 ** random.uniform(-1, 1)
    asked = np.abs(log_odds) <= np.sort(np.abs(log_odds))[3 * count // 4]
    asked[: count // 4] = True
    label = np.where(asked, np.where(good, "Good", "Bad"), "")
    return sigmoid(log_odds), good, LabelledFeatures("s", pd.DataFrame({"label": label}))


def coverage(count: int, studies: int) -> Floats:
    """The share of studies in which each interval covers, at the threshold for the target."""
    covered = []
    for seed in range(studies):
        probability, good, study = labelled_as_the_page_asks(count, seed)
        errors = FdrEstimator(study, probability, seed)
        if found := errors.at(errors.threshold_for(TARGET)):
            kept = probability >= found.threshold
            noise, lost = 1 - good[kept].mean(), 1 - kept[good].mean()
            covered.append(
                (found.low <= noise <= found.high, found.lost_low <= lost <= found.lost_high)
            )
    return np.mean(covered, axis=0)


if __name__ == "__main__":
    print_table(
        ["Labels", "Share of noise", "Good features lost"],
        ([count, *coverage(count, STUDIES).round(3)] for count in (20, 50, 200)),
    )
