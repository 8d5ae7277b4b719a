"""A compound's positive and negative ions are joined, against a known truth."""

import numpy as np
import pandas as pd
import pytest

from peaksift.annotation.ion_groups.polarities import compounds_of_study
from peaksift.core.features import Areas
from peaksift.core.notes import StudyNote

PROTON, SODIUM, CARBON = 1.007276, 22.989221, 1.003355
SAMPLES = tuple(f"s{i}" for i in range(12))


def study(late=np.zeros_like, ppm=0.0, count=600, shared=300):
    """Compounds in pairs of isomers, well apart. The first `shared` show in both polarities."""
    random = np.random.default_rng(1)
    mass = np.repeat(random.uniform(100, 600, count // 2), 2)
    rt = np.repeat(random.uniform(30, 500, count // 2), 2)
    rt[1::2] += random.uniform(20, 120, count // 2)
    amounts = random.lognormal(13, 1, (count, 1)) * random.lognormal(0, 0.5, (count, len(SAMPLES)))
    rows = []
    for k in range(count):
        ions = [("positive", "[M+H]+", mass[k] + PROTON, rt[k])]
        if k % 10 == 9:
            ions = [("positive", "[M+Na]+", mass[k] + SODIUM, rt[k])]
        ions.append(
            ("negative", "[M-H]-", (mass[k] - PROTON) * (1 + ppm / 1e6), rt[k] + late(rt)[k])
        )
        for polarity, ion, mz, time in ions if k < shared else [ions[k % 2]]:
            rows += [
                (k, polarity, ion, mz, time, 1.0, mass[k]),
                (k, polarity, f"{ion} 13C", mz + CARBON, time, mass[k] / 2000, mass[k]),
            ]
    truth = pd.DataFrame(rows, columns=["k", "polarity", "ion", "mz", "rt", "share", "mass"])
    values = amounts[truth["k"]] * truth[["share"]].to_numpy()
    values *= random.lognormal(0, 0.05, values.shape)
    mz = truth["mz"].to_numpy() * random.normal(1, 1e-6, len(truth))
    times = truth["rt"].to_numpy() + random.normal(0, 0.2, len(truth))
    places = {"mz": mz, "rt": times, "rt_min": times - 5, "rt_max": times + 5}
    areas = Areas(tuple(map(str, truth.index)), SAMPLES, values, values > 0)
    found = compounds_of_study(places, areas, None, truth["polarity"].tolist())
    return truth.join(pd.DataFrame(found.columns), rsuffix="_found"), found.facts


@pytest.mark.parametrize(
    "late, ppm, seconds",
    [
        (np.zeros_like, 0, [0, 0]),
        (lambda rt: 0 * rt - 25, 6, [-25, -25]),
        (lambda rt: rt / 30, -3, [3, 17]),
    ],
    ids=["switching", "another day", "drift"],
)
def test_the_two_polarities_share_a_compound_and_its_mass(late, ppm, seconds):
    table, facts = study(late, ppm)
    assert facts["negative_later_by_seconds"] == pytest.approx(seconds, abs=2)
    assert facts["negative_heavier_by_ppm"] == pytest.approx(ppm, abs=0.5)
    compounds = table.groupby("compound")
    assert (compounds["main_ion"].sum() == 1).all()
    paired = table[compounds["polarity"].transform("nunique") == 2]
    assert paired["compound"].nunique() == facts["in_both_polarities"] >= 285
    assert (paired.groupby("compound")["k"].nunique() > 1).sum() <= 3
    assert (paired.groupby("compound")["neutral_mass"].nunique() == 1).all()
    assert np.mean(np.abs(paired["neutral_mass"] / paired["mass"] - 1) < 8e-6) > 0.99
    assert np.mean(paired["ion_found"] == paired["ion"]) > 0.98


def test_isomers_in_opposite_polarities_are_not_paired_unless_they_elute_together():
    _, facts = study(shared=150)
    assert facts["in_both_polarities"] == pytest.approx(150, abs=8)


def test_few_compounds_are_paired_at_no_offset():
    with pytest.warns(StudyNote, match="Too few compounds"):
        _, facts = study(count=4, shared=4)
    assert facts["in_both_polarities"] == 4
