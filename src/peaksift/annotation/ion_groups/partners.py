"""Which positive and which negative compound are the same one."""

from dataclasses import dataclass

import numpy as np

from peaksift.annotation.ion_groups.calibration import mass_unit, quantile
from peaksift.annotation.ion_groups.chemistry import ADDUCTS
from peaksift.annotation.ion_groups.evidence import ACCEPTED_LOG_ODDS, OCCUPIED_MZ, student
from peaksift.annotation.ion_groups.grouping import IonGroups
from peaksift.annotation.ion_groups.ions import Ions
from peaksift.annotation.ion_groups.offsets import Offsets, measure_offsets
from peaksift.annotation.ion_groups.pairs import PairFinder, within
from peaksift.core.arrays import Floats, Ints

_PARTNER_PRIOR = 0.3  # the share of compounds that show in the other polarity
_RIVALS = 0.01  # isomers of a compound, for each peak width of time
_SEARCH_PPM, _SEARCH_SIGMAS = 15.0, 6.0  # the wider of the two
_FARTHEST_WIDTHS = 1.0
# What the areas tell is learnt from the pairs that are sure without them.
_SURE_LOG_ODDS, _FEWEST_SURE, _FEWEST_SAMPLES = 3.0, 20, 6
_AREA_EVIDENCE = (-4.0, 2.0)
_LEAST_SPREAD = 0.2  # of Fisher's z


@dataclass(frozen=True)
class Side:
    """One polarity's ions, and their areas: features x samples, NaN where not measured."""

    ions: Ions
    groups: IonGroups
    areas: Floats


@dataclass(frozen=True)
class Masses:
    """The neutral masses that compounds may have: each one's main ion, read as an adduct.

    `adduct` is empty where the compound's other ions have already fixed its mass.
    """

    row: Ints
    mass: Floats
    prior: Floats
    adduct: np.ndarray
    charge: Ints

    def take(self, chosen: Ints) -> "Masses":
        """Some of them."""
        return Masses(*(values[chosen] for values in vars(self).values()))


def find_partners(positive: Side, negative: Side) -> tuple[Masses, Masses, Offsets]:
    """The pairs, as their positive and their negative half. A compound is in one at most."""
    one, other = _masses(positive), _masses(negative)
    calibrations = positive.groups.calibration, negative.groups.calibration
    error = max(float(calibration.mass_error.value.min()) for calibration in calibrations)
    unit = mass_unit(one.mass, any(calibration.unit_resolution for calibration in calibrations))
    other = other.take(np.argsort(other.mass, kind="stable"))
    i, j = within(other.mass, one.mass, max(_SEARCH_PPM, _SEARCH_SIGMAS * error) * unit)
    one, other, unit = one.take(i), other.take(j), unit[i]
    rt, ppm = positive.ions.rt[one.row], (other.mass - one.mass) / unit
    late = negative.ions.rt[other.row] - rt
    width = np.maximum(positive.ions.width[one.row], negative.ions.width[other.row])
    prior = one.prior * other.prior
    usual = prior == 1
    offsets = measure_offsets(rt[usual], late[usual], width[usual], ppm[usual], error)

    widths, sigma = (late - offsets.seconds_at(rt)) / width, offsets.mass_error * unit
    fit = student((ppm - offsets.mass) * unit, sigma) * student(widths, offsets.time_error)
    chance = PairFinder(negative.ions).crowding()[other.row] / OCCUPIED_MZ
    log_odds = np.log(_PARTNER_PRIOR * prior * fit / (chance + _RIVALS * student(0 * sigma, sigma)))
    near = np.flatnonzero(np.abs(widths) <= _FARTHEST_WIDTHS)
    one, other, log_odds = one.take(near), other.take(near), log_odds[near]
    log_odds += _area_evidence(positive.areas[one.row], negative.areas[other.row], log_odds)
    chosen = _one_to_one(one.row, other.row, log_odds)
    return one.take(chosen), other.take(chosen), offsets


def _masses(side: Side) -> Masses:
    ions, groups = side.ions, side.groups
    usable = groups.main_ion & ions.real & np.isfinite(ions.mz + ions.rt) & (ions.area > 0)
    is_known = np.isfinite(groups.neutral_mass)
    known = np.flatnonzero(usable & is_known)
    parts = [(known, groups.neutral_mass[known], 1.0, "", 0)]
    for adduct in (adduct for adduct in ADDUCTS[groups.polarity] if adduct.base_prior):
        rows = np.flatnonzero(usable & ~is_known & (np.maximum(groups.charge, 1) == adduct.charge))
        prior = adduct.base_prior if adduct.charge == 1 else 1.0  # its isotopes show the charge
        parts.append((rows, adduct.mass(ions.mz[rows]), prior, adduct.name, adduct.charge))
    sizes = [len(part[0]) for part in parts]
    row, mass, *shared = zip(*parts, strict=True)
    return Masses(np.concatenate(row), np.concatenate(mass), *(np.repeat(v, sizes) for v in shared))


def _area_evidence(positive: Floats, negative: Floats, log_odds: Floats) -> Floats:
    """The log odds that each pair's correlation over the samples adds."""
    measured = np.isfinite(positive).any(axis=0) & np.isfinite(negative).any(axis=0)
    sure = log_odds > _SURE_LOG_ODDS
    if measured.sum() < _FEWEST_SAMPLES or sure.sum() < _FEWEST_SURE:
        return np.zeros(len(log_odds))
    one, other = _standardised(positive[:, measured]), _standardised(negative[:, measured])
    found, unrelated = (
        np.arctanh(np.clip(np.sum(one * some, axis=1), -0.999, 0.999))
        for some in (other, np.roll(other, len(other) // 2, axis=0))
    )
    high, low = quantile(found[sure], 0.5), quantile(unrelated, 0.5)
    spread = max(float(found[sure].std()), float(unrelated.std()), _LEAST_SPREAD)
    evidence = max(high - low, 0) * (found - (high + low) / 2) / spread**2
    return np.clip(evidence, *_AREA_EVIDENCE)


def _standardised(areas: Floats) -> Floats:
    roots = np.sqrt(np.maximum(np.nan_to_num(areas), 0))
    roots -= roots.mean(axis=1, keepdims=True)
    return roots / np.maximum(np.linalg.norm(roots, axis=1, keepdims=True), 1e-300)


def _one_to_one(positive: Ints, negative: Ints, log_odds: Floats) -> Ints:
    """The accepted pairs, the likeliest first, whose compounds are still free."""
    chosen = []
    taken: set[tuple[str, int]] = set()
    for pair in np.argsort(-log_odds, kind="stable")[: np.sum(log_odds > ACCEPTED_LOG_ODDS)]:
        both = {("positive", positive[pair]), ("negative", negative[pair])}
        if taken.isdisjoint(both):
            chosen.append(pair)
            taken |= both
    return np.array(chosen, np.int64)
