"""From true ions to the centroids that an instrument records."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from peaksift.core.arrays import Floats, Ints
from peaksift.core.run import Run
from peaksift.tools.simulate.design import MZ_RANGE, Instrument, SimulationDesign
from peaksift.tools.simulate.ions import ranges
from peaksift.tools.simulate.shape import Shapes
from peaksift.tools.simulate.truth import Truth

# Scan and m/z are sorted as one number: scan x this + m/z.
_SCAN_STRIDE = 1024.0
_FAINTEST_IN_FLOORS = 0.3
_SHOT_NOISE = 0.15
_ELECTRONIC_NOISE = 0.15
_WAVES = 3
_WANDERING_IN_FLOORS = (10, 1000)
_WANDERING_AMPLITUDE = (0.2, 0.6)  # of each wave's log level: humps rise about threefold
_WANDERING_PERIOD_IN_WIDTHS = (3, 15)  # up to three minutes, among peaks 12 s wide
_WANDERING_NOISE, _WANDERING_NOISE_SCANS = 0.2, 3

Points = tuple[Ints, Floats, Floats]


@dataclass(frozen=True)
class Background:
    """Ions that are always there. Their log level is a sum of slow waves, ions x waves.

    The last `wandering` of them swing wider and faster, and have noise that lasts a few scans.
    """

    mz: Floats
    level: Floats
    amplitude: Floats
    cycles: Floats
    phase: Floats
    wandering: int = 0


def draw_background(random: np.random.Generator, design: SimulationDesign) -> Background:
    """Background ions from the floor to a thousand times it."""
    count = design.background_ions
    shape = (count, _WAVES)
    mz = _random_mz(random, count)
    level = design.analyser.floor * 10 ** (3 * random.beta(1, 2, count))
    # No wave is shorter than 20 peaks, so that none is a peak in its own right.
    most_cycles = min(3.0, design.duration_seconds / design.peak_width_seconds / 20)
    cycles = random.uniform(0.1, 1, shape) * most_cycles
    steady = mz, level, random.uniform(0, 0.4, shape), cycles, random.random(shape)
    pairs = zip(steady, _draw_wandering(design), strict=True)
    mz, level, amplitude, cycles, phase = map(np.concatenate, pairs)
    return Background(mz, level, amplitude, cycles, phase, design.wandering_ions)


def _draw_wandering(design: SimulationDesign) -> tuple[Floats, ...]:
    random, count = np.random.default_rng([design.seed, 9]), design.wandering_ions
    low, high = np.log(_WANDERING_IN_FLOORS)
    level = design.analyser.floor * np.exp(random.uniform(low, high, count))
    amplitude = random.uniform(*_WANDERING_AMPLITUDE, (count, _WAVES))
    widths = random.uniform(*_WANDERING_PERIOD_IN_WIDTHS, amplitude.shape)
    cycles = design.duration_seconds / design.peak_width_seconds / widths
    return _random_mz(random, count), level, amplitude, cycles, random.random(amplitude.shape)


def record_run(design: SimulationDesign, truth: Truth, background: Background, index: int) -> Run:
    """One run. It depends only on the design and `index`, not on the runs made before it."""
    random = np.random.default_rng([design.seed, 1, index])
    instrument, times = design.analyser, truth.times[index]
    parts = zip(_eluting(truth, index), _lasting(random, background, len(times)), strict=True)
    scan, mz, level = (np.concatenate(pair) for pair in parts)
    key, intensity = _centroids(random, instrument, scan, mz, level)
    key, intensity = _with_noise(random, design, key, intensity)
    offsets = np.searchsorted(key, np.arange(len(times) + 1) * _SCAN_STRIDE)
    return Run(times, offsets, _mz_of(key), intensity.astype(np.float32), design.polarity)


def _mz_of(key: Floats) -> Floats:
    return key - np.floor(key / _SCAN_STRIDE) * _SCAN_STRIDE


def _random_mz(random: np.random.Generator, count: int) -> Floats:
    """Denser at low m/z, as real spectra are."""
    return MZ_RANGE[0] + np.ptp(MZ_RANGE) * random.triangular(0, 0.05, 1, count)


def _eluting(truth: Truth, index: int) -> Points:
    times, apex, height = truth.times[index], truth.apex[:, index], truth.height[:, index]
    shapes = Shapes.of(truth.fwhm_seconds, truth.tailing)
    ratio = height / (_FAINTEST_IN_FLOORS * truth.floor)
    before, after = shapes.reach(ratio)
    start, stop = np.searchsorted(times, [apex - before, apex + after])
    ion, scan = ranges(start, np.where(ratio > 1, stop, start))
    return scan, truth.mz[ion], height[ion] * shapes.at(ion, times[scan] - apex[ion])


def _lasting(random: np.random.Generator, background: Background, scans: int) -> Points:
    count = len(background.mz)
    phase = background.phase + random.normal(0, 0.03, background.phase.shape)
    turns = background.cycles * np.linspace(0, 1, scans)[:, None, None] + phase
    waves = (background.amplitude * np.sin(2 * np.pi * turns)).sum(axis=2)
    level = background.level * np.exp(waves + random.normal(0, 0.15, count))
    if background.wandering:
        draws = random.normal(size=(scans + _WANDERING_NOISE_SCANS - 1, background.wandering))
        lasting = sliding_window_view(draws, _WANDERING_NOISE_SCANS, axis=0).sum(axis=2)
        noise = _WANDERING_NOISE * lasting / np.sqrt(_WANDERING_NOISE_SCANS)
        level[:, -background.wandering :] *= np.exp(noise)
    return np.repeat(np.arange(scans), count), np.tile(background.mz, scans), level.ravel()


def _centroids(
    random: np.random.Generator, instrument: Instrument, scan: Ints, mz: Floats, level: Floats
) -> tuple[Floats, Floats]:
    """Join unresolved ions, add the errors of measurement, and drop what is under the floor."""
    key = scan * _SCAN_STRIDE + mz
    order = np.argsort(key, kind="stable")
    scan, mz, level = scan[order], mz[order], level[order]
    starts = np.flatnonzero(np.diff(key[order], prepend=-np.inf) > instrument.resolved_mz(mz))
    total = np.add.reduceat(level, starts)
    scan, mz = scan[starts], np.add.reduceat(mz * level, starts) / total

    floors = total / instrument.floor
    variance = (instrument.intensity_cv * floors) ** 2 + _SHOT_NOISE**2 * floors
    measured = random.normal(floors, np.sqrt(variance + _ELECTRONIC_NOISE**2))
    seen = measured >= 1
    spread = np.sqrt(instrument.strong_error_ppm**2 + instrument.weak_error_ppm**2 / measured[seen])
    error = random.normal(random.normal(0, instrument.offset_ppm), spread)
    mz = mz[seen] + error * instrument.mz_per_ppm(mz[seen])
    return scan[seen] * _SCAN_STRIDE + mz, measured[seen] * instrument.floor


def _with_noise(
    random: np.random.Generator, design: SimulationDesign, key: Floats, intensity: Floats
) -> tuple[Floats, Floats]:
    """Add random centroids just above the floor, wherever they are resolved from the others."""
    scan = np.repeat(np.arange(design.scans), random.poisson(design.noise_points, design.scans))
    noise = np.sort(scan * _SCAN_STRIDE + _random_mz(random, len(scan)))
    level = design.analyser.floor * (1 + random.exponential(0.5, len(noise)))
    joined = np.concatenate([key, noise])
    order = np.argsort(joined, kind="stable")
    joined, real = joined[order], order < len(key)
    gap = np.diff(joined, prepend=-np.inf)
    close = gap < design.analyser.resolved_mz(_mz_of(joined))
    keep = np.where(real, gap > 0, ~close & ~np.roll(close & real, -1))
    return joined[keep], np.concatenate([intensity, level])[order[keep]]
