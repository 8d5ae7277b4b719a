from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from support.labelled import fit_model, write_results

from peaksift.quality.evaluation.measures import auc
from peaksift.quality.labelled_features import LabelledFeatures
from peaksift.quality.models.images import feature_images, one_row_images
from peaksift.quality.models.shape_attributes import (
    GROUP_PARAMETERS,
    group_parameters,
    shape_attributes,
)
from peaksift.quality.models.store import load_model, save_model
from peaksift.quality.training.sources import load_traces


@pytest.fixture
def results(tmp_path):
    features = write_results(tmp_path, 6)
    return features, load_traces(tmp_path, features), pd.read_parquet(tmp_path / "peaks.parquet")


def test_attributes_of_a_peak_with_a_tail_in_a_shifted_run(results):
    _, traces, peaks = results
    seconds = (np.arange(64) - 28) * 42 / 63
    tailing = np.exp(-0.5 * (seconds / np.where(seconds < 0, 2, 4)) ** 2)
    traces = replace(traces, levels=np.rint(np.tile(255 * tailing, (6, 4, 1))).astype(np.uint8))
    peaks[["rt", "rt_min", "rt_max"]] += 30
    attributes = shape_attributes(traces, peaks).iloc[0]
    expected = {"Duration": 20, "FWHM": 6 * np.sqrt(2 * np.log(2)), "Tailing": 1.5, "Asymmetry": 2}
    assert attributes[list(expected)].to_dict() == pytest.approx(expected, rel=0.02)


def test_group_parameters_of_gaussians_and_of_a_feature_with_no_peak(results):
    _, traces, peaks = results
    table = group_parameters(traces, peaks[peaks["feature"] != "FT002"])
    assert tuple(table) == GROUP_PARAMETERS
    assert table["medRelFWHM"][0] == pytest.approx(2.3548 * 3 / 20, rel=0.01)
    assert table["topHeight"][0] == pytest.approx(np.log10(5e5))
    assert table.loc[2].isna().all()
    assert group_parameters(traces, peaks[:0]).isna().all().all()


def test_an_image_has_each_apex_at_the_top_and_the_window_last(results):
    features, traces, _ = results
    images = feature_images(traces, features)
    assert images.shape == (6, 64, 64)
    assert ((images[:, -1] == 255) == (np.abs(np.linspace(-21, 21, 64)) <= 10)).all()
    assert (images[:, :-1, images[0, -1] > 0].max(axis=2) == 255).all()
    assert len(np.unique(images[1, :-1], axis=0)) == 4


@pytest.mark.parametrize("rows", [1, 64])
def test_the_plain_network_equals_pytorchs(rows):
    torch = pytest.importorskip("torch")
    from peaksift.quality.training.network import NetworkSettings, build, plain_network

    torch.manual_seed(0)
    layers, images = (
        build(NetworkSettings(filter_width=5), rows, 64).eval(),
        torch.rand(3, 1, rows, 64),
    )
    ours = plain_network(layers).log_odds(images[:, 0].numpy().astype(float))
    assert ours == pytest.approx(layers(images).detach().numpy()[:, 0], abs=1e-5)


def test_the_network_learns_peaks_from_noise(tmp_path, monkeypatch):
    pytest.importorskip("torch")
    monkeypatch.setattr("peaksift.quality.training.network.MOST_EPOCHS", 8)
    random, good = np.random.default_rng(0), np.arange(300) % 2 == 0
    bells = np.exp(-0.5 * ((np.arange(58) - random.normal(29, 2, (300, 1))) / 3) ** 2)
    images = one_row_images(random.random((300, 58)) + 2 * bells * good[:, None])
    study = LabelledFeatures("s", pd.DataFrame({"label": np.where(good, "Good", "Bad")}), images)
    model, fit = fit_model("kantz-network", study.take(np.arange(200)))
    save_model(tmp_path / "model.json", model)
    probability = load_model(tmp_path / "model.json").probability(study.table[200:], images[200:])
    assert auc(probability, good[200:]) > 0.97
    assert ((probability >= fit.details["operating_point"]) == good[200:]).mean() > 0.9
