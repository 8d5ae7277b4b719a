"""Telling apart the kinds of MS1 scan that an instrument interleaves."""

import math
from collections import Counter
from dataclasses import dataclass

import numpy as np

from peaksift.core.arrays import Flags, Floats, Ints
from peaksift.io.raw.scans import Scans

# Leucine enkephalin and Glu-fibrinopeptide B, in both polarities
_LOCK_MASSES = np.array([554.2615, 556.2771, 783.8275, 785.8421])
_LOCK_TOLERANCE_MZ = 0.1  # a lock mass is not yet corrected
_SAME_WINDOW_SHARE = 0.9
_MOST_KINDS = 100
_LONGEST_UNDECLARED_CYCLE = 6
_FEWEST_CYCLES = 5

Window = tuple[float, ...]


@dataclass(frozen=True)
class ScanKind:
    """The scans, by number, that share a source and an m/z window."""

    source: str
    low: float
    high: float
    scans: Ints

    def __str__(self) -> str:
        window = f"m/z {self.low:g}-{self.high:g}" if self.high < np.inf else ""
        return ", ".join(filter(None, [self.source.replace("=", " "), window])) or "full scans"

    def among(self, other: "ScanKind") -> int:
        """How many of these scans lie between the other kind's first and last."""
        first, last = np.searchsorted(self.scans, other.scans[[0, -1]])
        return int(last - first)

    def interleaves(self, other: "ScanKind") -> bool:
        """Whether the two run side by side, and not one after the other."""
        return self.among(other) + other.among(self) > 0


def scan_kinds(scans: Scans) -> list[ScanKind]:
    """The kinds in a run of tidy scans: as the file declares them, or else as the points show."""
    ranges = _observed_ranges(scans)
    sources = [header.source for header in scans.headers]
    if len(set(sources)) > _MOST_KINDS:  # a number that counts scans, not kinds of scan
        sources = [""] * len(scans)
    sources = [
        source if math.isnan(header.voltage) else f"{source} voltage={header.voltage:g}".strip()
        for source, header in zip(sources, scans.headers, strict=True)
    ]
    if len(set(sources)) == 1:
        sources = np.where(_lock_mass_scans(scans), "lock mass", sources).tolist()
    windows = _declared_windows(scans, ranges)
    if np.all(windows == windows[0]) and len(set(sources)) == 1:
        windows = _alternating_ranges(ranges, windows)
    members: dict[tuple[str, float, float], list[int]] = {}
    for scan, (source, (low, high)) in enumerate(zip(sources, windows.tolist(), strict=True)):
        members.setdefault((source, low, high), []).append(scan)
    return [ScanKind(*key, np.array(numbers)) for key, numbers in members.items()]


def scanned_range(scans: Scans) -> tuple[float, float]:
    """The lowest and highest m/z of the windows that tidy scans declare, or else NaN."""
    windows = _declared_windows(scans, _observed_ranges(scans))
    low, high = float(windows[:, 0].min()), float(windows[:, 1].max())
    return (low, high) if high < np.inf else (np.nan, np.nan)


def _observed_ranges(scans: Scans) -> Floats:
    ranges = np.full((len(scans), 2), np.nan)
    filled = np.diff(scans.offsets) > 0
    ranges[filled, 0] = scans.mz[scans.offsets[:-1][filled]]
    ranges[filled, 1] = scans.mz[scans.offsets[1:][filled] - 1]
    return ranges


def _declared_windows(scans: Scans, ranges: Floats) -> Floats:
    """Each scan's window, with windows that are nearly alike made the same.

    Many converters declare the range of a scan's own points, which says nothing of the method.
    """
    windows = np.array([(header.window_low, header.window_high) for header in scans.headers])
    stated = (windows[:, 0] >= 0) & (windows[:, 0] < windows[:, 1]) & (windows[:, 1] < np.inf)
    own_range = np.all(np.abs(windows - ranges) < 0.01, axis=1)
    rounded = list(map(tuple, windows[stated].round(1).tolist()))
    counts = Counter(rounded)
    most = min(_MOST_KINDS, len(scans) // 3)
    if not 0 < len(counts) <= most or 2 * own_range.sum() > np.isfinite(ranges[:, 0]).sum():
        return np.tile([0.0, np.inf], (len(scans), 1))
    usual: dict[Window, Window] = {}
    for window, _ in counts.most_common():
        alike = (other for other in usual.values() if _shared(other, window) >= _SAME_WINDOW_SHARE)
        usual[window] = next(alike, window)
    windows[:] = next(iter(usual))
    windows[stated] = [usual[window] for window in rounded]
    return windows


def _shared(a: Window, b: Window) -> float:
    whole = max(a[1], b[1]) - min(a[0], b[0])
    return (min(a[1], b[1]) - max(a[0], b[0])) / whole if whole > 0 else 1.0


def _alternating_ranges(ranges: Floats, otherwise: Floats) -> Floats:
    """Windows that the file does not declare: every nth scan keeps to an m/z range of its own."""
    for period in range(2, _LONGEST_UNDECLARED_CYCLE + 1):
        phases = [ranges[phase::period] for phase in range(period)]
        if min(np.isfinite(phase[:, 0]).sum() for phase in phases) < _FEWEST_CYCLES:
            break
        windows = np.array([(np.nanmin(phase), np.nanmax(phase)) for phase in phases])
        windows = np.column_stack([np.floor(windows[:, 0]), np.floor(windows[:, 1]) + 1])
        rising = windows[np.argsort(windows[:, 0])]
        widths = rising[:, 1] - rising[:, 0]
        if np.all(rising[:-1, 1] - rising[1:, 0] < np.minimum(widths[:-1], widths[1:]) / 4):
            return windows[np.arange(len(ranges)) % period]
    return otherwise


def _lock_mass_scans(scans: Scans) -> Flags:
    """Where no id tells: lone scans whose highest ion is a lock mass that their neighbours lack."""
    is_lock = np.zeros(len(scans), np.bool_)
    filled = np.flatnonzero(np.diff(scans.offsets))
    if len(filled) < _FEWEST_CYCLES:
        return is_lock
    spectra = map(scans.points, filled.tolist())
    highest = np.array([mz[intensity.argmax()] for mz, intensity in spectra])
    is_lock[filled] = np.abs(highest[:, None] - _LOCK_MASSES).min(axis=1) < _LOCK_TOLERANCE_MZ
    gaps = np.diff(np.flatnonzero(is_lock))
    if len(gaps) < _FEWEST_CYCLES - 1:
        return np.zeros_like(is_lock)
    usual_gap = np.median(gaps)
    regular = np.mean(np.abs(gaps - usual_gap) <= 1 + usual_gap / 4) >= 0.8
    return is_lock & bool(regular and usual_gap >= 4 and gaps.min() > 1)
