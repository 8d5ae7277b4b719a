"""Labels files, and the features that their rows stand for.

A label is tied to m/z and time, so it outlives the run that named the feature.
"""

import numpy as np
import pandas as pd

from peaksift.core.arrays import Ints
from peaksift.core.errors import InputError
from peaksift.core.notes import note, warn
from peaksift.io.atomic import PathLike
from peaksift.io.delimited.grid import Grid, listed, read_grid
from peaksift.io.feature_tables import coordinates
from peaksift.quality.models.model import numbers

GOOD, BAD, AMBIGUOUS = "Good", "Bad", "Ambiguous"
LABELS = (GOOD, BAD, AMBIGUOUS, "Stans only")
RANDOM, INFORMATIVE = "random", "informative"  # how `peaksift label` chose a feature
UNMATCHED = -1
TOLERANCE_PPM = 10.0
TOLERANCE_SECONDS = 5.0

LABEL_COLUMNS = ("label", "feat_class", "class")
PLACE_COLUMNS = ("mz", "rt", "mz_min", "mz_max", "rt_min", "rt_max")
_SPELLINGS = {label.lower(): label for label in LABELS} | dict.fromkeys(
    ("", "na", "nan", "unclassified"), ""
)


def read_labels(path: PathLike) -> pd.DataFrame:
    """The rows of a labels file that have a label."""
    table = read_label_rows(path)
    return table[table["label"] != ""].reset_index(drop=True)


def read_label_rows(path: PathLike) -> pd.DataFrame:
    """`feature`, the `PLACE_COLUMNS`, `label` and `chosen`; then any other columns, as text."""
    grid = read_grid(path, (*LABEL_COLUMNS, "feature", *coordinates.EXPECTED))
    table = pd.DataFrame({"feature": _texts(grid, "feature")}, dtype=str)
    used = {grid.find("feature"), grid.find("chosen"), grid.find(*LABEL_COLUMNS)}
    for name, axis in (("mz", coordinates.mz_axis(grid)), ("rt", coordinates.time_axis(grid))):
        columns = axis.centre, *(axis.bounds or (None, None))
        unit = coordinates.SECONDS_IN[axis.unit or "seconds"]
        for part, column in zip((name, f"{name}_min", f"{name}_max"), columns, strict=True):
            table[part] = np.nan if column is None else np.array(grid.numbers(column)) * unit
        used.update(columns)
    table = table[["feature", *PLACE_COLUMNS]]
    table["label"] = pd.Series(label_cells(grid), dtype=str)
    table["chosen"] = pd.Series(_texts(grid, "chosen"), dtype=str)
    lost = table.index[(table["label"] != "") & ~_placed(table) & (table["feature"] == "")]
    grid.refuse([f"{grid.place(row)} has a label, but no m/z and time." for row in lost])
    for column, name in enumerate(grid.header):
        if column not in used:
            heading = name if name and name not in table else f"column {column + 1}"
            table[heading] = grid.texts(column)
    return table


def label_cells(grid: Grid) -> list[str]:
    """Each row's label, or "". Several columns named `label_...` count as one."""
    column = grid.find(*LABEL_COLUMNS)
    sets = [i for i, name in enumerate(grid.header) if name.lower().startswith("label_")]
    columns = sets if column is None else [column]
    if not columns:
        raise InputError(
            f"{grid.source} has no column 'label'. Its columns are {listed(grid.header)}."
        )
    rows = zip(*(_spelt(grid, column) for column in columns), strict=True)
    distinct = [set(row) - {""} for row in rows]
    if len(columns) > 1:
        split = sum(len(row) > 1 for row in distinct)
        note(
            f"{grid.source}: the labels of {listed(grid.header[i] for i in columns)} are used "
            + (f"together; {split} that disagree count as Ambiguous." if split else "together."),
            "Name one column 'label' to use it alone.",
        )
    return [AMBIGUOUS if len(row) > 1 else min(row, default="") for row in distinct]


def _spelt(grid: Grid, column: int) -> list[str]:
    cells = grid.texts(column)
    plain = [cell.lower().replace("_", " ") for cell in cells]
    grid.refuse(
        [
            f"{grid.place(row, column)}: {cells[row][:40]!r} is none of {', '.join(LABELS)}."
            for row, cell in enumerate(plain)
            if cell not in _SPELLINGS
        ]
    )
    return [_SPELLINGS[cell] for cell in plain]


def _texts(grid: Grid, name: str) -> list[str]:
    column = grid.find(name)
    return [""] * len(grid) if column is None else grid.texts(column)


