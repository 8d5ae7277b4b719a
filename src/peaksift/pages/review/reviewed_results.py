"""A results folder, opened for review."""

import resource
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from peaksift.core.corrections import UNCORRECTED
from peaksift.core.errors import InputError
from peaksift.core.features import Areas
from peaksift.core.nanstats import row_means
from peaksift.core.targets import Targets
from peaksift.io.corrections import APPLIED, read_corrections
from peaksift.io.feature_spectra import read_ms2
from peaksift.io.records import load_record
from peaksift.io.results import read_csv, read_targets
from peaksift.io.sample_table import read_samples
from peaksift.io.stored_runs import StoredRun, stored_runs
from peaksift.pages.feature_summary import feature_summary, read_tests, texts
from peaksift.pages.report.classes import run_classes
from peaksift.processing.corrections.open_run import OpenRun
from peaksift.processing.corrections.stored_study import StoredStudy

_SPARE_FILES = 100  # for the server's connections and the tables
_TABLES = ("features.csv", "normalized.csv", "stats/univariate.csv", "provenance.json")


def stamp_of(folder: Path) -> list[int]:
    """Changes whenever the analysis is run again."""
    return [path.stat().st_mtime_ns for name in _TABLES if (path := folder / name).is_file()]


class ReviewedResults:
    """`study` is as it was before any correction, `areas` and `summary` as last analysed."""

    def __init__(self, folder: Path, settings: Mapping[str, Any]) -> None:
        self.folder, self.stamp = folder, stamp_of(folder)
        if not (folder / "features.csv").is_file():
            raise InputError(f"{folder} has no features.csv. If it is being analysed, wait.")
        if not (folder / "peaks.parquet").is_file():
            raise InputError(f"{folder} has no peaks.parquet. A review needs results of raw runs.")
        self.samples = read_samples(folder / "samples.csv")
        self.classes = run_classes(self.samples, settings["stats"]["group"])
        self.applied_file = settings.get("corrections")
        tables = folder / UNCORRECTED if self.applied_file else folder
        if not (tables / "intermediate/metrics.parquet").is_file():
            raise InputError(f"{folder} has lost its intermediate/. Run the analysis again.")
        self.applied = read_corrections(folder / APPLIED) if self.applied_file else []
        runs = stored_runs(folder, self.samples, settings["polarity"])
        self.study = StoredStudy(
            self.samples,
            runs,
            pd.read_parquet(tables / "intermediate/metrics.parquet"),
            load_record(tables / "intermediate/areas.npz", Areas, mapped=True),
            tables / "peaks.parquet",
            settings["fill"]["ppm"],
            _keeping_open(len(runs)),
        )
        self.areas = load_record(folder / "intermediate/areas.npz", Areas, mapped=True)
        self.summary = self._summary()
        self.ms2 = read_ms2(folder)
        self.targets = self._targets() if settings["compounds"]["known"] else []

    def _summary(self) -> pd.DataFrame:
        folder, features = self.folder, read_csv(self.folder / "features.csv")
        areas = self.areas.values
        pooled = [sample for sample in self.samples if sample.type == "qc"]
        values = areas[:, [sample.type == "qc" for sample in self.samples]]
        if pooled and (folder / "normalized.csv").is_file():
            places = [1 + place for place, one in enumerate(self.samples) if one.type == "qc"]
            values = pd.read_csv(folder / "normalized.csv", usecols=places).to_numpy(np.float64)
        tests = (read_tests(folder / f"stats/{name}.csv") for name in ("univariate", "linear"))
        table = feature_summary(features, values, pooled, *tests)
        table["area"] = row_means(areas)
        return table.assign(reason=texts(features, "reason")).set_index("feature")

    def _targets(self) -> list[dict[str, Any]]:
        """Each known compound's feature or, failing that, where it was measured."""
        path = self.folder / "intermediate/targets.npz"
        if not path.is_file():
            return []
        listed = read_targets(self.folder / "targets.csv").iloc[:, :4].to_numpy(object)
        found = load_record(path, Targets)
        return [
            dict(zip(("name", "mz", "rt", "feature"), cells, strict=True))
            | {"bounds": found.place[entry, 2:].tolist(), "polarity": found.polarities[entry]}
            for entry, cells in enumerate(listed.tolist())
        ]


def _keeping_open(runs: int) -> Callable[[StoredRun], OpenRun]:
    """An open run holds a file, and systems allow as few as 256 unless asked for more."""
    allowed, most = resource.getrlimit(resource.RLIMIT_NOFILE)
    wanted = runs + _SPARE_FILES
    if allowed == resource.RLIM_INFINITY or allowed >= wanted:
        return lru_cache(runs)(OpenRun.of)
    with suppress(ValueError, OSError):
        wanted = wanted if most == resource.RLIM_INFINITY else min(wanted, most)
        resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, most))
        allowed = wanted
    return lru_cache(max(allowed - _SPARE_FILES, 1))(OpenRun.of)
