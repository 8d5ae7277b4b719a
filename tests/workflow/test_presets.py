"""Each paper's preset, through the real workflow."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from support.clean import PEAKS, Injection, scaled, write_study

from peaksift.settings.layers import presets

HIGH = scaled(PEAKS, 10)  # clear of Kumler's prefilter
PAIR = [Injection("a", peaks=HIGH), Injection("b", peaks=scaled(HIGH, 2))]
CONTROLS = [
    Injection("qc1", "qc", peaks=scaled(HIGH, 1.5)),
    Injection("qc2", "qc", peaks=scaled(HIGH, 1.51)),
    Injection("blank", "blank", peaks=scaled(HIGH[:10], 2)),
]


def run_preset(folder, preset, injections):
    sheet = write_study(folder, {injection.name: injection for injection in injections})
    options = ["-o", folder / "out", "--preset", preset, "--cores", "1", "--until", "features"]
    subprocess.run([sys.executable, "-m", "peaksift", "run", sheet, *options], check=True)
    features = pd.read_csv(folder / "out/features.csv", index_col="feature")
    return features.join(pd.read_csv(folder / "out/areas.csv", index_col="feature"))


@pytest.mark.parametrize("preset", sorted(set(presets()) - {"schiffman2019"}))
def test_a_preset_measures_the_clean_file(tmp_path, preset):
    features = run_preset(tmp_path, preset, PAIR).sort_values("mz")
    start = 30 if preset == "kumler2023" else 0
    truth = sorted((peak for peak in HIGH if peak.apex >= start), key=lambda peak: peak.mz)
    assert features.mz.tolist() == pytest.approx([peak.mz for peak in truth], rel=1e-6)
    assert features.a.tolist() == pytest.approx([peak.area for peak in truth], rel=0.01)
    assert features.keep.all()


def test_schiffmans_preset_drops_what_the_blank_holds(tmp_path):
    features = run_preset(tmp_path, "schiffman2019", PAIR + CONTROLS)
    in_blank = np.isin(features.mz.round(3), np.round([peak.mz for peak in HIGH[:10]], 3))
    assert (len(features), in_blank.sum()) == (30, 10)
    assert features.reason.fillna("").str.contains("blank").tolist() == in_blank.tolist()


@pytest.mark.parametrize("preset", presets())
def test_every_value_is_marked_as_the_papers_or_ours(preset):
    lines = [line.partition("#") for line in presets()[preset].read_text().splitlines()]
    marks = [mark for setting, _, mark in lines if setting.strip()[-1:] not in ":"]
    assert marks
    assert all(mark.startswith((" paper", " ours")) for mark in marks)
