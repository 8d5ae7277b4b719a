"""The authors' tables, wherever they lie in a folder."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from peaksift.core.errors import InputError
from peaksift.io.delimited.grid import read_grid

# Each by its short name, and by its place in the authors' repository.
_METRICS = ("falkor_metrics.csv", "made_data_FT2040/features_extracted.csv")
_TABLE_S2 = ("table_s2_confusion.csv", "supp_table_2_model_confusion_matrices.csv")
_AREAS = ("mesoscope-areas/areas.csv",)
COUNTS = ["TP", "TN", "FP", "FN"]


@dataclass(frozen=True)
class PaperTables:
    """None stands for a table that is not there."""

    falkor_metrics: Path | None
    table_s2: Path | None
    mesoscope_areas: Path | None


def find_inputs(folder: Path) -> PaperTables:
    """Search the folder and all below it."""
    if not folder.is_dir():
        raise InputError(f"{folder} is not a folder.")
    inputs = PaperTables(*(_find(folder, names) for names in (_METRICS, _TABLE_S2, _AREAS)))
    if not (inputs.falkor_metrics or inputs.mesoscope_areas):
        raise InputError(
            f"{folder} holds none of the authors' tables: {', '.join(_METRICS + _AREAS)}. "
            "The manual's page on the paper rerun says where they are published."
        )
    if inputs.falkor_metrics and not inputs.table_s2:
        raise InputError(f"{folder} lacks the paper's Table S2: {' or '.join(_TABLE_S2)}.")
    return inputs


def _find(folder: Path, names: tuple[str, ...]) -> Path | None:
    for name in names:
        found = sorted(folder.rglob(name))
        if len(found) > 1:
            raise InputError(f"{folder} holds {name} more than once: {found[0]} and {found[1]}.")
        if found:
            return found[0]
    return None


def read_table_s2(path: Path) -> pd.DataFrame:
    """The paper's confusion matrices, with the FDR and GFF that follow from them."""
    texts = ["model_type", "train", "test"]
    grid = read_grid(path, texts)
    table = pd.DataFrame({name: grid.texts(grid.require(name)) for name in texts})
    for name in COUNTS:
        table[name] = grid.numbers(grid.require(name))
    return table.assign(
        FDR=table["FP"] / (table["TP"] + table["FP"]), GFF=table["TP"] / (table["TP"] + table["FN"])
    )
