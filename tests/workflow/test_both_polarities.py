"""Two runs a sample, some in profile, from a folder to the exports."""

import re
from dataclasses import replace

import numpy as np
from support.clean import PEAKS, clean_spectra, scaled, shifted, write_clean
from support.command import peaksift
from support.profiles import ORBITRAP

from peaksift import load_results
from peaksift.tools.simulate.mzml import write_mzml

PROTON = 1.007276
LATER_SECONDS = 7


def test_separate_runs_give_one_table_of_paired_ions(tmp_path):
    for name, amount in (("a", 1), ("b", 2)):
        positive = scaled(PEAKS, amount)
        negative = [replace(p, mz=p.mz - 2 * PROTON) for p in shifted(positive, LATER_SECONDS)]
        write_clean(tmp_path / f"runs/{name}_neg.mzML", scaled(negative, 0.5), polarity="negative")
        spectra = clean_spectra(positive)
        spectra = [ORBITRAP.copy(one) for one in spectra] if name == "b" else spectra
        write_mzml(tmp_path / f"runs/{name}_pos.mzML", spectra)
    printed = " ".join(peaksift("run", "runs", "-o", "out", cwd=tmp_path).split())
    assert "mixes 1 profile run(s), such as b, with 1 centroided" in printed

    results = load_results(tmp_path / "out")
    by_mz = sorted(PEAKS, key=lambda peak: peak.mz)
    one, other = (
        results.features[results.features["polarity"] == polarity].sort_values("mz")
        for polarity in ("positive", "negative")
    )
    expected = np.outer([peak.area for peak in by_mz], [1, 2])
    np.testing.assert_allclose(results.areas.loc[one.index, ["a", "b"]], expected, 0.01)
    np.testing.assert_allclose(results.areas.loc[other.index, ["a", "b"]], expected / 2, 0.01)
    assert one["compound"].tolist() == other["compound"].tolist()
    for ions in (one, other):
        np.testing.assert_allclose(ions["neutral_mass"], [p.mz - PROTON for p in by_mz], 1e-6)
    offset = results.provenance["facts"]["compounds"]["negative_later_by_seconds"]
    np.testing.assert_allclose(offset, LATER_SECONDS, atol=0.2)

    peaksift("export", "out", "--format", "mztab", "-o", "x.mztab", cwd=tmp_path)
    text = (tmp_path / "x_negative.mztab").read_text()
    assert re.findall(r"\w+\.mzML", text) == ["a_neg.mzML", "b_neg.mzML"]
    assert text.count("\nSMF\t") == len(PEAKS)
