"""The tailing peak shape: an exponentially modified Gaussian."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from peaksift.core.arrays import Floats

TAILING_RANGE = (0.2, 1.4)


def _density(x: Floats, tailing: Floats) -> Floats:
    """At `x` sigmas from the Gaussian's centre; `tailing` is the time constant in sigmas."""
    rate = 1 / tailing
    return rate * np.exp(rate * (rate / 2 - x)) * ndtr(x - rate)


@dataclass(frozen=True)
class Shapes:
    """Peaks of height 1 with their apex at time 0."""

    sigma: Floats
    tailing: Floats
    mode: Floats
    top: Floats

    @classmethod
    def of(cls, fwhm_seconds: Floats, tailing: Floats) -> "Shapes":
        """The shapes with these widths at half height."""
        x, step = np.linspace(-3, 6, 4501, retstep=True)
        grid = np.linspace(*TAILING_RANGE, 25)
        curves = _density(x, grid[:, None])
        top = curves.max(axis=1)
        fwhm = (curves >= top[:, None] / 2).sum(axis=1) * step
        mode = np.interp(tailing, grid, x[curves.argmax(axis=1)])
        sigma = fwhm_seconds / np.interp(tailing, grid, fwhm)
        return cls(sigma, tailing, mode, _density(mode, tailing))

    @property
    def area(self) -> Floats:
        """Each peak's area, in seconds."""
        return self.sigma / self.top

    def at(self, peak: np.ndarray, seconds: Floats) -> Floats:
        """The level of each numbered peak at a time from its apex."""
        x = seconds / self.sigma[peak] + self.mode[peak]
        return _density(x, self.tailing[peak]) / self.top[peak]

    def reach(self, ratio: Floats) -> tuple[Floats, Floats]:
        """Times before and after the apex beyond which a peak is under 1 / `ratio`."""
        fall = np.log(np.maximum(ratio, 1))
        gaussian = np.sqrt(2 * fall) + 1
        return self.sigma * gaussian, self.sigma * (gaussian + self.tailing * fall)
