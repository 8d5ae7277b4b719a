"""The names of features, each with its level after Schymanski et al. 2014."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from peaksift.annotation.explanations import adducts_for_mass, whole_ions
from peaksift.annotation.formulas.mass_error import MassError
from peaksift.annotation.ion_groups.chemistry import FRAGMENT, LOSSES
from peaksift.annotation.library.decoys import wrong_share
from peaksift.annotation.library.matches import Match, as_match, search_libraries
from peaksift.annotation.library.search import (
    GOOD_FRAGMENTS,
    GOOD_SCORE,
    Query,
    is_candidate,
    is_good,
)
from peaksift.annotation.library.standards import USUAL_SECONDS, StandardTime, standard_times
from peaksift.annotation.study_ions import StudyIons
from peaksift.core.errors import InputError
from peaksift.core.formula import IonForm, parse_adduct
from peaksift.core.library import SpectralLibrary, fragments
from peaksift.core.notes import warn

ISOMER_MARGIN = 0.1  # spectra of one compound from two instruments often differ by more
_MOST_LISTED = 10
_REACH_MZ, _REACH_PPM, _UNIT_REACH_MZ = 0.01, 25.0, 0.5  # many libraries round their precursors
_SURE_MZ, _SURE_PPM, _SURE_SIGMAS = 0.002, 10.0, 4.0  # beyond all of these the mass is in doubt
_TIMES_APART = 0.5  # of the tolerance, by which one standard must be nearer than another
_SIGNS = {"positive": 1, "negative": -1}


@dataclass(frozen=True)
class Libraries:
    """Those of other labs and the lab's own, with how far a standard's time may be off, if set."""

    others: Sequence[SpectralLibrary]
    standards: Sequence[SpectralLibrary]
    standards_seconds: float | None


@dataclass(frozen=True)
class Name:
    """A candidate name. One with no `level` is listed but not assigned; `remarks` say why.

    `mass` is the compound's, measured on this feature, or NaN.
    """

    match: Match
    level: int | None
    error_ppm: float
    rt_error_seconds: float
    mass: float
    remarks: tuple[str, ...]

    def withdrawn(self, why: str) -> "Name":
        """The candidate with no level, and with this reason if it had one."""
        return replace(self, level=None, remarks=(*self.remarks, why)) if self.level else self


def find_names(
    study: StudyIons, libraries: Libraries, errors: Mapping[str, MassError]
) -> tuple[dict[int, list[Name]], dict[str, Any]]:
    """The candidates of each feature that has any, those assigned first; and facts."""
    every = [*libraries.standards, *libraries.others]
    queries = queries_of(study, errors)
    search = search_libraries(every, queries)
    seconds = np.maximum(USUAL_SECONDS, study.ions.width)
    if libraries.standards_seconds is not None:
        seconds = np.full(len(study), libraries.standards_seconds)
    own = dict(enumerate(libraries.standards))
    times = standard_times(search.matches, own, study.ions.rt, seconds)
    names = {}
    for row, matches in search.matches.items():
        standards = [times.get((row, rank)) for rank in range(len(matches))]
        error = errors.get(study.polarity[row])
        rated = [
            _rate(study, row, _from_standard(match, standard, every), standard, error)
            for match, standard in zip(matches, standards, strict=True)
        ]
        names[row] = _choose(rated, float(seconds[row]))[:_MOST_LISTED]
    _explain_no_search(study, every)
    facts = {
        "searched": len(queries),
        "compared": search.compared,
        "good_matches": sum(
            any(is_good(match.score, match.fragments[0]) for match in own)
            for own in search.matches.values()
        ),
        "wrong_share": wrong_share(search.trials),
    }
    return _with_repeats(study, names), facts


def queries_of(study: StudyIons, errors: Mapping[str, MassError]) -> dict[int, Query]:
    """Isotopes are left out, as their fragments are not the compound's."""
    queries, mz, tolerance_mz = {}, study.ions.mz, study.fragment_tolerance_mz
    bias = max((abs(error.offset_ppm) for error in errors.values()), default=0)
    reach = np.maximum(_REACH_MZ, 1e-6 * (_REACH_PPM + bias) * mz)
    if study.calibration.unit_resolution:
        reach = np.full(len(mz), _UNIT_REACH_MZ)
    for row, spectrum in study.spectra.items():
        if not study.heavy[row]:
            peaks = np.column_stack([spectrum.mz, spectrum.intensity])
            sign, cleaned = (
                _SIGNS.get(study.polarity[row], 0),
                fragments(peaks, mz[row], tolerance_mz),
            )
            queries[row] = Query(float(mz[row]), float(reach[row]), sign, cleaned, tolerance_mz)
    return queries


def _from_standard(
    match: Match, standard: StandardTime | None, libraries: Sequence[SpectralLibrary]
) -> Match:
    """Where the time agrees, the lab's own record is the source, and must itself match well."""
    if not (standard and standard.agrees):
        return match
    first = standard.record
    same = [
        r for r in match.records if (r.library, r.entry.name) == (first.library, first.entry.name)
    ]
    own = as_match(same, libraries)
    return own if is_good(own.score, own.fragments[0]) or own.score >= match.score else match


