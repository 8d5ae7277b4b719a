"""Ion grouping on the XCMS table that was published with a real urine study."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from benchmarks.proxies import confirmed
from benchmarks.table import Table
from peaksift.annotation.ion_groups import isotopes
from peaksift.annotation.ion_groups.chemistry import ADDUCTS, ISOTOPES
from peaksift.annotation.ion_groups.grouping import group_ions
from peaksift.annotation.ion_groups.ions import describe_ions


@pytest.fixture(scope="module")
def table(data):
    peaks = pd.read_csv(data / "sacurine/xcms_peaks.csv.gz").dropna(subset="feature")
    centres = peaks.groupby("feature")[["mz", "rt"]].median()
    areas = peaks.pivot_table("into", "feature", "sample", "max")
    return Table(centres["mz"].to_numpy(), centres["rt"].to_numpy(), areas)


def grouped(table, polarity="negative"):
    return group_ions(describe_ions(table.mz, table.rt, table.areas.to_numpy()), polarity)


def test_features_with_a_plain_carbon_partner_are_grouped(table, data):
    found = grouped(table, "unknown")
    sure = confirmed(table, pd.read_csv(data / "sacurine/samples.tsv", sep="\t", dtype=str))
    heavy = found.compound[["13C" in ion for ion in found.ion]]
    print(sure.sum(), np.isin(found.compound[sure], heavy).sum(), "of the confirmed have a 13C ion")
    assert np.isin(found.compound[sure], heavy).mean() >= 0.95
    assert found.polarity == "negative"


def test_hippuric_acid_is_one_compound(table):
    found = grouped(table)
    acid = np.argmin(np.abs(table.mz - 178.0510) / 1e-3 + np.abs(table.rt - 348))
    ions = {found.ion[row] for row in np.flatnonzero(found.compound == found.compound[acid])}
    assert ions >= {"[M-H]-", "[M-H]- 13C", "[M-H-CO2]-", "[2M-H]-", "[2M-H]- 13C"}


def test_mass_differences_that_mean_nothing_join_few_features(table, monkeypatch):
    joined = np.sum(~grouped(table).main_ion)
    base, *others = ADDUCTS["negative"]
    moved = [replace(a, added=a.added + 2.013 * n, base_prior=0) for n, a in enumerate(others, 1)]
    monkeypatch.setitem(ADDUCTS, "negative", (base, *moved))
    monkeypatch.setattr(isotopes, "ISOTOPES", [replace(i, shift=i.shift + 6.02) for i in ISOTOPES])
    by_chance = np.sum(~grouped(table).main_ion)
    print(joined, "joined;", by_chance, "by decoys")
    assert by_chance <= 0.05 * joined
