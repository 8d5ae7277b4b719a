"""Every compound's area in every run of a region."""

from typing import NamedTuple

import numpy as np

from peaksift.core.arrays import Floats, Ints
from peaksift.core.kernel import kernel
from peaksift.processing.group.consensus.baseline import baseline
from peaksift.processing.group.consensus.bounds import members_of, set_bounds
from peaksift.processing.group.consensus.compound import (
    PEAK,
    Chromatograms,
    Compounds,
    cell_of,
    width_of,
)
from peaksift.processing.group.consensus.outline import draw_outline
from peaksift.processing.group.consensus.overlaps import share

RESOLVED = 0.78  # in widths at half height: the ratio of closer curves rests on their shapes alone
BARELY_RESOLVED, SEEN_APART = 0.55, 3  # the least for two that so many runs have picked apart
CLEARLY_RESOLVED = 1.4  # the least for two that only a few runs show apart:
OFTEN_BOTH = 0.3  # fewer than this share
HIDDEN_FLOORS = 2.5  # scattered points at the floor add nothing to a peak this high: it hides them
SLIVER = 0.025  # of a neighbour's area: less must show in most runs to be a compound
OWN_APEX = 0.15  # picked peaks are a neighbour's if their own curve makes up less of their height


class Chain(NamedTuple):
    """Compounds that overlap: their places among those kept, in order of time, and their curves."""

    members: Ints
    curves: Floats


def integrate(
    compounds: Compounds, kept: Ints, traces: Chromatograms
) -> tuple[Ints, np.ndarray, list[Chain]]:
    """The compounds that the fits bear out, their `PEAK` in each run, and those that overlap."""
    peaks = np.empty((len(kept), len(traces.raw)), PEAK)
    chain, chains, merged = set_bounds(compounds, kept, traces, peaks), [], False
    numbers = chain.tolist()
    for number in dict.fromkeys(numbers):
        if numbers.count(number) == 1:
            a = numbers.index(number)
            _integrate_alone(peaks[a], width_of(compounds.rows[kept[a]]), traces)
            continue
        members = members_of(compounds, kept, chain, number)
        shared = peaks[members]
        chains.append(Chain(members, share(compounds, kept[members], traces, shared)))
        peaks[members] = shared
        if pair := _unresolved(compounds, kept[members], chains[-1].curves):
            stronger, weaker = sorted(members[list(pair)])
            _merge(compounds, kept[stronger], kept[weaker], traces)
            merged = True
        elif slivers := _slivers(compounds, kept[members], shared["area"]):
            compounds.rows["part_of"][list(slivers)] = list(slivers.values())
            merged = True
    if merged:
        return integrate(compounds, kept[compounds.rows["part_of"][kept] == kept], traces)
    _mend_zeros(compounds, kept, traces, peaks)
    return kept, peaks, chains


def _unresolved(compounds: Compounds, chain: Ints, curves: Floats) -> tuple[int, int] | None:
    """The two neighbours of a chain that least deserve to be two, if any do not."""
    heights, apexes = curves[:, :, 0], curves[:, :, 1]
    widths = np.exp(curves[:, :, 2:4]).sum(axis=2)
    weights = np.sqrt(heights[:, 1:] + heights[:, :-1]) + 1e-30
    gaps = 2 * np.abs(np.diff(apexes)) / (widths[:, 1:] + widths[:, :-1])
    gaps = (gaps * weights).sum(axis=0) / weights.sum(axis=0)
    picked, usual = compounds.height[chain].T, compounds.rows["usual"][chain]
    both, either = (join(picked[:, 1:], picked[:, :-1]) > 0 for join in (np.minimum, np.maximum))
    agreed = usual[1:] | usual[:-1] | (both.sum(axis=0) >= OFTEN_BOTH * either.sum(axis=0))
    seen = both.sum(axis=0) >= SEEN_APART
    gaps /= np.where(agreed, np.where(seen, BARELY_RESOLVED, RESOLVED), CLEARLY_RESOLVED)
    if gaps.min() < 1:
        return int(gaps.argmin()), int(gaps.argmin()) + 1
    for k in np.flatnonzero((heights * (picked > 0)).sum(axis=0) < OWN_APEX * picked.sum(axis=0)):
        later = k == 0 or (k < len(gaps) and gaps[k] < gaps[k - 1])
        return (int(k), int(k) + 1) if later else (int(k) - 1, int(k))
    return None


