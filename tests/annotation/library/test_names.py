"""Levels of confidence, for one feature against small libraries."""

from dataclasses import replace

import numpy as np
import pytest
from ms_entropy import calculate_entropy_similarity

from benchmarks.library_names import lone_ions
from peaksift.annotation.annotate import annotate
from peaksift.annotation.library.decoys import Trial, wrong_share
from peaksift.annotation.library.levels import Libraries
from peaksift.core.formula import ion_mz
from peaksift.core.notes import StudyWarning
from peaksift.io.spectral_libraries.index import read_library

FORMULA = "C9H11NO2"
MZ = ion_mz(FORMULA, "[M+H]+")
PEAKS = np.array([[77.039, 10], [93.07, 15], [103.054, 40], [120.081, 100], [131.049, 8]])
OTHER = np.array([[65.039, 50], [91.054, 100], [106.065, 30], [148.076, 20]])
NOISY = PEAKS * [[1, 2], [1, 0.5], [1, 1], [1, 1.5], [1, 1]]


def record(name="phenylalanine", peaks=PEAKS, **fields):
    fields = {"formula": FORMULA, "adduct": "[M+H]+"} | fields
    lines = [f"{key}: {value}" for key, value in {"name": name, **fields}.items()]
    return "\n".join([*lines, f"Num Peaks: {len(peaks)}", *(f"{a} {b}" for a, b in peaks), "\n"])


@pytest.fixture
def named(tmp_path):
    def libraries(name, records):
        (tmp_path / name).write_text("".join(records))
        return [read_library(tmp_path / name)[0]] if records else []

    def run(others=(), standards=(), ions=None):
        given = Libraries(libraries("public.msp", others), libraries("own.msp", standards), None)
        run.found = annotate(ions or lone_ions([MZ], [NOISY], [120.0]), given)
        columns = run.found.columns
        levels = [int(level) if level < 4 else None for level in columns["annotation_level"]]
        pairs = list(zip(columns["annotation"], levels, strict=True))
        return pairs if ions else pairs[0]

    return run


def test_the_score_is_the_entropy_similarity_without_the_precursor(named):
    ions = lone_ions([MZ], [np.vstack([NOISY, [MZ, 5000]])])
    assert named([record(), record("other", OTHER)], ions=ions) == [("phenylalanine", 2)]
    score = calculate_entropy_similarity(np.float32(NOISY), np.float32(PEAKS))
    assert named.found.columns["annotation_score"] == pytest.approx([score], abs=1e-4)
    assert named.found.columns["formula"] == [FORMULA]
    assert named.found.columns["neutral_mass"] == pytest.approx([165.07898], abs=1e-5)
    first = named.found.candidates[0]
    assert (first["library"], first["record"], first["matched_fragments"]) == (
        "public.msp",
        "line 1",
        5,
    )


@pytest.mark.parametrize(
    ("changes", "level"),
    [
        ({"formula": "", "precursormz": MZ + 0.03}, None),
        ({"formula": "", "precursormz": round(MZ, 2)}, 2),
        ({"formula": "C8H11N3O", "precursormz": MZ}, None),
        ({"formula": "", "precursormz": MZ, "ionmode": "negative"}, None),
        ({"peaks": PEAKS[3:4]}, None),
        ({"peaks": PEAKS[2:4]}, 3),
        ({"peaks": OTHER}, None),
        ({"rtinseconds": 120}, 2),
        ({"rtinseconds": 500}, 2),
    ],
)
@pytest.mark.filterwarnings("ignore:The library")
def test_precursor_polarity_and_fragments_count_and_others_times_do_not(named, changes, level):
    assert named([record(**changes)])[1] == level


def test_a_mass_that_is_too_far_off_gives_only_a_candidate(named):
    assert named([record()], ions=lone_ions([MZ + 0.008], [NOISY])) == [("phenylalanine", 3)]


