"""A small study with peaks to correct, analysed once for all the tests that need it."""

import numpy as np
from support.clean import OTHER_PEAKS, Injection, Peak, scaled, write_study
from support.command import peaksift

from peaksift.core.formula import ion_mz

SINGLE = Peak(200.1, 100.0, 1e6)
PAIR = Peak(310.2, 140.0, 8e5), Peak(310.2, 165.0, 4e5)
FUSED = Peak(420.3, 200.0, 5e5), Peak(420.3, 204.0, 5e5)
CAFFEINE = Peak(ion_mz("C8H10N4O2", "[M+H]+") * (1 + 3e-6), 62.0, 3e5)
TOO_LATE = Peak(555.5, 288.0, 2e4)  # beyond `rt_range`, so that it never becomes a feature
PEAKS = (SINGLE, *PAIR, *FUSED, CAFFEINE, TOO_LATE, *OTHER_PEAKS)
FACTORS = {"A1": 1.0, "A2": 1.1, "A3": 0.9, "B1": 2.0, "B2": 2.1, "=B3": 1.9}
FACTORS |= {"QC1": 1.45, "QC2": 1.5, "QC3": 1.55}
SCALES = np.array([*FACTORS.values()])
KNOWN = """name,mz,formula,adduct,rt,internal standard
too late,555.5,,,285,
caffeine,,C8H10N4O2,[M+H]+,60,yes
=absent,333.333,,,100,
"""


def analyse(folder):
    """Write the study in `folder`, and return its results folder."""
    kinds = {"A": ("sample", "A"), "B": ("sample", "B"), "Q": ("qc", "")}
    study = {
        name: Injection(name, *kinds[name.lstrip("=")[0]], scaled(PEAKS, factor))
        for name, factor in FACTORS.items()
    }
    sheet = write_study(folder / "study", study)
    (folder / "known.csv").write_text(KNOWN)
    settings = [f"compounds.known={folder / 'known.csv'}", "rt_range=[0, 280]"]
    settings += ["stats.permutations=19", "normalize.method=none", "calibrate.method=none"]
    words = [word for setting in settings for word in ("--set", setting)]
    peaksift("run", sheet, "-o", folder / "out", "--cores", 1, *words)
    return folder / "out"


def feature_at(features, peak):
    """The name of the feature that is nearest a peak, in a table indexed by feature."""
    own = features[np.isclose(features["mz"], peak.mz, rtol=1e-5)]
    return (own["rt"] - peak.apex).abs().idxmin()
