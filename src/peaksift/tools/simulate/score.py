"""How well a feature table, from any tool, matches a simulation's truth."""

from dataclasses import dataclass

import numpy as np

from peaksift.core.arrays import Flags, Floats, Ints
from peaksift.tools.simulate.ions import pairs_within
from peaksift.tools.simulate.truth import Truth

AREA_TOLERANCE = 0.2
_TIME_FRAME_PIECES = 12
_ANCHORS_PER_PIECE = 8


@dataclass(frozen=True)
class Score:
    """Three shares, NaN where there is nothing to count, and what they were counted from.

    `found` is of the ions that stand ten times above the floor in some run, and `false` of the
    features, duplicates included. `areas` is of the found ions' values in the runs where they
    stand that high; a missing value is wrong.

    `ion_of_feature` is -1 for a false or duplicate feature. `area_ratio` is measured over true
    area, ions x runs, and NaN where it is not counted.
    """

    found: float
    false: float
    areas: float
    strong_ions: int
    ion_of_feature: Ints
    duplicate: Flags
    area_ratio: Floats


def score_features(
    truth: Truth, mz: Floats, rt: Floats, areas: Floats, *, rescale: bool = False
) -> Score:
    """Score features; `areas` has a column for each of `truth.samples`, in that order.

    `rescale` divides the areas by their median ratio to the truth, for a tool with other units.
    """
    ion, feature = _candidates(truth, mz, rt)
    feature_of_ion, ion_of_feature = np.full(len(truth), -1), np.full(len(mz), -1)
    for one, other in zip(ion.tolist(), feature.tolist(), strict=True):
        if feature_of_ion[one] < 0 and ion_of_feature[other] < 0:
            feature_of_ion[one], ion_of_feature[other] = other, one

    found, strong = feature_of_ion >= 0, truth.strong.any(axis=1)
    rows, runs = np.nonzero(truth.strong & found[:, None])
    ratios = np.nan_to_num(areas[feature_of_ion[rows], runs]) / truth.area[rows, runs]
    if rescale and ratios.any():
        ratios /= np.median(ratios[ratios > 0])
    area_ratio = np.full(truth.area.shape, np.nan)
    area_ratio[rows, runs] = ratios
    return Score(
        found=_share(found[strong]),
        false=_share(ion_of_feature < 0),
        areas=_share(np.abs(ratios - 1) <= AREA_TOLERANCE),
        strong_ions=int(strong.sum()),
        ion_of_feature=ion_of_feature,
        duplicate=(ion_of_feature < 0) & np.isin(np.arange(len(mz)), feature),
        area_ratio=area_ratio,
    )


def _share(flags: Flags) -> float:
    return float(flags.mean()) if len(flags) else float("nan")


def _candidates(truth: Truth, mz: Floats, rt: Floats) -> tuple[Ints, Ints]:
    """Pairs of ion and feature within the m/z tolerance and one FWHM, the closest first."""
    ion, feature = pairs_within(truth.mz, truth.match_mz, mz)
    late = rt[feature] - truth.rt[ion]
    late -= _time_frame(truth, ion, late)
    time_error = np.abs(late) / truth.fwhm_seconds[ion]
    mz_error = np.abs(mz[feature] - truth.mz[ion]) / truth.match_mz[ion]
    order = np.argsort(np.hypot(time_error, mz_error), kind="stable")
    order = order[time_error[order] <= 1]
    return ion[order], feature[order]


def _time_frame(truth: Truth, ion: Ints, late: Floats) -> Floats:
    """How late the tool's times are at each pair's ion: it may have aligned to any of the runs."""
    drift = np.abs(truth.times - truth.true_times).max()
    near = truth.strong[ion].any(axis=1) & (np.abs(late) <= drift + truth.fwhm_seconds[ion])
    anchors = np.flatnonzero(near)
    if len(anchors) < _ANCHORS_PER_PIECE:
        return np.zeros(len(ion))
    rt = truth.rt[ion]
    count = min(_TIME_FRAME_PIECES, len(anchors) // _ANCHORS_PER_PIECE)
    pieces = np.array_split(anchors[np.argsort(rt[anchors], kind="stable")], count)
    centres = [np.median(rt[piece]) for piece in pieces]
    return np.interp(rt, centres, np.clip([np.median(late[p]) for p in pieces], -drift, drift))