def _rate(
    study: StudyIons, row: int, match: Match, standard: StandardTime | None, error: MassError | None
) -> Name:
    """The level that a match would have with no rival."""
    mz, form, doubts = float(study.ions.mz[row]), _form(match.entry.adduct), []
    ppm = 1e6 * (mz / match.precursor_mz - 1)
    mass = form.mass(mz) if form else math.nan
    if match.score < GOOD_SCORE:
        doubts.append(f"similarity under {GOOD_SCORE}")
    if match.fragments[0] < GOOD_FRAGMENTS:
        doubts.append(f"fewer than {GOOD_FRAGMENTS} fragments match")
    if match.is_exact and not study.calibration.unit_resolution and _is_off(mz, ppm, error):
        doubts.append("the mass is further off than the study's error allows")
    if form and study.charge[row] not in (0, abs(form.charge)):
        doubts.append("the isotopes show another charge")
    if standard and not standard.agrees:
        doubts.append("the standard elutes at another time")
    if not (standard and standard.agrees) and _is_broken_off(study, row, mass):
        doubts.append("the ion seems to be an in-source fragment of a heavier compound")
    is_own = standard and standard.agrees and match.records[0].library == standard.record.library
    level = 3 if doubts else 1 if is_own else 2
    late = standard.error_seconds if standard else math.nan
    is_assigned = is_candidate(match.score, match.fragments[0])
    return Name(match, level if is_assigned else None, ppm, late, mass, tuple(doubts))


def _form(adduct: str) -> IonForm | None:
    try:
        form = parse_adduct(adduct)
    except InputError:
        return None
    return form if form.charge and form.molecules else None


def _is_off(mz: float, ppm: float, error: MassError | None) -> bool:
    at = np.array([mz])
    bias, spread = (error.bias_ppm(at)[0], error.spread_ppm(at)[0]) if error else (0, 0)
    allowed = max(1e6 * _SURE_MZ / mz, _SURE_PPM, _SURE_SIGMAS * spread)
    return bool(min(abs(ppm), abs(ppm - bias)) > allowed)


def _is_broken_off(study: StudyIons, row: int, mass: float) -> bool:
    """Whether the ion is part of a heavier one, which a compound of this mass cannot give."""
    if study.form[row] != FRAGMENT and study.form[row] not in LOSSES:
        return False
    parents = [r for r in whole_ions(study, row) if study.form[r] not in LOSSES]
    return len(adducts_for_mass(study, parents, mass)) < len(parents)


def _choose(names: list[Name], seconds: float) -> list[Name]:
    """Give the best name, or together all that neither spectrum nor time tells from it."""
    confirmed = [name for name in names if name.level == 1]
    if confirmed:
        reach = min(abs(name.rt_error_seconds) for name in confirmed) + _TIMES_APART * seconds
        pool = [name for name in confirmed if abs(name.rt_error_seconds) <= reach]
    else:
        # A compound whose standard elutes elsewhere gives way to any other.
        pool = [name for name in names if name.level and not abs(name.rt_error_seconds) > seconds]
        pool = pool or [name for name in names if name.level]
    least = max((name.match.score for name in pool), default=0) - ISOMER_MARGIN
    assigned = [name for name in pool if name.match.score >= least]
    rest = [
        n.withdrawn("another compound fits better")
        for n in names
        if not any(n is one for one in assigned)
    ]
    if len(assigned) > 1:
        tie = "another compound fits as well"
        assigned = [replace(name, level=3, remarks=(*name.remarks, tie)) for name in assigned]
    return sorted(assigned + rest, key=lambda name: (name.level is None, -name.match.score))


def _with_repeats(study: StudyIons, names: dict[int, list[Name]]) -> dict[int, list[Name]]:
    """Say where one ion of a compound is found in several peaks: all but one are isomers."""

    def ion(name: Name) -> tuple[str, int]:
        return name.match.name, round(name.match.precursor_mz)

    peaks = Counter(ion(own[0]) for row, own in names.items() if own[0].level and study.wanted[row])
    for own in names.values():
        if own[0].level in (2, 3) and (count := peaks[ion(own[0])]) > 1:
            own[0] = replace(own[0], remarks=(*own[0].remarks, f"{count} peaks have this name"))
    return names


def _explain_no_search(study: StudyIons, libraries: Sequence[SpectralLibrary]) -> None:
    if not study.spectra:
        warn(
            "No feature has an MS2 spectrum, so the library could name none.",
            "Add a few DDA injections of the pooled QC to the sample sheet.",
        )
        return
    signs = {_SIGNS.get(polarity, 0) for polarity in study.polarity}
    useless = [one.file for one in libraries if all((one.sign * s < 0).all() for s in signs)]
    for file in useless:
        warn(
            f"The library {file} has spectra of the other polarity only, and names nothing.",
            f"Give a library of {study.polarity[0]} spectra.",
        )
