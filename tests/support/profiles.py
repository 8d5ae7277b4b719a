"""Profile spectra, drawn on an analyser's grid from known ions."""

from dataclasses import dataclass, replace

import numpy as np


@dataclass(frozen=True)
class Analyser:
    """Its step grows as m/z to `power`. At m/z 200 an ion is `points` steps wide at half height."""

    power: float
    resolution: float
    points: float

    def width(self, mz):
        return 200 / self.resolution * (mz / 200) ** self.power

    def position(self, mz):
        rise = 1 - self.power
        return self.points * self.resolution * (np.asarray(mz) / 200) ** rise / rise

    def mz(self, position):
        rise = 1 - self.power
        return 200 * (position * rise / (self.points * self.resolution)) ** (1 / rise)

    def grid(self, low, high):
        return self.mz(np.arange(np.ceil(self.position(low)), self.position(high)))

    def draw(self, grid, mz, height, shape=lambda widths: 0.5 ** (4 * widths**2)):
        widths = (grid[:, None] - np.asarray(mz)) / self.width(np.asarray(mz))
        return shape(widths) @ np.asarray(height, float)

    def copy(self, spectrum, zeros=True):
        """A centroided spectrum in profile, with only the points around its ions."""
        reach = int(2.5 * self.points)
        near = np.rint(self.position(spectrum.mz))[:, None] + np.arange(-reach, reach + 1)
        positions, point = np.unique(near.ravel(), return_inverse=True)
        widths = (self.mz(near) - spectrum.mz[:, None]) / self.width(spectrum.mz)[:, None]
        drawn = spectrum.intensity[:, None] * 0.5 ** (4 * widths**2) * (np.abs(widths) < 1.8)
        intensity = np.bincount(point, drawn.ravel())
        stored = intensity >= 0 if zeros else intensity > 0
        mz = self.mz(positions[stored])
        return replace(spectrum, mz=mz, intensity=intensity[stored], centroided=False)


ORBITRAP = Analyser(1.5, 120_000, 3.5)
TOF = Analyser(0.5, 25_000, 3.0)
FINE_TOF = Analyser(0.5, 25_000, 9.0)
QUADRUPOLE = Analyser(0.0, 400, 5.0)
