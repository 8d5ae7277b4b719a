"""High-energy scans that nothing marks, as in MSe or All Ions runs, told from their points.

In such a run the ions zigzag, and unlike noise the zigzag keeps its beat from cycle to cycle.
"""

import numpy as np

from peaksift.core.arrays import Floats, Ints
from peaksift.core.notes import warn
from peaksift.io.raw.scans import Scans

_CYCLES = (2, 3, 4)  # a survey scan and up to three energies
_LAGS = np.arange(3, 10)  # nearer bends share a scan, and so are alike even in noise
_REACH = 7  # scans to either side, which hold the longest lag
_FEWEST_SCANS = 30
_SCANS_JUDGED, _IONS_PER_SCAN, _FEWEST_IONS = 256, 10, 30
_SAME_ION_MZ = 0.05
_ABSENT = 1 / 20  # an absent ion counts as this share of its highest point
_CLEAR_BEND = np.log(1.2)
_LEAST_BEAT = 0.1  # real runs score under 0.03 if ordinary, and over 0.2 if they alternate
_CYCLES_AHEAD, _CYCLES_A_STEP = 24, 3  # of the search for a slip
_MEMORY_SCANS = 200
_KNOWN_OVER_CHANCE = 4.5  # a few stray points at an m/z say nothing of its later ions
_SLIP_EVIDENCE = 3.5  # standard errors
_NEARLY_AS_LIKELY = 0.6  # of the best start's evidence
# Fragmenting lowers the ions' mean m/z, and mostly their sum. The sum is the less sure sign, as
# a collision cell can pass more ions at a higher energy.
_MZ_WEIGHT = 4


def without_high_energy(scans: Scans, name: str) -> Scans:
    """The low-energy scans of a run that alternates, or else all. They must be tidy and sorted."""
    survey = scans
    while (period := _period(survey)) > 1:  # a cycle of four can look like one of two
        phase = _phases(survey, period)
        choices = [np.flatnonzero(phase == one) for one in range(period)]
        survey = survey.take(choices[np.argmax([_intactness(survey, one) for one in choices])])
    if survey is not scans:
        warn(
            f"{name}: its MS1 scans alternate, as low- and high-energy scans do (MSe, All Ions), "
            f"though nothing marks them. Left out {len(scans) - len(survey)} of {len(scans)} "
            "scans, and kept those with the heavier and stronger ions.",
            "To be sure of the choice, convert only the low-energy function.",
        )
    return survey


def _intactness(scans: Scans, chosen: Ints) -> float:
    spectra = [scans.points(scan) for scan in chosen.tolist()]
    total = np.sum([intensity.sum(dtype=np.float64) for _, intensity in spectra])
    mean_mz = np.sum([(mz * intensity).sum() for mz, intensity in spectra]) / total
    return float(total / len(chosen) * mean_mz**_MZ_WEIGHT) if total else 0.0


def _period(scans: Scans) -> int:
    """The number of scans in a cycle: 1 for an ordinary run."""
    if len(scans) < _FEWEST_SCANS:
        return 1
    judged = np.unique(np.linspace(_REACH, len(scans) - _REACH - 1, _SCANS_JUDGED).astype(np.int64))
    traces = _traces(scans, judged, _REACH).reshape(-1, 2 * _REACH + 1)
    lasting = np.sort(traces, axis=1)[:, -3]  # 0 for a spike of noise
    traces, weight = traces[lasting > 0], np.sqrt(lasting[lasting > 0])
    if len(traces) < _FEWEST_IONS:
        return 1
    bend = np.diff(np.log(traces + _ABSENT * traces.max(axis=1, keepdims=True)), 2) / 2
    bend = np.sign(bend) * (np.abs(bend) > _CLEAR_BEND)
    alike = np.array([(bend[:, lag:] * bend[:, :-lag]).mean(axis=1) for lag in _LAGS])
    beat = np.average(alike, axis=1, weights=weight)
    for period in _CYCLES:
        whole = _LAGS % period == 0
        if beat[whole].min() > _LEAST_BEAT and beat[~whole].mean() < 0:
            return period
    return 1


