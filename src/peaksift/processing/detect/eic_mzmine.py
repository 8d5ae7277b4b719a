"""MZmine 2's EICs, which follow their last point (Myers 2017, "MZmine 2 EIC Construction")."""

import numpy as np

from peaksift.core.arrays import Floats, Ints, Singles
from peaksift.core.kernel import kernel
from peaksift.core.peaks import Eics
from peaksift.core.run import Run
from peaksift.processing.detect.eic_points import (
    count_reaching,
    gather_eics,
    reach_mz,
    select_eics,
    without_noise,
)
from peaksift.processing.detect.settings import DetectSettings

PHRASE = "in chromatograms built as in MZmine 2 (Pluskal et al. 2010)"

_MOST_CELLS = 200_000  # bounds the look-up table
SPAN_SHARE = 1 / 2  # of the narrowest peak: a weak peak shows only its top


def build_eics(run: Run, settings: DetectSettings) -> Eics:
    """EICs that outlive missed scans once they span half the narrowest peak width."""
    run = without_noise(run, settings.noise)
    reach, scan = reach_mz(run.mz, settings.ppm), run.scan_of_point
    cell_width = max(reach.max(initial=0), run.mz.max(initial=1) / _MOST_CELLS)
    cell = (run.mz / cell_width).astype(np.int64) + 1
    order = np.lexsort((-run.intensity, scan))
    number = _follow_last_points(
        order,
        scan,
        run.times[scan],
        run.mz,
        run.intensity,
        cell,
        np.full(cell.max(initial=0) + 2, -1),
        reach,
        SPAN_SHARE * min(settings.peak_width),
    )
    eics = gather_eics(run, number, add_up=False)
    count, intensity = settings.prefilter
    return select_eics(eics, count_reaching(eics, intensity) >= count)


@kernel
def _follow_last_points(
    order: Ints,
    scan: Ints,
    time: Floats,
    mz: Floats,
    intensity: Singles,
    cell: Ints,
    newest: Ints,
    reach: Floats,
    min_span_seconds: float,
) -> Ints:
    """Each point's EIC, numbered by its first point; -1 if the point or its EIC was discarded.

    `newest[c]` and `older` chain the last points of open EICs in each cell of m/z.
    """
    eic, older = np.zeros(len(mz), np.int64) - 1, np.zeros(len(mz), np.int64)
    last = np.zeros(len(mz), np.int64)
    for point in order:
        best = -1
        for near in range(cell[point] - 1, cell[point] + 2):
            newer, other = -1, newest[near]
            while other >= 0:
                lasting = time[other] - time[eic[other]] >= min_span_seconds
                if last[eic[other]] == other and (lasting or scan[other] >= scan[point] - 1):
                    within = abs(mz[other] - mz[point]) <= reach[point]
                    if within and (best < 0 or intensity[other] > intensity[best]):
                        best = other
                    newer = other
                elif newer < 0:
                    newest[near] = older[other]
                else:
                    older[newer] = older[other]
                other = older[other]
        if best < 0 or scan[best] < scan[point]:
            eic[point] = point if best < 0 else eic[best]
            last[eic[point]] = point
            older[point], newest[cell[point]] = newest[cell[point]], point
    for point in range(len(mz)):
        if eic[point] >= 0 and time[last[eic[point]]] - time[eic[point]] < min_span_seconds:
            eic[point] = -1
    return eic
