"""The neutral masses that could explain a compound's ions.

Ion grouping names the likeliest adducts, but others may fit as well: `[M+H]+` with `[M+NH4]+` is
also `[M+H-NH3]+` with `[M+H]+`, and an ion that stands alone can be any common adduct.
"""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np

from peaksift.annotation.ion_groups.adducts import STRONGER_THAN_BASE
from peaksift.annotation.ion_groups.chemistry import ADDUCTS, FRAGMENT, LOSSES, Adduct
from peaksift.annotation.study_ions import StudyIons

# The ions were grouped already, so this need only tell one adduct from another.
_REACH_MZ, _REACH_PPM = 0.003, 20.0
_UNEXPLAINED_PRIOR = 1e-4  # of an ion that was joined by chance
_UNLISTED_LOSS_PRIOR = 0.005  # of a lighter ion, as any may be a fragment
_AMMONIUM_WITHOUT_SODIUM = 0.3  # what mainly takes up ammonium mostly takes up sodium too
_WITHOUT_PROTONATED = 0.3  # an adduct's `base_prior` is for one that has other adducts beside it
_UNLIKELY_LOG_ODDS = 7.0  # no formula makes up for more


@dataclass(frozen=True)
class Explanation:
    """A neutral mass, its share of the probability, and the adduct that it makes each ion."""

    mass: float
    log_prior: float
    adducts: dict[int, Adduct]


def whole_ions(study: StudyIons, row: int) -> list[int]:
    """The ions of a feature's compound that are neither isotopes nor unexplained fragments."""
    return [r for r in study.relatives(row) if not study.heavy[r] and study.form[r] != FRAGMENT]


def explain(study: StudyIons, row: int) -> list[Explanation]:
    """The explanations of a feature's compound. Their masses are measured on that feature."""
    rows = [r for r in whole_ions(study, row) if r == row or study.ions.real[r]]
    mz, area = study.ions.mz, study.ions.area
    found: dict[tuple[str, ...], Explanation] = {}
    for base_row in rows:
        for base in _bases(study.polarity[base_row], max(int(study.charge[base_row]), 1)):
            others = [r for r in rows if r != base_row]
            adducts = adducts_for_mass(study, others, float(base.mass(mz[base_row])))
            alone = 1.0 if base.base_prior == 1 or adducts else _WITHOUT_PROTONATED
            log_prior = math.log(base.base_prior * alone)
            for other in (other for other in others if other not in adducts):
                is_loss = study.form[other] in LOSSES and mz[other] < mz[base_row]
                log_prior += math.log(_UNLISTED_LOSS_PRIOR if is_loss else _UNEXPLAINED_PRIOR)
            for other, adduct in adducts.items():
                excess = math.log(max(area[other] / area[base_row], 1))
                log_prior += math.log(adduct.prior) - STRONGER_THAN_BASE * excess
            adducts[base_row] = base
            names = [adducts[r].name for r in sorted(adducts, key=lambda r: -area[r])]
            if names[0] == "[M+NH4]+" and len(names) > 1 and "[M+Na]+" not in names:
                log_prior += math.log(_AMMONIUM_WITHOUT_SODIUM)
            key = tuple(adducts[r].name if r in adducts else "" for r in rows)
            if row in adducts and (key not in found or found[key].log_prior < log_prior):
                found[key] = Explanation(float(adducts[row].mass(mz[row])), log_prior, adducts)
    total = np.logaddexp.reduce([one.log_prior for one in found.values()], initial=-np.inf)
    return [
        Explanation(one.mass, one.log_prior - total, one.adducts)
        for one in found.values()
        if one.log_prior - total > -_UNLIKELY_LOG_ODDS and one.mass > 0
    ]


def adducts_for_mass(study: StudyIons, rows: list[int], mass: float) -> dict[int, Adduct]:
    """The likeliest adduct that this neutral mass gives for each of the ions that it explains."""
    found = {}
    for row in rows:
        mz, charge = float(study.ions.mz[row]), max(int(study.charge[row]), 1)
        reach = (_REACH_MZ + 1e-6 * _REACH_PPM * mz) * charge
        for adduct in _adducts(study.polarity[row], charge):
            if abs(adduct.molecules * mass + adduct.added - mz * charge) <= reach:
                found[row] = adduct
                break
    return found


@cache
def _adducts(polarity: str, charge: int) -> list[Adduct]:
    """The likeliest first; those of both polarities if it is unknown."""
    listed = ADDUCTS.get(polarity) or [adduct for some in ADDUCTS.values() for adduct in some]
    return sorted((one for one in listed if one.charge == charge), key=lambda one: -one.prior)


@cache
def _bases(polarity: str, charge: int) -> list[Adduct]:
    return [adduct for adduct in _adducts(polarity, charge) if adduct.base_prior]
