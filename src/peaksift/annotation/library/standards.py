"""Retention times of the lab's own standards, against those of the features that match them."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from peaksift.annotation.library.matches import Found, Match
from peaksift.core.arrays import Floats
from peaksift.core.library import SpectralLibrary
from peaksift.core.notes import note, warn

USUAL_SECONDS = 6.0  # the 0.1 min that the EU's guidance for pesticide residues allows
_UNITS = {"minutes": 60.0, "seconds": 1.0}
_FEWEST_FOR_WARNING = 3


@dataclass(frozen=True)
class StandardTime:
    """A match's standard. The feature elutes `error_seconds` after it.

    It `agrees` if that is within the tolerance, and no other feature that matches is nearer.
    """

    record: Found
    error_seconds: float
    agrees: bool


def standard_times(
    matches: Mapping[int, list[Match]],
    standards: Mapping[int, SpectralLibrary],
    rt: Floats,
    tolerance_seconds: Floats,
) -> dict[tuple[int, int], StandardTime]:
    """By row and place among its matches. `standards` are by their place among the libraries."""
    nearest: dict[tuple[int, int], tuple[Found, float]] = {}
    for place, library in standards.items():
        timed = [
            ((row, rank), one)
            for row, own in matches.items()
            for rank, match in enumerate(own)
            for one in match.records
            if one.library == place and not math.isnan(library.rt[one.hit.record])
        ]
        rows, records = [key[0] for key, _ in timed], [one.hit.record for _, one in timed]
        errors = _errors(library, records, rt[rows], tolerance_seconds[rows])
        for (key, one), error in zip(timed, errors.tolist(), strict=True):
            if key not in nearest or abs(error) < abs(nearest[key][1]):
                nearest[key] = one, error
    least: dict[tuple[object, ...], float] = {}
    ion_of = {key: _standard_ion(one, standards) for key, (one, _) in nearest.items()}
    for key, (_, error) in nearest.items():
        least[ion_of[key]] = min(least.get(ion_of[key], math.inf), abs(error))
    return {
        key: StandardTime(
            one, error, abs(error) <= min(tolerance_seconds[key[0]], least[ion_of[key]])
        )
        for key, (one, error) in nearest.items()
    }


def _standard_ion(one: Found, standards: Mapping[int, SpectralLibrary]) -> tuple[object, ...]:
    """One standard's peak, which can be only one feature."""
    library, record = standards[one.library], one.hit.record
    return one.entry.plain_name, round(library.precursor_mz[record]), library.rt[record]


def _errors(
    library: SpectralLibrary, records: Sequence[int], rt: Floats, tolerance: Floats
) -> Floats:
    """Times with no unit are minutes, as MSP files have them, unless only seconds fit."""
    written, has_unit = library.rt[list(records)], library.rt_has_unit[list(records)]
    errors = {unit: rt - written * np.where(has_unit, 1, one) for unit, one in _UNITS.items()}
    agreeing = {unit: int(np.sum(np.abs(miss) <= tolerance)) for unit, miss in errors.items()}
    unit = max(_UNITS, key=agreeing.__getitem__)
    if unit == "seconds":
        note(f"The retention times of {library.file} have no unit, and fit as seconds.")
    if np.isnan(library.rt).all():
        warn(
            f"The standards of {library.file} have no retention times, so none gives level 1.",
            "Give each record a RETENTIONTIME in minutes, or RTINSECONDS.",
        )
    elif not agreeing[unit] and len(set(rt.tolist())) >= _FEWEST_FOR_WARNING:
        warn(
            f"No standard of {library.file} elutes with the feature that has its spectrum: the "
            f"features are typically {np.median(errors[unit]):+.0f} s off. None is level 1.",
            "If it was measured on another method, give it as compounds.library. If the column "
            "has drifted, raise compounds.standards_seconds.",
        )
    return errors[unit]
