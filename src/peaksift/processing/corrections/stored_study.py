"""What a finished analysis has stored, as far as it takes to measure a feature again."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow.parquet as pq

from peaksift.core.alignment import Warp
from peaksift.core.arrays import Floats
from peaksift.core.features import Areas
from peaksift.core.mass import mass_scale, tolerance_mz
from peaksift.core.samples import Sample
from peaksift.io.atomic import PathLike
from peaksift.io.records import load_record
from peaksift.io.stored_runs import StoredRun
from peaksift.processing.corrections.open_run import OpenRun
from peaksift.processing.group.grouping import Members


@dataclass(frozen=True)
class StoredStudy:
    """`metrics`, `areas` and the file `peaks` are of the same features.

    `fill_ppm` is the setting `fill.ppm`. A caller that keeps runs open gives its own `open_run`.
    """

    samples: Sequence[Sample]
    runs: Sequence[StoredRun]
    metrics: pd.DataFrame
    areas: Areas
    peaks: PathLike
    fill_ppm: float | str
    open_run: Callable[[StoredRun], OpenRun] = OpenRun.of
    _bounds: dict[int, Floats] = field(default_factory=dict)
    _warps: dict[StoredRun, Warp] = field(default_factory=dict)

    @cached_property
    def column_of(self) -> dict[str, int]:
        """Each sample's place in the sheet."""
        return {name: column for column, name in enumerate(self.areas.samples)}

    def runs_of(self, polarity: str) -> list[StoredRun]:
        """The runs that can hold a feature of this polarity, in order of name."""
        return [run for run in self.runs if run.holds(polarity)]

    def members(self, polarity: str) -> Members:
        """How the features of this polarity were measured."""
        path = Path(self.runs_of(polarity)[0].folder, "members.npz")
        return load_record(path, Members, mapped=True)

    def mz_ranges(self, polarity: str, mz: float, mz_min: float, mz_max: float) -> Floats:
        """The lowest and highest m/z of a feature's trace in each run of its polarity."""
        members = self.members(polarity)
        if not members.consensus:
            window = float(tolerance_mz(np.array(mz), members.point_ppm))
            mz_min, mz_max = min(mz_min, mz - window), max(mz_max, mz + window)
        offsets = mass_scale(np.array(mz), members.point_ppm) * members.offset_ppm * 1e-6
        return np.column_stack([mz_min + offsets, mz_max + offsets])

    def warp(self, run: StoredRun) -> Warp:
        """A run's warp, with no file left open."""
        if run not in self._warps:
            warp = run.warp()
            self._warps[run] = Warp(np.array(warp.raw), np.array(warp.aligned))
        return self._warps[run]

    def time_range(self, polarity: str) -> tuple[float, float]:
        """The aligned times of the first and last scan of any run; infinite if none has a scan."""
        times = [self.warp(run).aligned for run in self.runs_of(polarity)]
        ends = [float(own[end]) for own in times if len(own) for end in (0, -1)]
        return min(ends, default=-np.inf), max(ends, default=np.inf)

    def peaks_of(self, rows: Sequence[int], columns: Sequence[str]) -> pd.DataFrame:
        """The peak that gave the area of each of these features in each sample."""
        features = self.metrics.iloc[list(rows)].set_index("feature")
        wanted = list(dict.fromkeys(["feature", "sample", "rt_aligned", *columns]))
        chosen = [("feature", "in", features.index.tolist() or [""])]
        peaks = pq.read_table(self.peaks, columns=wanted, filters=chosen).to_pandas()
        apart = np.abs(peaks["rt_aligned"].to_numpy() - features["rt"][peaks["feature"]].to_numpy())
        return peaks.iloc[np.argsort(apart, kind="stable")].drop_duplicates(["feature", "sample"])

    def stored_bounds(self, row: int) -> Floats:
        """A feature's aligned start and stop in each sample; the usual ones where it has none."""
        if row not in self._bounds:
            feature = self.metrics.iloc[row]
            bounds = np.tile([feature["rt_min"], feature["rt_max"]], (len(self.samples), 1))
            peaks = self.peaks_of([row], ["rt_min", "rt_max"])
            own = dict(zip(peaks["sample"], peaks[["rt_min", "rt_max"]].to_numpy(), strict=True))
            for run in self.runs_of(feature.get("polarity", "")):
                if run.sample in own:
                    bounds[self.column_of[run.sample]] = self.warp(run).to_aligned(own[run.sample])
            self._bounds[row] = bounds
        return self._bounds[row]
