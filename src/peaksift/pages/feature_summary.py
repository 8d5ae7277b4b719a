"""What a reader wants to know of each feature, gathered from the result tables."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from peaksift.core.arrays import Floats
from peaksift.core.design import of_type
from peaksift.core.nanstats import row_rsds
from peaksift.core.samples import Sample
from peaksift.io.results import read_csv

CANDIDATE_LEVEL = 3  # a name of this level is written with a question mark
FLAG_MEANINGS = {
    "moved": "in some runs the peak lies far from its usual time",
    "overlap": "it is not resolved from a neighbour, and their signal was shared by a fit",
    "complementary": "its area is high where a neighbour's is low",
    "unexplained": "signal beside it belongs to no feature",
    "background": "more background than peak was subtracted",
    "cut off": "the peak runs past the first or last scan",
    "saturated": "the detector clipped its top",
    "isotope": "its ratio to its 13C isotope varies between runs",
    "corrected": "it was edited in a review",
}


def texts(table: pd.DataFrame, column: str) -> pd.Series:
    """A column of text, with "" wherever it or a cell is missing."""
    cells = table.get(column, pd.Series("", table.index))
    return cells.astype(object).fillna("").astype(str)


def best_names(features: pd.DataFrame) -> pd.Series:
    """The library's name or, failing that, the one from the list of known compounds."""
    annotation = texts(features, "annotation")
    doubtful = features.get("annotation_level", pd.Series(0, features.index)) == CANDIDATE_LEVEL
    return annotation.mask(doubtful, annotation + "?").mask(
        annotation == "", texts(features, "name")
    )


def flags(features: pd.DataFrame) -> pd.Series:
    """The flags, joined by commas. `saturated` counts as one."""
    saturated = features.get("saturated", pd.Series(False, features.index)).isin([True])
    joined = texts(features, "flag") + np.where(saturated, ";saturated", "")
    return joined.map(lambda cell: ", ".join(dict.fromkeys(filter(None, cell.split(";")))))


def read_tests(path: Path) -> pd.DataFrame:
    """`stats/univariate.csv` or `stats/linear.csv`; no rows if it was not made."""
    if path.is_file():
        return read_csv(path, ("feature", "contrast", "pattern", "order", "test"))
    numbers = dict.fromkeys(("log2fc", "p", "q"), float)
    return pd.DataFrame(columns=["feature", "contrast", *numbers]).astype(numbers)


def clearest_contrasts(linear: pd.DataFrame, features: pd.Series) -> pd.DataFrame:
    """For each of the features, its row of `linear.csv` that has the smallest p."""
    best = linear.sort_values("p", kind="stable").drop_duplicates("feature")
    return best.set_index("feature").reindex(features).reset_index(drop=True)


def feature_summary(
    features: pd.DataFrame,
    areas: Floats,
    samples: Sequence[Sample],
    univariate: pd.DataFrame,
    linear: pd.DataFrame,
) -> pd.DataFrame:
    """A row a feature, with only the columns that hold something."""
    ranks = univariate.set_index("feature").reindex(features["feature"])
    model = clearest_contrasts(linear, features["feature"])
    copied = ("mz", "rt", "rt_min", "rt_max", "probability", "annotation_level")
    table = features[["feature", *(name for name in copied if name in features)]].assign(
        name=best_names(features),
        flag=flags(features),
        rsd=100 * row_rsds(areas[:, of_type(samples, "qc")]),
        fold=2 ** model["log2fc"].to_numpy(np.float64),
        contrast=texts(model, "contrast").str.replace("_vs_", " / ").to_numpy(),
        q_model=model["q"].to_numpy(np.float64),
        q=ranks["q"].to_numpy(np.float64),
        known=texts(features, "name").where(texts(features, "annotation") != "", ""),
        **{name: texts(features, name) for name in ("formula", "ion", "compound")},
    )
    if texts(features, "polarity").nunique() > 1:
        table["polarity"] = features["polarity"]
    filled = [name for name, cells in table.items() if (cells.notna() & (cells != "")).any()]
    return table[list(dict.fromkeys(["feature", *filled]))]
