"""What a run holds, as stored and before any cleaning."""

import math
from collections import Counter
from dataclasses import dataclass
from heapq import heappush, heappushpop

import numpy as np

from peaksift.io.atomic import PathLike
from peaksift.io.raw.centroid.judging import PROFILE_SHARE, SCANS_JUDGED, drawn_ions
from peaksift.io.raw.faults import naming
from peaksift.io.raw.formats import file_format, read_spectra
from peaksift.io.raw.spectrum import RawSpectrum, Scan


@dataclass(frozen=True)
class RunSummary:
    """All but `format` and `ms2_scans` describe the MS1 scans; None where there are none.

    `mode` is what the file states (`centroid`, `profile`, `mixed` or `unstated`), and
    `judged_mode` what its points show. Times are seconds.
    """

    format: str
    ms1_scans: int
    ms2_scans: int
    positive_scans: int
    negative_scans: int
    mode: str | None
    judged_mode: str | None
    ion_mobility: bool
    points: int
    rt_first: float | None
    rt_last: float | None
    intensity_sum: float


def summarize_run(path: PathLike) -> tuple[RunSummary, frozenset[int]]:
    """A run's summary, and the MS levels in it. Only a few spectra are held at a time."""
    levels: Counter[int] = Counter()
    scans: list[Scan] = []
    highest: list[tuple[float, int, RawSpectrum]] = []
    points, total = 0, 0.0
    with naming(path), np.errstate(all="ignore"):
        for spectrum in read_spectra(path):
            levels[spectrum.scan.level] += 1
            if spectrum.scan.level == 1:
                finite = spectrum.intensity[np.isfinite(spectrum.intensity)]
                points += len(spectrum.mz)
                total += float(finite.sum(dtype=np.float64))
                scans.append(spectrum.scan)
                entry = (float(finite.max(initial=0)), -len(scans), spectrum)
                (heappush if len(highest) < SCANS_JUDGED else heappushpop)(highest, entry)
        drawn = drawn_ions(kept for _, _, kept in highest)
        kind = file_format(path)
    times = [scan.seconds for scan in scans if math.isfinite(scan.seconds)]
    summary = RunSummary(
        kind,
        levels[1],
        levels[2],
        sum(scan.polarity == "positive" for scan in scans),
        sum(scan.polarity == "negative" for scan in scans),
        _stated_mode({scan.mode for scan in scans}),
        ("profile" if drawn.mean() > PROFILE_SHARE else "centroid") if len(drawn) else None,
        any(scan.mobility for scan in scans),
        points,
        times[0] if times else None,
        times[-1] if times else None,
        total,
    )
    return summary, frozenset(levels)


def _stated_mode(modes: set[str]) -> str | None:
    stated = modes - {"unstated"} or modes
    return "mixed" if len(stated) > 1 else next(iter(stated), None)