def _slivers(compounds: Compounds, chain: Ints, areas: Floats) -> dict[int, int]:
    """Those of a chain that are only pieces of a neighbour's flank, each with that neighbour."""
    slivers, homes = {}, compounds.rows["home"][chain]
    for k, picked in enumerate(compounds.height[chain] > 0):
        totals = areas[:, picked].sum(axis=1)
        hosts = np.flatnonzero(SLIVER * totals > totals[k])
        if len(hosts) and not compounds.rows["usual"][chain[k]]:
            host = hosts[np.abs(homes[hosts] - homes[k]).argmin()]
            if chain[host] not in slivers:
                slivers[int(chain[k])] = int(chain[host])
    return slivers


def _merge(compounds: Compounds, host: int, k: int, traces: Chromatograms) -> None:
    rows, apex, height, position = compounds
    higher = height[k] > height[host]
    apex[host, higher], height[host, higher] = apex[k, higher], height[k, higher]
    rows["part_of"][k], rows["unresolved"][host] = host, True
    rows["common"][host] |= rows["common"][k]
    rows["host"][rows["host"] == k] = rows["host"][host]
    if height[host].any():
        rows["picked_width"][host] = rows["picked_width"][[host, k]].max()
        draw_outline(rows[host], apex[host], height[host], 0.0, traces)
        position[host] = np.where(np.isnan(apex[host]), position[host], apex[host])


@kernel
def _integrate_alone(peaks: np.ndarray, width: float, traces: Chromatograms) -> None:
    """All that lies above the baseline is the compound's."""
    size = traces.raw.shape[1]
    for run in range(len(peaks)):
        peak, raw, smooth, seconds = (
            peaks[run],
            traces.raw[run],
            traces.smooth[run],
            traces.seconds[run],
        )
        apex = cell_of(peak["apex"], size)
        first = _retreat(smooth, apex, min(cell_of(peak["start"], size), apex), width)
        last = _retreat(smooth, apex, max(cell_of(peak["stop"], size), apex), width)
        level, slope = baseline(raw, seconds, first, last, width)
        floor = traces.floor[run]
        net = core = under = height = 0.0
        for i in range(first, last + 1):
            base = level + slope * (i - first)
            if base < floor and smooth[i] > HIDDEN_FLOORS * floor:
                base = 0.0
            net, under = net + (raw[i] - base) * seconds[i], under + base * seconds[i]
            if abs(i - peak["apex"]) <= width / 2 + 0.5:
                core += max(raw[i] - base, 0.0) * seconds[i]
                height = max(height, smooth[i] - base)
        peak["start"], peak["stop"] = first, last
        peak["area"] = max(net, core)  # a dip beside the apex is no reason to read 0
        peak["height"], peak["under"], peak["contested"] = height, under, 0.0


@kernel
def _mend_zeros(compounds: Compounds, kept: Ints, traces: Chromatograms, peaks: np.ndarray) -> None:
    """A picked peak in a dip of the background is measured from the lowest point beside it."""
    size = traces.raw.shape[1]
    for a, k in enumerate(kept):
        for run in range(len(traces.raw)):
            if peaks[a, run]["area"] == 0 and compounds.height[k, run] > 0:
                apex, reach = compounds.apex[k, run], compounds.rows[k]["picked_width"]
                first, last = cell_of(apex - reach, size), cell_of(apex + reach, size)
                lowest = traces.raw[run, first : last + 1].min()
                for i in range(first, last + 1):
                    peaks[a, run]["area"] += (traces.raw[run, i] - lowest) * traces.seconds[run, i]


@kernel
def _retreat(smooth: Floats, apex: int, bound: int, width: float) -> int:
    """Draw a bound back to the valley before something higher that it runs into in this run."""
    step = 1 if bound > apex else -1
    valley, top = apex, smooth[apex]
    for i in range(apex, bound + step, step):
        if abs(i - apex) <= width / 2:
            valley, top = i, max(top, smooth[i])
        elif smooth[i] <= smooth[valley]:
            valley = i
    return valley if smooth[bound] > 2 * smooth[valley] + 0.3 * top else bound
