"""Training studies in which every m/z is a scene of its own: some nuisance, and perhaps peaks.

They are rougher and more varied than `peaksift.tools.simulate`, which is kept for testing.
"""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.ndimage import gaussian_filter1d
from scipy.signal import lfilter

from peaksift.core.mass import CARBON_13_SHIFT
from peaksift.core.run import Run

FLOOR = 1000.0
SCENES = 350
WIDTHS_PER_RUN = 56
MZ_STEP = 2.37
PARTNER_SHARE = 0.5  # of the scenes have a 13C partner, background and all
BROAD_SHARE = 0.16  # of the scenes hold one ragged peak, many times the usual width
BACKGROUNDS = {
    "none": 0.38,
    "flicker": 0.11,
    "ripple": 0.09,
    "band": 0.08,
    "steps": 0.09,
    "humps": 0.25,
}
# People do not call a real peak good if it is too faint to measure. Its clarity is its usual
# height over the floor or over its background's noise, and grows with the number of runs that
# show it. Between these two it trains nothing.
FAINT, CLEAR = 3.0, 5.5
NOISE_OF_FLOOR = 0.6  # an empty trace hides less than noise as high as the floor would
CLARITY_PER_RUNS = 0.2  # the power of their number

Random = np.random.Generator


@dataclass(frozen=True)
class Peak:
    """A real peak, in scans. `noise` is its background's, and `runs` the number that show it."""

    apex: float
    width: float
    height: float
    noise: float
    runs: float

    @classmethod
    def of(cls, apex: float, width: float, amounts: np.ndarray, noise: float) -> "Peak":
        """The peak with these heights in the runs."""
        usual = np.average(amounts, weights=amounts)
        return cls(apex, width, usual, noise, amounts.sum() / usual)

    @property
    def clarity(self) -> float:
        """How plain it is to see."""
        return self.height / max(NOISE_OF_FLOOR * FLOOR, self.noise) * self.runs**CLARITY_PER_RUNS


@dataclass(frozen=True)
class Scene:
    """Expected levels, runs x scans, and the real peaks in them."""

    level: np.ndarray
    peaks: list[Peak]


def scene_runs(seed: int) -> tuple[dict[str, Run], dict[float, Scene]]:
    """A study's runs, and its scenes by m/z."""
    random = np.random.default_rng([7, seed])
    width = _log_uniform(random, 2.8, 24)
    runs = int(random.choice([1, 1, 2, 2, 3, 4, 6, 9, 14]))
    noise = _log_uniform(random, 0.02, 0.22)
    scenes = {}
    for mz in 100 + MZ_STEP * np.arange(SCENES):
        make = _broad_scene if random.random() < BROAD_SHARE else _scene
        scene = scenes[mz] = make(random, runs, width, noise)
        if random.random() < PARTNER_SHARE:
            share = mz * random.uniform(2e-4, 7e-4)
            fainter = [
                replace(peak, height=peak.height * share, noise=peak.noise * share)
                for peak in scene.peaks
            ]
            scenes[mz + CARBON_13_SHIFT] = Scene(scene.level * share, fainter)
    levels = np.stack([scene.level for scene in scenes.values()], axis=2)
    masses = np.array(list(scenes))
    recorded = (_record(random, masses, level, noise) for level in levels)
    return {f"run{i:02d}": run for i, run in enumerate(recorded)}, scenes


def scene_truth(scenes: dict[float, Scene], features: pd.DataFrame) -> np.ndarray:
    """1 for a good feature, 0 for a bad one, and NaN for one of doubtful truth."""
    masses = np.array(list(scenes))
    nearest = masses[np.searchsorted((masses[1:] + masses[:-1]) / 2, features["mz"])]
    return np.array(
        [_truth(scenes[mz], rt) for mz, rt in zip(nearest, features["rt"], strict=True)]
    )


