"""Many features that read 0 in one batch or run, which is seldom biology."""

from collections.abc import Sequence

import numpy as np

from peaksift.core.arrays import Flags, Floats
from peaksift.core.design import listed
from peaksift.core.features import Areas, FeatureBounds
from peaksift.core.notes import warn
from peaksift.core.samples import Sample

USUALLY_FOUND = 0.9  # of the other runs
FEWEST_FEATURES = 10
FEWEST_OTHERS = 3
BATCH_SHARE = 0.05  # of the features that are usually found
RUN_SHARE = 0.15
TIMES_TYPICAL = 5  # a single run must also have this many times the zeros of a typical one
TWIN_PPM = 200.0
MOST = 0.5  # of the zeros that a cause must explain
DENSE = 0.8  # of the features in a range that must be 0 for the range to be the cause


def warn_of_zeros(areas: Areas, boxes: FeatureBounds, samples: Sequence[Sample]) -> None:
    """Name the batches and runs in which features are 0 that nearly all other runs have."""
    by_name = {sample.name: sample for sample in samples}
    columns = [by_name[name] for name in areas.samples]
    study = np.array([sample.type in ("sample", "qc") for sample in columns])
    batches = np.array([sample.batch or "" for sample in columns], object)
    zero, found = areas.values == 0, areas.detected
    named = np.zeros(len(columns), bool)
    for batch in sorted(set(batches[study]) - {""}):
        own = study & (batches == batch)
        others = study & ~own
        if own.sum() > 1 and others.sum() > 1:
            usual = found[:, others].mean(axis=1) >= USUALLY_FOUND
            lost = usual & zero[:, own].all(axis=1)
            if lost.sum() >= max(FEWEST_FEATURES, BATCH_SHARE * usual.sum()):
                _warn(f"batch '{batch}'", own, others, lost, usual, areas, boxes)
                named |= own
    if study.sum() <= FEWEST_OTHERS:
        return
    finds, runs = found[:, study].sum(axis=1), np.flatnonzero(study)

    def usual_beside(run: int) -> Flags:
        return finds - found[:, run] >= USUALLY_FOUND * (len(runs) - 1)

    counts = np.array([np.count_nonzero(usual_beside(run) & zero[:, run]) for run in runs.tolist()])
    least = max(FEWEST_FEATURES, TIMES_TYPICAL * np.median(counts))
    for run in runs[(counts >= least) & ~named[runs]]:
        own, usual = np.arange(len(columns)) == run, usual_beside(run)
        if (lost := usual & zero[:, run]).sum() >= RUN_SHARE * usual.sum():
            _warn("", own, study & ~own, lost, usual, areas, boxes)


def _warn(
    batch: str,
    own: Flags,
    others: Flags,
    lost: Flags,
    usual: Flags,
    areas: Areas,
    boxes: FeatureBounds,
) -> None:
    names = [name for name, chosen in zip(areas.samples, own, strict=True) if chosen]
    runs = listed(names)
    only = areas.detected[:, own].any(axis=1) & ~areas.detected[:, others].any(axis=1)
    cause, advice = _likely_cause(boxes, lost, usual, np.asarray(only))
    warn(
        f"{lost.sum()} of the {usual.sum()} features that nearly all other runs have are 0 in "
        + (f"every run of {batch} ({runs})" if batch else runs)
        + f". {cause}",
        f"{advice} Do not take these zeros for a difference between the samples.",
    )


def _likely_cause(boxes: FeatureBounds, lost: Flags, usual: Flags, only: Flags) -> tuple[str, str]:
    """`only` marks the features that no other runs have, which may be the lost ones displaced."""
    twins = np.flatnonzero(only)
    twins = twins[np.argsort(boxes.mz[twins], kind="stable")]
    masses, times = [], []
    for row in np.flatnonzero(lost):
        mz, reach = boxes.mz[row], boxes.mz[row] * TWIN_PPM * 1e-6
        near = twins[slice(*np.searchsorted(boxes.mz[twins], [mz - reach, mz + reach]))]
        same_time = (boxes.rt[near] >= boxes.rt_min[row]) & (boxes.rt[near] <= boxes.rt_max[row])
        same_mass = (boxes.mz[near] >= boxes.mz_min[row]) & (boxes.mz[near] <= boxes.mz_max[row])
        masses += list(1e6 * (boxes.mz[near[same_time & ~same_mass]][:1] / mz - 1))
        times += list(boxes.rt[near[same_mass]][:1] - boxes.rt[row])
    if len(masses) >= MOST * lost.sum():
        return (
            f"Most seem to have rows of their own there, {np.median(masses):+.0f} ppm off in m/z.",
            "Leave calibrate.method at auto, or set group.ppm wide enough to hold that error.",
        )
    if len(times) >= MOST * lost.sum():
        return (
            f"Most seem to have rows of their own there, {np.median(times):+.0f} s off in time.",
            "Check the alignment in the report, and that the runs used the same gradient.",
        )
    if span := _range_of(boxes.rt, lost, usual):
        return (
            f"They elute from {span[0]:.0f} to {span[1]:.0f} s, where the spray may have failed.",
            "Look at the total ion chromatogram in the report, and inject again or set rt_range.",
        )
    if span := _range_of(boxes.mz, lost, usual):
        return (
            f"They lie from m/z {span[0]:.0f} to {span[1]:.0f}, which may not have been scanned.",
            "Check the scan range of the instrument's method.",
        )
    return (
        "The likely cause is a weaker injection or a less sensitive instrument.",
        "Compare the total ion chromatograms in the report.",
    )


def _range_of(values: Floats, lost: Flags, usual: Flags) -> tuple[float, float] | None:
    """The range of the lost features, if nearly all in it are lost and nearly all others not."""
    low, high = np.quantile(values[lost], [0.02, 0.98])
    inside = usual & (values >= low) & (values <= high)
    dense = lost[inside].mean() >= DENSE and inside.sum() <= DENSE * usual.sum()
    return (float(low), float(high)) if dense else None
