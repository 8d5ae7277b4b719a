"""The public Python API, which `peaksift` itself exposes."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from peaksift.core.arrays import Floats
from peaksift.core.errors import InputError
from peaksift.core.run import Run
from peaksift.io.atomic import PathLike
from peaksift.io.raw.load import load_run
from peaksift.io.results import TEXT_COLUMNS, read_csv, read_json
from peaksift.quality.models.names import FITTED, model_file


def read_run(path: PathLike, polarity: str = "auto") -> Run:
    """The MS1 centroids of an mzML, mzXML or netCDF file, cleaned as the workflow cleans them."""
    if polarity not in (choices := ("auto", "positive", "negative")):
        raise InputError(f"polarity must be one of {', '.join(choices)}, not {polarity!r}.")
    return load_run(path, polarity)[0]


def extract_trace(
    run: Run, mz: float, ppm: float = 5.0, rt_range: tuple[float, float] | None = None
) -> tuple[Floats, Floats]:
    """Each scan's time, and its summed intensity within `ppm` of `mz`: zero if it has no point."""
    near = np.flatnonzero(np.abs(run.mz - mz) <= mz * ppm * 1e-6)
    scans = np.searchsorted(run.offsets, near, side="right") - 1
    summed = np.bincount(scans, run.intensity[near], len(run.times)).astype(np.float64)
    start, end = (-np.inf, np.inf) if rt_range is None else rt_range
    shown = (run.times >= start) & (run.times <= end)
    return run.times[shown], summed[shown]


@dataclass(frozen=True)
class TraceScore:
    """The two metrics of Kumler 2023, and the probability that the peak is real."""

    shape: float
    snr: float
    probability: float


def score_trace(
    times: ArrayLike,
    intensities: ArrayLike,
    bounds: tuple[float, float] | None = None,
    model: str = "default",
) -> TraceScore:
    """Score the peak between the times `bounds`, or else the whole trace as one peak.

    A zero is a scan with no point. The default model also judges what lies beside the peak.
    """
    from peaksift.processing.quantify.beta import shape_and_snr
    from peaksift.quality.models.store import load_model

    if model not in FITTED:
        raise InputError(f"model must be one of {', '.join(FITTED)}, not {model!r}.")
    x, y = np.array(times, np.float64), np.array(intensities, np.float64)
    if x.ndim != 1 or x.shape != y.shape or not np.isfinite([x, y]).all() or (y < 0).any():
        raise InputError("A trace needs as many intensities as times, finite and not negative.")
    order = np.argsort(x, kind="stable")
    x, y = x[order], y[order]
    start, end = (-np.inf, np.inf) if bounds is None else bounds
    scans = np.flatnonzero((x >= start) & (x <= end))
    if bounds is not None and not len(scans):
        raise InputError(f"The trace has no scan from {start} to {end} s.")
    points = scans[y[scans] > 0]
    shape, snr = shape_and_snr(x[points], y[points])
    if np.isnan(shape):
        return TraceScore(shape, snr, np.nan)
    metrics = {"med_cor": shape, "med_SNR": snr}
    if model == "default":
        metrics = _descriptors(y, int(scans[0]), int(scans[-1]))
    probability = load_model(model_file(model)).probability(pd.DataFrame([metrics]))[0]
    return TraceScore(shape, snr, float(probability))


def _descriptors(trace: Floats, first: int, last: int) -> dict[str, float]:
    """With no study to compare with, the peak is of the usual width and has no other runs."""
    from peaksift.processing.quantify.peak_descriptors import DESCRIPTORS, describe

    row = np.zeros(len(DESCRIPTORS))
    describe(trace, first, last, 1.0, row)
    alone = {"peak_width": 0.0, "peak_disagreement": np.nan}
    return dict(zip(DESCRIPTORS, row.tolist(), strict=True)) | alone


@dataclass(frozen=True)
class ResultTables:
    """A results folder's tables, by sample or by feature. None is one that was not made."""

    folder: Path
    samples: pd.DataFrame = field(repr=False)
    features: pd.DataFrame = field(repr=False)
    areas: pd.DataFrame = field(repr=False)
    normalized: pd.DataFrame | None = field(repr=False)
    univariate: pd.DataFrame | None = field(repr=False)
    provenance: dict[str, Any] | None = field(repr=False)


def load_results(folder: PathLike) -> ResultTables:
    """Read what `peaksift run` or `peaksift stats` wrote. Names such as `007` stay text."""
    root = Path(folder)
    if not all((root / f"{name}.csv").is_file() for name in ("features", "areas", "samples")):
        raise InputError(f"{folder} holds no finished results of peaksift.")
    normalized, tests = root / "normalized.csv", root / "stats/univariate.csv"
    record = root / "provenance.json"
    return ResultTables(
        root,
        _samples(root / "samples.csv"),
        _by_feature(root / "features.csv", TEXT_COLUMNS),
        _by_feature(root / "areas.csv"),
        _by_feature(normalized) if normalized.is_file() else None,
        _by_feature(tests, TEXT_COLUMNS) if tests.is_file() else None,
        read_json(record) if record.is_file() else None,
    )


def _by_feature(path: Path, text_columns: tuple[str, ...] = ("feature",)) -> pd.DataFrame:
    return _indexed(path, "feature", text_columns)


def _samples(path: Path) -> pd.DataFrame:
    names = read_csv(path).columns
    return _indexed(path, "sample", names.difference(["order", "volume"]))


def _indexed(path: Path, key: str, text_columns: Iterable[str]) -> pd.DataFrame:
    table = read_csv(path, text_columns)
    if key not in table:
        raise InputError(f"{path} has no column '{key}'. Was it edited?")
    return table.set_index(key)
