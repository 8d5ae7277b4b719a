"""The peaks of all runs, in one table on aligned time."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields

import numpy as np

from peaksift.core.alignment import Alignment
from peaksift.core.arrays import Flags, Floats, Ints
from peaksift.core.peaks import Peaks
from peaksift.processing.detect.estimates import Estimates


@dataclass(frozen=True)
class AlignedPeaks:
    """`strength` is the height in detection floors, and `width` the area over the height, which
    is about the width at half height. `sn` is infinite where a detector's is not comparable.
    """

    run: Ints
    mz: Floats
    mz_min: Floats
    mz_max: Floats
    rt: Floats
    rt_min: Floats
    rt_max: Floats
    strength: Floats
    width: Floats
    sn: Floats

    def __len__(self) -> int:
        return len(self.run)

    def take(self, rows: Ints | Flags) -> "AlignedPeaks":
        """The peaks at `rows`."""
        return AlignedPeaks(*(getattr(self, field.name)[rows] for field in fields(self)))


def pool_peaks(
    runs: Iterable[Peaks], alignment: Alignment, measured: Sequence[Estimates]
) -> AlignedPeaks:
    """Join the runs' peaks end to end."""
    columns: list[list[np.ndarray]] = [[] for _ in fields(AlignedPeaks)]
    for index, peaks in enumerate(runs):
        aligned = alignment.warp(index).to_aligned
        values = (
            np.full(len(peaks), index),
            *(peaks.mz, peaks.mz_min, peaks.mz_max),
            *(aligned(peaks.rt), aligned(peaks.rt_min), aligned(peaks.rt_max)),
            peaks.height / max(measured[index].floor, 1e-30),
            peaks.area / peaks.height,
            np.nan_to_num(peaks.sn, nan=np.inf, posinf=np.inf),
        )
        for column, value in zip(columns, values, strict=True):
            column.append(value)
    return AlignedPeaks(*(np.concatenate(columns.pop(0)) for _ in fields(AlignedPeaks)))
