"""What earlier releases wrote still opens. `stored/1` is a study of two peaks in two runs."""

import json
from pathlib import Path

import numpy as np
import pytest

import peaksift
from peaksift.core.features import Traces
from peaksift.core.samples import Sample
from peaksift.io.exports.exported_results import load_study
from peaksift.io.feature_tables.feature_table import read_feature_table
from peaksift.io.records import load_record
from peaksift.quality.labels import read_labels
from peaksift.quality.models.store import load_model
from peaksift.settings.files import read_config
from peaksift.settings.layers import SettingsSource, resolve
from peaksift.workflow.repeat import unfolded

pytestmark = pytest.mark.filterwarnings("ignore::peaksift.core.notes.StudyWarning")

FIRST = Path(__file__).parent / "stored/1"
AREAS = [[1503715.571, 3007431.142], [7518577.843, 15037155.69]]


def test_a_provenance_gives_every_setting_back():
    path, problems = FIRST / "provenance.json", []
    resolved = resolve(unfolded(SettingsSource("stored", read_config(path), FIRST)), problems)
    assert not problems and resolved.study["samples"] == "/study/sheet.csv"
    stored = json.loads(path.read_bytes())["settings"]
    assert among(stored, resolved.settings)


def among(old, new):
    if not isinstance(old, dict):
        return old == new
    return all(among(value, new[key]) for key, value in old.items())


def test_tables_open_for_export_for_stats_and_in_python():
    study = load_study(FIRST, kept_only=True, normalized=False)
    assert study.samples[1] == Sample("b", Path("/study/b.mzML"), group="B", extra={"site": "y"})
    table = read_feature_table(FIRST / "areas.csv", study.samples)
    assert table.boxes.mz.tolist() == [110.05, 200.1] and min(table.scores["probability"]) > 0.99
    for values in (study.values, table.values, peaksift.load_results(FIRST).areas.to_numpy()):
        assert values.tolist() == AREAS


def test_traces_show_the_peak():
    traces = load_record(FIRST / "traces.npz", Traces)
    assert traces.times(1)[traces.intensities(1)[0].argmax()] == pytest.approx(100, abs=1)
    assert traces.intensities(1).max(axis=1) == pytest.approx([2e6, 1e6], rel=0.05)


def test_labels_keep_their_places():
    labels = read_labels(FIRST / "labels.csv")
    assert labels[["mz", "rt", "label", "chosen"]].to_numpy().tolist() == [
        [110.05, 24, "Good", "random"],
        [200.1, 100, "Bad", "informative"],
    ]


def test_a_model_gives_the_same_probability():
    """`med_SNR` is clipped and scaled to 2, so the members give log odds of 2, 0 and 4."""
    found = load_model(FIRST / "model.json").probability(peaksift.load_results(FIRST).features)
    assert found == pytest.approx([1 / (1 + np.exp(-(-4 + 2 + 0 + 0.75 * 4)))] * 2)
