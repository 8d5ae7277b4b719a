"""Plant the scenes in a host's runs, and keep the truth."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.interpolate import PchipInterpolator

from benchmarks.hybrid.donors import Donor, find_background_ions, find_donors
from benchmarks.hybrid.hosts import Host
from benchmarks.hybrid.scenes import SCENES, Compound, Site, plan_site
from benchmarks.hybrid.truth import HybridTruth
from peaksift.core.arrays import Floats
from peaksift.core.run import Run
from peaksift.tools.simulate.mzml import spectra_of, write_mzml

SITES_A_SCENE = 30
C13_STEP = 1.003355
C13_PER_DALTON = 0.011 / 20  # a metabolite has a carbon for about every 20 Da
C13_SHARE = 0.5  # of the sites
MASS_RANGE = (0.75, 1.5)  # of the donor's m/z, whose mass errors the copy keeps
FREE_IN_TOLERANCES = 4
FREE_BELOW_FLOORS = 4


@dataclass(frozen=True)
class HybridStudy:
    """The host's sheet, its runs with the scenes in them, and what was planted."""

    sheet: pd.DataFrame
    runs: list[Run]
    truth: HybridTruth

    def write(self, folder: Path) -> Path:
        """Write the runs as mzML, and the truth; return the sheet."""
        folder.mkdir(parents=True, exist_ok=True)
        sheet = self.sheet.assign(file=self.sheet["sample"] + ".mzML")
        for file, run in zip(sheet["file"], self.runs, strict=True):
            write_mzml(folder / file, spectra_of(run))
        self.truth.write(folder)
        sheet.to_csv(folder / "samples.tsv", sep="\t", index=False)
        return folder / "samples.tsv"


def make_study(host: Host, seed: int, sites_a_scene: int = SITES_A_SCENE) -> HybridStudy:
    """Another seed gives other donors, masses, amounts and noise."""
    rng = np.random.default_rng(seed)
    donors, backgrounds = find_donors(host), find_background_ions(host)
    taken: list[float] = []
    points: list[list[Floats]] = [[] for _ in host.runs]
    ions, areas, apexes = [], [], []
    for scene in SCENES * sites_a_scene:
        site = plan_site(scene, host, donors, rng)
        mass = _free_mass(host, site.compounds[0].donor, taken, rng)
        background = backgrounds[rng.integers(len(backgrounds))]
        for isotope in range(1 + (rng.random() < C13_SHARE)):
            mz, share = mass + isotope * C13_STEP, (mass * C13_PER_DALTON) ** isotope
            area = np.zeros((len(site.compounds), len(host.runs)))
            for run, planted in enumerate(points):
                parts = [_peak(host, run, compound, share, rng) for compound in site.compounds]
                area[:, run] = [part.area for part in parts]
                if site.background_level:
                    parts.append(_background(host, run, site, background, share, rng))
                planted.append(_centroids(parts, mz, host.floor))
            areas.extend(area)
            for compound in site.compounds:
                apexes.append(_apexes(compound))
                ions.append(_describe(compound, host, mz, isotope, share))
    names = list(host.sheet["sample"])
    truth = HybridTruth(
        pd.DataFrame(ions), *(pd.DataFrame(v, columns=names) for v in (areas, apexes))
    )
    runs = [
        _with_points(run, np.hstack(new), host.source.ppm)
        for run, new in zip(host.runs, points, strict=True)
    ]
    return HybridStudy(host.sheet, runs, truth)


@dataclass(frozen=True)
class _Signal:
    """A value a scan. `area` is taken before the added noise and the floor."""

    intensity: Floats
    ppm: Floats
    area: float = 0.0


def _free_mass(host: Host, donor: Donor, taken: list[float], rng: np.random.Generator) -> float:
    """An m/z with only noise near it or its 13C neighbours, real or planted; `taken` gains it."""
    while True:
        mz = donor.mz * rng.uniform(*MASS_RANGE)
        reach = mz * FREE_IN_TOLERANCES * host.source.ppm * 1e-6
        family = mz + C13_STEP * np.arange(-1, 3)
        if np.abs(np.subtract.outer(family, taken)).min(initial=np.inf) > reach and all(
            host.loudest(mass - reach, mass + reach) < FREE_BELOW_FLOORS * host.floor
            for mass in family[:3]
        ):
            taken.extend(family[1:3])
            return mz


