"""The verdict and the linear model on real tables."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from support.analysis import assessed, linear, mesoscope

from peaksift.io.sample_sheet.sheet import read_sheet


@pytest.fixture(scope="module")
def sacurine(data):
    """XCMS's areas, with 0 where it picked no peak."""
    samples = read_sheet(data / "sacurine/samples.tsv", need_files=False)
    peaks = pd.read_csv(data / "sacurine/xcms_peaks.csv.gz")
    areas = peaks.pivot_table("into", "feature", "sample", "max")[[s.name for s in samples]]
    return areas.fillna(0).to_numpy(), samples


def test_sacurine_has_a_step_between_batches_and_dilute_urines(sacurine):
    values, samples = sacurine
    values = values[(values > 0).mean(axis=1) > 0.8]
    result, said = assessed(values, samples)
    assert "step between batches" in said and "HU_neg" not in said
    assert result.facts["verdict"]["set"] == ["normalize.method=qc-drift"]
    assert "'osmolality'" in " ".join(result.facts["verdict"]["next"])
    assert not assessed(values, samples, method="qc-drift")[1]


def test_mesoscope_has_imprecise_qcs(data):
    areas, samples = mesoscope(data)
    assert "Precision is poor" in assessed(areas.to_numpy(), samples)[1]


@pytest.mark.parametrize("sizes", [(3, 3), (5, 15), (10, 10)])
def test_urines_in_random_groups_seldom_differ(sacurine, sizes):
    values, samples = sacurine
    urines, rng, alarms = [i for i, s in enumerate(samples) if s.group], np.random.default_rng(0), 0
    for _ in range(100):
        drawn = rng.permutation(urines)[: sum(sizes)]
        sheet = [replace(samples[i], group="AB"[k >= sizes[0]]) for k, i in enumerate(drawn)]
        alarms += (linear(values[:, drawn], sheet)[0].q < 0.05).any()
    assert alarms <= 10  # 5 are due, and more than 10 come once in 90 times
