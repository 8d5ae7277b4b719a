"""Features, grouped into compounds."""

from dataclasses import dataclass

import numpy as np

from peaksift.annotation.ion_groups.adducts import Reading, find_readings
from peaksift.annotation.ion_groups.calibration import Calibration
from peaksift.annotation.ion_groups.chemistry import ADDUCTS
from peaksift.annotation.ion_groups.evidence import IonPairScorer
from peaksift.annotation.ion_groups.ions import Ions
from peaksift.annotation.ion_groups.isotopes import IsotopePatterns, find_patterns
from peaksift.annotation.ion_groups.pairs import best_of_each
from peaksift.core.arrays import Flags, Ints

_SIGNS = {"positive": "+", "negative": "-", "unknown": ""}


@dataclass(frozen=True)
class IonGroups:
    """For each feature: its compound's number, which ion it is, and whether it stands for it.

    Compounds are numbered from 0, in order of their first feature. `ion` is "" for a feature
    that stands alone. `polarity` is the one whose adducts were used.
    """

    compound: Ints
    ion: list[str]
    main_ion: Flags
    polarity: str
    calibration: Calibration


def group_ions(ions: Ions, polarity: str) -> IonGroups:
    """Group features. For an `unknown` polarity, the one whose adducts explain more is taken."""
    scorer = IonPairScorer(ions)
    patterns = find_patterns(scorer)
    tried = [polarity] if polarity in ADDUCTS else list(ADDUCTS)
    found = {name: find_readings(scorer, patterns, ADDUCTS[name]) for name in tried}
    best = max(found, key=lambda name: sum(reading.score for reading in found[name]))
    polarity = best if found[best] else polarity
    base = np.arange(len(ions))
    for reading in found[best]:
        base[[member.row for member in reading.members]] = reading.base.row
    numbers: dict[int, int] = {}
    keys = base[patterns.lightest].tolist()
    compound = np.array([numbers.setdefault(key, len(numbers)) for key in keys], np.int64)
    return IonGroups(
        compound,
        _labels(ions, patterns, found[best], polarity),
        _main_ions(ions, patterns, compound),
        polarity,
        scorer.calibration,
    )


def _labels(
    ions: Ions, patterns: IsotopePatterns, readings: list[Reading], polarity: str
) -> list[str]:
    adducts = {
        member.row: member.adduct
        for reading in readings
        for member in (reading.base, *reading.members)
    }
    sign = _SIGNS[polarity]
    unexplained = {0: "", 1: f"[M+?]{sign}", 2: f"[M+?]2{sign}"}
    labels = []
    for row, (root, heavy) in enumerate(
        zip(patterns.lightest.tolist(), patterns.heavy, strict=True)
    ):
        charge, adduct = int(patterns.charge[row]), adducts.get(root)
        misread = adduct and (
            adduct.charge != charge or ("41K" in heavy and "K" not in adduct.name)
        )
        if heavy and adduct and misread:
            heavy = f"M+{round((ions.mz[row] - ions.mz[root]) * adduct.charge)}"
        labels.append(f"{adduct.name if adduct else unexplained[charge]} {heavy}".strip())
    return labels


def _main_ions(ions: Ions, patterns: IsotopePatterns, compound: Ints) -> Flags:
    """Each compound's strongest ion with no heavy atom: the one that is measured best."""
    is_heavy = patterns.lightest != np.arange(len(ions))
    main = np.zeros(len(ions), np.bool_)
    main[best_of_each(compound, is_heavy, -ions.area)] = True
    return main
