"""Each compound's likeliest formulas, and the probability of each."""

from dataclasses import dataclass

import numpy as np

from peaksift.annotation.explanations import Explanation, explain
from peaksift.annotation.formulas.candidates import CandidateFinder, FormulaCandidates
from peaksift.annotation.formulas.decomposition import HEAVIEST, formula_text
from peaksift.annotation.formulas.fragment_fit import fragment_log_odds
from peaksift.annotation.formulas.isotope_fit import (
    IsotopePeaks,
    isotope_log_odds,
    measure_isotopes,
    with_ratio_error,
)
from peaksift.annotation.formulas.mass_error import REACH_PPM, MassError, fit_mass_error
from peaksift.annotation.ion_groups.calibration import mass_unit
from peaksift.annotation.ion_groups.evidence import student
from peaksift.annotation.study_ions import StudyIons
from peaksift.core.arrays import Floats, Ints

CLEAR_PROBABILITY = 0.9  # from here on a formula is stated
_LISTED, _LEAST_LISTED_PROBABILITY = 5, 0.01
_WEIGHED = 40  # candidates of a compound whose isotopes and fragments are looked at
_HOPELESS_LOG_ODDS = 12.0  # behind the best: more than isotopes and fragments make up
_REACH_IN_SIGMAS, _LEAST_REACH_PPM = 4.0, 3.0
# The mass error is read from so many of the strongest compounds, light ones first.
_CALIBRANTS, _HEAVIEST_CALIBRANT_MZ = 150, 400.0
_MS2_EXTRA_PPM = 3.0  # MS2 scans have less resolving power and fewer ions
_UNLISTED_EXPLAINS_LESS = 1.0  # log odds by which a formula that we lack would fit fragments worse


@dataclass(frozen=True)
class FormulaCandidate:
    """A neutral formula for a compound. `error_ppm` is the ion's, as measured.

    `isotopes` is the number of isotope peaks that were weighed. `fragments` are those that its
    parts explain and those that were tried.
    """

    formula: str
    probability: float
    explanation: Explanation
    error_ppm: float
    isotopes: int
    fragments: tuple[int, int]


@dataclass(frozen=True)
class Formulas:
    """The ranked candidates, by the row of each compound's main ion; and each polarity's error."""

    candidates: dict[int, list[FormulaCandidate]]
    mass_errors: dict[str, MassError]


def find_formulas(study: StudyIons) -> Formulas:
    """Rank the formulas of the compounds that have a wanted ion."""
    ions = study.ions
    usable = study.main_ion & (ions.mz > 1) & (ions.mz < HEAVIEST) & (ions.area > 0)
    explained = {
        row: explanations
        for row in np.flatnonzero(usable).tolist()
        if any(study.wanted[r] for r in study.relatives(row))
        and (explanations := explain(study, row))
    }
    found = Formulas({}, {})
    if not explained or study.calibration.unit_resolution:
        return found
    for polarity in sorted({study.polarity[row] for row in explained}):
        own = {row: some for row, some in explained.items() if study.polarity[row] == polarity}
        ranked, found.mass_errors[polarity] = _rank(study, own)
        found.candidates.update(ranked)
    return found