def _phases(scans: Scans, period: int) -> Ints:
    """Each scan's place in the cycle, or -1 for the scan at a slip.

    A lock-mass scan or a lost one makes the cycle slip. From there on, the ions' zigzags are
    shifted against those that the same m/z had before.
    """
    number = np.arange(len(scans))
    traces = np.sqrt(_traces(scans, number, 1))
    bend = np.nan_to_num(-np.diff(traces, 2)[..., 0] / (traces.sum(axis=2) + traces[..., 1]))
    bins = np.nan_to_num(np.rint(_highest_ions(scans, number) / (2 * _SAME_ION_MZ)))
    names, ion = np.unique(bins.ravel(), return_inverse=True)
    ion, known = ion.reshape(bend.shape), np.zeros(len(names), np.complex128)
    chance = np.zeros(len(names))  # the square of `known` that noise alone would give
    oddness, phase = _oddness(scans, period), number % period
    start, step = 0, _CYCLES_A_STEP * period
    while start < len(scans):
        ahead = slice(start, start + _CYCLES_AHEAD * period)
        waves = bend[ahead] * np.exp(2j * np.pi * phase[ahead, None] / period)
        before = known[ion[ahead]]
        before[np.abs(before) ** 2 < _KNOWN_OVER_CHANCE * chance[ion[ahead]]] = 0
        at, shift = _slip(waves * before.conj(), oddness[ahead], period)
        passed = min(at, step)
        known *= np.exp(-passed / _MEMORY_SCANS)
        np.add.at(known, ion[ahead][:passed], waves[:passed])
        chance *= np.exp(-2 * passed / _MEMORY_SCANS)
        np.add.at(chance, ion[ahead][:passed], np.abs(waves[:passed]) ** 2)
        start += passed
        if at < step and shift:
            phase[start:] = (phase[start:] - shift) % period
            phase[start] = -1
            start += 1
    return phase


def _slip(votes: np.ndarray, oddness: Floats, period: int) -> tuple[int, int]:
    """The scan from which the ions' votes (scans x ions) favour a shift, and that shift or 0."""
    turns = np.exp(-2j * np.pi * np.arange(period) / period)
    gain = (votes[..., None] * (turns - 1)).real  # scans x ions x shifts
    total = np.vstack([np.zeros(period), gain.sum(axis=1).cumsum(axis=0)])
    best_from = np.maximum.accumulate(total[::-1])[::-1] - total
    first, shift = np.unravel_index(best_from.argmax(), best_from.shape)
    end = first + total[first:, shift].argmax()
    noise = np.linalg.norm(gain[first:end, :, shift])
    if end - first < 2 * period or best_from[first, shift] <= _SLIP_EVIDENCE * noise:
        return len(votes), 0
    likely = total[end, shift] - total[:end, shift] >= _NEARLY_AS_LIKELY * best_from[first, shift]
    return int(np.where(likely, oddness[:end], -np.inf).argmax()), int(shift)


def _oddness(scans: Scans, period: int) -> Floats:
    """How far each scan comes out of time, or lacks the ions that it had in the last two cycles."""
    traces = np.sqrt(_traces(scans, np.arange(len(scans) - period), period))
    expected = np.minimum(traces[..., 0], traces[..., period])
    lacking = 1 - np.minimum(traces[..., -1], expected).sum(axis=1) / expected.sum(axis=1)
    oddness = np.append(np.zeros(period), np.nan_to_num(lacking))
    steps = np.diff(scans.times)
    changes = [np.abs(steps - np.roll(steps, cycles * period)) for cycles in (1, 2)]
    oddness[1:] += np.nan_to_num(np.min(changes, axis=0) / steps.mean())
    return oddness


def _highest_ions(scans: Scans, chosen: Ints) -> Floats:
    """The m/z of these scans' highest ions, filled up with NaN: scans x ions."""
    highest = np.full((len(chosen), _IONS_PER_SCAN), np.nan)
    for row, scan in enumerate(chosen.tolist()):
        mz, intensity = scans.points(scan)
        if count := min(_IONS_PER_SCAN, len(mz)):
            highest[row, :count] = mz[np.argpartition(intensity, -count)[-count:]]
    return highest


def _traces(scans: Scans, centres: Ints, reach: int) -> Floats:
    """These scans' highest ions, followed for `reach` scans each way: scans x ions x steps."""
    wanted = _highest_ions(scans, centres)[..., None]
    around = np.clip(centres[:, None, None] + np.arange(-reach, reach + 1), 0, len(scans) - 1)
    first, end, wanted = np.broadcast_arrays(
        scans.offsets[around], scans.offsets[around + 1], wanted
    )
    if not len(scans.mz):
        return np.zeros(wanted.shape)
    low, high = first, end
    while (searching := low < high).any():  # one bisection, in all scans at once
        middle = (low + high) // 2
        below = searching & (scans.mz.take(middle, mode="clip") < wanted)
        low, high = np.where(below, middle + 1, low), np.where(below, high, middle)
    sides = np.clip([low - 1, low], first, end - 1)
    apart = np.abs(scans.mz.take(sides, mode="clip") - wanted)
    nearest = np.where(apart[0] < apart[1], sides[0], sides[1])
    found = (first < end) & (apart.min(axis=0) < _SAME_ION_MZ)
    return np.where(found, scans.intensity.take(nearest, mode="clip").astype(np.float64), 0.0)
