"""Grouping, against published masses and against tables made with known compounds."""

import math
import re
import warnings

import numpy as np
import pytest

from benchmarks.compounds import count_pairs, score_grouping
from peaksift.annotation.ion_groups.chemistry import ADDUCTS
from peaksift.annotation.ion_groups.columns import PLACE_COLUMNS, find_compounds
from peaksift.annotation.ion_groups.grouping import group_ions
from peaksift.annotation.ion_groups.ions import describe_ions
from peaksift.core.features import TRACE_POINTS, Areas, Traces
from peaksift.core.notes import StudyNote
from peaksift.core.spectra import Spectrum
from peaksift.tools.simulate.design import SimulationDesign

RUNS = 12
METHIONINE = {
    "[M+H]+": (150.05833, 1),
    "[M+H]+ 15N": (151.05536, 0.0037),
    "[M+H]+ 13C": (151.06168, 0.054),
    "[M+H]+ 34S": (152.05412, 0.045),
    "[M+H]+ 18O": (152.06257, 0.004),
    "[M+H]+ 13C 34S": (153.05748, 0.0024),
    "[M+H-NH3]+": (133.03178, 0.3),
    "[M+Na]+": (172.04027, 0.2),
    "[M+Na]+ 13C": (173.04363, 0.011),
    "[M+K]+": (188.01421, 0.1),
    "[M+K]+ 41K": (190.01233, 0.0072),
    "[2M+H]+": (299.10938, 0.05),
}
DICLOFENAC = {
    "[M-H]-": (294.00941, 1),
    "[M-H]- 13C": (295.01276, 0.15),
    "[M-H]- 37Cl": (296.00646, 0.64),
    "[M-H]- 37Cl2": (298.00351, 0.10),
    "[M-H-CO2]-": (250.01958, 0.5),
    "[M-H-CO2]- 37Cl": (252.01663, 0.32),
    "[M+HCOO]-": (340.01489, 0.1),
}
OXIDISED_GLUTATHIONE = {
    "[M+2H]2+": (307.08326, 1),
    "[M+2H]2+ 13C": (307.58493, 0.22),
    "[M+2H]2+ 34S": (308.08115, 0.09),
    "[M+2H]2+ 13C2": (308.08661, 0.023),
    "[M+H]+": (613.15924, 0.4),
    "[M+H]+ 13C": (614.16259, 0.087),
}
BROMOBENZOATE = {"[M+?]-": (198.94002, 1), "[M+?]- 81Br": (200.93797, 0.97)}


def grouped(mz, rt, areas, polarity="positive", **more):
    return group_ions(describe_ions(*map(np.array, (mz, rt, areas)), **more), polarity)


def amounts(seed, runs=RUNS):
    return 1e6 * np.random.default_rng(seed).lognormal(0, 0.5, runs)


@pytest.mark.parametrize("runs", [1, RUNS])
@pytest.mark.parametrize(
    "ions, polarity",
    [
        (METHIONINE, "positive"),
        (OXIDISED_GLUTATHIONE, "positive"),
        (DICLOFENAC, "negative"),
        (BROMOBENZOATE, "negative"),
    ],
)
def test_ions_of_real_compounds_are_named(ions, polarity, runs):
    mz, share = np.array(list(ions.values())).T
    found = grouped(mz, np.full(len(mz), 90.0), share[:, None] * amounts(0, runs), polarity)
    assert found.ion == list(ions)
    assert not found.compound.any()
    assert np.flatnonzero(found.main_ion).tolist() == [0]


def test_unstated_polarity_is_read_from_the_adducts():
    for ions, polarity in ((METHIONINE, "positive"), (DICLOFENAC, "negative")):
        mz, share = np.array(list(ions.values())).T
        found = grouped(mz, np.full(len(mz), 90.0), share[:, None] * amounts(0), "unknown")
        assert (found.polarity, found.ion) == (polarity, list(ions))


@pytest.mark.parametrize(
    "shift, late, share, seed, together",
    [
        (21.98194, 0, 0.2, 0, True),
        (21.98194, 0, 0.2, 1, False),
        (21.98194, 4, 0.2, 0, False),
        (21.99, 0, 0.2, 0, False),
        (1.00335, 0, 0.1, 0, True),
        (1.00335, 0, 0.9, 0, False),
    ],
    ids=["adduct", "own areas", "own time", "own mass", "isotope", "too strong for an isotope"],
)
def test_each_kind_of_evidence_can_part_a_pair(shift, late, share, seed, together):
    found = grouped(
        [200.1, 200.1 + shift], [90.0, 90.0 + late], [amounts(0), share * amounts(seed)]
    )
    assert (found.compound[0] == found.compound[1]) == together


