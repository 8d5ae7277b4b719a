"""Real exports of other tools, against the values that were read from them by other means."""

import csv
import shutil

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from support.command import peaksift

from peaksift.io.feature_tables.feature_bounds import read_boxes
from peaksift.io.feature_tables.feature_table import read_feature_table
from peaksift.io.sample_sheet.sheet import read_sheet

pytestmark = pytest.mark.filterwarnings("ignore::peaksift.core.notes.StudyWarning")


def test_every_expected_table(data, tmp_path):
    with open(data / "tables/expected.tsv", encoding="utf-8") as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    assert rows
    for row in rows:
        (tmp_path / row["file"]).mkdir()  # alone, as the expected values are those of one file
        path = shutil.copy(data / "tables" / row["file"], tmp_path / row["file"])
        if not row["features"]:
            assert len(read_sheet(path, False)) == int(row["samples"]), row["file"]
            continue
        table = read_feature_table(path, need_values=bool(row["samples"]))
        assert table.values.shape == (int(row["features"]), int(row["samples"] or 0)), row["file"]
        assert table.time_unit.startswith(row["rt_unit"]), row["file"]
        found = table.boxes.mz[0], table.boxes.rt[0], [*table.values[0], np.nan][0]
        names = ("first_mz", "first_rt_seconds", "first_value")
        assert_allclose(found, [float(row[name] or "nan") for name in names], err_msg=row["file"])


def test_w4m_trio_is_read_together(data):
    samples = read_sheet(data / "tables/w4m_sampleMetadata.tsv", False)
    table = read_feature_table(data / "tables/w4m_dataMatrix.tsv", samples)
    about = pd.read_csv(data / "tables/w4m_variableMetadata.tsv", sep="\t", index_col=0)
    matrix = pd.read_csv(data / "tables/w4m_dataMatrix.tsv", sep="\t", index_col=0)
    assert_allclose(table.boxes.mz, about.loc[list(table.boxes.ids), "mz"])
    assert_allclose(table.values, matrix[[sample.name for sample in samples]])
    assert (samples[0].batch, samples[0].order) == ("ne2", 44)


def test_xcms_peaks_give_xcms_features(data):
    samples = read_sheet(data / "lb12hl", True)
    boxes, peaks = read_boxes(data / "lb12hl/xcms_peaks.csv", samples, (240, 900), "auto")
    features = pd.read_csv(data / "lb12hl/xcms_features.csv")
    assert list(boxes.ids) == features["feature"].tolist()
    assert_allclose(
        np.transpose([boxes.mz, boxes.rt, boxes.mz_min, boxes.mz_max, boxes.rt_min, boxes.rt_max]),
        features[["mz", "rt", "min_mz", "max_mz", "min_rt", "max_rt"]],
    )
    written = pd.read_csv(data / "lb12hl/xcms_peaks.csv")
    assert_allclose(peaks.rt_min, written["rtmin_raw"])
    assert peaks.filled.tolist() == written["filled"].tolist()


def test_xcms_peaks_scored_on_the_runs_give_the_authors_medians(data, tmp_path):
    table = data / "lb12hl/xcms_peaks.csv"
    peaksift("run", data / "lb12hl", "--features", table, "-o", tmp_path, "--until", "features")
    theirs = pd.read_csv(data / "lb12hl/xcms_features.csv", index_col="feature")
    theirs = theirs[["med_cor", "med_SNR"]].dropna()
    ours = pd.read_csv(tmp_path / "features.csv", index_col="feature")
    assert len(theirs) == 194
    assert_allclose(ours.loc[theirs.index, theirs.columns], theirs, atol=1e-6)


def test_mzmine_peaks_lie_within_their_features(data):
    path = data / "tables/mzmine4_full.csv"
    table = read_feature_table(path)
    peaks = read_feature_table(path, need_values=False).peaks
    assert len(peaks) == np.isfinite(table.values).sum()
    assert (peaks.rt_min >= table.boxes.rt_min[peaks.feature] - 0.01).all()
