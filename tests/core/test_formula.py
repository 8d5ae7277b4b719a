"""Formulas and adducts, against pyteomics and published masses."""

import warnings

import pytest

from peaksift.core.errors import InputError
from peaksift.core.formula import MASSES, hill_order, ion_mz, parse_adduct, parse_formula


def test_masses_are_those_of_pyteomics():
    with warnings.catch_warnings(action="ignore"):
        from pyteomics.mass import nist_mass

    for element, mass in MASSES.items():
        if element.isalpha() and element != "D":
            assert mass == pytest.approx(nist_mass[element][0][0], abs=1e-5), element


@pytest.mark.parametrize(
    "formula, adduct, mz",
    [
        ("C8H10N4O2", "[M+H]+", 195.08765),
        ("C6H12O6", "[M+Na]+", 203.05261),
        ("C6H12O6", "[M+FA-H]-", 225.06159),
        ("C9H9NO3", "[2M-H]1-", 357.10921),
        ("C20H32N6O12S2", "[M+2H]2+", 307.08326),
        ("C20H32N6O12S2", "[M+2H]++", 307.08326),
        ("[C5H14NO]+", "[M]+", 104.10699),
        ("C8H7D3N4O2", "[M+H]+", 198.10648),
    ],
)
def test_published_ions(formula, adduct, mz):
    assert ion_mz(formula, adduct) == pytest.approx(mz, abs=2e-5)


def test_spellings_of_one_adduct_agree():
    assert parse_adduct("[M-H2O+H]+") == parse_adduct("[M+H-H2O]1+")
    assert parse_adduct("M+H").added == parse_adduct("[M+H]+").added


def test_hill_order():
    assert hill_order(parse_formula("ClCH2COOH")) == "C2H3ClO2"
    assert hill_order(parse_formula("SO4H2")) == "H2O4S"


@pytest.mark.parametrize(
    "formula, adduct", [("glucose", "[M+H]+"), ("C6Xx", "[M+H]+"), ("CH4", "M+H"), ("CH4", "H+")]
)
def test_what_cannot_be_read_is_refused(formula, adduct):
    with pytest.raises(InputError):
        ion_mz(formula, adduct)
