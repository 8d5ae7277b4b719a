"""Formulas for tables of ions whose isotopes are worked out by pyteomics or by hand."""

from itertools import product

import numpy as np
import pytest
from pyteomics import mass

from peaksift.annotation.formulas.decomposition import Decomposer, formula_text, is_molecule
from peaksift.annotation.formulas.ranking import CLEAR_PROBABILITY, find_formulas
from peaksift.annotation.ion_groups.columns import find_compounds
from peaksift.annotation.study_ions import study_ions
from peaksift.core.features import Areas
from peaksift.core.spectra import FeatureSpectra
from peaksift.tools.simulate.metabolites import FORMULAS

PROTON, NH3, H2O, HCOOH = 1.007276, 17.026549, 18.010565, 46.005479
ISOTOPES = ("C", 1.003355, 0.0108), ("S", 1.995796, 0.0447), ("Cl", 1.99705, 0.32)
LIGHT = [formula for formula in FORMULAS if mass.calculate_mass(formula=formula) < 399]


def ions_of(formula, losses=()):
    """Pairs of m/z and share."""
    atoms, mz = mass.Composition(formula=formula), mass.calculate_mass(formula=formula) + PROTON
    heavy = [(mz + shift, atoms[e] * share) for e, shift, share in ISOTOPES if atoms[e]]
    return [(mz, 1.0), *heavy, *((mz - loss, share) for loss, share in losses)]


def ranked(compounds, offset_ppm=0.0, scatter_ppm=0.7, fragments=None):
    """Each compound's candidates, and the mass error. `fragments` are the last compound's."""
    random = np.random.default_rng(0)
    owner = np.repeat(np.arange(len(compounds)), [len(one) for one in compounds])
    mz, share = np.concatenate(compounds).T
    mz = mz * (1 + 1e-6 * random.normal(offset_ppm, scatter_ppm, len(mz)))
    values = random.lognormal(14, 0.5, (len(compounds), 8))[owner] * share[:, None]
    values *= random.lognormal(0, 0.03, values.shape)
    ids, first = tuple(map(str, range(len(mz)))), np.flatnonzero(np.diff(owner, prepend=-1))
    areas = Areas(ids, tuple("abcdefgh"), values, values > 0)
    rt = 10.0 * owner + 30
    places = {"mz": mz, "rt": rt, "rt_min": rt - 5, "rt_max": rt + 5}
    columns = find_compounds(places, areas, None, "positive").columns
    spectra = fragments and FeatureSpectra(
        (ids[first[-1]],), np.array([0, len(fragments)]), np.array(fragments),
        np.ones(len(fragments), np.float32), np.ones(1, int), np.ones(1), np.ones(1, int),
    )  # fmt: skip
    found = find_formulas(study_ions(places | columns, areas, None, spectra, "positive", 0.5))
    return [found.candidates.get(row, []) for row in first], found.mass_errors["positive"]


def stated(candidates):
    return (
        candidates[0].formula
        if candidates and candidates[0].probability >= CLEAR_PROBABILITY
        else ""
    )


def test_decomposition_finds_what_counting_through_finds():
    target, reach = 181.0739, 0.004
    _, atoms = Decomposer(200).near(np.array([target]), np.array([reach]))
    found = {formula_text(row) for row in atoms[is_molecule(atoms) & ~atoms[:, 4:].any(axis=1)]}
    expected = set()
    for c, h, n, o in product(range(1, 16), range(1, 33), range(11), range(11)):
        exact = 12 * c + 1.00782503 * h + 14.003074 * n + 15.99491462 * o
        if abs(exact - target) < reach and h <= 2 * c + n + 2 and (h + n) % 2 == 0:
            counts = zip("CHNO", (c, h, n, o), strict=True)
            expected.add("".join(e + str(k) * (k > 1) for e, k in counts if k))
    assert found == expected and "C9H11NO3" in found


@pytest.mark.parametrize("offset_ppm", [0, -8])
def test_formulas_are_right_whatever_the_offset_of_the_masses(offset_ppm):
    found, error = ranked([ions_of(formula) for formula in LIGHT], offset_ppm)
    true = [mass.Composition(formula=formula) for formula in LIGHT]
    right = np.array(
        [
            bool(own) and mass.Composition(formula=own[0].formula) == t
            for own, t in zip(found, true, strict=True)
        ]
    )
    is_stated = np.array([bool(stated(own)) for own in found])
    assert error.offset_ppm == pytest.approx(offset_ppm, abs=0.4)
    assert right.mean() > 0.9 and is_stated.mean() > 0.6 and right[is_stated].mean() > 0.95


def test_masses_of_no_compound_get_few_formulas():
    shifts = np.random.default_rng(1).uniform(0.01, 0.2, len(LIGHT))
    moved = [
        [(mz + shift, share) for mz, share in ions_of(f)]
        for f, shift in zip(LIGHT, shifts, strict=True)
    ]
    assert np.mean([bool(stated(own)) for own in ranked(moved)[0]]) < 0.03


def test_an_amino_acid_is_not_stated_as_the_ammonium_adduct_of_its_fragment():
    losses = (NH3, 0.3), (NH3 + H2O, 0.03), (NH3 + HCOOH, 0.03)
    found, _ = ranked([*map(ions_of, LIGHT[20:60]), ions_of("C9H11NO3", losses)])
    assert stated(found[-1]) in ("C9H11NO3", "")
    assert "C9H11NO3" in [one.formula for one in found[-1][:2]]


def test_fragments_make_their_formula_surer():
    compounds = [*map(ions_of, LIGHT[:40]), ions_of("C17H20N4O6")]
    parts = ("C12H10N4O2", "C11H9N3O", "C10H9N3", "C17H18N4O5", "C5H6O2")
    fragments = sorted(mass.calculate_mass(formula=part) + PROTON for part in parts)
    chances = [
        sum(one.probability for one in found[-1] if one.formula == "C17H20N4O6")
        for found in (ranked(compounds, 0, 3, own)[0] for own in (None, fragments))
    ]
    assert chances[1] > 2 * chances[0] > 0