def _peak(
    host: Host, run: int, compound: Compound, share: float, rng: np.random.Generator
) -> _Signal:
    times = host.runs[run].times
    if not compound.height[run]:
        return _Signal(np.zeros(len(times)), np.zeros(len(times)))
    profile = compound.donor.profiles[run]
    seconds = (times - profile.apex - compound.shift[run]) / compound.stretch
    curve = PchipInterpolator(profile.seconds, profile.intensity, extrapolate=False)
    old = np.nan_to_num(curve(seconds))
    new = old * share * compound.height[run] / profile.height
    ppm = np.interp(seconds, profile.seconds, profile.ppm)
    ragged = np.maximum(1 + compound.noise * rng.normal(size=len(times)), 0)
    intensity, ppm = _with_noise(host, old, new, ppm, rng)
    return _Signal(intensity * ragged, ppm, float(np.trapezoid(new, times)))


def _background(
    host: Host, run: int, site: Site, mz: float, share: float, rng: np.random.Generator
) -> _Signal:
    old, ppm = host.trace(run, mz)
    usual, usual_ppm = (np.median(values) for values in host.trace(host.filled[0], mz))
    new = old * share * site.background_level / usual
    return _Signal(*_with_noise(host, old, new, ppm - usual_ppm, rng))


def _with_noise(
    host: Host, old: Floats, new: Floats, ppm: Floats, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """A scaled copy is too smooth: give it the scatter that the host has at its new intensity."""
    relative, scatter = host.noise.lacking(old, new)
    draws = rng.normal(size=(2, len(new)))
    return new * np.maximum(1 + relative * draws[0], 0), ppm + scatter * draws[1]


def _centroids(parts: list[_Signal], mz: float, floor: float) -> Floats:
    """Rows: the scan, m/z and intensity of the parts' sum, wherever it reaches the floor."""
    total = np.sum([part.intensity for part in parts], axis=0)
    scans = np.flatnonzero(total >= floor)
    ppm = np.sum([part.intensity * part.ppm for part in parts], axis=0)[scans] / total[scans]
    return np.array([scans, mz * (1 + ppm * 1e-6), total[scans]])


def _with_points(run: Run, new: Floats, ppm: float) -> Run:
    """The run with more centroids. They swallow noise too near for the instrument to resolve."""
    scan, mz, intensity = np.hstack([[run.scan_of_point, run.mz, run.intensity], new])
    order = np.lexsort((mz, scan))
    scan, mz, intensity, planted = scan[order], mz[order], intensity[order], order >= len(run.mz)
    touching = (np.diff(scan) == 0) & (np.diff(mz) < mz[1:] * ppm * 1e-6)
    keep = planted | ~(np.r_[touching & planted[1:], False] | np.r_[False, touching & planted[:-1]])
    offsets = np.searchsorted(scan[keep], np.arange(len(run.times) + 1))
    return Run(run.times, offsets, mz[keep], intensity[keep].astype(np.float32), run.polarity)


def _apexes(compound: Compound) -> Floats:
    apexes = np.full(len(compound.height), np.nan)
    for run in np.flatnonzero(compound.height):
        apexes[run] = compound.donor.profiles[run].apex + compound.shift[run]
    return apexes


def _describe(compound: Compound, host: Host, mz: float, isotope: int, share: float) -> dict:
    present = compound.height > 0
    return {
        "scene": compound.scene,
        "isotope": isotope,
        "mz": mz,
        "ppm": host.source.ppm,
        "rt": compound.donor.rt + np.median(compound.shift[present]),
        "width": compound.donor.width * compound.stretch,
        "height_in_floors": share * np.median(compound.height[present]) / host.floor,
        "donor_mz": compound.donor.mz,
        "donor_rt": compound.donor.rt,
    }
