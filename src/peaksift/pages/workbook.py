"""`results.xlsx`: the kept features in one table, for a colleague who has none of the rest."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import PurePath
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xlsxwriter

from peaksift.core.arrays import Floats
from peaksift.core.samples import Sample
from peaksift.io.atomic import PathLike, atomic
from peaksift.pages.feature_summary import FLAG_MEANINGS, clearest_contrasts, feature_summary, texts

MOST_AREAS = 3_000_000  # about 30 MB, beyond which a spreadsheet is slow to open
MOST_COLUMNS = 16_384  # the format's limit
MOST_CONTRASTS = 15  # all pairs of six groups; beyond that, only each feature's clearest
TEXT, WHOLE, AREA = "@", "0", "[>=100]#,##0;[=0]0;0.00E+00"
P_VALUE = "[<0.001]0.0E+00;0.000"
_CREATED = datetime(2000, 1, 1)  # a fixed date, so that a rerun gives the same bytes
_PROSE_WIDTH = 110
_WIDTHS = 9, 40  # the narrowest and widest column, in characters


class Column(NamedTuple):
    """`meaning` goes in the key, if there is one."""

    heading: str
    form: str
    meaning: str
    cells: Any


@dataclass(frozen=True)
class HandedOn:
    """`areas` are normalised as `normalization` says, and have a row for each of `features`."""

    features: pd.DataFrame
    areas: Floats
    samples: Sequence[Sample]
    sheet: pd.DataFrame
    univariate: pd.DataFrame
    linear: pd.DataFrame
    targets: pd.DataFrame | None
    normalization: str
    verdict: str
    model_leads: bool


_DESCRIBED = {
    "feature": ("Feature", TEXT, "Its name in every table and in the report."),
    "mz": ("m/z", "0.0000", "The ion's mass-to-charge ratio."),
    "rt": ("RT (s)", "0.0", "Retention time of the apex after alignment, in seconds."),
    "minutes": ("RT (min)", "0.00", "The same in minutes."),
    "name": ("Name", TEXT, "From a spectral library or the known compounds; ? marks a candidate."),
    "annotation_level": (
        "Level",
        WHOLE,
        "After Schymanski et al. 2014: 1 spectrum and time of the lab's own standard, 2 library "
        "spectrum, 3 candidate, 4 formula, 5 mass only.",
    ),
    "known": ("Known as", TEXT, "The known compound of that m/z and time, beside a library name."),
    "formula": ("Formula", TEXT, "The neutral formula."),
    "ion": ("Ion", TEXT, "Which adduct or isotope of its compound it is."),
    "compound": ("Compound", TEXT, "Shared by the ions of one compound. It is no database id."),
    "polarity": ("Polarity", TEXT, "The ionisation mode."),
    "probability": ("Probability", "0.00", "That it is a real peak, judged from the raw signal."),
    "flag": ("Flags", TEXT, "Why its areas deserve a look."),
    "rsd": ("QC RSD (%)", "0.0", "Relative standard deviation of the areas in the pooled QCs."),
}
_ALWAYS = {"feature", "name", "flag"}
_FOLD = "The ratio of the two groups' geometric means, from the linear model."
_P, _Q = "The p-value of {}.", "That p-value, adjusted for false discoveries over the features."


def feature_columns(study: HandedOn) -> tuple[list[Column], list[Column]]:
    """What describes the kept features, and their areas."""
    summary, kept = _summary(study), study.features["keep"].to_numpy(bool)
    columns = [*_described(summary, _DESCRIBED), *_tests(study, summary["feature"])]
    areas = zip(study.samples, study.areas[kept].T, strict=True)
    return columns, [Column(sample.name, AREA, "", values) for sample, values in areas]


def _summary(study: HandedOn) -> pd.DataFrame:
    kept = study.features["keep"].to_numpy(bool)
    features = study.features[kept].reset_index(drop=True)
    tests = study.univariate, study.linear
    summary = feature_summary(features, study.areas[kept], study.samples, *tests)
    summary = summary.assign(**{name: texts(summary, name) for name in _ALWAYS})
    return summary.assign(minutes=summary["rt"] / 60) if "rt" in summary else summary


def _described(table: pd.DataFrame, names: Any) -> list[Column]:
    return [Column(*_DESCRIBED[name], table[name]) for name in names if name in table]


def _tests(study: HandedOn, features: pd.Series) -> Iterator[Column]:
    linear = study.linear.dropna(subset="log2fc")
    contrasts = {
        str(name).replace("_vs_", " / "): rows.set_index("feature").reindex(features)
        for name, rows in linear.groupby("contrast", sort=False)
    }
    if len(contrasts) > MOST_CONTRASTS:
        contrasts = {"(model)": (best := clearest_contrasts(linear, features))}
        meaning = "The two that differ most clearly. stats/linear.csv has every pair."
        yield Column("Groups", TEXT, meaning, texts(best, "contrast").str.replace("_vs_", " / "))
    for name, rows in contrasts.items():
        yield Column(f"Fold change {name}", "[<0.1]0.0000;0.00", _FOLD, 2 ** rows["log2fc"])
        yield Column(f"p {name}", P_VALUE, _P.format("that fold change"), rows["p"])
        yield Column(f"q {name}", P_VALUE, _Q, rows["q"])
    ranks = study.univariate.set_index("feature").reindex(features)
    if ranks["p"].notna().any():
        yield Column("p (ranks)", P_VALUE, _P.format("the rank test of all groups"), ranks["p"])
        yield Column("q (ranks)", P_VALUE, _Q, ranks["q"])


def _compounds(study: HandedOn) -> list[Column]:
    """A row a compound, described by its main ion or, if that is not kept, its largest one."""
    kept, table = study.features["keep"].to_numpy(bool), _summary(study)
    own = study.features[kept].reset_index(drop=True).reindex(columns=["main_ion", "neutral_mass"])
    key = texts(table, "compound").mask(lambda cells: cells == "", table["feature"])
    order = np.lexsort((-np.nansum(study.areas[kept], axis=1), own["main_ion"].ne(True)))
    main = key.iloc[order].drop_duplicates().index.sort_values()
    ions = (table["feature"] + " " + texts(table, "ion")).str.strip()
    members = ions.groupby(key).agg("; ".join)[key[main]]
    names = table["name"].groupby(key).agg(lambda cells: next(filter(None, cells), ""))
    shown = table.loc[main]
    shown = shown.assign(name=shown["name"].mask(shown["name"] == "", key[main].map(names)))
    leading = ("compound", "name", "annotation_level", "formula")
    return [
        *_described(shown, leading),
        Column("Neutral mass", "0.0000", "Empty if no adduct is known.", own["neutral_mass"][main]),
        *_described(shown, ("rt", "minutes")),
        Column("Main feature", TEXT, "The ion that stands for the compound.", shown["feature"]),
        Column("Features", TEXT, "All its kept ions.", members),
    ]


def _targets(table: pd.DataFrame) -> list[Column]:
    described = [
        ("Known compound", TEXT, "An entry of the list of known compounds, kept or not."),
        ("Listed m/z", "0.0000", "As the list gives it, or from its formula and adduct."),
        ("Listed RT (s)", "0.0", "As the list gives it."),
        ("Its feature", TEXT, "Empty if the compound was measured straight from the scans."),
        ("Mass error (ppm)", "0.0", "Measured minus listed, after any calibration."),
        ("Time error (s)", "0.0", "Measured minus listed. The areas are not normalised."),
        ("Flags", TEXT, ""),
    ]
    described += [(name, AREA, "") for name in table.columns[len(described) :]]
    return [Column(*words, table.iloc[:, place]) for place, words in enumerate(described)]


def _samples(sheet: pd.DataFrame) -> list[Column]:
    """Without the runs' folders, which mean nothing on another computer."""
    columns = []
    for name, cells in sheet.items():
        if name in ("file", "negative_file"):
            cells = cells.map(lambda path: PurePath(path).name)
        if (cells.notna() & (cells != "")).any() or name == "sample":
            is_text = not pd.api.types.is_numeric_dtype(cells)
            columns.append(Column(str(name), TEXT if is_text else "General", "", cells))
    return columns


