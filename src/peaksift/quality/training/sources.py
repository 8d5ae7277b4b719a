"""Studies from files: results folders, tables of metrics, and the traces that some models read."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from peaksift.core.errors import InputError
from peaksift.core.features import Traces
from peaksift.core.notes import note
from peaksift.io.delimited.grid import Grid, listed, read_grid
from peaksift.io.records import load_record
from peaksift.io.results import read_csv
from peaksift.quality.labelled_features import LabelledFeatures
from peaksift.quality.labels import (
    LABEL_COLUMNS,
    PLACE_COLUMNS,
    label_cells,
    read_labels,
    with_labels,
)
from peaksift.quality.models.images import feature_images, one_row_images
from peaksift.quality.models.predictors import KUMLER, all_metrics, is_measured
from peaksift.quality.models.shape_attributes import (
    GROUP_PARAMETERS,
    PEAK_COLUMNS,
    group_parameters,
)

_TRACE_POINT = re.compile(r"i\d+")
_LEAST_TRACE_POINTS = 8


def read_studies(
    paths: Sequence[Path], reads: Collection[tuple[str, ...] | None]
) -> list[LabelledFeatures]:
    """The labelled studies at the paths, with what models of the given predictors need."""
    if len({path.resolve() for path in paths}) < len(paths):
        raise InputError("The same study is given twice, so its labels would test themselves.")
    names = [path.resolve().name if path.is_dir() else path.stem for path in paths]
    studies = []
    for path, name in zip(paths, names, strict=True):
        name = name if names.count(name) == 1 else str(path)
        if path.is_dir():
            study = _read_folder(path, name)
            for predictors in reads:
                study = with_traces(study, path, predictors)
            studies.append(study)
        else:
            studies += _read_table(path, name, None in reads)
    return studies


def with_traces(
    study: LabelledFeatures, folder: Path, predictors: tuple[str, ...] | None
) -> LabelledFeatures:
    """The study with images if there are no predictors, or group parameters if any is one."""
    shapes = any(name in GROUP_PARAMETERS and name not in study.table for name in predictors or ())
    if not (shapes or predictors == ()) or not (folder / "traces.npz").exists():
        return study
    traces = load_traces(folder, study.table)
    if not shapes:
        return replace(study, images=feature_images(traces, study.table))
    peaks = pd.read_parquet(folder / "peaks.parquet", columns=PEAK_COLUMNS)
    return replace(study, table=study.table.join(group_parameters(traces, peaks)))


def read_features(path: Path, needed: Sequence[str] = ()) -> pd.DataFrame:
    """A results folder's table of features, refused if an edit has left it unfit for use."""
    table = read_csv(path)
    for name in ("feature", *needed):
        if name not in table or table[name].isna().any():
            raise InputError(f"{path} lacks values in its column '{name}'.")
    if len(repeated := table["feature"][table["feature"].duplicated()]):
        raise InputError(f"{path} lists features more than once: {listed(repeated)}.")
    for name in table.select_dtypes(exclude="number") if len(table) else ():
        if is_measured(name) or name in (*PLACE_COLUMNS, "probability"):
            raise InputError(f"{path} has text in its column '{name}'. Was it edited?")
    return table


def load_traces(folder: Path, features: pd.DataFrame) -> Traces:
    """A results folder's traces, which must be those of the features."""
    traces = load_record(folder / "traces.npz", Traces, mapped=True)
    if traces.features != tuple(features["feature"]):
        raise InputError(
            f"{folder / 'traces.npz'} is not of the features listed beside it. Was their table "
            "edited, or a run cut short? Run peaksift again."
        )
    return traces


def _read_folder(folder: Path, name: str) -> LabelledFeatures:
    if not (folder / "features.csv").is_file():
        raise InputError(f"{folder} has no features.csv, so it is no results folder.")
    if not (labels := folder / "labels.csv").is_file():
        raise InputError(f"{folder} has no labels.csv. Make one with: peaksift label {folder}")
    features = read_features(folder / "features.csv")
    return LabelledFeatures(name, with_labels(features, read_labels(labels), str(labels)))


def _read_table(path: Path, name: str, reads_all: bool) -> list[LabelledFeatures]:
    """One study, or one for each value of a column `study`."""
    grid = read_grid(path, (*LABEL_COLUMNS, *KUMLER))
    table = pd.DataFrame(_number_columns(grid))
    if reads_all and (unused := table.columns.difference([*all_metrics(table), "mz", "rt"])).size:
        note(f"{path}: no model reads the columns {listed(unused)}.")
    points = [column for column in table if _TRACE_POINT.fullmatch(column)]
    table = table.reindex(range(len(grid))).assign(label=label_cells(grid))
    if (chosen := grid.find("chosen")) is not None:
        table["chosen"] = grid.texts(chosen)
    traced = len(points) >= _LEAST_TRACE_POINTS and len(table)
    whole = LabelledFeatures(
        name, table, one_row_images(table[points].to_numpy()) if traced else None
    )
    if (column := grid.find("study")) is None or not len(table):
        return [whole]
    parts = np.array(grid.texts(column))
    return [replace(whole.take(parts == p), name=str(p or name)) for p in dict.fromkeys(parts)]


def _number_columns(grid: Grid) -> dict[str, list[float]]:
    """The columns of numbers. A bad cell in one that is mostly numbers is refused."""
    columns = {}
    for column, name in enumerate(grid.header):
        if name and grid.keys[column] not in ("feature", "study", "compound"):
            problems: list[str] = []
            values = grid.numbers(column, problems)
            if name in KUMLER or np.isfinite(values).sum() > len(problems):
                grid.refuse(problems)
                grid.find(name)  # refuses two columns of this name
                columns[name] = values
    return columns
