"""centWave's regions of interest (Myers 2017, "XCMS EIC Construction")."""

import numpy as np

from peaksift.core.arrays import Floats, Ints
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

PHRASE = "in centWave's regions of interest (Tautenhahn et al. 2008)"

# A region has at least four points, and at most two fewer than the smallest scale (Myers 2017).
FEWEST_POINTS, SHORT_OF_SCALE = 4, 2


def centwave_scales(peak_width: tuple[float, float], scan_seconds: float) -> Floats:
    """Half the peak widths in scans, in steps of two."""
    smallest, largest = sorted(max(1, round(width / scan_seconds / 2)) for width in peak_width)
    return np.arange(smallest, largest + 1, 2, dtype=np.float64)


def fewest_points(scales: Floats) -> int:
    """The length of the shortest region."""
    return max(FEWEST_POINTS, int(scales[0]) - SHORT_OF_SCALE)


def build_eics(run: Run, settings: DetectSettings) -> Eics:
    """Unbroken series of points, each within `ppm` of the running mean m/z of its series."""
    run = without_noise(run, settings.noise)
    shortest = fewest_points(centwave_scales(settings.peak_width, run.scan_seconds))
    region = _follow_means(run.offsets, run.mz, reach_mz(run.mz, settings.ppm))
    region[np.bincount(region)[region] < shortest] = -1
    eics = gather_eics(run, region, add_up=True)
    count, intensity = settings.prefilter
    strong = count_reaching(eics, intensity) >= count
    return select_eics(eics, strong & (np.diff(eics.offsets) >= shortest))


@kernel
def _follow_means(offsets: Ints, mz: Floats, reach: Floats) -> Ints:
    """Each point's region. Only the regions of the previous scan's points are open."""
    region = np.zeros(len(mz), np.int64)
    mean, size = np.zeros(len(mz)), np.zeros(len(mz))
    regions = 0
    for scan in range(len(offsets) - 1):
        start = offsets[scan]
        earlier = offsets[max(scan - 1, 0)]
        for point in range(start, offsets[scan + 1]):
            while earlier + 1 < start and mean[region[earlier + 1]] <= mz[point]:
                earlier += 1
            nearest, distance = regions, reach[point]
            # The open regions either side, and that of this scan's last point.
            for other in (earlier, min(earlier + 1, start - 1), point - 1):
                if offsets[max(scan - 1, 0)] <= other < point:
                    apart = abs(mean[region[other]] - mz[point])
                    if apart <= distance:
                        nearest, distance = region[other], apart
            regions = max(regions, nearest + 1)
            region[point] = nearest
            size[nearest] += 1
            mean[nearest] += (mz[point] - mean[nearest]) / size[nearest]
    return region
