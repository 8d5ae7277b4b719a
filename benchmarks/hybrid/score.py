"""How well a feature table, from any tool, recovers what was planted."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.hybrid.donors import EXTENT_IN_WIDTHS
from benchmarks.hybrid.scenes import SCATTER_LIMIT_IN_WIDTHS, SCENES, TAIL_PARENT
from benchmarks.hybrid.study import FREE_IN_TOLERANCES
from benchmarks.hybrid.truth import HybridTruth
from peaksift.core.arrays import Floats, Ints
from peaksift.io.results import read_csv

KEPT_FROM = 0.5
AREA_TOLERANCE = 0.2
WRONG_SHARE = 0.1  # of an ion's areas
ABSENT_BELOW = 0.1  # of the ion's median area, in a run that does not hold it
TIME_ANCHORS = 9
LARGEST_DRIFT_IN_WIDTHS = 3


def score_ions(
    truth: HybridTruth,
    mz: Floats,
    rt: Floats,
    probability: Floats,
    flag: Sequence[object] | None,
    areas: pd.DataFrame,
    *,
    rescale: bool = False,
) -> pd.DataFrame:
    """`truth.ions`, with what became of each. `areas` has a row a feature and a column a sample.

    Only features of probability 0.5 or more count. `feature` is the row of the ion's own (-1 if
    none), and `duplicates` counts the others within its peak. Of the `n_areas` runs that hold it,
    `n_right` are within 20 %; of the `n_absent` others, `n_empty` read under a tenth of its usual
    area. `rescale` divides by the median ratio to the truth, for a tool with other units.
    """
    kept = np.flatnonzero(np.asarray(probability) >= KEPT_FROM)
    own, duplicates = match_ions(truth.ions, np.asarray(mz)[kept], np.asarray(rt)[kept])
    found = own >= 0
    feature = np.append(kept, -1)[own]
    true = truth.areas.to_numpy()
    measured = np.full(true.shape, np.nan)
    measured[found] = areas[truth.areas.columns].to_numpy(float)[feature[found]]
    present, absent = (true > 0) & found[:, None], (true == 0) & found[:, None]
    held = np.where(true > 0, true, np.nan)
    if rescale:
        measured /= np.nanmedian(measured / held)
    ratio = np.nan_to_num(measured) / held
    empty = np.nan_to_num(measured) < ABSENT_BELOW * np.nanmedian(held, axis=1, keepdims=True)
    texts = np.array([""] * len(mz) if flag is None else flag, object)
    flags = np.append(np.where(pd.isna(texts), "", texts), "")
    return truth.ions.assign(
        feature=feature,
        duplicates=duplicates,
        flag=flags[feature],
        n_areas=present.sum(axis=1),
        n_right=(present & (np.abs(ratio - 1) <= AREA_TOLERANCE)).sum(axis=1),
        n_absent=absent.sum(axis=1),
        n_empty=(absent & empty).sum(axis=1),
        median_ratio=np.where(found, np.nanmedian(ratio, axis=1), np.nan),
    )


def score_folder(study: Path | str, results: Path | str) -> pd.DataFrame:
    """`score_ions` for a folder of peaksift's results."""
    features = read_csv(Path(results) / "features.csv")
    areas = read_csv(Path(results) / "areas.csv").set_index("feature").loc[features["feature"]]
    columns = (features[name].to_numpy() for name in ("mz", "rt", "probability"))
    return score_ions(HybridTruth.read(study), *columns, features.get("flag"), areas)


def by_scene(scored: pd.DataFrame) -> pd.DataFrame:
    """Per cent, a row a scene and one for `all`. The 13C partners are not counted.

    `found` and `duplicated` are of all ions, the rest of those found. An ion is `silently wrong`
    if over a tenth of its areas are off by 20 % and it has no flag.
    """
    ions = scored[scored["isotope"] == 0]
    groups = {scene: ions[ions["scene"] == scene] for scene in (*SCENES, TAIL_PARENT)}
    return pd.DataFrame({name: _shares(rows) for name, rows in (groups | {"all": ions}).items()}).T


