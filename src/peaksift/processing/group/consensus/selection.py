"""Which of a region's proposed compounds the traces bear out, and where each lies in every run."""

import math

import numpy as np

from peaksift.core.arrays import Floats
from peaksift.core.kernel import kernel
from peaksift.processing.group.consensus.clusters import SAME_TIME
from peaksift.processing.group.consensus.compound import Chromatograms, Compound, Outline
from peaksift.processing.group.consensus.evidence import bumps_in_runs
from peaksift.processing.group.consensus.outline import centre_near, outline_of, strongest_runs
from peaksift.processing.group.consensus.shoulders import shoulder_between

RUNS_LOOKED_AT, FIRST_RUNS = 12, 4
# A peak within a stronger one is a compound if one run shows it beyond doubt,
SURE_SIGMAS, SURE_SHARE, SURE_VALLEY = 10.0, 0.35, 0.5
# or if it is clear in three runs (two in a small study), or in the stronger one's median profile.
CLEAR_SIGMAS, CLEAR_SHARE = 7.0, 0.08
RECURRING = 3
APART = 0.6  # in widths: no two peaks show closer than this
SLIVER = 0.003  # of a neighbour's height: at its foot, anything this low is its own unevenness
LOW = 0.03  # and anything this low must stand out
FOOT_REACH = 1.5  # in lengths of the neighbour's flank


def select(compounds: list[Compound], traces: Chromatograms) -> list[Compound]:
    """The strongest is outlined first. A weaker one within its bounds must stand out from it, or
    else is a part of it. So neither noise nor a single run's quirk can cut a peak.
    """
    kept: list[Compound] = []
    for one in sorted(compounds, key=lambda one: (not one.sure, -one.height.sum())):
        if not (one.sure or one.common):
            continue
        hosts = [host for host in kept if _lies_within(one, host, FOOT_REACH)]
        host = next((host for host in hosts if _is_part(one, host, traces)), None)
        if host is None:
            one.sure |= any(host.sure and _lies_within(one, host, 1.0) for host in hosts)
            _outline(one, traces)
            one.position = positions(one, kept, traces)
            kept.append(one)
        else:
            close = np.abs(one.apex - host.position) <= SAME_TIME * host.outline.width
            host.take_peaks(one, close & ~host.picked)
            host.position = np.where(host.picked, host.apex, host.position)
            host.clusters += one.clusters
            host.common |= one.common
    return kept


def _outline(one: Compound, traces: Chromatograms) -> None:
    one.outline = Outline(*outline_of(traces.smooth, one.apex, one.height, one.width))
    if len(one.clusters) > 1 or one.outline.width > one.width * 2:
        one.home = float(np.median(one.apex[one.picked]))


def _lies_within(one: Compound, host: Compound, reach: float) -> bool:
    late = (one.apex - host.position)[one.picked]
    inside = (late >= -reach * host.outline.before) & (late <= reach * host.outline.after)
    return 2 * np.count_nonzero(inside) >= len(late)


def _is_part(one: Compound, host: Compound, traces: Chromatograms) -> bool:
    picked = one.picked
    if 2 * np.count_nonzero((one.height < SLIVER * host.height)[picked]) > picked.sum():
        return True
    late = float(np.median((one.apex - host.position)[picked]))
    if abs(late) < APART * min(one.width, host.outline.width, 2 * traces.usual):
        return True
    low = 2 * np.count_nonzero((one.height < LOW * host.height)[picked]) > picked.sum()
    if not (low or _lies_within(one, host, 1.0)):
        return False
    width = max(min(one.width, abs(late)), min(host.outline.width, traces.usual))
    if stands_out(traces, one.apex, one.height, host.position, width):
        return False
    return math.isnan(
        shoulder_between(traces, host.position, host.height, width, late, late, math.inf)
    )


@kernel
def is_borne_out(traces: Chromatograms, apex: Floats, height: Floats, width: float) -> bool:
    """Whether the traces rise at picked peaks, which may have been pieces of a band of noise."""
    runs = strongest_runs(height, FIRST_RUNS)
    sigmas, _, _ = bumps_in_runs(traces, runs, apex, np.full(len(apex), np.nan), width)
    return bool(sigmas.max() >= CLEAR_SIGMAS)


@kernel
def stands_out(
    traces: Chromatograms, apex: Floats, height: Floats, other: Floats, width: float
) -> bool:
    """Whether single runs' traces bear out picked peaks, beside the `other` apexes if not NaN."""
    runs = strongest_runs(height, RUNS_LOOKED_AT)
    sigmas, shares, valleys = bumps_in_runs(traces, runs, apex, other, width)
    clear = 0
    for k in range(len(runs)):
        clear += sigmas[k] >= CLEAR_SIGMAS and shares[k] >= CLEAR_SHARE
        if sigmas[k] >= SURE_SIGMAS and shares[k] >= SURE_SHARE and valleys[k] <= SURE_VALLEY:
            return True
    return clear >= min(max(len(height) // 4, 2), RECURRING, len(height))


def positions(one: Compound, stronger: list[Compound], traces: Chromatograms) -> Floats:
    """Where no peak was picked, a compound moves with a close neighbour, or stays at home.

    A run whose alignment is uncertain is searched for it.
    """
    position = np.where(one.picked, one.apex, one.home)
    if one.picked.all():
        return position
    width = one.outline.width
    leader = min(stronger, key=lambda other: abs(other.home - one.home), default=None)
    if leader is not None and abs(leader.home - one.home) <= 4 * width:
        both = one.picked & leader.picked
        own, relative = (one.apex - one.home)[both], (one.apex - leader.apex)[both]
        if len(own) < 3:
            follows = np.abs(leader.position - leader.home) <= width
            distance = one.home - leader.home if not len(own) else relative.mean()
        else:
            follows, distance = np.full(len(both), relative.std() < own.std()), np.median(relative)
        position = np.where(follows & ~one.picked, leader.position + distance, position)
    elif leader is None:
        for run in np.flatnonzero((traces.slack > 0) & ~one.picked):
            position[run] = centre_near(traces.smooth[run], position[run], traces.slack[run], width)
    return position
