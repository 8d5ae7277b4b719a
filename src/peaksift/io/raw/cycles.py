"""One scan a cycle, from a run that interleaves several kinds of MS1 scan.

Left as they are, such scans break every chromatogram into teeth. Windows that complete one
another are joined; scans that measure the same ions another way are left out.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from peaksift.core.notes import note, warn
from peaksift.io.raw.scan_kinds import ScanKind, scan_kinds
from peaksift.io.raw.scans import ScanCollector, Scans
from peaksift.io.raw.spectrum import RawSpectrum

_ADVICE = "To analyse them instead, convert them to a file of their own."


def one_scan_a_cycle(scans: Scans, name: str) -> Scans:
    """The run's survey scans. They must be tidy and in order of time."""
    scans = _full_scans(scans, name)
    kinds = scan_kinds(scans)
    kept = _survey_kinds(kinds)
    for kind in kinds:
        if not any(kind is other for other in kept):
            warn(
                f"{name}: left out {len(kind.scans)} MS1 scan(s) of another kind ({kind}), "
                "such as lock-mass, high-energy or single-ion scans.",
                _ADVICE,
            )
    joined = [kind for kind in kept if any(_side_by_side(kind, other) for other in kept)]
    if not joined:
        return scans.take(np.sort(np.concatenate([kind.scans for kind in kept])))
    windows = "; ".join(map(str, sorted(joined, key=lambda kind: kind.low)))
    note(f"{name}: its scans alternate between windows ({windows}), and each cycle was joined.")
    collector = ScanCollector()
    for cycle in _cycles(kept):
        collector.add(_joined(scans, cycle, kept))
    return collector.scans()


def _full_scans(scans: Scans, name: str) -> Scans:
    """Those not marked as something else. A run with none keeps its commonest kind."""
    purposes = [header.purpose for header in scans.headers]
    counts = Counter(purposes)
    kept = min(
        counts, key=lambda purpose: (purpose != "", purpose == "calibration", -counts[purpose])
    )
    for purpose, count in counts.items():
        if purpose != kept:
            warn(
                f"{name}: left out {count} MS1 scan(s) that are marked as {purpose} scans.", _ADVICE
            )
    if kept:
        note(f"{name}: no scan is marked as a full scan, so its {kept} scans were analysed.")
    return scans.take(np.flatnonzero(np.array(purposes) == kept))


def _side_by_side(kind: ScanKind, other: ScanKind) -> bool:
    return kind is not other and kind.interleaves(other)


def _survey_kinds(kinds: Sequence[ScanKind]) -> list[ScanKind]:
    """Of the kinds that are scanned often, the foremost, and those that add to its window."""
    often = [kind for kind in kinds if not any(_is_rare(kind, other) for other in kinds)]
    widest = max(kind.high - kind.low for kind in often)

    def precedence(kind: ScanKind) -> tuple[bool, int, str, float]:
        """Narrow windows last; function 1 before function 2, and FTMS before ITMS."""
        width = kind.high - kind.low
        return width < widest / 3, len(kind.source), kind.source, -width

    kept: list[ScanKind] = []
    for kind in sorted(often, key=precedence):
        if not _is_second_view(kind, [other for other in kept if other.interleaves(kind)]):
            kept.append(kind)
    return kept


def _is_second_view(kind: ScanKind, others: Sequence[ScanKind]) -> bool:
    """Whether a kind adds next to no m/z to the others, or shares most of another source's."""
    return _covered(kind, others) >= 0.95 or any(
        max(_covered(kind, [other]), _covered(other, [kind])) > 0.5
        for other in others
        if other.source != kind.source
    )


def _is_rare(kind: ScanKind, other: ScanKind) -> bool:
    """Whether a kind is strewn among many more scans of another, as a lock mass is."""
    ratio = 10 if kind.source == other.source else 2.5
    strewn = 2 * kind.among(other) >= len(kind.scans)
    return strewn and len(other.scans) > ratio * len(kind.scans)


def _covered(kind: ScanKind, others: Sequence[ScanKind]) -> float:
    """The share of a kind's window that lies in the others' windows."""
    probes = np.linspace(kind.low, min(kind.high, 1e5), 100)
    inside = np.zeros(len(probes), np.bool_)
    for other in others:
        inside |= (other.low <= probes) & (probes <= other.high)
    return float(inside.mean())


def _cycles(kinds: Sequence[ScanKind]) -> Iterator[dict[int, int]]:
    """For each cycle, the scan of each kind in it. A cycle ends when a kind comes round again."""
    together = [[_side_by_side(kind, other) for other in kinds] for kind in kinds]
    order = sorted((scan, k) for k, kind in enumerate(kinds) for scan in kind.scans.tolist())
    cycle: dict[int, int] = {}
    for scan, k in order:
        if not all(together[k][other] for other in cycle):
            yield cycle
            cycle = {}
        cycle[k] = scan
    yield cycle


def _joined(scans: Scans, cycle: dict[int, int], kinds: Sequence[ScanKind]) -> RawSpectrum:
    """One spectrum at the cycle's mean time. Overlapping windows are cut in the middle."""
    rising = sorted(cycle, key=lambda k: kinds[k].low + kinds[k].high)
    cuts = [(kinds[a].high + kinds[b].low) / 2 for a, b in pairwise(rising)]
    cuts = np.maximum.accumulate([0.0, *cuts, np.inf]).tolist()
    mz_parts, intensity_parts = [], []
    for k, bounds in zip(rising, pairwise(cuts), strict=True):
        mz, intensity = scans.points(cycle[k])
        span = slice(*np.searchsorted(mz, bounds))
        mz_parts.append(mz[span])
        intensity_parts.append(intensity[span])
    headers = [scans.headers[scan] for scan in cycle.values()]
    seconds = sum(header.seconds for header in headers) / len(headers)
    low, high = min(h.window_low for h in headers), max(h.window_high for h in headers)
    return RawSpectrum(
        headers[0]._replace(seconds=seconds, window_low=low, window_high=high),
        np.concatenate(mz_parts),
        np.concatenate(intensity_parts),
    )
