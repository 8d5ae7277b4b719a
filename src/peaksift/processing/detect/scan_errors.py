"""How the m/z of a whole scan moves within a run, seen in the ions that last from scan to scan.

A jump, a drift or the load of a huge peak moves all of a scan's ions together. Taken off before
traces are followed, it cannot cut them. Masses are handled as 1e6 x their logarithm, in which a
difference is in ppm.
"""

import math
from typing import NamedTuple

import numpy as np

from peaksift.core.arrays import Floats, Ints, Singles
from peaksift.core.calibration import ScanErrors
from peaksift.core.kernel import kernel
from peaksift.core.mass import UNIT_RESOLUTION_PPM
from peaksift.core.run import Run

STRONGEST = 120  # points of a scan: enough for an error ten times finer than one point's
LARGEST_JUMP_PPM = 130.0  # a lost lock mass moves less; a wider search meets more strangers
ROUNDS = 3  # of weighting a scan's ions; more change nothing
FEWEST_IONS = 3  # of two ions that disagree, either may be the one that moves by itself
AGREEING_SHARE = 1 / 3  # of the ions with a match, for a jump; chance matches scatter
SETTLED_SCANS = 3  # a point that has recurred so often is no noise
PATIENCE = 3  # an ion is remembered for this many times the scans that it was seen in
LEAST_ERROR = 0.25  # of the tolerance: scans that move less are left as they are
SIGMAS = 4.0  # standard errors that a scan must lie beyond that
BACKGROUND_SHARE = 0.25  # of the scans, for an ion to be background


class _Ions(NamedTuple):
    """Each ion's mean mass, the number of its scans, their mean time, and the last of them."""

    mass: Floats
    seen: Ints
    time: Floats
    last: Ints


def scan_errors(run: Run, ppm: float) -> ScanErrors:
    """The error of each scan about the run's median, and the run's background ions."""
    if ppm >= UNIT_RESOLUTION_PPM or not len(run.mz):
        return ScanErrors.none()
    offsets, mz = _strongest(run.offsets, run.mz, run.intensity)
    ions = _Ions(*(np.empty(len(mz), kind) for kind in (float, np.int64, float, np.int64)))
    error, standard_error, count = _follow(offsets, 1e6 * np.log(mz), run.times, ppm, ions)
    centre = np.median(error)
    moves = (np.abs(error - centre) > LEAST_ERROR * ppm + SIGMAS * standard_error).any()
    lasting = np.flatnonzero(ions.seen[:count] >= max(BACKGROUND_SHARE * len(error), SETTLED_SCANS))
    return ScanErrors(
        run.times if moves else np.empty(0),
        1e6 * np.expm1(1e-6 * (error - centre)) if moves else np.empty(0),
        np.exp(1e-6 * (ions.mass[lasting] + centre)),
        ions.time[lasting],
    )


@kernel
def _strongest(offsets: Ints, mz: Floats, intensity: Singles) -> tuple[Ints, Floats]:
    """The offsets and m/z of at least the `STRONGEST` points of each scan.

    The top eleven bits of a float give its size within an eighth, which saves sorting.
    """
    bits, counts = intensity.view(np.int32), np.zeros(1 << 11, np.int32)
    starts, chosen, size = np.zeros(len(offsets), np.int64), np.empty(len(mz) + 1), 0
    for scan in range(len(offsets) - 1):
        counts[:] = 0
        for point in range(offsets[scan], offsets[scan + 1]):
            counts[bits[point] >> 20] += 1
        least, above = len(counts), 0
        while least > 0 and above < STRONGEST:
            least -= 1
            above += counts[least]
        for point in range(offsets[scan], offsets[scan + 1]):
            chosen[size] = mz[point]
            size += bits[point] >> 20 >= least
        starts[scan + 1] = size
    return starts, chosen[:size]