@pytest.mark.parametrize("sigma, together", [(3, True), (7, False)])
def test_trace_shape_parts_a_doubtful_pair_in_one_run(sigma, together):
    times = np.linspace(60, 120, TRACE_POINTS)
    levels = (255 * np.exp(-0.5 * ((times - 90) / [[3], [sigma]]) ** 2)).astype(np.uint8)
    tops = np.ones((2, 1), np.float32)
    traces = Traces(("a", "b"), ("s",), times[[0, 0]], times[[-1, -1]], tops, tops, levels[:, None])
    more = {"traces": traces, "bounds": np.array([[75.0, 105.0]] * 2)}
    found = grouped([200.1, 200.1 - 17.02655], [90.0, 90.0], [[1e6], [1e5]], **more)
    assert (found.compound[0] == found.compound[1]) == together


@pytest.mark.parametrize("charges", [(2, 3), (2, 3, 4), (3, 4)])
def test_charge_states_of_a_peptide_are_one_compound(charges):
    mass, ions = 2300.2, [(z, n) for z in charges for n in range(5)]
    mz = [(mass + n * 1.003355) / z + 1.007276 for z, n in ions]
    areas = [amounts(0) * (mass / 2000) ** n / math.factorial(n) for _, n in ions]
    found = grouped(mz, np.full(len(mz), 90.0), areas)
    assert not found.compound.any()
    assert found.charge.tolist() == [z for z, _ in ions]
    assert found.neutral_mass == pytest.approx(mass)
    assert found.ion[-5:-3] == [f"[M+{charges[-1]}H]{charges[-1]}+{i}" for i in ("", " 13C")]


@pytest.mark.parametrize("shift, share", [(21.98194, 0.2), (0.50168, 0.2), (299.09272, 0.2)])
def test_no_charge_or_adduct_rests_on_noise(shift, share):
    table = [300.1, 300.1 + shift], [90.0, 90.0], [amounts(0), share * amounts(0)]
    assert grouped(*table, probability=np.array([1, 0.9])).charge.all()
    found = grouped(*table, probability=np.array([1, 0.008]))
    assert found.ion == ["", ""] and not found.charge.any()
    assert np.isnan(found.neutral_mass).all()


def test_faint_ions_join_a_compound_that_stands_without_them():
    mz, share = np.array(list(METHIONINE.values())).T
    probability = np.where(share < 0.2, 0.01, 1)
    found = grouped(
        mz, np.full(len(mz), 90.0), share[:, None] * amounts(0), probability=probability
    )
    assert found.ion == list(METHIONINE)


def test_fragment_in_the_parents_spectrum_joins_it_if_they_elute_together():
    # Tryptophan and its fragment with an isotope; the same m/z later; a bystander; a molecule
    # that lies at a fragment's m/z, but has an adduct of its own.
    mz = [205.0972, 146.0600, 147.0634, 146.0600, 140.1, 118.0651, 140.0471]
    rt = [90, 90, 90, 120, 90, 90, 90]
    areas = np.array([1, 0.3, 0.03, 0.3, 0.3, 0.3, 0.1])[:, None] * amounts(0)
    ions = describe_ions(np.array(mz), np.array(rt, float), areas)
    spectrum = Spectrum(np.array([118.066, 146.061, 188.071]), np.ones(3, np.float32))
    found = group_ions(ions, "positive", {0: spectrum})
    assert found.compound.tolist() == [0, 0, 0, 1, 2, 3, 3]
    assert found.ion[:3] == ["[M+?]+", "in-source fragment", "in-source fragment 13C"]
    assert group_ions(ions, "positive").compound[1] != 0


def crowded_table(adduct_scatter, ppm, count=600, runs=20):
    """Twenty compounds a peak width; every tenth elutes with another, exactly a water lighter."""
    random = np.random.default_rng(1)
    mass = np.round(random.uniform(120, 600, count)) * 1.0005 + random.normal(0, 0.03, count)
    rt = random.uniform(0, 90, count)
    mass[1::10], rt[1::10] = mass[::10] - 18.010565, rt[::10]
    amount = 1e6 * random.lognormal(0, 1, (count, 1)) * random.lognormal(0, 0.6, (count, runs))
    parts = []
    for added, present in ((1.007276, 1), (22.989221, 0.4), (18.033826, 0.2), (38.963158, 0.1)):
        rows = np.flatnonzero(random.random(count) < present)
        ion = amount[rows] * (present * random.lognormal(0, adduct_scatter, (len(rows), runs)))
        parts.append((rows, mass[rows] + added, ion))
        parts.append((rows, mass[rows] + added + 1.003355, ion * 0.0005 * mass[rows, None]))
    compound, mz, areas = map(np.concatenate, zip(*parts, strict=True))
    mz = mz * (1 + 1e-6 * random.normal(0, ppm, len(mz)))
    times = rt[compound] + random.normal(0, 0.15, len(mz))
    return compound, mz, times, areas * random.lognormal(0, 0.05, areas.shape)