def test_isomers_are_given_together_and_synonyms_are_not(named):
    key = "COLNVLDHVKWLRT-{}SA-N".format
    assert named([record("a"), record("b", NOISY), record("c", OTHER)]) == ("b | a", 3)
    assert named([record("L-Phe"), record("l phe", NOISY), record("L-Phe")]) == ("L-Phe", 2)
    flat = record("Phe", NOISY, inchikey=key("UHFFFAOY"))
    left, right = record("L", inchikey=key("QMMMGPOB")), record("D", inchikey=key("MRVPVSSY"))
    assert named([flat, left, left]) == ("L", 2)
    assert named([flat, left, right]) == ("Phe | D", 3)


@pytest.mark.parametrize(
    ("time", "level"),
    [({"rtinseconds": 124}, 1), ({"retentiontime": 2.02}, 1), ({"retentiontime": 2.5}, 3)],
)
def test_only_a_standard_at_its_time_gives_level_1(named, time, level):
    assert named([record()], [record(**time)]) == ("phenylalanine", level)


def test_standards_without_times_or_in_seconds_are_told_of(named):
    with pytest.warns(StudyWarning, match="have no retention times"):
        assert named([], [record()]) == ("phenylalanine", 2)
    with pytest.warns(StudyWarning, match="fit as seconds"):
        assert named([], [record(retentiontime=121)]) == ("phenylalanine", 1)


def test_times_tell_isomers_apart_and_a_standard_is_one_peak(named):
    ions = lone_ions([MZ] * 3, [NOISY] * 3, [116.0, 120.0, 125.0])
    standards = [record("first", rtinseconds=120), record("second", rtinseconds=125)]
    found = named([record("public")], standards, ions)
    assert found[1:] == [("first", 1), ("second", 1)] and found[0][1] == 3


def test_a_name_holds_for_the_ions_that_its_mass_explains(named):
    mz = [MZ, MZ + 1.00336, ion_mz(FORMULA, "[M+Na]+"), 120.0808, MZ + 30]
    ions = replace(
        lone_ions(mz, [NOISY, OTHER, OTHER, PEAKS[:3]], [120.0] * 5),
        compound=["C"] * 5,
        ion=["[M+?]+", "[M+?]+ 13C", "[M+?]2+", "in-source fragment", "[M+K]+"],
        main_ion=np.arange(5) == 0,
    )
    piece = record("indoline", PEAKS[:3], formula="C8H9N")
    assert named([record(), piece], ions=ions) == [("phenylalanine", 2)] * 4 + [("", None)]
    assert named.found.columns["ion"][:3] == ["[M+H]+", "[M+H]+ 13C", "[M+Na]+"]
    assert named([piece], ions=ions)[3] == ("indoline", 3)


def test_an_isotope_is_not_called_by_an_element_that_the_compound_lacks(named):
    ions = lone_ions([MZ, MZ + 2.0, MZ + 1.0034], [NOISY], [120.0] * 3)
    labels = ["[M+?]+", "[M+?]+ 81Br", "[M+?]+ 13C"]
    named(
        [record()], ions=replace(ions, compound=["C"] * 3, ion=labels, main_ion=np.arange(3) == 0)
    )
    assert named.found.columns["ion"] == ["[M+H]+", "[M+H]+ M+2", "[M+H]+ 13C"]


def test_a_library_that_cannot_name_anything_is_warned_of(named):
    with pytest.warns(StudyWarning, match="other polarity only"):
        named([record(adduct="[M-H]-")])
    with pytest.warns(StudyWarning, match="No feature has an MS2 spectrum"):
        named([record()], ions=lone_ions([MZ], []))


@pytest.mark.parametrize("absent", [0.1, 0.5])
def test_decoys_estimate_the_share_where_they_are_like_wrong_compounds(absent):
    random, trials, right = np.random.default_rng(0), [], []
    for is_absent in random.random(6000) < absent:
        true = [] if is_absent else [random.uniform(0.75, 1)]
        wrong, decoys = random.uniform(0, 0.85, 1), random.uniform(0, 0.85, 4)
        matches = [(score, 5) for score in (*true, *wrong)]
        trials.append(Trial(1, matches, 4, [(score, 5) for score in decoys]))
        if max(matches)[0] >= 0.7:
            right.append(max(matches)[0] in true)
    assert 1 - np.mean(right) == pytest.approx(wrong_share(trials), abs=0.025)
