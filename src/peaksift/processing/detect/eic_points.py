"""The steps that the papers' EIC builders share."""

import numpy as np

from peaksift.core.arrays import Flags, Floats, Ints
from peaksift.core.mass import UNIT_RESOLUTION_PPM, tolerance_mz
from peaksift.core.peaks import Eics
from peaksift.core.run import Run


def reach_mz(mz: Floats, ppm: float) -> Floats:
    """The tolerance at each m/z. At unit resolution a plain ppm would join heavy isotopes."""
    return tolerance_mz(mz, ppm) if ppm >= UNIT_RESOLUTION_PPM else ppm * 1e-6 * mz


def without_noise(run: Run, noise: float) -> Run:
    """The run less its points below `noise`."""
    kept = run.intensity >= noise
    if kept.all():
        return run
    offsets = np.concatenate([[0], np.cumsum(kept)])[run.offsets]
    return Run(run.times, offsets, run.mz[kept], run.intensity[kept], run.polarity)


def gather_eics(run: Run, number: Ints, *, add_up: bool) -> Eics:
    """The EICs in order of their numbers; a point numbered -1 is in none.

    Points of one EIC and scan are added up at their weighted m/z, or else the highest stays.
    """
    points = np.flatnonzero(number >= 0)
    points = points[np.argsort(number[points], kind="stable")]
    number, scan = number[points], run.scan_of_point[points]
    mz, intensity = run.mz[points], run.intensity[points]
    first = np.flatnonzero(np.diff(number, prepend=-1) | np.diff(scan, prepend=-1))
    counts = np.diff(first, append=len(points))
    merged = (np.add if add_up else np.maximum).reduceat(intensity, first)
    weight = intensity if add_up else intensity == np.repeat(merged, counts)
    moment = np.add.reduceat((mz - np.repeat(mz[first], counts)) * weight, first)
    centre = mz[first] + moment / np.add.reduceat(weight.astype(np.float64), first)
    starts = np.flatnonzero(np.diff(number[first], prepend=-1))
    return Eics(np.append(starts, len(first)), scan[first], centre, merged)


def count_reaching(eics: Eics, intensity: float) -> Ints:
    """The number of each EIC's points that reach `intensity`."""
    return np.add.reduceat((eics.intensity >= intensity).astype(np.int64), eics.offsets[:-1])


def select_eics(eics: Eics, wanted: Flags) -> Eics:
    """The EICs that are `wanted`."""
    sizes = np.diff(eics.offsets)
    points = np.repeat(wanted, sizes)
    offsets = np.concatenate([[0], np.cumsum(sizes[wanted])])
    return Eics(offsets, eics.scan[points], eics.mz[points], eics.intensity[points])
