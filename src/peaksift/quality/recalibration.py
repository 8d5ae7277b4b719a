"""What a study's labels say of the chance that a feature with a given score is noise.

The curve from the model's log-odds to the labels' has a shift, a slope either side of even odds,
and a share of features on which the model is wrong however sure it is. Its prior is that the model
is about right, so a few labels move it little and leave wide doubt, and many labels decide it.
"""

import numpy as np

from peaksift.core.arrays import Flags, Floats, Ints
from peaksift.quality.models.scorers import logit, sigmoid

LEVELS = np.linspace(-12, 12, 97)  # scores are rounded to these log-odds
# The shift, the log of the two slopes' mean, the log of half their ratio, and the log-odds of the
# share that is wrong. A model that is twice or half as sure as it should be, or whose odds
# are off fourfold, lies about one spread from the mean.
_PRIOR_MEAN = np.array([0.0, 0.0, 0.0, -6.0])
_PRIOR_SD = np.array([1.4, 0.6, 0.15, 1.3])
_CURVES = 400
_STEPS = 120  # a thousand labels need about 60 to draw the curves in from the prior
_STRIDE = 0.6  # of the distance between two other curves; about a third of such steps are taken


def level_of(probability: Floats) -> Ints:
    """The index of the nearest of `LEVELS`."""
    return np.searchsorted((LEVELS[1:] + LEVELS[:-1]) / 2, logit(probability))


def plausible_curves(probability: Floats, good: Flags, seed: int) -> Floats:
    """Draws from the posterior, given labelled features: curves x `LEVELS`, the chance of noise.

    Metropolis chains run side by side, and step along the differences between other chains.
    """
    random = np.random.default_rng(seed)
    seen, level = np.unique(level_of(probability), return_inverse=True)
    n_good, n_bad = (np.bincount(level, side, len(seen)) for side in (good, ~good))

    def log_posterior(parameters: Floats) -> Floats:
        noise = _noise(parameters, LEVELS[seen])
        fit = (n_bad * np.log(noise) + n_good * np.log1p(-noise)).sum(axis=1)
        return fit - (((parameters - _PRIOR_MEAN) / _PRIOR_SD) ** 2).sum(axis=1) / 2

    chains = random.normal(_PRIOR_MEAN, _PRIOR_SD, (_CURVES, len(_PRIOR_MEAN)))
    current = log_posterior(chains)
    for _ in range(_STEPS if len(seen) else 0):
        proposed = chains + _STRIDE * (random.permutation(chains) - random.permutation(chains))
        theirs = log_posterior(proposed)
        taken = theirs - current > -random.exponential(size=_CURVES)
        chains[taken], current[taken] = proposed[taken], theirs[taken]
    return _noise(chains, LEVELS)


def _noise(parameters: Floats, log_odds: Floats) -> Floats:
    shift, slope, bend, wrong = parameters.T[:, :, None]
    noise = sigmoid(-shift - log_odds * np.exp(slope + bend * np.sign(log_odds)))
    return noise + sigmoid(wrong) * (0.5 - noise)
