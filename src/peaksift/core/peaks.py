"""Ion chromatograms and peaks of one run."""

from dataclasses import dataclass, fields

import numpy as np

from peaksift.core.arrays import Flags, Floats, Ints, Singles

CLEAR_SN = 15.0  # weaker peaks have a poor m/z and apex, and many are ripples
FEWEST_CLEAR = 20  # a faint run still offers its best peaks


@dataclass(frozen=True)
class Eics:
    """Extracted ion chromatograms. EIC `i` holds the points `offsets[i]:offsets[i + 1]`.

    Within an EIC `scan` rises strictly; scans with no point are left out.
    """

    offsets: Ints
    scan: Ints
    mz: Floats
    intensity: Singles

    def __len__(self) -> int:
        return len(self.offsets) - 1


@dataclass(frozen=True)
class Peaks:
    """Chromatographic peaks, in the run's own times. Areas are intensity x seconds.

    The last four columns are centWave's `sn`, `scale`, `f` and `lmin`; NaN where a detector
    has no such value.
    """

    mz: Floats
    mz_min: Floats
    mz_max: Floats
    rt: Floats
    rt_min: Floats
    rt_max: Floats
    area: Floats
    height: Floats
    sn: Floats
    scale: Floats
    region: Floats
    left_index: Floats

    def __len__(self) -> int:
        return len(self.mz)

    def take(self, rows: Ints | Flags) -> "Peaks":
        """The peaks at `rows`."""
        return Peaks(*(getattr(self, field.name)[rows] for field in fields(self)))

    def clear(self) -> "Peaks":
        """The peaks by which runs can be compared.

        Ripples on a background ion recur in every run, and in a blank can outnumber the peaks.
        """
        peaks = self.take(self.height > 0)
        sn = np.nan_to_num(peaks.sn, nan=CLEAR_SN)
        return peaks.take(sn >= np.sort(sn)[-FEWEST_CLEAR:].min(initial=CLEAR_SN))
