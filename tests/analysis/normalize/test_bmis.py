from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from support.analysis import feature_rows, normalized, settings_with, sheet

from peaksift.analysis.normalize.preflight import problems
from peaksift.core.errors import InputError
from peaksift.core.features import Areas
from peaksift.core.known import Known
from peaksift.core.samples import Sample
from peaksift.io.compound_lists.standards import read_standards

SAMPLES = sheet(A=2, qc=3)
NAMES = [sample.name for sample in SAMPLES]
STANDARDS = np.array([[1, 3, 2, 1, 3], [4, 4, 6, 4, 2.0]])
TRUE = np.array([10, 20, 15, 15, 15])


def given(values):
    return Areas(("x", "y"), tuple(NAMES), values, values > 0)


def test_the_volume_competes_with_the_standards():
    volumes = np.array([1, 1, 0.5, 1, 1.5])
    samples = [replace(s, volume=volume) for s, volume in zip(SAMPLES, volumes, strict=True)]
    values = TRUE * np.array([STANDARDS[1] / 4, volumes, STANDARDS[0] / 2])
    result, _ = normalized(values, samples, given(STANDARDS), method="bmis")
    assert list(result.tables["standards"].standard) == ["y", "volume", "x"]
    np.testing.assert_allclose(result.values, [TRUE] * 3)


def test_listed_standards_are_the_strongest_features_near_them():
    values = np.array([STANDARDS[1] / 100, STANDARDS[0], STANDARDS[1], TRUE * STANDARDS[0] / 2])
    features = feature_rows(4, mz=[100, 100.0005, 100, 200], rt=[60, 65, 300, 60])
    known = Known("x", 100, 60), Known("absent", 200.01, 60)
    result, said = normalized(values, SAMPLES, known, features, method="bmis")
    assert "x is F1" in said
    assert "internal standards: absent" in said
    np.testing.assert_allclose(result.values[3], TRUE)
    with pytest.raises(InputError, match="has no standard"):
        normalized(values, SAMPLES, known[1:], features, method="bmis")
    with pytest.raises(InputError, match="without m/z"):
        normalized(values, SAMPLES, known, method="bmis")


def test_a_standard_that_samples_lack_does_not_compete():
    broken = STANDARDS * [[0, 1, 1, 1, 1], [1] * 5]
    result, said = normalized([TRUE * STANDARDS[0]], SAMPLES, given(broken), method="bmis")
    assert "were not used: x." in said
    assert np.isfinite(result.values).all()


def test_every_layout_of_areas_reads_alike(tmp_path):
    wide = pd.DataFrame(STANDARDS, pd.Index(["x", "y"], name="name"), NAMES).iloc[:, ::-1]
    long = wide.reset_index().melt("name", var_name="filename", value_name="area")
    long = long.assign(filename=long.filename + ".mzML").set_index("name")
    path = tmp_path / "standards.csv"
    for table in wide, wide.assign(mz=100), wide.T.rename_axis("sample"), long:
        table.to_csv(path)
        np.testing.assert_equal(read_standards(path, SAMPLES).values, STANDARDS)
    for table, cause in (wide.iloc[:, 1:], NAMES[-1]), (pd.concat([long, long]), "second time"):
        table.to_csv(path)
        with pytest.raises(InputError, match=cause):
            read_standards(path, SAMPLES)
    path.write_text("name,m/z,rt (min)\nx,100.1,2\n")
    assert read_standards(path, SAMPLES) == (Known("x", 100.1, 120),)


def test_bmis_needs_standards_and_qcs():
    qcs, standards = problems(settings_with("normalize", method="bmis"), sheet(A=3), ())
    assert "'bmis' needs at least 3 pooled QCs" in qcs
    assert "normalize.standards" in standards


def test_a_list_stays_one_beside_a_sample_called_rt(tmp_path):
    (tmp_path / "list.csv").write_text("name,mz,RT\nx,100.1,120\n")
    assert read_standards(tmp_path / "list.csv", [Sample("RT")]) == (Known("x", 100.1, 120),)


def by_volume(follows):
    """Equal concentrations in volumes of 1 and 2, with two standards as the first features."""
    volume = np.r_[np.tile([1.0, 2.0], 6), np.ones(5)]
    samples = [replace(s, volume=v) for s, v in zip(sheet(A=12, qc=5), volume, strict=True)]
    values = 1e6 * np.random.default_rng(0).lognormal(0, 0.03, (100, 17)) * volume
    values[:2] /= volume ** (1 - np.array(follows))[:, None]
    return samples, values


@pytest.mark.parametrize("follows", [(0, 0), (1, 1), (0, 1)])
@pytest.mark.parametrize("listed", [False, True])
@pytest.mark.parametrize("method", [["bmis"], ["bmis", "pqn"], ["pqn", "bmis"]])
def test_with_divide_by_every_feature_is_corrected_for_volume_once(follows, listed, method):
    samples, values = by_volume(follows)
    features = feature_rows(100, mz=100.0 + np.arange(100), rt=60)
    areas = Areas(("x", "y"), tuple(s.name for s in samples), values[:2], values[:2] > 0)
    standards = (Known("x", 100, 60), Known("y", 101, 60)) if listed else areas
    result, said = normalized(
        values, samples, standards, features, method=method, divide_by="volume"
    )
    assert set(result.tables["standards"].standard[2:]) == {"x", "y", "volume"}
    got = result.values[2:, :12]
    np.testing.assert_allclose(got[:, ::2].mean(axis=1) / got[:, 1::2].mean(axis=1), 1, atol=0.1)
    assert "corrected once" in said and "noise in the QCs" not in said


@pytest.mark.parametrize("follows", [0, 1])
def test_bmis_alone_warns_if_it_corrects_only_some_features_for_volume(follows):
    samples, values = by_volume([follows] * 2)
    areas = Areas(("x", "y"), tuple(s.name for s in samples), values[:2], values[:2] > 0)
    result, said = normalized(values[2:], samples, areas, method="bmis")
    folds = result.values[:, 1:12:2].mean(axis=1) / result.values[:, :12:2].mean(axis=1)
    assert set(folds.round()) == ({1} if follows else {1, 2})
    assert ("noise in the QCs decides" in said) != follows