def _rank(
    study: StudyIons, explained: dict[int, list[Explanation]]
) -> tuple[dict[int, list[FormulaCandidate]], MassError]:
    """The candidates of one polarity's main ions, and the error of its masses."""
    ions, rows = study.ions, np.array(list(explained))
    mz, finder = ions.mz[rows], CandidateFinder(rows, ions.mz[rows], list(explained.values()))
    peaks, pair_error = measure_isotopes(study, rows), study.calibration.mass_error
    precision = float(pair_error.value.min())
    error = _mass_error(finder, peaks, mz, precision)
    faint = pair_error.at(ions.strength[rows]) ** 2 - precision**2
    sigma = np.sqrt(error.spread_ppm(mz) ** 2 + faint * (mass_unit(mz, False) / (1e-6 * mz)) ** 2)
    bias, reach = error.bias_ppm(mz), np.clip(_REACH_IN_SIGMAS * sigma, _LEAST_REACH_PPM, REACH_PPM)

    def by_mass(some: FormulaCandidates) -> Floats:
        density = student(some.error_ppm - bias[some.owner], sigma[some.owner]) / mz[some.owner]
        return some.log_prior + np.log(1e6 * density)

    batches = finder.near(np.arange(len(rows)), bias, reach)
    found = FormulaCandidates.joined(_hopeful(part, by_mass(part)) for part in batches)
    first = np.flatnonzero(np.diff(found.owner, prepend=-1))
    peaks = with_ratio_error(peaks, found.owner[first], found.ion_atoms[first])
    score = by_mass(found) + isotope_log_odds(peaks, found.owner, found.ion_atoms, found.potassium)
    starts, ranked = np.searchsorted(found.owner, np.arange(len(rows) + 1)), {}
    for i in np.flatnonzero(np.diff(starts)).tolist():
        own, row = np.arange(starts[i], starts[i + 1]), int(rows[i])
        sigma_ms2 = float(np.linalg.norm([sigma[i], bias[i], _MS2_EXTRA_PPM]))
        evidence, parts, tried = _fragments(study, row, found, own, sigma_ms2, finder)
        weight = np.exp(score[own] + evidence)
        probability = weight / (weight.sum() + np.exp(error.log_unlisted))
        best = np.argsort(-probability, kind="stable")[:_LISTED].tolist()
        ranked[row] = [
            FormulaCandidate(
                formula_text(found.atoms[own[k]]),
                float(probability[k]),
                finder.explanations[found.explanation[own[k]]],
                float(found.error_ppm[own[k]]),
                int(np.count_nonzero(~np.isnan(peaks.shift[i]))),
                (int(parts[k]), tried),
            )
            for k in best
            if k == best[0] or probability[k] >= _LEAST_LISTED_PROBABILITY
        ]
    return ranked, error


def _mass_error(
    finder: CandidateFinder, peaks: IsotopePeaks, mz: Floats, precision_ppm: float
) -> MassError:
    calibrants = np.sort(np.lexsort((-peaks.area, mz > _HEAVIEST_CALIBRANT_MZ))[:_CALIBRANTS])
    parts = finder.near(calibrants, np.zeros(len(mz)), np.full(len(mz), REACH_PPM))
    found = FormulaCandidates.joined(_hopeful(part, part.log_prior) for part in parts)
    score = found.log_prior + isotope_log_odds(peaks, found.owner, found.ion_atoms, found.potassium)
    owner = np.searchsorted(calibrants, found.owner)
    return fit_mass_error(owner, found.error_ppm, score, mz[calibrants], precision_ppm)


def _hopeful(found: FormulaCandidates, score: Floats) -> FormulaCandidates:
    """Those that isotopes and fragments could still make the best: by owner, the best first."""
    order = np.lexsort((-score, found.owner))
    first = np.searchsorted(found.owner[order], found.owner[order])
    is_hopeful = score[order] > score[order[first]] - _HOPELESS_LOG_ODDS
    return found.take(order[is_hopeful & (np.arange(len(order)) - first < _WEIGHED)])


def _fragments(
    study: StudyIons,
    row: int,
    found: FormulaCandidates,
    own: Ints,
    sigma_ppm: float,
    finder: CandidateFinder,
) -> tuple[Floats, Ints, int]:
    """The evidence of the ion's spectrum, against that for a formula which is not listed."""
    if row not in study.spectra or study.charge[row] > 1:
        return np.zeros(len(own)), np.zeros(len(own), np.int64), 0
    sign = -1 if study.polarity[row] == "negative" else 1
    evidence, parts, tried = fragment_log_odds(
        study.spectra[row],
        study.ions.mz[row],
        sign,
        found.ion_atoms[own],
        sigma_ppm,
        finder.decomposer,
    )
    return evidence - max(evidence.max() - _UNLISTED_EXPLAINS_LESS, 0), parts, tried
