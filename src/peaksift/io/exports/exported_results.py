"""A results folder, as the exports read it."""

import json
import re
import warnings
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from peaksift.core import design
from peaksift.core.arrays import Floats
from peaksift.core.errors import InputError
from peaksift.core.notes import StudyWarning
from peaksift.core.run import Fragments
from peaksift.core.samples import POLARITIES, Sample, has_both_polarities, injections
from peaksift.io.records import load_record
from peaksift.io.results import read_csv
from peaksift.io.sample_table import read_samples


@dataclass(frozen=True)
class ExportedResults:
    """The features to export, with their values: features x samples.

    `numbers` are the integer ids that some formats need: the ids themselves if they are such, and
    otherwise the features' places in `features.csv`, from 1.
    """

    folder: Path
    features: pd.DataFrame
    numbers: list[int]
    samples: tuple[Sample, ...]
    values: Floats
    provenance: dict[str, Any]

    @cached_property
    def ids(self) -> list[str]:
        """The features' ids."""
        return self.texts("feature")

    def column(self, name: str) -> Floats:
        """A column of numbers of `features.csv`; NaN if there is no such column."""
        if name not in self.features:
            return np.full(len(self.features), np.nan)
        return self.features[name].to_numpy(np.float64)

    def texts(self, name: str) -> list[str]:
        """A column of `features.csv` as text; empty if there is no such column."""
        cells = self.features[name].tolist() if name in self.features else [""] * len(self.features)
        return [_text(cell) for cell in cells]

    def require(self, format_name: str, *names: str) -> None:
        """Refuse results whose features lack these columns."""
        for name in names:
            if np.isnan(self.column(name)).any():
                raise InputError(
                    f"{format_name} needs the column {name!r} for every feature, and "
                    f"{self.folder / 'features.csv'} lacks it. Add it to the table that was given."
                )

    def result(self, name: str) -> Path:
        """The path of one of the results, which must exist."""
        return _result(self.folder, name)

    @cached_property
    def groups(self) -> list[str]:
        """Each sample's group, from the column that the statistics used."""
        name = self.provenance.get("settings", {}).get("stats", {}).get("group", "group")
        return design.column(self.samples, name, "stats.group")

    @cached_property
    def charges(self) -> list[int]:
        """Each feature's unsigned charge by its isotopes or adducts; 0 if they show none."""
        if "charge" in self.features:
            return np.nan_to_num(self.column("charge")).astype(np.int64).tolist()
        found = (re.search(r"\](\d?)[+-]", ion) for ion in self.texts("ion"))  # version 0.1
        return [int(match[1] or 1) if match else 0 for match in found]

    def by_polarity(self) -> dict[str, "ExportedResults"]:
        """Each polarity's features and runs; under the name `""` if the study has only one."""
        stated = np.array(self.texts("polarity"))
        if not has_both_polarities(self.samples) and not set(stated) >= set(POLARITIES):
            return {"": self}
        parts, names = {}, [sample.name for sample in self.samples]
        for polarity in POLARITIES:
            rows, samples = np.flatnonzero(stated == polarity), injections(self.samples, polarity)
            if len(rows):
                parts[polarity] = replace(
                    self,
                    features=self.features.iloc[rows].reset_index(drop=True),
                    numbers=[self.numbers[row] for row in rows],
                    samples=tuple(samples),
                    values=self.values[rows][:, [names.index(s.name) for s in samples]],
                )
        return parts or {"": self}

    @cached_property
    def polarity(self) -> str:
        """`positive`, `negative` or `unknown`."""
        found: set[Any] = set(self.texts("polarity")) & set(POLARITIES)
        if not found:
            detected = self.provenance.get("facts", {}).get("detect", {})
            stated = {facts.get("polarity") for facts in [*detected.values(), *self._runs.values()]}
            stated.add(self.provenance.get("settings", {}).get("polarity"))
            found = stated & set(POLARITIES) or self._polarities_of_first_run()
        return str(found.pop()) if len(found) == 1 else "unknown"

    def _polarities_of_first_run(self) -> set[str]:
        from peaksift.io.raw.header import read_header

        file = self.samples[0].file
        return set(read_header(file).polarities) if file and file.is_file() else set()

    @property
    def version(self) -> str | None:
        """The version of peaksift that made the results."""
        return self.provenance.get("software", {}).get("peaksift")

    @cached_property
    def inputs(self) -> set[Path]:
        """The files that the results were made from, and the results' own tables."""
        given = {Path(entry["path"]).resolve() for entry in self.provenance.get("inputs", [])}
        own = ("features.csv", "areas.csv", "normalized.csv", "samples.csv", "labels.csv")
        return given | {(self.folder / name).resolve() for name in own}

    def fragments(self, sample: Sample) -> Fragments:
        """A run's MS2 spectra: the stored copy or, once that is deleted, the run's own."""
        for key, facts in self._runs.items():
            stored = self.folder / "intermediate/runs" / f"{key}.ms2.npz"
            if facts.get("file") == str(sample.file) and stored.is_file():
                return load_record(stored, Fragments)
        from peaksift.io.raw.load import load_run

        assert sample.file is not None
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", StudyWarning)  # they were shown when it was first read
            return load_run(sample.file, self.polarity.replace("unknown", "auto"))[1]

    @cached_property
    def _runs(self) -> dict[str, dict[str, Any]]:
        """What `detect` noted of each of these samples' runs, by the run's key."""
        files = {str(sample.file) for sample in self.samples}
        notes = sorted((self.folder / "intermediate/notes/detect").glob("*.json"))
        runs = {path.stem: _json(path).get("facts", {}) for path in notes}
        return {key: facts for key, facts in runs.items() if facts.get("file") in files}


