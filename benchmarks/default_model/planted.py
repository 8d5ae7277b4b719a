"""What a hybrid study's truth says of its features."""

import numpy as np
import pandas as pd

from benchmarks.hybrid.donors import EXTENT_IN_WIDTHS
from benchmarks.hybrid.score import match_ions, uncalibrated
from benchmarks.hybrid.truth import HybridTruth

CLEAR_IN_FLOORS = 5  # a fainter 13C partner trains nothing
MARGIN_IN_WIDTHS = 3  # beyond a peak's extent, for its drift and scatter


def planted_truth(truth: HybridTruth, features: pd.DataFrame) -> pd.DataFrame:
    """`good` and `scene`, indexed by the features' rows.

    A planted peak is good. Whatever is found on a planted background ion, away from its peak, is
    bad. The host's own features have no truth.
    """
    ions, mz, rt = truth.ions, features["mz"].to_numpy(), features["rt"].to_numpy()
    own, _ = match_ions(ions, mz, rt)
    clear = (own >= 0) & (ions["height_in_floors"] >= CLEAR_IN_FLOORS).to_numpy()
    scene = ions["scene"].where(ions["isotope"] == 0, "13C")
    good = pd.DataFrame({"good": 1.0, "scene": scene[clear].to_numpy()}, own[clear])
    first, last = EXTENT_IN_WIDTHS[0] - MARGIN_IN_WIDTHS, EXTENT_IN_WIDTHS[1] + MARGIN_IN_WIDTHS
    bad, mz = np.zeros(len(mz), bool), uncalibrated(ions, mz, rt)
    for ion in ions[ions["scene"] == "background"].itertuples():
        widths = (rt - ion.rt) / ion.width
        bad |= (np.abs(mz / ion.mz - 1) < ion.ppm / 1e6) & ((widths < first) | (widths > last))
    bad[own[own >= 0]] = False
    return pd.concat([good, pd.DataFrame({"good": 0.0, "scene": "no peak"}, np.flatnonzero(bad))])
