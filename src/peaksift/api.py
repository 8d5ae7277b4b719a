"""The public Python API, which `peaksift` itself exposes."""

import json
import os
import subprocess
import sys
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from peaksift.core.arrays import Floats
from peaksift.core.errors import InputError
from peaksift.core.run import Run
from peaksift.io.atomic import PathLike
from peaksift.io.raw.load import load_run
from peaksift.io.results import TEXT_COLUMNS, read_csv, read_json, read_sheet_table
from peaksift.quality.models.names import FITTED, model_file
from peaksift.settings.layers import SettingsSource, resolve

if TYPE_CHECKING:
    from anndata import AnnData

_PEAK_COLUMNS = ("mz", "mz_min", "mz_max", "rt", "rt_min", "rt_max", "area", "height", "sn")


def read_run(path: PathLike, polarity: str = "auto") -> Run:
    """The MS1 centroids of an mzML, mzXML or netCDF file, cleaned as the workflow cleans them.

    Args:
        path: The file, which may be gzipped.
        polarity: `positive` or `negative` picks those scans of a run that has both.

    Returns:
        The run. Scan `i` is at `times[i]` seconds, and holds the points `offsets[i]:offsets[i + 1]`
        of `mz` and `intensity`.

    Example:
        >>> run = peaksift.read_run("study/QC_1.mzML")
        >>> run.polarity
        'positive'
    """
    if polarity not in (choices := ("auto", "positive", "negative")):
        raise InputError(f"polarity must be one of {', '.join(choices)}, not {polarity!r}.")
    return load_run(path, polarity)[0]


def find_peaks(run: Run, settings: Mapping[str, Any] | None = None) -> pd.DataFrame:
    """The chromatographic peaks of one run, as the workflow's first step finds them.

    Args:
        run: From `read_run`.
        settings: Settings by their dotted keys, such as `{"detect.ppm": 5}`, or a `preset`.
            Whatever is not given is estimated from the run.

    Returns:
        A row a peak: `mz` and `rt` with their bounds, `area`, `height` and `sn`. Times are the
        run's own seconds. `attrs["estimates"]` has the settings that were estimated.

    Example:
        >>> peaks = peaksift.find_peaks(peaksift.read_run("study/QC_1.mzML"))
        >>> round(peaks.loc[peaks["mz"].between(222.09, 222.1), "mz"].item(), 3)
        222.097
    """
    from peaksift.processing.detect.methods import detect_peaks

    if not isinstance(run, Run):
        raise InputError("find_peaks takes a run, as `peaksift.read_run(path)` gives it.")
    problems: list[str] = []
    values = json.loads(_as_json(dict(settings or {})))
    chosen = resolve([SettingsSource("settings", values, Path.cwd())], problems).settings
    if problems:
        raise InputError("\n".join(problems))
    found = detect_peaks(run, chosen["detect"], steady=chosen["calibrate"]["method"] == "auto")
    table = pd.DataFrame({name: getattr(found.peaks, name) for name in _PEAK_COLUMNS})
    table.attrs["estimates"] = found.estimates
    return table


def _as_json(value: Any) -> str:
    """Paths and NumPy's numbers and arrays count as plain values."""
    return json.dumps(
        value,
        ensure_ascii=False,
        default=lambda item: item.tolist() if hasattr(item, "tolist") else os.fspath(item),
    )


def extract_trace(
    run: Run, mz: float, ppm: float = 5.0, rt_range: tuple[float, float] | None = None
) -> tuple[Floats, Floats]:
    """Each scan's time, and its summed intensity within `ppm` of `mz`: zero if it has no point.

    Args:
        run: From `read_run`.
        mz: The middle of the m/z window.
        ppm: Half its width.
        rt_range: The first and last time in seconds; None for the whole run.

    Returns:
        The times and the intensities.

    Example:
        >>> run = peaksift.read_run("study/QC_1.mzML")
        >>> times, intensities = peaksift.extract_trace(run, 222.0973, rt_range=(220, 280))
        >>> round(float(times[intensities.argmax()]), -1)
        250.0
    """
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

    Args:
        times: Each scan's time.
        intensities: Each scan's intensity. A zero is a scan with no point.
        bounds: The times at which the peak starts and ends.
        model: `default`, which also judges what lies beside the peak, or `two-parameter`, the
            model of Kumler 2023.

    Returns:
        `shape`, `snr` and `probability`; all NaN for a flat peak or one of under five points.

    Example:
        >>> trace = peaksift.extract_trace(peaksift.read_run("study/QC_1.mzML"), 222.0973)
        >>> peaksift.score_trace(*trace, bounds=(243, 265)).probability > 0.9
        True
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
        metrics = _descriptors(x, y, int(scans[0]), int(scans[-1]))
    probability = load_model(model_file(model)).probability(pd.DataFrame([metrics]))[0]
    return TraceScore(shape, snr, float(probability))