def load_study(folder: Path, *, kept_only: bool, normalized: bool) -> ExportedResults:
    """Read the results. The values are the areas, or else the normalised ones."""
    features = read_csv(_result(folder, "features.csv"))
    samples = read_samples(_result(folder, "samples.csv"))
    path = _result(folder, "normalized.csv" if normalized else "areas.csv")
    areas = read_csv(path, ["feature"])
    names = [sample.name for sample in samples]
    if not {"feature", "keep"} <= set(features) or not {"feature", *names} <= set(areas):
        raise InputError(f"The tables in {folder} lack columns that peaksift wrote. Run it again.")
    rows = pd.Index(areas["feature"]).get_indexer(features["feature"])
    if (rows < 0).any():
        raise InputError(f"{path} lacks some features of features.csv. Run peaksift again.")
    kept = features["keep"].astype(str).str.lower().eq("true").to_numpy() | (not kept_only)
    if len(kept) and not kept.any():
        raise InputError(f"No feature in {folder} was kept. To export them anyway, add --all.")
    provenance = folder / "provenance.json"
    return ExportedResults(
        folder,
        features[kept].reset_index(drop=True),
        [n for n, keep in zip(_numbers(features["feature"].tolist()), kept, strict=True) if keep],
        samples,
        areas[names].to_numpy(np.float64)[rows[kept]],
        _json(provenance) if provenance.is_file() else {},
    )


def _numbers(ids: list[str]) -> list[int]:
    own = all(re.fullmatch("[1-9][0-9]{0,8}", name) for name in ids)
    return [int(name) if own else row for row, name in enumerate(ids, 1)]


def _text(cell: Any) -> str:
    if isinstance(cell, bool):
        return str(cell).lower()
    if isinstance(cell, float):
        return "" if np.isnan(cell) else np.format_float_positional(cell, trim="-")
    return str(cell)


def _result(folder: Path, name: str) -> Path:
    if not (folder / name).is_file():
        raise InputError(
            f"{folder} has no {name}. Give the folder of a finished `peaksift run` or `stats`."
        )
    return folder / name


def _json(path: Path) -> dict[str, Any]:
    try:
        return dict(json.loads(path.read_bytes()))
    except (ValueError, TypeError) as error:
        raise InputError(f"{path} is damaged: {error}") from error