def _log_uniform(random: Random, low: float, high: float) -> float:
    return float(np.exp(random.uniform(np.log(low), np.log(high))))


def _truth(scene: Scene, rt: float) -> float:
    near = [(abs(rt - peak.apex) / peak.width, peak.clarity) for peak in scene.peaks]
    distance, clarity = min(near, default=(np.inf, 0.0))
    if distance > 1.0 or clarity < FAINT:
        return 0.0
    return 1.0 if clarity > CLEAR and distance < 0.5 else np.nan


def _scene(random: Random, runs: int, width: float, noise: float) -> Scene:
    scans = np.arange(int(WIDTHS_PER_RUN * width))
    background = _background(random, runs, len(scans), width)
    level, peaks = background.copy(), []
    apex = random.uniform(3, WIDTHS_PER_RUN - 12) * width
    height = FLOOR * 2 * 10 ** (4 * random.beta(1, 2.2))
    own_width = max(width * np.exp(random.normal(0, 0.35)), 2.2)
    for _ in range(random.choice([0, 1, 1, 1, 2, 3] if background.any() else [1, 1, 1, 2, 3])):
        amounts = height * _amounts(random, runs)
        moved = apex + random.normal(0, random.uniform(0, 0.2) * own_width, runs)
        signal = amounts[:, None] * _profile(random, scans[None] - moved[:, None], own_width)
        if random.random() < 0.03 and amounts.max() > 50 * FLOOR:  # saturated
            signal = np.minimum(signal, amounts.max() * random.uniform(0.3, 0.8))
        best = amounts.argmax()
        under = background[best, max(int(apex - 3 * own_width), 0) : int(apex + 3 * own_width)]
        rough = np.hypot(under.std(), noise * under.mean())
        level += signal
        peaks.append(Peak.of(apex, own_width, amounts, max(rough, under.mean() / CLEAR)))
        apex += own_width * random.uniform(1.5, 5)
        height *= 10 ** random.uniform(-0.8, 0.8)
        if apex > len(scans) - 2 * own_width:
            break
    if random.random() < 0.1:
        spikes = random.random(level.shape) < 0.1 / width
        level += spikes * (FLOOR + background) * random.uniform(2, 20, level.shape)
    return Scene(level, peaks)


def _broad_scene(random: Random, runs: int, width: float, noise: float) -> Scene:
    """As in HILIC: it is ragged, but comes down to the floor or to a faint background."""
    scans = np.arange(int(WIDTHS_PER_RUN * width))
    apex, own_width = random.uniform(0.15, 0.8) * len(scans), width * _log_uniform(random, 2, 15)
    amounts = FLOOR * _log_uniform(random, 8, 3000) * _amounts(random, runs)
    moved = apex + random.normal(0, random.uniform(0, 0.1) * own_width, runs)
    level = amounts[:, None] * _profile(random, scans[None] - moved[:, None], own_width)
    under = amounts.max() * _log_uniform(random, 0.005, 0.08) * (random.random() < 0.3)
    level = (level + under) * np.exp(random.uniform(0.05, 0.25) * _erratic(random, level.shape))
    return Scene(level, [Peak.of(apex, own_width, amounts, under)])


def _erratic(random: Random, shape: tuple[int, ...], most_memory: float = 0.7) -> np.ndarray:
    """Noise of unit variance that lasts up to a few scans."""
    memory = random.uniform(0, most_memory)
    return lfilter([np.sqrt(1 - memory**2)], [1, -memory], random.normal(size=shape))


