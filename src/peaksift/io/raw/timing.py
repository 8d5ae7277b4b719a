"""Putting a run's scans on strictly rising times."""

from dataclasses import replace

import numpy as np

from peaksift.core.arrays import Floats
from peaksift.core.notes import warn
from peaksift.io.raw.faults import RunFault
from peaksift.io.raw.scans import Scans

_ADVICE = "If this is unexpected, convert the file again."
_SHORTEST_USUAL_STEP_SECONDS = 0.018  # a scan a second, with minutes taken for seconds
_SAME_SECONDS = 1e-6


def in_time_order(scans: Scans, name: str) -> Scans:
    """The scans that have a time, in order of it."""
    times = scans.times
    timed = np.flatnonzero(np.isfinite(times))
    if not len(timed):
        raise RunFault("gives no times for its scans, so it has no chromatography to analyse.")
    if len(timed) < len(times):
        warn(f"{name}: left out {len(times) - len(timed)} scan(s) that have no time.", _ADVICE)
    if np.any(np.diff(times[timed]) < 0):
        warn(f"{name}: the scans are stored out of order, and were sorted by time.", _ADVICE)
    return scans.take(timed[np.argsort(times[timed], kind="stable")])


def without_repeats(scans: Scans, name: str) -> Scans:
    """The scans, less those that copy the time and points of the one before."""
    tied = (np.flatnonzero(np.diff(scans.times) < _SAME_SECONDS) + 1).tolist()
    copies = [scan for scan in tied if _repeats_previous(scans, scan)]
    if copies:
        warn(f"{name}: left out {len(copies)} scan(s) that repeat the one before.", _ADVICE)
    return scans.take(np.delete(np.arange(len(scans)), copies))


def _repeats_previous(scans: Scans, scan: int) -> bool:
    (mz, intensity), (last_mz, last_intensity) = scans.points(scan), scans.points(scan - 1)
    return np.array_equal(mz, last_mz) and np.array_equal(intensity, last_intensity)


def with_distinct_times(scans: Scans, name: str) -> Scans:
    """Scans that share a time are spread evenly towards the next time."""
    times = scans.times
    firsts = np.flatnonzero(np.diff(times, prepend=-np.inf) >= _SAME_SECONDS)
    _check_scan_rate(times[firsts], name)
    if len(firsts) == len(times):
        return scans
    if len(firsts) == 1 and len(times) > 2:
        raise RunFault("gives all its scans one time, so it has no chromatography to analyse.")
    warn(
        f"{name}: {len(times) - len(firsts)} scan(s) carry the same time as the one before, "
        "and were spaced evenly up to the next time.",
        _ADVICE,
    )
    step = (times[-1] - times[0]) / firsts[-1] if firsts[-1] else 1.0
    end = times[-1] + step * (len(times) - firsts[-1])
    spread = np.interp(np.arange(len(times)), [*firsts, len(times)], [*times[firsts], end])
    if np.any(np.diff(spread) <= 0):
        raise RunFault("gives scan times too large to tell its scans apart.")
    pairs = zip(scans.headers, spread.tolist(), strict=True)
    return replace(scans, headers=[header._replace(seconds=time) for header, time in pairs])


def _check_scan_rate(times: Floats, name: str) -> None:
    if len(times) >= 50 and times[-1] - times[0] < _SHORTEST_USUAL_STEP_SECONDS * len(times):
        warn(
            f"{name}: its {len(times)} scans span only {times[-1] - times[0]:.3g} s.",
            "Check that the converter has not labelled minutes as seconds.",
        )
