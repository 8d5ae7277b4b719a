"""How well a formula's parts explain an ion's fragments."""

import numpy as np

from peaksift.annotation.formulas.decomposition import (
    ELEMENT_MASSES,
    RARER_ATOMS,
    Atoms,
    Decomposer,
    unsaturation,
)
from peaksift.annotation.ion_groups.evidence import student
from peaksift.core.arrays import Floats, Ints
from peaksift.core.formula import ELECTRON
from peaksift.core.mass import LOWEST_PROPORTIONAL_MZ
from peaksift.core.spectra import Spectrum

_MOST_FRAGMENTS = 12  # the strongest; fainter ones are more often noise or another ion's
_INDEPENDENT_FRAGMENTS = 5  # fragments share their atoms, so more than these add no certainty
_LEAST_LOSS = 12.0
_REACH_IN_SIGMAS = 4.0
_FOREIGN_SHARE = 0.3  # of fragments, as other ions pass the isolation window too
_RADICAL_SHARE = 0.3  # of the weight of a fragment whose electrons are paired
_PARTS_PER_DALTON = 3.0  # half of a formula's parts are possible, in a sixth of each dalton


def fragment_log_odds(
    spectrum: Spectrum, mz: float, sign: int, atoms: Atoms, sigma_ppm: float, decomposer: Decomposer
) -> tuple[Floats, Ints, int]:
    """For each formula of the ion at `mz`: the evidence, and how many fragments it explains.

    The last value is the number of fragments that were tried.
    """
    lighter = np.flatnonzero(spectrum.mz < mz - _LEAST_LOSS)
    strongest = lighter[np.argsort(-spectrum.intensity[lighter], kind="stable")[:_MOST_FRAGMENTS]]
    masses = spectrum.mz[strongest] + sign * ELECTRON
    sigma = 1e-6 * sigma_ppm * np.maximum(masses, LOWEST_PROPORTIONAL_MZ)
    rarer = RARER_ATOMS[(atoms.max(axis=0) >= RARER_ATOMS).all(axis=1)]
    fragment, parts = decomposer.near(masses, _REACH_IN_SIGMAS * sigma, rarer)
    rings = unsaturation(parts)
    density = student(parts @ ELEMENT_MASSES - masses[fragment], sigma[fragment])
    density *= np.where(rings % 1 == 0, _RADICAL_SHARE, 1) * (rings >= -0.5)
    is_part = (parts <= atoms[:, None]).all(axis=2)
    explained = (is_part * density) @ (fragment[:, None] == np.arange(len(masses)))
    # A formula of many elements has so many parts that some fit by chance.
    crowding = _PARTS_PER_DALTON * np.prod(atoms + 1.0, axis=1, keepdims=True) / mz
    log_odds = np.log(_FOREIGN_SHARE + (1 - _FOREIGN_SHARE) * explained / crowding).sum(axis=1)
    weight = min(1, _INDEPENDENT_FRAGMENTS / max(len(masses), 1))
    return weight * log_odds, np.count_nonzero(explained, axis=1), len(masses)
