"""The defaults against the truth of simulated studies, at the accuracy that the docs state."""

import pytest
from support.scored import scored

from peaksift.tools.simulate.design import SimulationDesign
from peaksift.tools.simulate.score import score_features
from peaksift.tools.simulate.study import plan_study


@pytest.mark.filterwarnings("ignore::peaksift.core.notes.StudyWarning")
@pytest.mark.parametrize(("instrument", "width"), [("orbitrap", 2), ("tof", 80), ("unit", 12)])
def test_nearly_all_ions_are_found_and_measured_and_nothing_else(instrument, width):
    design = SimulationDesign(
        7, instrument, peak_width_seconds=width, replicates=1, qcs=1, compounds=300
    )
    study = plan_study(design)
    runs = {sample.name: study.run(index) for index, sample in enumerate(study.samples)}
    outcome = scored(runs, {sample.name: sample.type for sample in study.samples})
    real = outcome.features["probability"] >= 0.5
    mz, rt = outcome.features[real][["mz", "rt"]].to_numpy().T
    score = score_features(study.truth, mz, rt, outcome.areas[real].to_numpy())
    assert score.found >= 0.99 and score.false <= 0.01 and score.areas >= 0.99