def match_labels(labels: pd.DataFrame, features: pd.DataFrame, lasting_names: bool = False) -> Ints:
    """For each label, the row of its feature or `UNMATCHED`. No two labels get the same row.

    A label takes the nearest feature within reach, and of rival labels the nearest wins (the
    later, on a tie). Names decide only between features at one place, where m/z and time are
    wanting, or if they are `lasting_names`, which no rerun changes.
    """
    rows, costs = _nearest(labels, features)
    by_name = ~_placed(labels) | ~_placed(features).any()
    by_name |= lasting_names & (labels["feature"] != "").to_numpy()
    row_of = {name: row for row, name in enumerate(features["feature"])}
    rows[by_name] = [row_of.get(name, UNMATCHED) for name in labels["feature"][by_name]]
    best_first = np.lexsort((-np.arange(len(rows)), costs))
    rows[best_first[pd.Series(rows[best_first]).duplicated().to_numpy()]] = UNMATCHED
    return rows


def _centre(table: pd.DataFrame, axis: str) -> np.ndarray:
    middle = (numbers(table, f"{axis}_min") + numbers(table, f"{axis}_max")) / 2
    return np.where(np.isnan(numbers(table, axis)), middle, numbers(table, axis))


def _width(table: pd.DataFrame, axis: str) -> np.ndarray:
    return numbers(table, f"{axis}_max") - numbers(table, f"{axis}_min")


def _placed(table: pd.DataFrame) -> np.ndarray:
    return np.isfinite(_centre(table, "mz") + _centre(table, "rt"))


def _nearest(labels: pd.DataFrame, features: pd.DataFrame) -> tuple[Ints, np.ndarray]:
    mz, rt, width = _centre(features, "mz"), _centre(features, "rt"), _width(features, "rt")
    own_mz, own_rt, own_width = _centre(labels, "mz"), _centre(labels, "rt"), _width(labels, "rt")
    mz_reach = np.fmax(own_mz * TOLERANCE_PPM * 1e-6, _width(labels, "mz") / 2)
    names, own_names = features["feature"].to_numpy(), labels["feature"].to_numpy()
    box_only = np.isnan(numbers(labels, "rt"))
    order = np.argsort(mz, kind="stable")
    first, last = np.searchsorted(mz[order], [own_mz - mz_reach, own_mz + mz_reach])
    rows, costs = np.full(len(labels), UNMATCHED), np.full(len(labels), np.inf)
    for i in np.flatnonzero(_placed(labels)):
        near = order[first[i] : last[i]]
        # An apex may move by a quarter of the narrower peak; with none given, anywhere in the box.
        slack = own_width[i] / 2 if box_only[i] else np.fmin(own_width[i], width[near]) / 4
        apart = np.abs(rt[near] - own_rt[i]) / np.fmax(slack, TOLERANCE_SECONDS)
        cost = np.where(apart <= 1, np.hypot(apart, (mz[near] - own_mz[i]) / mz_reach[i]), np.inf)
        if np.isfinite(cost).any():
            best = np.lexsort((names[near] != own_names[i], cost))[0]
            rows[i], costs[i] = near[best], cost[best]
    return rows, costs


def with_labels(features: pd.DataFrame, labels: pd.DataFrame, source: str) -> pd.DataFrame:
    """The features with the columns `label` and `chosen`, "" where they have none."""
    rows = match_labels(labels, features)
    report_matches(labels, rows, features, source)
    columns = {}
    for name in ("label", "chosen"):
        columns[name] = np.full(len(features), "", object)
        columns[name][rows[rows != UNMATCHED]] = labels[name].to_numpy()[rows != UNMATCHED]
    return features.assign(**columns).astype(dict.fromkeys(columns, str))


def report_matches(labels: pd.DataFrame, rows: Ints, features: pd.DataFrame, source: str) -> None:
    """Warn of the labels that have no feature, and of those that were matched by name."""
    if len(labels) and len(features) and not (_placed(labels).all() and _placed(features).any()):
        warn(
            f"{source}: for want of m/z and time, labels were matched by the feature's name.",
            "Make sure that they were given to this very table: names change from run to run.",
        )
    lost = labels[rows == UNMATCHED].sort_values("label", key=lambda c: c != GOOD, kind="stable")
    if len(lost):
        places = zip(lost["feature"], _centre(lost, "mz"), _centre(lost, "rt"), strict=True)
        names = (
            name if np.isnan(mz + rt) else f"m/z {mz:.4f} at {rt:.0f} s" for name, mz, rt in places
        )
        kinds = ", ".join(f"{n} {label}" for label, n in lost["label"].value_counts().items())
        warn(
            f"{source}: {len(lost)} of {len(labels)} labels match no feature of their own and are "
            f"not used ({kinds}): {listed(names, 5)}.",
            "Other settings list other noise, so Bad labels often go unmatched. If many Good ones "
            "do, check that the labels are of this study and that their times are in seconds.",
        )