def has_room(features: int, samples: int) -> bool:
    """Whether a workbook can hold so many areas."""
    described = len(_DESCRIBED) + 3 * MOST_CONTRASTS + 2
    return features * samples <= MOST_AREAS and described + samples <= MOST_COLUMNS


def sheets(study: HandedOn, with_areas: bool) -> dict[str, list[Column]]:
    """The sheets by name, the key last."""
    described, areas = feature_columns(study)
    found = {"Features": described + areas * with_areas, "Compounds": _compounds(study)}
    if study.targets is not None:
        found["Known compounds"] = _targets(study.targets)[:MOST_COLUMNS]
    found["Samples"] = _samples(study.sheet)
    how = f"normalised {study.normalization}" if study.normalization else "not normalised"
    about_areas = f"Its area, {how}. Empty is not measured, and 0 is no signal."
    if not with_areas:
        about_areas = f"The study is too large for this file: results.csv has the areas, {how}."
    key = [("All", "Verdict", study.verdict)]
    if study.univariate["q"].notna().any():
        test = "the q beside each fold change" if study.model_leads else "q (ranks)"
        key += [("Features", "Which q", f"The report goes by {test}.")]
    key += [("Features", "Each row", "A feature that was kept. features.csv has the others too.")]
    key += [("Features", "Each sample's name", about_areas)]
    listed: set[str] = set()
    for name, columns in found.items():
        key += [
            (name, c.heading, c.meaning) for c in columns if c.meaning and c.heading not in listed
        ]
        listed |= {column.heading for column in columns if column.meaning}
    used = {flag for cell in _summary(study)["flag"] for flag in cell.split(", ")}
    key += [
        ("Features", "Flags", f"{flag}: {meaning}.")
        for flag, meaning in FLAG_MEANINGS.items()
        if flag in used
    ]
    key += [("Samples", "Each row", "An injection, as the sample sheet describes it.")]
    cells = zip(("Sheet", "Column", "Meaning"), zip(*key, strict=True), strict=True)
    return found | {"Key": [Column(heading, TEXT, "", words) for heading, words in cells]}


