"""How well a formula explains the heights and the fine structure of an ion's isotopes."""

from dataclasses import dataclass, replace

import numpy as np

from peaksift.annotation.formulas.decomposition import BR, CL, OX, Atoms, C, H, N, S
from peaksift.annotation.ion_groups.calibration import SIGMA_QUANTILE, Curve, mass_unit, quantile
from peaksift.annotation.ion_groups.evidence import student
from peaksift.annotation.study_ions import StudyIons
from peaksift.core.arrays import Floats, Ints

_CARBON_13 = 0.010816
_POTASSIUM_41 = 0.07217
# For M+1 and M+2: the element, its isotope's shift and abundance, and whether detection finds it
# as readily as 13C. The faint neighbours of a strong peak are often lost.
_FINE_STRUCTURE = (
    ((C, 1.003355, _CARBON_13, True), (N, 0.997035, 0.003653, False),
     (S, 0.999388, 0.007896, False), (H, 1.006277, 0.000115, False)),
    ((CL, 1.997050, 0.31996, True), (BR, 1.997953, 0.97278, True),
     (S, 1.995796, 0.04474, True), (OX, 2.004245, 0.002055, False)),
)  # fmt: skip
_SHIFT_13C2, _SHIFT_41K = 2.006710, 1.998119
_FAINT_NEIGHBOUR_FOUND = 0.5
_PEAKS_PER_CLUSTER = 3
_CLUSTER_MZ = 0.015  # an isotope lies this near to a whole number of daltons
# Isotopes nearer than this give one peak. The resolving power is not known, so each is tried.
_BLENDING_MZ = (0.0016, 0.0045, 0.02)
# Faint isotopes lose their flanks and read low. Until the study's own are measured, ln(ratio) is
# taken to be off by the first value, with the second as its standard deviation.
_USUAL_RATIO_ERROR = -0.15, 0.25
_LEAST_RATIO_SIGMA = 0.07  # the natural abundances vary by a few per cent
_RATIOS_PER_BIN, _PRIOR_RATIOS = 25, 3  # the usual values count as this many measured ones
# An Orbitrap's peak is moved and dented by so much if its cluster has others as high as itself.
_NEIGHBOUR_SHIFT_MZ, _NEIGHBOUR_LOG_RATIO = 0.001, 0.3
_INTERFERENCE = 0.04  # the share of peaks that are no isotope, or have another ion in them
_ANY_LOG_RATIOS = (2.0, 6.0)  # the span of ln(ratio) among all compounds, for M+1 and M+2
_ANY_SHIFTS_MZ = (0.003, 0.01)
_CARBON_13_PER_DALTON = 0.00055  # of a typical compound
_DETECTION_STEEPNESS = 2.0  # log odds of being found, for each e-fold of area
_FOUND_SHARES = np.array([0.05, 0.3, 0.6, 0.8, 0.9, 0.95])  # of the strongest isotopes
_LIMITS_TRIED = 30


@dataclass(frozen=True)
class IsotopePeaks:
    """Ions x (M+1, M+2) x peaks, with NaN where there is none. Shifts are in daltons.

    An isotope with `area` at the `limit` is found half as often as the strongest, of which
    `found_share` are. The error of ln(ratio) depends on the logarithm of the expected area.
    """

    shift: Floats
    shift_sigma: Floats
    ratio: Floats
    area: Floats
    limit: float
    found_share: float
    ratio_bias: Curve
    ratio_sigma: Curve

    def found(self, area: Floats) -> Floats:
        """The chance that an isotope of this area is a feature."""
        return _found(area, self.limit, self.found_share)


def measure_isotopes(study: StudyIons, rows: Ints) -> IsotopePeaks:
    """The isotopes of these ions, whatever their probability."""
    ions, charge = study.ions, np.maximum(study.charge[rows], 1)
    heavy = np.full((len(rows), 2, _PEAKS_PER_CLUSTER), -1)
    for i, row in enumerate(rows.tolist()):
        filled = [0, 0]
        for other in sorted(study.isotopes(row), key=lambda other: -ions.area[other]):
            shift = (ions.mz[other] - ions.mz[row]) * charge[i]
            cluster = round(shift) - 1
            is_near = abs(shift - round(shift)) < _CLUSTER_MZ * charge[i]
            if cluster in (0, 1) and is_near and filled[cluster] < _PEAKS_PER_CLUSTER:
                heavy[i, cluster, filled[cluster]] = other
                filled[cluster] += 1
    seen = heavy >= 0
    owner, others = np.nonzero(seen)[0], heavy[seen]
    shift, sigma, ratio = np.full((3, *heavy.shape), np.nan)
    shift[seen] = (ions.mz[others] - ions.mz[rows[owner]]) * charge[owner]
    ppm = study.calibration.mass_error.at(ions.strength[others])
    sigma[seen] = ppm * mass_unit(ions.mz[others], False) * charge[owner]
    ratio[seen] = ions.area_ratio(rows[owner], others)
    expected = ions.area[rows] * ions.mz[rows] * charge * _CARBON_13_PER_DALTON
    usual = (Curve(np.zeros(1), np.array([value])) for value in _USUAL_RATIO_ERROR)
    limit, share = _detection(expected, seen[:, 0, 0])
    return IsotopePeaks(shift, sigma, ratio, ions.area[rows], limit, share, *usual)


