"""Training studies in which every m/z is a scene of its own: some nuisance, and perhaps peaks.

They are rougher and more varied than `peaksift.tools.simulate`, which is kept for testing.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.ndimage import gaussian_filter1d
from scipy.signal import lfilter

from benchmarks.in_memory import process
from peaksift.core.run import Run

FLOOR = 1000.0
CHANNELS = 500
WIDTHS_PER_RUN = 40
MZ_STEP = 1.37
# People do not call a real peak good if it is too faint to measure. Its clarity is its usual
# height over the floor or over its background's noise; between these two it trains nothing.
FAINT, CLEAR = 4.0, 6.5

Random = np.random.Generator


@dataclass(frozen=True)
class Scene:
    """Expected levels, runs x scans, and the real peaks as (apex, width, clarity), in scans."""

    level: np.ndarray
    peaks: list[tuple[float, float, float]]


def training_study(seed: int) -> pd.DataFrame:
    """The metrics of a study's features, with `good`; those of doubtful truth are left out."""
    random = np.random.default_rng([7, seed])
    width = float(np.exp(random.uniform(np.log(2.8), np.log(30))))
    runs = int(random.choice([1, 1, 2, 3, 3, 6, 9, 14]))
    noise = float(np.exp(random.uniform(np.log(0.02), np.log(0.22))))
    scenes = [_scene(random, runs, width, noise) for _ in range(CHANNELS)]
    levels = np.stack([scene.level for scene in scenes], axis=2)
    recorded = {f"run{i:02d}": _record(random, level, noise) for i, level in enumerate(levels)}
    table = process(recorded, align={"method": "none"}).features
    channel = np.rint((table["mz"].to_numpy() - 100) / MZ_STEP).astype(int)
    truth = [_truth(scenes[c], rt) for c, rt in zip(channel, table["rt"], strict=True)]
    table = table.assign(study=f"scenes{seed}", good=truth).dropna(subset="good")
    return table.astype({"good": bool})


def _truth(scene: Scene, rt: float) -> float:
    near = [(abs(rt - apex) / width, clarity) for apex, width, clarity in scene.peaks]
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
        usual = np.average(amounts, weights=amounts)
        level += signal
        peaks.append((apex, own_width, usual / max(FLOOR, rough, under.mean() / CLEAR)))
        apex += own_width * random.uniform(1.5, 5)
        height *= 10 ** random.uniform(-0.8, 0.8)
        if apex > len(scans) - 2 * own_width:
            break
    if random.random() < 0.1:
        spikes = random.random(level.shape) < 0.1 / width
        level += spikes * (FLOOR + background) * random.uniform(2, 20, level.shape)
    return Scene(level, peaks)


def _amounts(random: Random, runs: int) -> np.ndarray:
    amounts = np.exp(random.normal(0, random.uniform(0.1, 1.2), runs))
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
    kind = random.choice(
        ["none", "flicker", "ripple", "band", "steps"], p=[0.45, 0.15, 0.15, 0.12, 0.13]
    )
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
    if kind == "band":  # electronic noise: erratic, and often absent
        memory = random.uniform(0, 0.7)
        erratic = lfilter([np.sqrt(1 - memory**2)], [1, -memory], random.normal(size=(runs, scans)))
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


def _record(random: Random, level: np.ndarray, noise: float) -> Run:
    """Scans a second apart, so that times are scan numbers."""
    shot, electronic = random.uniform(0.05, 0.5), random.uniform(0.1, 0.35)
    measured = level * np.exp(random.normal(0, noise, level.shape))
    measured += np.sqrt(shot**2 * level * FLOOR + (electronic * FLOOR) ** 2) * random.normal(
        size=level.shape
    )
    seen = (measured >= FLOOR) & (random.random(level.shape) > random.choice([0, 0, 0.01, 0.04]))
    scan, channel = np.nonzero(seen)
    mz = (100 + MZ_STEP * channel) * (1 + random.normal(0, 1e-6, len(channel)))
    offsets = np.searchsorted(scan, np.arange(len(level) + 1))
    return Run(np.arange(len(level), dtype=float), offsets, mz, measured[seen].astype(np.float32))
