"""Features, grouped into compounds."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from peaksift.annotation.ion_groups.adducts import MassHypothesis, find_readings
from peaksift.annotation.ion_groups.calibration import Calibration
from peaksift.annotation.ion_groups.chemistry import ADDUCTS, FRAGMENT, Adduct
from peaksift.annotation.ion_groups.evidence import IonPairScorer
from peaksift.annotation.ion_groups.fragments import find_parents
from peaksift.annotation.ion_groups.ions import Ions
from peaksift.annotation.ion_groups.isotopes import IsotopePatterns, find_patterns
from peaksift.annotation.ion_groups.pairs import best_of_each
from peaksift.core.arrays import Flags, Floats, Ints
from peaksift.core.spectra import Spectrum

_SIGNS = {"positive": "+", "negative": "-", "unknown": ""}


@dataclass(frozen=True)
class IonGroups:
    """For each feature: its compound's number, which ion it is, and whether it stands for it.

    Compounds are numbered from 0, in order of their first feature. `ion` is "" for a feature
    that stands alone, and `adduct` unless a second one shows which it is; then `neutral_mass`
    is NaN too. `charge` has no sign, and is 0 where nothing shows it. `lightest` is the row of
    the feature's isotope pattern that has no heavy atom. `polarity` is the one whose adducts
    were used.
    """

    compound: Ints
    ion: list[str]
    main_ion: Flags
    polarity: str
    calibration: Calibration
    adduct: list[str]
    charge: Ints
    neutral_mass: Floats
    lightest: Ints


def group_ions(
    ions: Ions, polarity: str, spectra: Mapping[int, Spectrum] | None = None
) -> IonGroups:
    """Group features, of which some may have MS2 `spectra`, by row.

    For an `unknown` polarity, the one whose adducts explain more is taken.
    """
    scorer = IonPairScorer(ions)
    patterns = find_patterns(scorer)
    tried = [polarity] if polarity in ADDUCTS else list(ADDUCTS)
    found = {name: find_readings(scorer, patterns, ADDUCTS[name]) for name in tried}
    best = max(found, key=lambda name: sum(reading.score for reading in found[name]))
    polarity = best if found[best] else polarity
    is_lightest = patterns.lightest == np.arange(len(ions))
    parents = find_parents(scorer, spectra or {}, is_lightest & ions.real)
    base, is_fragment = _bases(len(ions), found[best], parents)
    readings = [reading for reading in found[best] if not is_fragment[reading.base.row]]
    adducts = {m.row: m.adduct for reading in readings for m in (reading.base, *reading.members)}
    mass = np.full(len(ions), np.nan)
    for reading in readings:
        mass[reading.base.row] = reading.base.adduct.mass(ions.mz[reading.base.row])

    numbers: dict[int, int] = {}
    keys, roots = base[patterns.lightest], patterns.lightest.tolist()
    compound = np.array([numbers.setdefault(key, len(numbers)) for key in keys.tolist()], np.int64)
    charge = patterns.charge.copy()
    charge[list(adducts)] = [adduct.charge for adduct in adducts.values()]
    main_ion = np.zeros(len(ions), np.bool_)
    # The strongest whole ion with no heavy atom is the one that is measured best.
    main_ion[best_of_each(compound, ~is_lightest, is_fragment, ~ions.real, -ions.area)] = True
    is_alone = np.bincount(compound)[compound] == 1
    return IonGroups(
        compound,
        _labels(ions, patterns, adducts, is_fragment, is_alone, _SIGNS[polarity]),
        main_ion,
        polarity,
        scorer.calibration,
        [adducts[root].name if root in adducts else "" for root in roots],
        charge[patterns.lightest],
        mass[keys],
        patterns.lightest,
    )


def _bases(
    count: int, readings: list[MassHypothesis], parents: list[tuple[int, int]]
) -> tuple[Ints, Flags]:
    """For each pattern, its compound's base ion, and whether it is an in-source fragment.

    A fragment brings its own losses along. An ion that has adducts is a molecule, and stays one.
    """
    base, is_fragment = np.arange(count), np.zeros(count, np.bool_)
    family, whole = {}, set()
    for reading in readings:
        rows = [member.row for member in (reading.base, *reading.members)]
        base[rows], family[reading.base.row] = reading.base.row, rows
        if any(not member.adduct.is_loss for member in reading.members):
            whole.add(reading.base.row)
    for fragment, parent in parents:
        if base[fragment] == fragment != base[parent] and fragment not in whole:
            rows = family.pop(fragment, [fragment])
            base[rows], is_fragment[rows] = base[parent], True
            family.setdefault(int(base[parent]), [int(base[parent])]).extend(rows)
    return base, is_fragment


def _labels(
    ions: Ions,
    patterns: IsotopePatterns,
    adducts: Mapping[int, Adduct],
    is_fragment: Flags,
    is_alone: Flags,
    sign: str,
) -> list[str]:
    labels = []
    for row, (root, heavy) in enumerate(
        zip(patterns.lightest.tolist(), patterns.heavy, strict=True)
    ):
        charge, adduct = max(int(patterns.charge[row]), 1), adducts.get(root)
        misread = adduct and (
            adduct.charge != charge or ("41K" in heavy and "K" not in adduct.name)
        )
        if heavy and adduct and misread:
            heavy = f"M+{round((ions.mz[row] - ions.mz[root]) * adduct.charge)}"
        unexplained = (
            FRAGMENT if is_fragment[root] else f"[M+?]{charge if charge > 1 else ''}{sign}"
        )
        label = f"{adduct.name if adduct else unexplained} {heavy}".strip()
        labels.append("" if is_alone[row] else label)
    return labels
