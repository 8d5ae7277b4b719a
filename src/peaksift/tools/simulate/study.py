"""A whole simulated study, in memory or as files."""

from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from functools import cached_property
from pathlib import Path

import numpy as np

from peaksift.core.alignment import Warp
from peaksift.core.arrays import Floats
from peaksift.core.progress import counted
from peaksift.core.run import Run
from peaksift.core.samples import Sample
from peaksift.io.atomic import write_text
from peaksift.io.records import load_record, save_record
from peaksift.tools.simulate.amounts import KINDS, draw_amounts, plan_samples
from peaksift.tools.simulate.design import SimulationDesign
from peaksift.tools.simulate.fragments import (
    SimulatedCompound,
    dda_scans,
    draw_compounds,
    library_text,
)
from peaksift.tools.simulate.ions import SimulatedIons, draw_ions
from peaksift.tools.simulate.mzml import spectra_of, write_mzml
from peaksift.tools.simulate.shape import Shapes
from peaksift.tools.simulate.signal import Background, draw_background, record_run
from peaksift.tools.simulate.truth import Truth

SHEET = "samples.tsv"
LIBRARIES = {"library": "library.msp", "standards_library": "standards.msp"}
_TRUTH = "truth.npz"
_FIRST_INJECTION = datetime(2024, 1, 1, 8)
_JITTER_IN_FWHM = 0.04
_ON_BASELINE_SHARE = 0.1


@dataclass(frozen=True)
class SimulatedStudy:
    """The sheet and the truth. Runs are made when asked for."""

    design: SimulationDesign
    samples: tuple[Sample, ...]
    truth: Truth
    background: Background

    @cached_property
    def compounds(self) -> list[SimulatedCompound]:
        """Those that have an MS2 spectrum: none without `dda`."""
        return draw_compounds(self.design, self.truth) if self.design.dda else []

    def run(self, index: int) -> Run:
        """The run of `samples[index]`."""
        return record_run(self.design, self.truth, self.background, index)


def plan_study(design: SimulationDesign) -> SimulatedStudy:
    """Draw everything but the runs' points."""
    random = np.random.default_rng([design.seed, 0])
    background = draw_background(random, design)
    ions = draw_ions(random, design, background.mz)
    samples = plan_samples(random, design)
    truth = _draw_truth(random, design, ions, samples)
    return SimulatedStudy(design, samples, truth, _under_some_peaks(random, background, ions))


def simulate_study(folder: Path, design: SimulationDesign) -> SimulatedStudy:
    """Write the runs, `samples.tsv`, and the truth as `truth.csv` and, in full, `truth.npz`.

    With `dda`, there are also the `LIBRARIES`.
    """
    study = plan_study(design)
    for index in counted(range(len(study.samples)), "runs"):
        write_run(folder, study, index)
    write_sheet(folder / SHEET, study.samples)
    for kind, name in LIBRARIES.items() if design.dda else ():
        standards = kind == "standards_library"
        write_text(folder / name, library_text(design, study.truth, study.compounds, standards))
    save_record(folder / _TRUTH, study.truth)
    _write_truth_table(folder / "truth.csv", study.truth)
    return study


def load_truth(folder: Path) -> Truth:
    """The truth that `simulate_study` left in a folder."""
    return load_record(folder / _TRUTH, Truth)


def write_run(folder: Path, study: SimulatedStudy, index: int) -> Path:
    """Write one run as mzML, named after its sample."""
    sample = study.samples[index]
    started = _FIRST_INJECTION + timedelta(hours=sample.order or 0)
    spectra = spectra_of(study.run(index))
    if sample.type == "qc":
        spectra += dda_scans(study.design, study.truth, study.compounds, index)
        spectra.sort(key=lambda spectrum: spectrum.seconds)
    return write_mzml(folder / f"{sample.name}.mzML", spectra, started=started)


def write_sheet(path: Path, samples: tuple[Sample, ...]) -> None:
    """Write the sheet for runs that lie beside it."""
    rows = [
        f"{one.name}\t{one.name}.mzML\t{one.type}\t{one.group or ''}\t{one.batch}\t{one.order}\n"
        for one in samples
    ]
    write_text(path, "sample\tfile\ttype\tgroup\tbatch\torder\n" + "".join(rows))


def _draw_truth(
    random: np.random.Generator,
    design: SimulationDesign,
    ions: SimulatedIons,
    samples: tuple[Sample, ...],
) -> Truth:
    compounds, instrument = len(np.unique(ions.compound)), design.analyser
    kind = random.choice(list(KINDS), compounds, p=list(KINDS.values()))
    height = ions.height[:, None] * draw_amounts(random, design, samples, kind)[ions.compound]
    warps = [_draw_warp(random, design) for _ in samples]
    jitter = random.normal(0, _JITTER_IN_FWHM, (compounds, len(samples)))[ions.compound]
    apex = np.column_stack([warp.to_raw(ions.rt) for warp in warps])
    return Truth(
        samples=tuple(sample.name for sample in samples),
        floor=instrument.floor,
        compound=ions.compound,
        ion=tuple(ions.name.tolist()),
        kind=tuple(kind[ions.compound].tolist()),
        charge=ions.charge,
        mz=ions.mz,
        match_mz=instrument.match_ppm * instrument.mz_per_ppm(ions.mz),
        rt=ions.rt,
        fwhm_seconds=ions.fwhm_seconds,
        tailing=ions.tailing,
        apex=apex + jitter * ions.fwhm_seconds[:, None] * (design.shift_seconds > 0),
        height=height,
        area=height * Shapes.of(ions.fwhm_seconds, ions.tailing).area[:, None],
        times=np.array([warp.raw for warp in warps]),
        formula=tuple(ions.formula_text.tolist()),
        true_times=np.array([warp.aligned for warp in warps]),
    )


def _draw_warp(random: np.random.Generator, design: SimulationDesign) -> Warp:
    """Slightly uneven scan times; a drift made of an offset, a stretch and a slow wave."""
    steps = np.arange(design.scans) + random.random() + random.uniform(0, 0.05, design.scans)
    progress = steps / design.scans
    offset, stretch, wave = random.uniform(-1, 1, 3)
    turns = random.uniform(0.5, 1.25) * progress + random.random()
    drift: Floats = offset + stretch * (2 * progress - 1) + 0.6 * wave * np.sin(2 * np.pi * turns)
    times = steps * design.step_seconds
    return Warp(times, times - design.shift_seconds * drift)


def _under_some_peaks(
    random: np.random.Generator, background: Background, ions: SimulatedIons
) -> Background:
    """Move some background ions to a compound's m/z, at no more than a twentieth of its height."""
    count = min(int(_ON_BASELINE_SHARE * (len(background.mz) - background.wandering)), len(ions.mz))
    chosen = random.choice(len(ions.mz), count, replace=False)
    mz, level = background.mz.copy(), background.level.copy()
    mz[:count] = ions.mz[chosen]
    level[:count] = np.minimum(level[:count], ions.height[chosen] / 20)
    return replace(background, mz=mz, level=level)


def _write_truth_table(path: Path, truth: Truth) -> None:
    import pandas as pd

    from peaksift.io.results import write_csv

    names = ("compound", "formula", "ion", "kind", "charge", "mz", "rt", "fwhm_seconds")
    columns = {name: getattr(truth, name) for name in names}
    for name in ("height", "area"):
        titles = (f"{name}_{sample}" for sample in truth.samples)
        columns.update(zip(titles, getattr(truth, name).T, strict=True))
    write_csv(path, pd.DataFrame(columns))
