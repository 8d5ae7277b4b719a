"""Fitted curves share out the signal, point by point."""

import math
from typing import NamedTuple

import numpy as np

from peaksift.core.arrays import Flags, Floats
from peaksift.core.kernel import kernel
from peaksift.processing.group.consensus.compound import (
    Chromatograms,
)
from peaksift.processing.group.consensus.shapes import (
    curve_at,
    fill_curve,
)

CURVE_DOUBT = 0.003  # of its area: what a curve may misplace, however well it fits
DOMINANT = 0.7  # of all curves at its apex
ABOVE_CURVES = 1.5  # up to this many times their sum, the signal is the curves'


class Signal(NamedTuple):
    """A row a run, from the cell `first` on: the trace above its baseline (NaN beyond the
    compounds' bounds), and that baseline.
    """

    first: int
    above: Floats
    base: Floats


@kernel
def drop_unseen(curves: Floats, doubtful: Flags) -> Flags:
    """A rare compound that was not picked must rise above its neighbours' curves, or it only makes
    up for their misfit. Gives those that do not, runs x compounds, and sets their heights to 0.
    """
    absent = np.zeros(curves.shape[:2], np.bool_)
    for run in range(len(curves)):
        for k in range(curves.shape[1]):
            if doubtful[k, run]:
                total = 0.0
                for other in curves[run]:
                    total += other[0] * curve_at(curves[run, k, 1] - other[1], other[2:])
                absent[run, k] = curves[run, k, 0] < DOMINANT * total
                curves[run, k, 0] *= not absent[run, k]
    return absent


@kernel
def divide(
    traces: Chromatograms,
    signal: Signal,
    curves: Floats,
    absent: Flags,
    peaks: np.ndarray,
    width: float,
) -> None:
    """Fill `peaks`. Their bounds are drawn in to where a neighbour's curve takes over."""
    count, size = len(peaks), signal.above.shape[1]
    shares = np.empty((count, size))
    for run in range(peaks.shape[1]):
        _fill_shares(
            shares,
            curves[run],
            absent[run],
            traces.smooth[run, signal.first :],
            signal.base[run],
            signal.first,
        )
        for k in range(count):
            peak, apex = peaks[k, run], curves[run, k, 1]
            net = core = under = contested = whole = 0.0
            for i in range(size):
                if not math.isnan(signal.above[run, i]):
                    part, seconds = shares[k, i], traces.seconds[run, signal.first + i]
                    area = signal.above[run, i] * seconds
                    net, under = net + part * area, under + part * signal.base[run, i] * seconds
                    whole, contested = whole + area, contested + part * (1 - part) * max(area, 0.0)
                    core += (
                        part * max(area, 0.0) * (abs(signal.first + i - apex) <= width / 2 + 0.5)
                    )
            if max(net, core) < 1e-3 * traces.floor[run]:  # a curve's far tail is no signal
                net = core = 0.0
            peak["apex"], peak["height"] = apex, curves[run, k, 0]
            peak["area"], peak["under"] = max(net, core), under
            peak["contested"] = (contested + CURVE_DOUBT * (whole - net)) / max(net, core, 1e-30)
            for other in range(count):
                if curves[run, other, 1] > apex:
                    border = _border(curves[run, k], curves[run, other])
                    peak["stop"] = min(peak["stop"], border - 0.5)
                    peaks[other, run]["start"] = max(peaks[other, run]["start"], border + 0.5)
        for k in range(count):
            peak = peaks[k, run]
            peak["start"], peak["stop"] = (
                min(peak["start"], peak["apex"]),
                max(peak["stop"], peak["apex"]),
            )


@kernel
def _fill_shares(
    shares: Floats, curves: Floats, absent: Flags, smooth: Floats, base: Floats, first: int
) -> None:
    """Each curve's share of each cell. Signal far above all curves goes to the nearest."""
    cells = np.empty(shares.shape[1])
    for i in range(len(cells)):
        cells[i] = first + i
    for k in range(len(curves)):
        fill_curve(curves[k], cells, shares[k])
        if absent[k]:
            shares[k].fill(0.0)
    for i in range(shares.shape[1]):
        fitted = nearness = 1e-200
        for k in range(len(curves)):
            fitted, nearness = (
                fitted + curves[k, 0] * shares[k, i],
                nearness + shares[k, i] + 1e-100,
            )
        level = smooth[i] - base[i]
        explained = min(ABOVE_CURVES * fitted / max(level, 1e-100), 1.0)
        for k in range(len(curves)):
            by_height = curves[k, 0] * shares[k, i] / fitted
            shares[k, i] = (
                explained * by_height + (1 - explained) * (shares[k, i] + 1e-100) / nearness
            )


@kernel
def _border(early: Floats, late: Floats) -> float:
    """Where two curves cross, but no nearer to an apex than a quarter of the way."""
    gap = late[1] - early[1]
    ratio = min(max((late[0] + 1e-9) / (early[0] + 1e-9), 1e-3), 1e3)
    low, high = 0.25 * gap, 0.75 * gap
    for _ in range(8):
        middle = (low + high) / 2
        if curve_at(middle, early[2:]) > ratio * curve_at(middle - gap, late[2:]):
            low = middle
        else:
            high = middle
    return early[1] + (low + high) / 2
