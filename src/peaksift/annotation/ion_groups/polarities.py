"""The compounds of a study of one polarity, or of both."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np

from peaksift.annotation.ion_groups.columns import Column, Compounds, find_compounds
from peaksift.annotation.ion_groups.grouping import IonGroups
from peaksift.annotation.ion_groups.offsets import Offsets
from peaksift.annotation.ion_groups.partners import Masses, Side, find_partners
from peaksift.core.arrays import Flags, Floats, Ints
from peaksift.core.features import Areas, Traces
from peaksift.core.notes import note
from peaksift.core.samples import POLARITIES
from peaksift.core.spectra import FeatureSpectra


def compounds_of_study(
    places: Mapping[str, Floats],
    areas: Areas,
    traces: Traces | None,
    polarities: Sequence[str],
    spectra: FeatureSpectra | None = None,
) -> Compounds:
    """Each polarity's ions are grouped apart, and then a compound's two halves are joined."""
    stated = set(polarities) & set(POLARITIES)
    if len(stated) < 2:
        return find_compounds(places, areas, traces, min(stated, default="unknown"), spectra)
    is_positive = np.array(polarities) == "positive"
    rows, parts, sides = [np.flatnonzero(is_positive), np.flatnonzero(~is_positive)], [], []
    for polarity, some in zip(POLARITIES, rows, strict=True):
        own = {name: values[some] for name, values in places.items()}
        values, shapes = _rows(areas, some), traces and _rows(traces, some)
        parts.append(part := find_compounds(own, values, shapes, polarity, spectra))
        if part.ions is None or part.groups is None:
            return find_compounds(places, areas, traces, "unknown", spectra)
        by_name = sorted(range(len(areas.samples)), key=areas.samples.__getitem__)
        sides.append(Side(part.ions, part.groups, values.values[:, by_name]))
    *halves, offsets = find_partners(*sides)
    mass = (halves[0].mass + halves[1].mass) / 2
    keys = [side.groups.compound + k * len(polarities) for k, side in enumerate(sides)]
    is_weaker = sides[0].ions.area[halves[0].row] < sides[1].ions.area[halves[1].row]
    for part, side, half, weaker in zip(parts, sides, halves, (is_weaker, ~is_weaker), strict=True):
        part.columns.update(_with_partners(part, side.groups, half, mass, weaker))
    shared = dict(zip(keys[1][halves[1].row], keys[0][halves[0].row], strict=True))
    order = np.argsort(np.concatenate(rows))
    columns = {n: _joined([part.columns[n] for part in parts], order) for n in parts[0].columns}
    numbers: dict[int, int] = {}
    digits, ids = len(str(len(polarities))), []
    for key in np.concatenate(keys)[order]:
        ids.append(numbers.setdefault(shared.get(key, key), len(numbers) + 1))
    columns["compound"] = [f"CP{number:0{digits}}" for number in ids]
    facts = {
        "polarity": "both",
        "compounds": len(numbers),
        "with_several_ions": int(np.sum(np.bincount(ids) > 1)),
        "in_both_polarities": len(mass),
        **_offset_facts(offsets),
    }
    return Compounds(columns, facts | {p: c.facts for p, c in zip(POLARITIES, parts, strict=True)})


def _with_partners(
    part: Compounds, groups: IonGroups, half: Masses, mass: Floats, is_weaker: Flags
) -> dict[str, Column]:
    """One polarity's columns, with what the partners show. The stronger main ion stays one."""
    ion, charge = list(groups.ion), np.array(part.columns["charge"])
    neutral_mass, main_ion = groups.neutral_mass.copy(), groups.main_ion.copy()
    main_ion[half.row[is_weaker]] = False
    pair_of = dict(zip(groups.compound[half.row].tolist(), range(len(mass)), strict=True))
    for row, compound in enumerate(groups.compound.tolist()):
        if (pair := pair_of.get(compound)) is not None:
            neutral_mass[row] = mass[pair]
            if half.adduct[pair] and groups.lightest[row] == groups.lightest[half.row[pair]]:
                ion[row] = " ".join([str(half.adduct[pair]), *ion[row].split()[1:]])
                charge[row] = half.charge[pair]
    return {"ion": ion, "main_ion": main_ion, "charge": charge, "neutral_mass": neutral_mass}


def _offset_facts(offsets: Offsets) -> dict[str, Any]:
    if not offsets.pairs:
        note(
            "Too few compounds show in both polarities to measure an offset in time between them. "
            "Only ions that elute at the same time were paired."
        )
        return {}
    seconds = offsets.seconds.min(), offsets.seconds.max()
    return {
        "negative_later_by_seconds": [round(float(value), 2) for value in seconds],
        "negative_heavier_by_ppm": round(offsets.mass, 2),
    }


def _rows(record: Any, rows: Ints) -> Any:
    """The `Areas` or `Traces` of some features; without a copy, if those follow one another."""
    span = slice(rows[0], rows[-1] + 1) if rows[-1] - rows[0] < len(rows) else rows
    arrays = {name: v[span] for name, v in vars(record).items() if isinstance(v, np.ndarray)}
    return replace(record, features=tuple(record.features[row] for row in rows), **arrays)


def _joined(parts: Sequence[Any], order: Ints) -> Any:
    if isinstance(parts[0], np.ndarray):
        return np.concatenate(parts)[order]
    cells = list(chain(*parts))
    return [cells[row] for row in order]