def with_ratio_error(peaks: IsotopePeaks, owner: Ints, atoms: Atoms) -> IsotopePeaks:
    """Measure the error of ratios on 13C, for ions whose formula is about right."""
    expected = np.maximum(atoms[:, C], 1) * _CARBON_13
    miss, strength = (
        np.log(peaks.ratio[owner, 0, 0] / expected),
        np.log(expected * peaks.area[owner]),
    )
    order = np.argsort(strength, kind="stable")
    order = order[np.isfinite(miss[order])]
    if not len(order):
        return peaks
    points = []
    for rows in np.array_split(order, max(len(order) // _RATIOS_PER_BIN, 1)):
        bias, own = quantile(miss[rows], 0.5), len(rows) / (len(rows) + _PRIOR_RATIOS)
        sigma = max(quantile(np.abs(miss[rows] - bias), SIGMA_QUANTILE), _LEAST_RATIO_SIGMA)
        error = own * np.array([bias, sigma]) + (1 - own) * np.array(_USUAL_RATIO_ERROR)
        points.append((quantile(strength[rows], 0.5), *error))
    centres, biases, sigmas = np.array(points).T
    return replace(peaks, ratio_bias=Curve(centres, biases), ratio_sigma=Curve(centres, sigmas))


def isotope_log_odds(peaks: IsotopePeaks, owner: Ints, atoms: Atoms, potassium: Floats) -> Floats:
    """For each ion's formula, the evidence of its `owner`'s isotopes against any formula at all."""
    total = np.zeros((len(_BLENDING_MZ), len(owner)))
    for cluster in (0, 1):
        shift, share, readiness = _predicted(cluster, atoms, potassium)
        missed = np.log1p(-readiness * peaks.found(share * peaks.area[owner, None]))
        some = ~np.isnan(peaks.shift[owner, cluster, 0])
        total[:, ~some] += missed[~some].sum(axis=1)
        gaps = np.nan_to_num(np.abs(peaks.shift[:, cluster, None] - shift[:, None]), nan=np.inf)
        nearest, gap = gaps.argmin(axis=2)[owner[some]], gaps.min(axis=2)[owner[some]]
        for row, blending in enumerate(_BLENDING_MZ):
            into = np.where(gap < blending, nearest, -1)
            fit = _peaks_fit(peaks, cluster, owner[some], into, shift, share[some])
            total[row, some] += fit + np.sum(missed[some] * (into < 0), axis=1)
    return np.logaddexp.reduce(total, axis=0) - np.log(len(_BLENDING_MZ))


def _predicted(cluster: int, atoms: Atoms, potassium: Floats) -> tuple[Floats, Floats, Floats]:
    """The shifts of a cluster's isotopes, each formula's shares, and how readily each is found."""
    parts = [(shift, atoms[:, e] * one, ready) for e, shift, one, ready in _FINE_STRUCTURE[cluster]]
    if cluster == 1:
        carbon = atoms[:, C].astype(np.float64)
        parts.append((_SHIFT_13C2, carbon * (carbon - 1) / 2 * _CARBON_13**2, False))
        parts.append((_SHIFT_41K, potassium * _POTASSIUM_41, True))
    shifts, shares, ready = zip(*parts, strict=True)
    return np.array(shifts), np.column_stack(shares), np.where(ready, 1, _FAINT_NEIGHBOUR_FOUND)


def _peaks_fit(
    peaks: IsotopePeaks, cluster: int, owner: Ints, into: Ints, shift: Floats, share: Floats
) -> Floats:
    """The log odds of a cluster's peaks, each being the blend of the isotopes that go `into` it."""
    total = np.zeros(len(owner))
    for peak in range(_PEAKS_PER_CLUSTER):
        rows = np.flatnonzero(~np.isnan(peaks.shift[owner, cluster, peak]))
        at, parts = (owner[rows], cluster, peak), share[rows] * (into[rows] == peak)
        blend = parts.sum(axis=1) + 1e-12
        strength = np.log(blend * peaks.area[owner[rows]])
        crowded = np.sqrt(np.minimum((share[rows].sum(axis=1) - parts.max(axis=1)) / blend, 1))
        height = student(
            np.log(peaks.ratio[at] / blend) - peaks.ratio_bias.at(strength),
            np.hypot(peaks.ratio_sigma.at(strength), _NEIGHBOUR_LOG_RATIO * crowded),
        )
        place = student(
            peaks.shift[at] - parts @ shift / blend,
            np.hypot(peaks.shift_sigma[at], _NEIGHBOUR_SHIFT_MZ * crowded),
        )
        anywhere = np.hypot(_ANY_SHIFTS_MZ[cluster], 3 * peaks.shift_sigma[at])
        total[rows] += np.log(_INTERFERENCE + height * _ANY_LOG_RATIOS[cluster] * place * anywhere)
    return total


def _detection(expected: Floats, is_found: np.ndarray) -> tuple[float, float]:
    """The limit and the share that best explain which ions have their 13C isotope."""
    ends = np.log([expected.min(), expected.max()]) + np.array([-2, 2])
    limits = np.exp(np.linspace(ends[0], ends[1], _LIMITS_TRIED))
    chance = _found(expected, limits[:, None, None], _FOUND_SHARES[:, None])
    fit = np.log(np.where(is_found, chance + _INTERFERENCE, 1 - chance)).sum(axis=2)
    limit, share = np.unravel_index(fit.argmax(), fit.shape)
    return float(limits[limit]), float(_FOUND_SHARES[share])


def _found(area: Floats, limit: Floats | float, share: Floats | float) -> Floats:
    odds = (area / limit) ** _DETECTION_STEEPNESS
    return share * odds / (1 + odds)
