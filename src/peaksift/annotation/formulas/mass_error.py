"""The error of a study's masses against true ones, read from the formulas that fit them.

Light ions have few possible formulas. Under the right offset nearly each of them lies on a likely
one, and under any other they do not.
"""

from dataclasses import dataclass

import numpy as np

from peaksift.annotation.ion_groups.evidence import student
from peaksift.core.arrays import Floats, Ints

REACH_PPM = 40.0  # the largest error that is looked for
_STEP_PPM = 0.25
_PIVOT_MZ = 200.0
_SLOPES = np.arange(-6.0, 6.1, 0.75)  # ppm for each e-fold of m/z
_SIGMAS = 0.3 * 1.35 ** np.arange(13)  # ppm; under 0.3, an instrument's own unevenness is missed
_UNLISTED_SHARES = np.array([0.05, 0.15, 0.4, 0.8, 0.99])
# What is believed of a study with few compounds: a well-kept instrument's errors.
_USUAL_OFFSET_PPM, _USUAL_SLOPE_PPM, _USUAL_LOG_SIGMA = 2.0, 1.0, 1.0
_OCCUPIED_DALTONS = 100.0  # a quarter of each dalton, over 400 daltons


@dataclass(frozen=True)
class MassError:
    """Masses read `offset_ppm + slope_ppm x ln(m/z / 200)` high, and scatter by `sigma_ppm`.

    `covariance` is that of the offset and the slope. `unlisted_share` of the compounds have a
    formula or an adduct that is not among the candidates.
    """

    offset_ppm: float
    slope_ppm: float
    sigma_ppm: float
    covariance: Floats
    unlisted_share: float

    def bias_ppm(self, mz: Floats) -> Floats:
        """How far too high these m/z read."""
        return self.offset_ppm + self.slope_ppm * np.log(mz / _PIVOT_MZ)

    def spread_ppm(self, mz: Floats) -> Floats:
        """The scatter of strong ions, with the doubt about the bias."""
        basis = np.column_stack([np.ones(len(mz)), np.log(mz / _PIVOT_MZ)])
        return np.sqrt(self.sigma_ppm**2 + np.sum(basis @ self.covariance * basis, axis=1))

    @property
    def log_unlisted(self) -> float:
        """The log density, for each dalton, of a mass that no candidate explains."""
        return float(np.log(self.unlisted_share / (1 - self.unlisted_share) / _OCCUPIED_DALTONS))


def fit_mass_error(
    owner: Ints, error_ppm: Floats, log_weight: Floats, mz: Floats, precision_ppm: float
) -> MassError:
    """The mean of the posterior over a grid.

    Candidate `i` is for the ion at `mz[owner[i]]`. `log_weight` is all its evidence but the mass.
    `precision_ppm` is how well the study's 13C pairs agree.
    """
    bins = np.arange(-REACH_PPM, REACH_PPM + _STEP_PPM, _STEP_PPM)
    offsets = bins[np.abs(bins) <= 0.75 * REACH_PPM]
    weight = np.exp(log_weight) / (1e-6 * mz[owner])  # turns a density in ppm into one in daltons
    kernel = student(bins[:, None, None] - offsets[:, None], _SIGMAS).reshape(len(bins), -1)
    fit = np.empty((len(_SLOPES), len(offsets), len(_SIGMAS), len(_UNLISTED_SHARES)))
    for i, slope in enumerate(_SLOPES):
        level = error_ppm - slope * np.log(mz[owner] / _PIVOT_MZ)
        place = np.clip(
            np.round((level + REACH_PPM) / _STEP_PPM).astype(np.int64), 0, len(bins) - 1
        )
        counts = np.bincount(owner * len(bins) + place, weight, len(mz) * len(bins))
        density = counts.reshape(len(mz), len(bins)).astype(np.float32) @ kernel.astype(np.float32)
        for j, share in enumerate(_UNLISTED_SHARES.tolist()):
            logs = np.log(density + share / (1 - share) / _OCCUPIED_DALTONS)
            fit[i, ..., j] = (logs.sum(axis=0) + len(mz) * np.log1p(-share)).reshape(fit.shape[1:3])
    slope, offset, sigma, share = np.meshgrid(
        _SLOPES, offsets, _SIGMAS, _UNLISTED_SHARES, indexing="ij", sparse=True
    )
    fit += np.log(student(offset, _USUAL_OFFSET_PPM * precision_ppm))
    fit += np.log(student(slope, _USUAL_SLOPE_PPM * precision_ppm))
    fit -= 0.5 * (np.log(sigma / precision_ppm) / _USUAL_LOG_SIGMA) ** 2
    posterior = np.exp(fit - fit.max())
    posterior /= posterior.sum()

    def mean(values: Floats) -> float:
        return float(np.sum(posterior * values))

    centred = offset - mean(offset), slope - mean(slope)
    covariance = np.array([[mean(one * other) for one in centred] for other in centred])
    return MassError(mean(offset), mean(slope), mean(sigma), covariance, mean(share))
