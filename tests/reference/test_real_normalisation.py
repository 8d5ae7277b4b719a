"""Normalisation on real internal standards and real drift."""

import numpy as np
import pandas as pd
from support.analysis import normalized

from peaksift.core.samples import Sample
from peaksift.io.compound_lists.standards import read_standards
from peaksift.io.sample_sheet.sheet import read_sheet


def test_features_that_follow_a_real_standard_get_it_and_their_true_values(data):
    path = data / "kumler/internal_standards.csv"
    real = pd.read_csv(path).pivot(index="IS_name", columns="filename", values="area")
    real = real.filter(regex="_Smp_|Day1and2Poo")
    qc = real.columns.str.contains("Poo")
    samples = [
        Sample(name, type="qc" if is_qc else "sample", volume=0.5 if "Half" in name else 1)
        for name, is_qc in zip(real, qc, strict=True)
    ]
    rng, follows = np.random.default_rng(0), np.arange(150) % len(real)
    true = np.where(qc, 1e5, rng.lognormal(11, 1, (150, len(samples))))
    response = real.div(real.mean(axis=1), axis=0).to_numpy()[follows]
    values = true * response * rng.lognormal(0, 0.005, true.shape)
    result, _ = normalized(values, samples, read_standards(path, samples), method="bmis")
    assert list(result.tables["standards"].standard) == list(real.index[follows])
    np.testing.assert_allclose(result.values, true, rtol=0.025)


def test_qc_drift_improves_held_out_qcs_of_sacurine(data):
    samples = read_sheet(data / "sacurine/samples.tsv", need_files=False)
    peaks = pd.read_csv(data / "sacurine/xcms_peaks.csv.gz")
    areas = peaks.pivot_table("into", "feature", "sample", "max")[[s.name for s in samples]]
    gain = normalized(areas.to_numpy(), samples, method="qc-drift")[0].facts["drift"]
    assert gain["rsd_after"] < 0.75 * gain["rsd_before"]
    assert gain["batch_r2_after"] < 0.25 * gain["batch_r2_before"]
    assert gain["sample_batch_r2_after"] < gain["sample_batch_r2_before"]
