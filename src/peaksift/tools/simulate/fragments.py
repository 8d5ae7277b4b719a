"""Invented MS2 spectra: the pooled QCs' DDA scans, and libraries that hold some compounds."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from peaksift.core.arrays import Floats
from peaksift.core.formula import ELECTRON, atoms_mass, parse_adduct, parse_formula
from peaksift.tools.simulate.design import SimulationDesign
from peaksift.tools.simulate.mzml import SimulatedSpectrum
from peaksift.tools.simulate.truth import Truth

_MAIN_IONS = {"positive": "[M+H]+", "negative": "[M-H]-"}
_LOSSES = [
    parse_formula(loss)
    for loss in "H2O NH3 CO CO2 C2H4 C2H2 C3H6 CH2O HCN C2H2O CH5N H2S HCl HPO3 C4H8 C6H6".split()  # noqa: SIM905
]
_LIGHTEST_FRAGMENT = 50.0
_FRAGMENTS = 4, 12
_SELECTED_IN_FLOORS = 30.0  # weaker ions are not chosen for MS2
_NOISE_POINTS = 6
_SCAN_SCATTER, _LIBRARY_SCATTER = 0.15, 0.4  # of ln(intensity)
_LOOKALIKE_SHARE = 0.5  # of isomers, which break into the same fragments
_LIBRARY_SHARE, _STANDARD_SHARE = 0.6, 0.12


@dataclass(frozen=True)
class SimulatedCompound:
    """`ion` is the row of its main ion in the truth, and `peaks` that ion's fragments."""

    name: str
    formula: str
    ion: int
    peaks: Floats
    in_library: bool
    is_standard: bool


def compound_name(number: int) -> str:
    """The name that the libraries give a compound of the truth."""
    return f"Demo compound {number}"


def draw_compounds(design: SimulationDesign, truth: Truth) -> list[SimulatedCompound]:
    """The compounds whose main ion is in the study. Isomers are in the library together."""
    random, adduct = np.random.default_rng([design.seed, 2]), _MAIN_IONS[design.polarity]
    compounds: list[SimulatedCompound] = []
    for row in (row for row, ion in enumerate(truth.ion) if ion == adduct):
        formula, listed = truth.formula[row], random.random() < _LIBRARY_SHARE
        peaks = _fragments(random, formula, adduct)
        if compounds and compounds[-1].formula == formula:
            listed = compounds[-1].in_library
            peaks = compounds[-1].peaks if random.random() < _LOOKALIKE_SHARE else peaks
        name, is_standard = compound_name(truth.compound[row]), random.random() < _STANDARD_SHARE
        compounds.append(SimulatedCompound(name, formula, row, peaks, listed, is_standard))
    return compounds


def _fragments(random: np.random.Generator, formula: str, adduct: str) -> Floats:
    """Chains of small neutral losses from the ion."""
    form, whole = parse_adduct(adduct), parse_formula(formula)
    whole.update(dict(form.added))
    masses, parts = set(), [whole]
    for _ in range(20 * _FRAGMENTS[1]):
        parent, loss = (
            parts[random.integers(len(parts) // 2, len(parts))],
            _LOSSES[random.integers(len(_LOSSES))],
        )
        if loss <= parent and _can_exist(part := parent - loss):
            parts.append(part)
            masses.add(round(atoms_mass(part) - form.charge * ELECTRON, 5))
    count = min(int(random.integers(*_FRAGMENTS)), len(masses))
    mz = np.sort(random.choice(sorted(masses), count, replace=False))
    intensity = random.lognormal(0, 1, count)
    return np.column_stack([mz, intensity / intensity.sum()])


def _can_exist(atoms: Counter[str]) -> bool:
    singles = atoms["H"] + atoms["Cl"] + atoms["F"]
    fits = atoms["C"] / 2 <= singles <= 2 * atoms["C"] + atoms["N"] + atoms["P"] + 3
    return fits and atoms_mass(atoms) > _LIGHTEST_FRAGMENT


def dda_scans(
    design: SimulationDesign, truth: Truth, compounds: list[SimulatedCompound], index: int
) -> Iterator[SimulatedSpectrum]:
    """One scan near the apex of each strong main ion in run `index`."""
    random, instrument = np.random.default_rng([design.seed, 3, index]), design.analyser
    for one in compounds:
        height, precursor = truth.height[one.ion, index], truth.mz[one.ion]
        if height < _SELECTED_IN_FLOORS * truth.floor:
            continue
        seconds = truth.apex[one.ion, index] + random.normal(0, 0.2) * truth.fwhm_seconds[one.ion]
        noise = random.uniform(_LIGHTEST_FRAGMENT, precursor, _NOISE_POINTS)
        mz = np.concatenate([one.peaks[:, 0], [precursor], noise])
        mz += random.normal(0, instrument.weak_error_ppm, len(mz)) * instrument.mz_per_ppm(mz)
        level = np.concatenate(
            [height * one.peaks[:, 1], [height / 5], np.full(len(noise), truth.floor / 4)]
        )
        level *= random.lognormal(0, _SCAN_SCATTER, len(level))
        order = np.argsort(mz)
        yield SimulatedSpectrum(
            seconds, mz[order], level[order], 2, design.polarity, precursor_mz=round(precursor, 4)
        )


def library_text(
    design: SimulationDesign, truth: Truth, compounds: list[SimulatedCompound], standards: bool
) -> str:
    """An MSP file: another lab's library or, with retention times, the lab's own standards."""
    random = np.random.default_rng([design.seed, 4, standards])
    records: list[str] = []
    for one in (c for c in compounds if (c.is_standard if standards else c.in_library)):
        scatter = _SCAN_SCATTER if standards else _LIBRARY_SCATTER
        levels = 1000 * one.peaks[:, 1] * random.lognormal(0, scatter, len(one.peaks))
        lines = [
            f"Name: {one.name}",
            f"DB#: {'STD' if standards else 'LIB'}{len(records) + 1:04}",
            f"PrecursorMZ: {truth.mz[one.ion]:.4f}",
            f"Precursor_type: {_MAIN_IONS[design.polarity]}",
            f"Ion_mode: {design.polarity}",
            f"Formula: {one.formula}",
            *([f"RetentionTime: {truth.rt[one.ion] / 60:.3f} min"] if standards else []),
            "Comments: simulated; no real compound has this spectrum",
            f"Num Peaks: {len(levels)}",
            *(f"{mz:.4f} {level:.1f}" for mz, level in zip(one.peaks[:, 0], levels, strict=True)),
        ]
        records.append("\n".join(lines) + "\n")
    return "\n".join(records)
