"""Ion chromatograms and peaks of one run."""

from dataclasses import dataclass, fields

from peaksift.core.arrays import Flags, Floats, Ints, Singles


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
