"""A file as the cleaned run that detection starts from."""

import os
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from peaksift.core.notes import note, warn
from peaksift.core.run import Fragments, Run
from peaksift.io.atomic import PathLike
from peaksift.io.raw import refusals, timing
from peaksift.io.raw.centroid.collector import CentroidCollector
from peaksift.io.raw.cycles import one_scan_a_cycle
from peaksift.io.raw.energies import without_high_energy
from peaksift.io.raw.faults import naming
from peaksift.io.raw.formats import declared_spectra, read_spectra
from peaksift.io.raw.isolation import data_independent
from peaksift.io.raw.points import count_unusable, tidy_scans
from peaksift.io.raw.scan_kinds import scanned_range
from peaksift.io.raw.scans import Scans


def load_run(path: PathLike, polarity: str) -> tuple[Run, Fragments]:
    """The MS1 centroids and MS2 spectra of one polarity: `positive`, `negative` or `auto`."""
    return load_polarities(path, [polarity])[polarity]


def load_polarities(path: PathLike, wanted: Sequence[str]) -> dict[str, tuple[Run, Fragments]]:
    """The same for each of several polarities, from one reading of the file."""
    with naming(path), np.errstate(all="ignore"):
        collected, loaded = _read(path, wanted), {}
        for polarity in wanted:
            name = os.fspath(path) + (f" ({polarity} scans)" if len(wanted) > 1 else "")
            ms1, ms2 = collected.pop((polarity, 1)), collected.pop((polarity, 2))
            run = _run(ms1.scans(), polarity, name)
            fragments = _fragments(ms2.scans(), run.polarity)
            loaded[polarity] = replace(run, from_profile=ms1.centroided > 0), fragments
            if ms1.centroided or ms2.centroided:
                note(
                    f"{name}: centroided {ms1.centroided:,} MS1 and {ms2.centroided:,} MS2 "
                    "spectra that are profile data."
                )
        return loaded


def _read(path: PathLike, wanted: Sequence[str]) -> dict[tuple[str, int], CentroidCollector]:
    collectors = {(polarity, level): CentroidCollector() for polarity in wanted for level in (1, 2)}
    levels, polarities, last = set(), set(), wanted[0]
    count = 0
    for spectrum in read_spectra(path):
        count += 1
        scan = spectrum.scan
        levels.add(scan.level)
        if scan.level == 1:
            polarities.add(scan.polarity)
            if scan.mobility:
                raise refusals.ion_mobility(path)
        # A scan that states no polarity has that of the one before it.
        if "auto" not in wanted and scan.polarity != "unknown":
            last = scan.polarity
        if collector := collectors.get((last, scan.level)):
            collector.add(spectrum)
    if 1 not in levels:
        raise refusals.no_ms1(levels)
    if count < (declared := declared_spectra(path)):
        warn(
            f"{os.fspath(path)} declares {declared:,} spectra, but holds only {count:,}.",
            "Unless it was cut or filtered on purpose, convert it again.",
        )
    for polarity in wanted:
        refusals.check_polarity(polarities, polarity)
    return collectors


def _run(ms1: Scans, polarity: str, name: str) -> Run:
    ms1 = _tidy(ms1, name)
    ms1 = timing.in_time_order(ms1, name)
    ms1 = timing.without_repeats(ms1, name)
    ms1 = one_scan_a_cycle(ms1, name)
    ms1 = without_high_energy(ms1, name)
    ms1 = timing.with_distinct_times(ms1, name)
    stated = {header.polarity for header in ms1.headers} | {polarity}
    known = min(stated - {"auto", "unknown"}, default="unknown")
    return Run(ms1.times, ms1.offsets, ms1.mz, ms1.intensity, known, *scanned_range(ms1))


def _tidy(scans: Scans, name: str) -> Scans:
    if unusable := count_unusable(scans):
        warn(
            f"{name}: left out {unusable} point(s) that are negative or not a number.",
            "If there are many, convert the file again.",
        )
    scans = tidy_scans(scans)
    if not len(scans.mz):
        warn(f"{name}: its MS1 scans hold no signal.", "Check the injection and the conversion.")
    return scans


def _fragments(scans: Scans, polarity: str) -> Fragments:
    """The MS2 spectra that can belong to a feature: they have a time, a precursor and points."""
    scans = tidy_scans(scans)
    times = scans.times
    precursors = np.array([header.precursor_mz for header in scans.headers], np.float64)
    charges = np.array([abs(header.charge) for header in scans.headers], np.int64)
    usable = np.isfinite(times + precursors) & (precursors > 0) & (np.diff(scans.offsets) > 0)
    usable &= np.array([not header.purpose for header in scans.headers], np.bool_)
    if polarity != "unknown":
        usable &= np.array([h.polarity in (polarity, "unknown") for h in scans.headers], np.bool_)
    kept = np.flatnonzero(usable)[np.argsort(times[usable], kind="stable")]
    is_dia = data_independent(scans.headers)[kept]
    scans = scans.take(kept)
    settings = [(h.isolation_low, h.isolation_high, h.collision_energy) for h in scans.headers]
    low, high, energy = np.array(settings, np.float64).reshape(-1, 3).T.copy()
    points = scans.offsets, scans.mz, scans.intensity
    return Fragments(
        times[kept], precursors[kept], charges[kept], *points, low, high, energy, is_dia
    )