@kernel
def _follow(
    offsets: Ints, masses: Floats, times: Floats, ppm: float, ions: _Ions
) -> tuple[Floats, Floats, int]:
    """Each scan's error and its standard error, and the number of `ions` that were filled in."""
    errors, standard_errors = np.zeros(len(times)), np.zeros(len(times))
    remembered, count, error = np.empty(0, np.int64), 0, 0.0
    for scan in range(len(times)):
        points = masses[offsets[scan] : offsets[scan + 1]]
        step, standard_errors[scan] = _common_step(_misses(points, error, remembered, ions), ppm)
        errors[scan] = error = error + step
        remembered, count = _remember(points, error, scan, times, ppm, remembered, ions, count)
    return errors, standard_errors, count


@kernel
def _misses(points: Floats, error: float, remembered: Ints, ions: _Ions) -> Floats:
    """How far each point, less `error`, lies from the nearest settled ion within a jump."""
    misses, size, start = np.empty(len(points)), 0, 0
    for point in points:
        mass, nearest = point - error, math.inf
        while start < len(remembered) and ions.mass[remembered[start]] < mass - LARGEST_JUMP_PPM:
            start += 1
        for place in range(start, len(remembered)):
            miss = mass - ions.mass[remembered[place]]
            if miss < -LARGEST_JUMP_PPM:
                break
            if abs(miss) < abs(nearest) and ions.seen[remembered[place]] >= SETTLED_SCANS:
                nearest = miss
        if nearest < math.inf:
            misses[size] = nearest
            size += 1
    return misses[:size]


@kernel
def _common_step(misses: Floats, ppm: float) -> tuple[float, float]:
    """The miss that most ions share, and its standard error; no step unless enough agree."""
    step, agreeing = 0.0, _count_near(misses, 0.0, ppm)
    if 2 * agreeing < len(misses):
        most = max(agreeing + 1, int(AGREEING_SHARE * len(misses)))
        for miss in misses:
            near = _count_near(misses, miss, ppm)
            if near > most:
                step, most, agreeing = miss, near, near
    if agreeing < FEWEST_IONS:
        return 0.0, math.inf
    total = squares = 0.0
    for _ in range(ROUNDS):
        total = moment = squares = 0.0
        for miss in misses:
            weight = max(1 - ((miss - step) / ppm) ** 2, 0.0) ** 2  # Tukey's biweight
            total += weight
            moment += weight * (miss - step)
            squares += weight * (miss - step) ** 2
        step += moment / total if total > 0 else 0.0
    return step, math.sqrt(squares / total / (total - 1)) if total > 1 else math.inf


@kernel
def _count_near(misses: Floats, centre: float, ppm: float) -> int:
    count = 0
    for miss in misses:
        if abs(miss - centre) < ppm / 2:
            count += 1
    return count


@kernel
def _remember(
    points: Floats,
    error: float,
    scan: int,
    times: Floats,
    ppm: float,
    old: Ints,
    ions: _Ions,
    count: int,
) -> tuple[Ints, int]:
    """Add a scan's points to their ions, or as new ones. Gives the ions to remember, by mass."""
    new, size, place = np.empty(len(old) + len(points), np.int64), 0, 0
    for index in range(len(points) + 1):
        mass = points[index] - error if index < len(points) else math.inf
        while place < len(old) and not _is_nearest(old, place, mass, ppm, ions):
            new[size] = ion = old[place]
            size += scan - ions.last[ion] <= PATIENCE * ions.seen[ion]
            place += 1
        if index == len(points):
            break
        if place < len(old) and abs(mass - ions.mass[old[place]]) <= ppm:
            ion = old[place]
            place += 1
        else:
            ion, count = count, count + 1
            ions.mass[ion], ions.seen[ion], ions.time[ion] = mass, 0, 0.0
        ions.seen[ion] += 1
        ions.mass[ion] += (mass - ions.mass[ion]) / ions.seen[ion]
        ions.time[ion] += (times[scan] - ions.time[ion]) / ions.seen[ion]
        ions.last[ion], new[size] = scan, ion
        size += 1
    return new[:size], count


@kernel
def _is_nearest(old: Ints, place: int, mass: float, ppm: float, ions: _Ions) -> bool:
    """Whether a search upward for the ion of `mass` ends at this place."""
    below = mass - ions.mass[old[place]]
    return below <= ppm and (place + 1 == len(old) or ions.mass[old[place + 1]] - mass >= below)
