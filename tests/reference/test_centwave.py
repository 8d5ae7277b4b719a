"""centWave and the aligners against XCMS's results on real runs."""

import numpy as np
import pandas as pd
import pytest
from support.detectors import stated

from peaksift.io.raw.load import load_run
from peaksift.processing.align.methods import align_runs
from peaksift.processing.align.runs import StudyRun
from peaksift.processing.detect import centwave, eic_roi


def detected(path, **settings):
    run, _ = load_run(path, "auto")
    settings = stated(prefilter=[3, 100], **settings)
    peaks = centwave.find_peaks(run, eic_roi.build_eics(run, settings), settings)
    return StudyRun.of(path.name.split(".")[0], path.name, False, lambda: run, lambda: peaks)


@pytest.fixture(scope="module")
def lb12hl(data):
    paths = sorted((data / "lb12hl").glob("*.mzML.gz"))
    return [detected(path, ppm=25, peak_width=[20, 50], snr=0) for path in paths]


@pytest.fixture(scope="module")
def good_peaks(data):
    """XCMS's picked peaks of shape 0.8 or more. `aligned` is its apex, `rt` the run's own time."""
    table = pd.read_csv(data / "lb12hl/xcms_peaks.csv").query("not filled and shape >= 0.8")
    table = table.assign(aligned=table.rt, rtmin=table.rtmin_raw, rtmax=table.rtmax_raw)
    for name, warp in pd.read_csv(data / "lb12hl/xcms_alignment.csv").groupby("sample"):
        rows = table["sample"] == name
        table.loc[rows, "rt"] = np.interp(table.aligned[rows], warp.rt_adjusted, warp.rt_raw)
    return table


def agreement(theirs, runs):
    """The share found (within 5 ppm, each apex inside the other's bounds), and r of log areas."""
    ours, areas = {run.name: run.peaks() for run in runs}, []
    for peak in theirs.itertuples():
        own = ours[peak.sample]
        same = own.take(
            (np.abs(own.mz / peak.mz - 1) <= 5e-6)
            & (np.maximum(own.rt_min, peak.rtmin) <= np.minimum(own.rt, peak.rt))
            & (np.minimum(own.rt_max, peak.rtmax) >= np.maximum(own.rt, peak.rt))
        )
        if len(same):
            areas.append((peak.into, same.area[np.abs(same.rt - peak.rt).argmin()]))
    share, r = len(areas) / len(theirs), np.corrcoef(np.log(areas).T)[0, 1]
    print(f"found {len(areas)} of {len(theirs)}, r = {r:.4f}")
    return share, r


def test_centwave_finds_xcms_good_peaks_in_lb12hl(good_peaks, lb12hl):
    share, r = agreement(good_peaks, lb12hl)
    assert share >= 0.95
    assert r >= 0.99


def test_centwave_finds_xcms_peaks_in_sacurine(data):
    names = ["QC1_001", "HU_neg_017"]
    settings = {"ppm": 8, "peak_width": [7, 30], "noise": 5000, "centwave": {"mz_diff": 0.013}}
    runs = [detected(data / f"sacurine/{name}.mzML.gz", **settings) for name in names]
    theirs = pd.read_csv(data / "sacurine/xcms_peaks.csv.gz")
    share, r = agreement(theirs[theirs["sample"].isin(names)], runs)
    assert share >= 0.95
    assert r >= 0.99


@pytest.mark.parametrize("method", ["obiwarp", "landmarks"])
def test_good_apexes_agree_at_least_as_closely_as_under_xcms(good_peaks, lb12hl, method):
    table = good_peaks.groupby("feature").filter(lambda f: len(f) == f["sample"].nunique() == 3)
    alignment, ours = align_runs(lb12hl, method).alignment, table.rt.copy()
    for index, run in enumerate(lb12hl):
        rows = table["sample"] == run.name
        ours[rows] = alignment.warp(index).to_aligned(table.rt[rows].to_numpy())
    times = pd.DataFrame({"ours": ours, "xcms": table.aligned, "raw": table.rt})
    spread = times.groupby(table.feature).agg(np.ptp).agg(["median", "mean"])
    print(spread)
    assert (spread.ours <= spread.xcms).all()
    assert spread.ours["median"] < spread.raw["median"]