def _descriptors(times: Floats, trace: Floats, first: int, last: int) -> dict[str, float]:
    """With no study to compare with, the peak is of the usual width and has no other runs."""
    from peaksift.processing.quantify.peak_descriptors import DESCRIPTORS, describe
    from peaksift.processing.quantify.summed_traces import sum_shape, summed_alone

    row = np.zeros(len(DESCRIPTORS))
    describe(trace, first, last, 1.0, row)
    alone = {"peak_width": 0.0, "peak_disagreement": np.nan}
    summed = sum_shape(summed_alone(times, trace, first, last))
    alone |= {name: float(values[0]) for name, values in summed.items()}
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

    def to_anndata(self, kept_only: bool = True) -> "AnnData":
        """The results for scanpy and its kin. It needs the extra `peaksift[anndata]`.

        Args:
            kept_only: False to take the rejected features too.

        Returns:
            Samples by features. `X` has the normalised areas, or else the measured ones, which
            are also the layer `areas`. `obs` is the sheet, and `var` the table of features.

        Example:
            >>> peaksift.load_results("out").to_anndata().n_obs
            17
        """
        try:
            from anndata import AnnData
        except ImportError as error:
            raise ImportError('This needs AnnData: pip install "peaksift[anndata]"') from error
        features = self.features[self.features["keep"].astype(bool)] if kept_only else self.features
        chosen = self.areas if self.normalized is None else self.normalized
        values, areas = (
            table.loc[features.index, self.samples.index].to_numpy(np.float64).T.copy()
            for table in (chosen, self.areas)
        )
        return AnnData(
            values, _storable(self.samples), _storable(features), layers={"areas": areas}
        )


def _storable(table: pd.DataFrame) -> pd.DataFrame:
    """AnnData's files take text as categories and plain objects, but not as pandas' own strings."""
    plain = table.set_axis(table.index.astype(object))
    for name, cells in table.select_dtypes(["object", "string"]).items():
        codes, words = pd.factorize(cells.to_numpy(object))
        plain[name] = pd.Categorical.from_codes(codes, pd.Index(list(map(str, words)), object))
    return plain


def run_study(
    samples: PathLike,
    results: PathLike,
    settings: Mapping[str, Any] | None = None,
    cores: int | None = None,
) -> ResultTables:
    """Analyse a study as `peaksift run` does, showing its progress on standard error.

    Args:
        samples: A folder of runs, or a sample sheet.
        results: The results folder. In a used one, only what has changed is redone.
        settings: Settings by their dotted keys, such as `{"classifier.threshold": 0.9}`, or a
            `preset`.
        cores: Jobs at one time; None for all cores.

    Returns:
        The results, as `load_results` gives them.

    Raises:
        InputError: The input is at fault.
        RuntimeError: The analysis failed for another reason.

    Example:
        >>> results = peaksift.run_study("study/samples.tsv", "mine", {"classifier.threshold": 0.5})
        >>> len(results.areas.columns)
        17
    """
    # In a process of its own, as Snakemake takes over the working folder and the signals.
    words = [sys.executable, "-m", "peaksift", "run", _whole(samples), "-o", _whole(results)]
    words += [f"--set={key}={_as_json(value)}" for key, value in (settings or {}).items()]
    words += [] if cores is None else [f"--cores={cores}"]
    printed = ""
    with subprocess.Popen(
        words, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, errors="replace"
    ) as command:
        try:
            for line in command.stdout or ():
                printed += line
                print(line, end="", file=sys.stderr)
        except BaseException:
            command.terminate()
            raise
    if command.returncode:
        cause = (printed.partition("Error: ")[2] or printed).strip()
        raise (InputError if command.returncode == 2 else RuntimeError)(cause)
    return load_results(_whole(results))


def _whole(path: PathLike) -> str:
    return os.path.abspath(os.path.expanduser(path))


def load_results(folder: PathLike) -> ResultTables:
    """Read what `peaksift run` or `peaksift stats` wrote. Names such as `007` stay text.

    Args:
        folder: The results folder.

    Returns:
        `samples`, indexed by sample; `features`, `areas`, `normalized` and `univariate`, indexed by
        feature; and `provenance`. The last three are None after `--until features`.

    Example:
        >>> results = peaksift.load_results("out")
        >>> kept = results.areas[results.features["keep"]]
        >>> len(kept.columns)
        17
    """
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
    return _indexed(read_csv(path, text_columns), path, "feature")


def _samples(path: Path) -> pd.DataFrame:
    return _indexed(read_sheet_table(path), path, "sample")


def _indexed(table: pd.DataFrame, path: Path, key: str) -> pd.DataFrame:
    if key not in table:
        raise InputError(f"{path} has no column '{key}'. Was it edited?")
    return table.set_index(key)