def _shares(ions: pd.DataFrame) -> dict[str, float]:
    found = ions[ions["feature"] >= 0]
    flagged = found["flag"] != ""
    wrong = found["n_areas"] - found["n_right"] > WRONG_SHARE * found["n_areas"]
    counts = {
        "found": (len(found), len(ions)),
        "areas": (found["n_right"].sum(), found["n_areas"].sum()),
        "duplicated": ((ions["duplicates"] > 0).sum(), len(ions)),
        "silently wrong": ((wrong & ~flagged).sum(), len(found)),
        "flagged": (flagged.sum(), len(found)),
        "empty where absent": (found["n_empty"].sum(), found["n_absent"].sum()),
    }
    return {"ions": len(ions)} | {
        name: 100 * part / whole if whole else np.nan for name, (part, whole) in counts.items()
    }


def match_ions(ions: pd.DataFrame, mz: Floats, rt: Floats) -> tuple[Ints, Ints]:
    """Each ion's feature (-1 if none), and how many more lie within its peak.

    The closest pairs are matched first, up to one width apart, or as far as the ion scatters.
    """
    mz = uncalibrated(ions, mz, rt)
    ion, feature = np.nonzero(
        np.abs(mz / ions[["mz"]].to_numpy() - 1) <= ions[["ppm"]].to_numpy() * 1e-6
    )
    seconds = rt[feature] - ions["rt"].to_numpy()[ion]
    widths = (seconds - _time_offsets(ions, ion, seconds)[ion]) / ions["width"].to_numpy()[ion]
    leeway = np.where(ions["scene"] == "scatter", SCATTER_LIMIT_IN_WIDTHS, 0)[ion]
    order = np.argsort(np.abs(widths), kind="stable")
    own, duplicates, used = np.full(len(ions), -1), np.zeros(len(ions), int), set()
    for pair in order[(np.abs(widths) <= 1 + leeway)[order]]:
        if own[ion[pair]] < 0 and feature[pair] not in used:
            own[ion[pair]] = feature[pair]
            used.add(feature[pair])
    within = (widths >= EXTENT_IN_WIDTHS[0] - leeway) & (widths <= EXTENT_IN_WIDTHS[1] + leeway)
    for pair in order[within[order]]:
        if feature[pair] not in used:
            duplicates[ion[pair]] += 1
            used.add(feature[pair])
    return own, duplicates


def uncalibrated(ions: pd.DataFrame, mz: Floats, rt: Floats) -> Floats:
    """The features' m/z less their median offset from the clear ions: a tool may correct masses."""
    clear = ions[ions["scene"] == "clear"]
    error = mz / clear[["mz"]].to_numpy() - 1
    near = np.abs(error) <= FREE_IN_TOLERANCES * clear[["ppm"]].to_numpy() * 1e-6
    near &= np.abs(rt - clear[["rt"]].to_numpy()) <= clear[["width"]].to_numpy()
    return mz / (1 + np.median(error[near])) if near.any() else mz


def _time_offsets(ions: pd.DataFrame, ion: Ints, seconds: Floats) -> Floats:
    """How late the tool's times are at each ion, judged by clear ones: it may align to any run."""
    rt, width = ions["rt"].to_numpy(), ions["width"].to_numpy()
    clear = (ions["scene"] == "clear").to_numpy()[ion]
    anchors = np.flatnonzero(clear & (np.abs(seconds) <= LARGEST_DRIFT_IN_WIDTHS * width[ion]))
    if not len(anchors):
        return np.zeros(len(ions))
    nearest = np.argsort(np.abs(rt[:, None] - rt[ion[anchors]]), axis=1)[:, :TIME_ANCHORS]
    return np.median(seconds[anchors][nearest], axis=1)