def as_table(columns: Sequence[Column]) -> pd.DataFrame:
    """For a CSV file. Two columns may share a heading."""
    table = pd.DataFrame({place: np.asarray(one.cells) for place, one in enumerate(columns)})
    return table.set_axis([column.heading for column in columns], axis=1)


def write_workbook(path: PathLike, contents: dict[str, list[Column]]) -> None:
    """Text is stored as text, so no spreadsheet takes it for a formula, a date or a number."""
    with atomic(path) as scratch:
        options = {"constant_memory": True, "tmpdir": str(scratch.parent)}
        with xlsxwriter.Workbook(scratch, options) as book:
            book.set_properties({"created": _CREATED})
            for name, columns in contents.items():
                _write_sheet(book, book.add_worksheet(name), columns)


def _write_sheet(book: Any, sheet: Any, columns: list[Column]) -> None:
    forms = dict.fromkeys(column.form for column in columns)
    wrapped = {"text_wrap": True, "valign": "top"} if sheet.name == "Key" else {}
    formats = {form: book.add_format({"num_format": form} | wrapped) for form in forms}
    look = {"bold": True, "bg_color": "#eceef1", "bottom": 1, "text_wrap": True, "valign": "top"}
    heading = book.add_format(look | {"num_format": TEXT})
    cells = [
        np.asarray(column.cells, object if column.form == TEXT else float) for column in columns
    ]
    for place, (column, own) in enumerate(zip(columns, cells, strict=True)):
        sheet.set_column(place, place, _width(column, own, sheet.name == "Key"))
        sheet.write_string(0, place, column.heading, heading)
    sheet.set_row(0, 30)
    sheet.freeze_panes(1, 1)
    sheet.autofilter(0, 0, len(cells[0]), len(columns) - 1)
    styles = [formats[column.form] for column in columns]
    for row, values in enumerate(zip(*cells, strict=True), 1):
        for place, value in enumerate(values):
            if isinstance(value, str):
                if value:
                    sheet.write_string(row, place, value, styles[place])
            elif math.isfinite(value):
                sheet.write_number(row, place, float(f"{value:.10g}"), styles[place])


def _width(column: Column, cells: np.ndarray, is_prose: bool) -> float:
    """A heading may take two lines, and leaves room for its filter's button."""
    words = column.heading.split() or [""]
    needed = max(*map(len, words), len(column.heading) // 2 + 1) + 3
    if column.form == TEXT:
        needed = max(needed, max((len(str(cell)) + 1 for cell in cells), default=0))
    elif column.form == AREA:
        needed = max(needed, len(f"{np.nanmax(cells, initial=0):,.0f}") + 1)
    return max(_WIDTHS[0], min(needed, _PROSE_WIDTH if is_prose else _WIDTHS[1]))
