"""The masses that a study's runs agree on."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from peaksift.core.arrays import Floats
from peaksift.core.calibration import MassCorrection
from peaksift.core.robust import group_means, group_medians
from peaksift.processing.calibrate.fit import fit_error
from peaksift.processing.calibrate.landmarks import MassLandmarks
from peaksift.processing.calibrate.search import WINDOW, possible_pairs

TRIED_AS_FIRST = 3  # runs, in case the richest is a stranger to the others
WIDEST_ION = 2.0  # tolerances; a wider cluster is a chain of several ions


@dataclass(frozen=True)
class Consensus:
    """The ions that recur, in order of m/z, and the runs' landmarks at these masses."""

    mz: Floats
    landmarks: MassLandmarks


def find_consensus(runs: Sequence[MassLandmarks], ppm: float) -> Consensus:
    """Each ion's median mass, as the typical runs read it. The runs are in order of injection."""
    fitted = _fitted_to_one(runs, ppm)
    run = np.repeat(np.arange(len(fitted)), [len(marks) for marks, _ in fitted])
    pooled = MassLandmarks(
        *(np.concatenate([vars(marks)[key] for marks, _ in fitted]) for key in vars(runs[0]))
    )
    ion, count = _ions(np.concatenate([marks.corrected(fit).mz for marks, fit in fitted]), ppm)
    # The course in time was only needed to tell the ions. Its median is the study's.
    over_mass = [fit.over_mass() for _, fit in fitted]
    pairs = zip(fitted, over_mass, strict=True)
    masses = np.concatenate([marks.corrected(fit).mz for (marks, _), fit in pairs])
    cell, cell_of_mark = np.unique((ion * len(fitted) + run)[ion >= 0], return_inverse=True)
    in_run = group_means(masses[ion >= 0], cell_of_mark, len(cell))
    # Between two equal batches the first injection decides, as a mean would be neither's mass.
    twice = (cell % len(fitted) == 0) & (len(fitted) % 2 == 0) & (len(fitted) > 2)
    votes = np.append(np.arange(len(cell)), np.flatnonzero(twice))
    mz = group_medians(in_run[votes], cell[votes] // len(fitted), count)
    recurs = np.bincount(cell // len(fitted), minlength=count) >= min(2, len(fitted))
    mz[recurs] *= 1 + 1e-6 * _typical_error(over_mass, mz[recurs])
    kept = np.append(recurs, False)[ion]
    return Consensus(np.sort(mz[recurs]), replace(pooled.take(kept), mz=mz[ion[kept]]))


def _fitted_to_one(
    runs: Sequence[MassLandmarks], ppm: float
) -> list[tuple[MassLandmarks, MassCorrection]]:
    """The runs that can be compared with one of the richest, each with its error against that."""
    best: list[tuple[MassLandmarks, MassCorrection]] = []
    for first in sorted(runs, key=len, reverse=True)[:TRIED_AS_FIRST]:
        ion, count = _ions(first.mz, ppm)
        masses = group_medians(first.mz[ion >= 0], ion[ion >= 0], count)
        masses, fitted = masses[~np.isnan(masses)], []
        for marks in runs:
            if marks is first:
                fitted.append((marks, MassCorrection.none()))
            elif fit := fit_error(possible_pairs(marks, masses), ppm):
                fitted.append((marks, fit.correction))
        best = max(best, fitted, key=len)
        if 2 * len(best) > len(runs):
            break
    return best


def _ions(mz: Floats, ppm: float) -> tuple[np.ndarray, int]:
    """A number for each cluster of masses, rising with them, and their count; -1 in a chain."""
    order = np.argsort(mz, kind="stable")
    logs = 1e6 * np.log(mz[order])
    starts = np.flatnonzero(np.diff(logs, prepend=-np.inf) > WINDOW * ppm)
    sizes = np.diff(starts, append=len(mz))
    narrow = logs[starts + sizes - 1] - logs[starts] <= WIDEST_ION * ppm
    ion = np.empty(len(mz), np.int64)
    ion[order] = np.repeat(np.where(narrow, np.arange(len(starts)), -1), sizes)
    return ion, len(starts)


def _typical_error(corrections: Sequence[MassCorrection], mz: Floats) -> Floats:
    """The median error of the half of the runs that is nearest to the middle one.

    Between two equal batches the middle falls on the side of the first injection, which is the
    nearest to the instrument's own calibration. A mean would be a mass that neither read.
    """
    if not len(mz):
        return mz
    errors = np.array([one.error_ppm(mz, np.zeros(len(mz))) for one in corrections])
    offsets = errors.mean(axis=1)
    middles = np.argsort(offsets, kind="stable")[[(len(offsets) - 1) // 2, len(offsets) // 2]]
    apart = np.abs(errors[:, None] - errors[middles]).mean(axis=2)
    nearest = np.argsort(apart[:, apart[0].argmin()], kind="stable")
    return np.median(errors[nearest[: (len(offsets) + 1) // 2]], axis=0)