@pytest.mark.parametrize("adduct_scatter, ppm", [(0, 0.5), (0.15, 0.5), (0.05, 6)])
def test_crowded_table_with_look_alikes(adduct_scatter, ppm):
    compound, *table = crowded_table(adduct_scatter, ppm)
    found = grouped(*table).compound
    right = count_pairs(compound, found)
    assert right / count_pairs(compound) >= 0.95
    assert right / count_pairs(found) >= 0.99


def test_unrelated_features_stay_alone():
    random = np.random.default_rng(0)
    mz, rt = random.uniform(100, 900, 3000), random.uniform(0, 600, 3000)
    found = grouped(
        mz, rt, random.lognormal(10, 2, (3000, 1)) * random.lognormal(0, 0.5, (3000, 9))
    )
    assert found.calibration.pairs == 0
    assert np.mean(found.main_ion) > 0.998


@pytest.mark.filterwarnings("ignore::peaksift.core.notes.StudyWarning")
@pytest.mark.parametrize("instrument, polarity", [("orbitrap", "negative"), ("tof", "positive")])
def test_simulated_study_meets_the_target(instrument, polarity):
    small = {"scans": 400, "compounds": 150, "noise_points": 50, "replicates": 2, "qcs": 0}
    design = SimulationDesign(seed=3, instrument=instrument, polarity=polarity, **small)
    for scores in score_grouping(design).values():
        assert scores["recall"] >= 0.95 and scores["precision"] >= 0.99


def columns_of(mz, rt, values, samples=None, polarity="positive"):
    places = dict.fromkeys(PLACE_COLUMNS, np.array(rt, float)) | {"mz": np.array(mz, float)}
    samples = tuple(samples or map(str, range(values.shape[1])))
    areas = Areas(tuple(map(str, range(len(mz)))), samples, values, values > 0)
    return find_compounds(places, areas, None, polarity)


def test_order_of_the_sheet_changes_nothing():
    _, mz, rt, values = crowded_table(0.1, 2, count=100)
    names = [f"s{run}" for run in range(values.shape[1])]
    one, other = columns_of(mz, rt, values, names), columns_of(mz, rt, values[:, ::-1], names[::-1])
    np.testing.assert_equal(one.columns, other.columns)
    assert one.facts == other.facts
    assert (
        sum(one.columns["main_ion"]) == len(set(one.columns["compound"])) == one.facts["compounds"]
    )


def test_features_with_nothing_to_go_by_stand_alone():
    values = np.array(
        [amounts(0), amounts(0) / 10, amounts(0), amounts(0) * np.nan, amounts(0) * 0]
    )
    values[0, 0] = values[1, 0] = np.nan
    with warnings.catch_warnings(action="error"):
        found = columns_of([200.1, 201.10335, np.nan, 222.082, 182.089], [9, 9, 9, 9, 9], values)
        assert columns_of([], [], np.empty((0, 3))).columns["compound"] == []
    assert found.columns["compound"] == ["CP1", "CP1", "CP2", "CP3", "CP4"]
    assert found.columns["ion"] == ["[M+?]+", "[M+?]+ 13C", "", "", ""]


def test_table_without_times_is_not_grouped():
    with pytest.warns(StudyNote, match="not grouped"):
        found = columns_of([200.1, 201.10335], [np.nan, np.nan], np.ones((2, 3)))
    assert found.columns["compound"] == ["", ""]


def test_every_adduct_has_the_mass_that_its_name_spells():
    with warnings.catch_warnings(action="ignore"):
        from pyteomics.mass import Composition, calculate_mass

    for adduct in (*ADDUCTS["positive"], *ADDUCTS["negative"]):
        molecules, parts, charge, sign = re.fullmatch(
            r"\[(\d?)M(.+)\](\d?)(.)", adduct.name
        ).groups()
        added = sum(
            int(direction + (count or "1"))
            * calculate_mass(composition=Composition(formula=formula))
            for direction, count, formula in re.findall(r"([+-])(\d?)(\w+)", parts)
        )
        electrons = int(sign + (charge or "1")) * 0.00054858
        expected = (int(molecules or 1) * 300 + added - electrons) / int(charge or 1)
        assert adduct.mz(np.array(300.0)) == pytest.approx(expected, abs=1e-5), adduct.name
