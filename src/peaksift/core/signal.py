"""Compiled steps on points and traces that detection and measurement share."""

import math

import numpy as np

from peaksift.core.arrays import Floats
from peaksift.core.elementary import exp
from peaksift.core.kernel import kernel


@kernel
def first_at_least(values: Floats, start: int, stop: int, bound: float) -> int:
    """The first index in `start:stop` of rising `values` that reaches `bound`, else `stop`."""
    while start < stop:
        middle = (start + stop) // 2
        if values[middle] < bound:
            start = middle + 1
        else:
            stop = middle
    return start


@kernel
def bridge_gaps(trace: Floats, longest: int, lowest: float) -> None:
    """Draw straight lines over runs of up to `longest` zeros between values above `lowest`."""
    last = -1
    for i in range(len(trace)):
        if trace[i] > 0:
            gap = i - last - 1
            if last >= 0 and 0 < gap <= longest and trace[i] > lowest and trace[last] > lowest:
                for j in range(1, gap + 1):
                    trace[last + j] = trace[last] + (trace[i] - trace[last]) * j / (gap + 1)
            last = i


@kernel
def despiked(trace: Floats) -> Floats:
    """The trace with every point over twice the higher of its neighbours brought down to it."""
    result = trace.copy()
    for i in range(1, len(trace) - 1):
        if trace[i] > 2 * max(trace[i - 1], trace[i + 1]):
            result[i] = max(trace[i - 1], trace[i + 1])
    return result


@kernel
def smoothed(trace: Floats, sigma: float) -> Floats:
    """A Gaussian moving average; beyond its ends the trace is taken to stay level."""
    size, reach = len(trace), int(2.5 * sigma + 0.5)
    if size == 0:
        return np.empty(0)
    margin = reach + reach % 2  # a pass takes two weights, each on both sides
    padded, weights = np.empty(size + 2 * margin), np.zeros(margin + 1)
    for i in range(margin):
        padded[i], padded[size + margin + i] = trace[0], trace[size - 1]
    total = -1.0
    for k in range(reach + 1):
        weights[k] = exp(-0.5 * (k / sigma) ** 2)
    for weight in weights:
        total += 2 * weight
    result, middle = np.empty(size), padded[margin:]
    for i in range(size):
        middle[i], result[i] = trace[i], trace[i] * (1 / total)
    for k in range(1, margin, 2):
        near, far = weights[k] / total, weights[k + 1] / total
        early, late = padded[margin - k - 1 :], padded[margin + k :]
        for i in range(size):
            result[i] += near * (early[i + 1] + late[i]) + far * (early[i] + late[i + 1])
    return result


@kernel
def lowest_between(trace: Floats, first: int, last: int) -> int:
    """The index of the lowest value in `first..last`; the middle of them if several are."""
    start = end = first
    for i in range(first + 1, last + 1):
        if trace[i] < trace[start]:
            start = end = i
        elif trace[i] == trace[start] and end == i - 1:
            end = i
    return (start + end) // 2


@kernel
def highest_between(trace: Floats, first: int, last: int) -> int:
    """The index of the first highest value in `first..last`."""
    best = first
    for i in range(first + 1, last + 1):
        if trace[i] > trace[best]:
            best = i
    return best


@kernel
def relative_noise(trace: Floats, first: int, last: int) -> float:
    """Scan-to-scan noise in `first..last` as a share of the signal; NaN with too few points.

    The logarithm of a Gaussian peak is a parabola, so its third differences hold the noise alone,
    however few scans the peak spans. They are capped so that one bad scan counts for little.
    """
    total, count, in_a_row = 0.0, 0, 0
    a = b = c = 0.0
    for i in range(max(first, 0), min(last, len(trace) - 1) + 1):
        if trace[i] <= 0:
            in_a_row = 0
            continue
        d = math.log(trace[i])
        in_a_row += 1
        if in_a_row >= 4:
            total += min(abs(d - 3 * c + 3 * b - a), 3.0)
            count += 1
        a, b, c = b, c, d
    # A third difference has 20 times the variance, and a mean size of sqrt(2 / pi) of its sd.
    return total / count / math.sqrt(40 / math.pi) if count >= 2 else math.nan


@kernel
def scan_span(times: Floats, scan: int) -> float:
    """The seconds that a scan stands for: half the way to each of its neighbours."""
    before, after = max(scan - 1, 0), min(scan + 1, len(times) - 1)
    return (times[after] - times[before]) / (after - before) if after > before else 0.0


@kernel
def apex_time(smooth: Floats, times: Floats, apex: int, first: int, last: int) -> float:
    """The centre of mass of a peak's top quarter, which noise or a flat top hardly moves."""
    cut = smooth[apex] - 0.25 * (smooth[apex] - min(smooth[first], smooth[last]))
    start = apex
    while start > first and smooth[start - 1] > cut:
        start -= 1
    total = moment = 0.0
    for i in range(start, last + 1):
        if smooth[i] <= cut:
            break
        weight = (smooth[i] - cut) * scan_span(times, i)
        total += weight
        moment += weight * (times[i] - times[apex])
    return times[apex] + (moment / total if total > 0 else 0.0)
