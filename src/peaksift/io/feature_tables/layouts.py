"""What each tool's columns mean. A new format is one function and one entry of `_FORMATS`."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace

from peaksift.io.delimited.grid import Grid
from peaksift.io.delimited.numbers import MISSING, is_number
from peaksift.io.delimited.rows import HEAD_ROWS, key
from peaksift.io.feature_tables import coordinates
from peaksift.io.raw.names import is_run

ID_HEADINGS = (
    *("feature", "feature id", "features", "row id", "alignment id", "id_number", "id"),
    *("row.names", "variableMetadata", "dataMatrix", "feature name", "peak id"),
)
NAME_HEADINGS = ("name", "compound", "compound name", "metabolite", "metabolite name")
EXPECTED = (*ID_HEADINGS, *NAME_HEADINGS, *coordinates.EXPECTED, "sample")

# Numbers that describe a feature, and are no sample's.
_DESCRIPTIONS = {
    *("npeaks", "peakidx", "mslevel", "isotopes", "adduct", "pcgroup", "charge", "mass"),
    *("fold", "tstat", "pvalue", "anova", "probability", "medcor", "medsnr", "snr"),
    *("parentmasstrackid", "peakarea", "cselectivity", "goodnessfitting", "detectioncounts"),
}
_COUNTERS = ("", "unnamed0", "name", "no", "nr", "number", "index", "row", "peak")
_MZMINE_FIELDS = {
    **dict.fromkeys(("rtrangemin", "rtstart"), "rt_min"),
    **dict.fromkeys(("rtrangemax", "rtend"), "rt_max"),
    **dict.fromkeys(("mzrangemin", "mzmin"), "mz_min"),
    **dict.fromkeys(("mzrangemax", "mzmax"), "mz_max"),
    **dict.fromkeys(("featurestate", "status"), "state"),
    **{name: name for name in ("mz", "rt", "area", "height")},
}


@dataclass(frozen=True)
class Column:
    """A sample's column of values, the names that it goes by, and any columns about its peak."""

    index: int
    names: tuple[str, ...]
    peak: Mapping[str, int] = field(default_factory=dict)


@dataclass(frozen=True)
class TableLayout:
    """A table with one row a feature.

    `time_unit` is the one that the format fixes. XCMS's `rtmin` and `rtmax` span the apexes of a
    feature's peaks, not the peaks themselves: then `spans_apexes` is set. With `values_only`, no
    heading but the first means anything else than a sample.
    """

    format: str
    grid: Grid
    id_column: int | None
    samples: list[Column]
    time_unit: str | None = None
    spans_apexes: bool = False
    values_only: bool = False


def find_layout(grid: Grid) -> TableLayout:
    """The layout of the first format that the header fits."""
    return next(layout for read in _FORMATS if (layout := read(grid)))


def _mzmine(grid: Grid) -> TableLayout | None:
    if any(name.lower().startswith("datafile:") for name in grid.header):
        samples = _mzmine_samples(grid, r"datafile:(.+?):([^:]+(?::m(?:in|ax))?)")
        return TableLayout("mzmine", grid, grid.find("id"), samples, "minutes")
    if "rowmz" in grid.keys:
        samples = _mzmine_samples(grid, r"(.+?)(?: filtered)?[ .](?:Peak|Feature)[ .](.+)")
        return TableLayout("MZmine 2", grid, grid.find("row id"), samples, "minutes")
    return None


def _mzmine_samples(grid: Grid, pattern: str) -> list[Column]:
    runs: dict[str, dict[str, int]] = {}
    for column, heading in enumerate(grid.header):
        match = re.fullmatch(pattern, heading, re.IGNORECASE)
        if match and key(match[2]) in _MZMINE_FIELDS:
            runs.setdefault(match[1], {})[_MZMINE_FIELDS[key(match[2])]] = column
    value = "area" if any("area" in peak for peak in runs.values()) else "height"
    return [Column(peak[value], (name,), peak) for name, peak in runs.items() if value in peak]


def _msdial(grid: Grid) -> TableLayout | None:
    if "alignmentid" not in grid.keys:
        return None
    layout = _plain(grid)
    first = grid.keys.index("msmsspectrum") + 1 if "msmsspectrum" in grid.keys else 0
    # The lines above the header describe each sample, and mark each class's mean and deviation.
    summaries = {i for row in grid.above for i, c in enumerate(row) if c in ("Average", "Stdev")}
    samples = [c for c in layout.samples if c.index >= first and c.index not in summaries]
    return replace(layout, format="MS-DIAL", samples=samples, time_unit="minutes")


def _asari(grid: Grid) -> TableLayout | None:
    if "idnumber" not in grid.keys or "rtime" not in grid.keys:
        return None
    return replace(_plain(grid), format="asari", time_unit="seconds")


def _xcms(grid: Grid) -> TableLayout | None:
    if "npeaks" not in grid.keys and "mzmed" not in grid.keys:
        return None
    layout, counts = _plain(grid), _class_counts(grid)
    samples = [
        column
        for column in layout.samples
        if column.index not in counts and not column.names[0].endswith("__XIC")  # Metaboseek's
    ]
    return replace(layout, format="XCMS", samples=samples, spans_apexes=True)


def _class_counts(grid: Grid) -> set[int]:
    """After `npeaks`, XCMS counts each class's samples that have a peak."""
    if "npeaks" not in grid.keys:
        return set()
    start, counts = grid.keys.index("npeaks"), set()
    left = grid.numbers(start, [])
    for column in range(start + 1, len(grid.header)):
        cells = grid.texts(column)
        if is_run(grid.header[column]) or not all(re.fullmatch("[0-9]+([.]0)?", c) for c in cells):
            break
        left = [total - float(cell) for total, cell in zip(left, cells, strict=True)]
        if min(left, default=0) < 0:
            break
        counts.add(column)
    return counts


def _plain(grid: Grid) -> TableLayout:
    """Any table: the samples are the columns of numbers that describe nothing else."""
    placed = {*coordinates.mz_axis(grid).columns, *coordinates.time_axis(grid).columns}
    head = [grid.cells(row) for row in range(min(len(grid), HEAD_ROWS // 3))]
    id_column = _id_column(grid, placed)
    samples = [
        Column(column, (heading,))
        for column, heading in enumerate(grid.header)
        if heading and column not in placed and column != id_column
        if grid.keys[column] not in _DESCRIPTIONS and _holds_numbers([row[column] for row in head])
    ]
    return TableLayout("table", grid, id_column, samples)


def _holds_numbers(cells: list[str]) -> bool:
    filled = [cell for cell in cells if cell.casefold() not in MISSING][:5]
    return 2 * sum(map(is_number, filled)) >= len(filled)


def _id_column(grid: Grid, placed: set[int]) -> int | None:
    """A column headed as ids; else the first, if it is unheaded or text; else distinct names."""
    column = grid.find(*ID_HEADINGS)
    if column is not None:
        return column
    first = next((i for i, name in enumerate(grid.header) if name or any(grid.texts(i))), 0)
    if not placed:
        return first
    candidates = [first, grid.find(*NAME_HEADINGS)]
    if all(map(str.isdigit, grid.texts(first))):  # the row numbers that R writes
        candidates.reverse()
    for column in candidates:
        if column is not None and column not in placed:
            cells = grid.texts(column)
            named = grid.keys[column] in _COUNTERS or not _holds_numbers(cells)
            if named and len(set(cells) - {""}) == len(cells):
                return column
    return None


_FORMATS: tuple[Callable[[Grid], TableLayout | None], ...] = (
    _mzmine,
    _msdial,
    _asari,
    _xcms,
    _plain,
)
