"""The default model on real signal. Sacurine is judged in `test_installed.py`, which runs it."""

import pytest
from support.scored import scored

from benchmarks.hybrid.hosts import load_host
from benchmarks.hybrid.score import by_scene, score_ions
from benchmarks.hybrid.study import make_study

pytestmark = pytest.mark.filterwarnings("ignore::peaksift.core.notes.StudyWarning")


@pytest.fixture(scope="module")
def hybrid(data):
    study = make_study(load_host(data, "plasma"), seed=2, sites_a_scene=12)
    return study.truth, scored(dict(zip(study.sheet["sample"], study.runs, strict=True)))


def test_a_clean_faint_peak_of_every_plasma_run_passes(hybrid):
    found = hybrid[1].features.query("abs(mz - 244.664) < 0.006 and abs(rt - 193) < 3")
    assert found["probability"].max() > 0.8


def test_planted_peaks_pass_even_if_broad_faint_or_on_a_background_ion(hybrid):
    truth, outcome = hybrid
    columns = (outcome.features[name].to_numpy() for name in ("mz", "rt", "probability"))
    found = by_scene(score_ions(truth, *columns, None, outcome.areas))["found"]
    assert found[["broad", "faint", "rare", "background"]].tolist() == [100] * 4