def _amounts(random: Random, runs: int) -> np.ndarray:
    amounts = np.exp(random.normal(0, random.uniform(0.02, 1.2), runs))
    if random.random() < 0.25:  # present in few samples
        amounts *= random.permutation(runs) < random.integers(1, max(2, runs // 2 + 1))
    return amounts / amounts.max()


def _profile(random: Random, late: np.ndarray, width: float) -> np.ndarray:
    """A bell whose sides differ, with a long faint tail on some."""
    ratio = np.exp(random.uniform(-0.3, 0.9))
    half = np.where(late < 0, 1, ratio) * width / (1 + ratio)
    bell = 0.5 ** ((late / half) ** 2)
    tail = np.exp(-np.abs(late) / np.where(late < 0, 0.2, random.uniform(0.5, 4)) / width)
    share = random.choice([0, 0.02, 0.1, 0.25])
    return (1 - share) * bell + share * tail


def _background(random: Random, runs: int, scans: int, width: float) -> np.ndarray:
    kind = random.choice(list(BACKGROUNDS), p=list(BACKGROUNDS.values()))
    if kind == "none":
        return np.zeros((runs, scans))
    drift = np.exp(0.4 * _waves(random, (1, scans), random.uniform(4, 12) * width))
    drift = drift * np.exp(random.normal(0, 0.4, (runs, 1)))
    level = FLOOR * 10 ** random.uniform(0.3, 2.5)
    if kind == "flicker":  # hovers at the floor
        return FLOOR * random.uniform(0.4, 1.6) * drift
    if kind == "ripple":  # an unsteady spray
        ripples = _waves(random, (runs, scans), random.uniform(0.1, 1.0) * width)
        return level * drift * np.exp(random.uniform(0.03, 0.3) * ripples)
    if kind == "humps":  # the same in all runs: it wanders several-fold, far above the floor
        slow = _waves(random, (1, scans), _log_uniform(random, 0.7, 8) * width)
        humps = np.exp(random.uniform(0.25, 0.85) * slow + random.normal(0, 0.2, (runs, 1)))
        own_noise = random.random() < 0.65  # or else the matrix suppresses all runs alike
        quick = random.uniform(0, 0.28) * _erratic(random, (runs if own_noise else 1, scans), 0.9)
        return 3 * level * humps * np.exp(quick)
    if kind == "band":  # electronic noise: erratic, and often absent
        erratic = _erratic(random, (runs, scans))
        there = random.random((runs, scans)) < random.uniform(0.3, 1)
        return (
            FLOOR
            * random.uniform(1, 5)
            * drift
            * np.exp(random.uniform(0.3, 0.8) * erratic)
            * there
        )
    # The same in all runs: the matrix suppresses a background ion for a while.
    lengths = random.uniform([5, 0.5], [14, 4], (WIDTHS_PER_RUN, 2)).ravel() * width
    piece = np.searchsorted(np.cumsum(lengths) - random.uniform(0, 5) * width, np.arange(scans))
    steps = np.where(piece % 2, random.uniform(0, 0.6, len(lengths))[piece] ** 2, 1.0)
    return level * drift * gaussian_filter1d(steps, random.uniform(0.1, 0.5) * width)


def _waves(random: Random, shape: tuple[int, int], length: float) -> np.ndarray:
    waves = gaussian_filter1d(random.normal(size=shape), length, axis=1, mode="wrap")
    return (waves - waves.mean()) / waves.std()


def _record(random: Random, masses: np.ndarray, level: np.ndarray, noise: float) -> Run:
    """Scans a second apart, so that times are scan numbers."""
    shot, electronic = random.uniform(0.05, 0.5), random.uniform(0.1, 0.35)
    measured = level * np.exp(random.normal(0, noise, level.shape))
    measured += np.sqrt(shot**2 * level * FLOOR + (electronic * FLOOR) ** 2) * random.normal(
        size=level.shape
    )
    seen = (measured >= FLOOR) & (random.random(level.shape) > random.choice([0, 0, 0.01, 0.04]))
    scan, channel = np.nonzero(seen)
    mz = masses[channel] * (1 + random.normal(0, 1e-6, len(channel)))
    offsets = np.searchsorted(scan, np.arange(len(level) + 1))
    return Run(np.arange(len(level), dtype=float), offsets, mz, measured[seen].astype(np.float32))
