"""The real studies that peaks are taken from and put into."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

from peaksift.core.arrays import Floats, Ints
from peaksift.core.run import Run
from peaksift.io.raw.load import load_run

FLOOR_QUANTILE = 0.05  # of all centroids: about where the instrument stops recording
NOISE_BINS = 8
NOISE_RANGE_IN_FLOORS = (1.5, 300)
MAD_TO_SD = 1.4826


@dataclass(frozen=True)
class Source:
    """A folder of the reference data. `ppm` holds all of an ion's centroids, in every run."""

    folder: str
    ppm: float
    fwhm_seconds: float


SOURCES = {
    "sacurine": Source("sacurine", ppm=8, fwhm_seconds=3.5),
    "plasma": Source("instruments/waters-plasma", ppm=40, fwhm_seconds=4.5),
}


@dataclass(frozen=True)
class Noise:
    """The scan-to-scan scatter of a centroid at each `intensity`: `relative` to it, and in m/z."""

    intensity: Floats
    relative: Floats
    ppm: Floats

    def lacking(self, old: Floats, new: Floats) -> tuple[Floats, Floats]:
        """The scatter that a centroid must gain when it is scaled down: relative, and in ppm."""

        def gain(sd: Floats) -> Floats:
            before, after = (
                np.interp(np.log(np.maximum(level, 1)), np.log(self.intensity), sd)
                for level in (old, new)
            )
            return np.sqrt(np.maximum(after**2 - before**2, 0))

        return gain(self.relative), gain(self.ppm)


@dataclass(frozen=True)
class Host:
    """A real study: a run for each row of its sheet."""

    source: Source
    sheet: pd.DataFrame
    runs: list[Run]

    @cached_property
    def floor(self) -> float:
        """The lowest intensity that is reliably recorded."""
        return float(np.median([np.quantile(run.intensity, FLOOR_QUANTILE) for run in self.runs]))

    @cached_property
    def filled(self) -> Ints:
        """The runs that are not blanks."""
        return np.flatnonzero(self.sheet["type"] != "blank")

    @cached_property
    def _by_mz(self) -> list[tuple[Floats, Ints, Floats]]:
        orders = (np.argsort(run.mz) for run in self.runs)
        return [
            (run.mz[order], run.scan_of_point[order], run.intensity[order].astype(float))
            for run, order in zip(self.runs, orders, strict=True)
        ]

    def trace(self, run: int, mz: float) -> tuple[Floats, Floats]:
        """Each scan's highest centroid near `mz`: its intensity, and its error in ppm."""
        masses, scans, heights = self._by_mz[run]
        reach = mz * self.source.ppm * 1e-6
        rows = np.arange(*np.searchsorted(masses, [mz - reach, mz + reach]))
        rows = rows[np.argsort(heights[rows])]
        intensity, ppm = np.zeros((2, len(self.runs[run].times)))
        intensity[scans[rows]] = heights[rows]
        ppm[scans[rows]] = (masses[rows] / mz - 1) * 1e6
        return intensity, ppm

    def loudest(self, low: float, high: float) -> float:
        """The highest centroid of any run between two masses."""
        return max(
            heights[slice(*np.searchsorted(masses, [low, high]))].max(initial=0)
            for masses, _, heights in self._by_mz
        )

    @cached_property
    def noise(self) -> Noise:
        """Measured on one run, from each centroid against its ion's in the scans either side."""
        run = self.runs[self.filled[len(self.filled) // 2]]
        level, relative, ppm = np.concatenate(
            [_against_neighbours(run, i, self.source.ppm) for i in range(1, len(run.times) - 1)],
            axis=1,
        )
        edges = self.floor * np.geomspace(*NOISE_RANGE_IN_FLOORS, NOISE_BINS + 1)
        bins = [np.digitize(level, edges) == b for b in range(1, NOISE_BINS + 1)]
        # A point less the mean of two others has 1.5 times a point's variance.
        spreads = (
            np.array([np.median(np.abs(values[b])) for b in bins]) * MAD_TO_SD / np.sqrt(1.5)
            for values in (relative, ppm)
        )
        return Noise(np.sqrt(edges[1:] * edges[:-1]), *map(np.minimum.accumulate, spreads))


def _against_neighbours(run: Run, scan: int, ppm: float) -> Floats:
    """Rows: the neighbours' mean intensity, and the centroid's relative and ppm departure."""
    own = np.arange(run.offsets[scan], run.offsets[scan + 1])
    sides = []
    for other in (scan - 1, scan + 1):
        masses = run.mz[run.offsets[other] : run.offsets[other + 1]]
        nearest = np.searchsorted((masses[1:] + masses[:-1]) / 2, run.mz[own])
        sides.append(run.offsets[other] + nearest)
    errors = (run.mz[own] / run.mz[np.array(sides)] - 1) * 1e6
    level = run.intensity[np.array(sides)].mean(axis=0)
    rows = np.array([level, run.intensity[own] / level - 1, errors.mean(axis=0)])
    return rows[:, (np.abs(errors) <= ppm).all(axis=0)]


def load_host(data: Path, name: str) -> Host:
    """Read a study of `SOURCES` from the folder of reference data."""
    source = SOURCES[name]
    folder = data / source.folder
    if (folder / "samples.tsv").exists():
        sheet = pd.read_csv(folder / "samples.tsv", sep="\t", dtype=str)
    else:
        files = sorted(path.name for path in folder.glob("*.mzML.gz"))
        names = [file.partition(".")[0] for file in files]
        sheet = pd.DataFrame({"sample": names, "file": files, "type": "sample"})
    return Host(source, sheet, [load_run(folder / file, "auto")[0] for file in sheet["file"]])
