"""How a mass tolerance in ppm becomes one in m/z, for the `auto` methods."""

import numpy as np

from peaksift.core.arrays import Floats

CARBON_13_SHIFT = 1.003355
# Light ions are measured no better in absolute terms than those of this m/z.
LOWEST_PROPORTIONAL_MZ = 200.0
# From here on an instrument counts as unit resolution, whose error does not grow with m/z.
UNIT_RESOLUTION_PPM = 200.0
UNIT_RESOLUTION_MZ = 400.0
WIDEST_PPM = 1125.0  # 0.45 m/z: just short of half the way to the next nominal mass


def mass_scale(mz: Floats, ppm: float) -> Floats:
    """The m/z that a ppm is a millionth of."""
    if ppm >= UNIT_RESOLUTION_PPM:
        return np.full_like(mz, UNIT_RESOLUTION_MZ)
    return np.maximum(mz, LOWEST_PROPORTIONAL_MZ)


def tolerance_mz(mz: Floats, ppm: float) -> Floats:
    """Half the width of the window round each m/z."""
    return mass_scale(mz, ppm) * (ppm * 1e-6)


def tolerance_terms(ppm: float) -> tuple[float, float]:
    """For a kernel: `tolerance_mz` is the greater of this constant and this share of the m/z."""
    least, at_million = tolerance_mz(np.array([0.0, 1e6]), ppm)
    return float(least), float(at_million / 1e6 if at_million > least else 0)
