"""ISA-Tab, which keeps a study's factors in one file and its runs in another."""

from dataclasses import replace
from pathlib import Path

from peaksift.core.errors import InputError
from peaksift.io.delimited.grid import Grid, listed, read_grid
from peaksift.io.delimited.rows import JOIN

# Headings that repeat, and qualify the column before them.
_QUALIFIERS = {"protocolref", "termsourceref", "termaccessionnumber", "unit"}


def complete_isa(grid: Grid, path: Path, need_files: bool) -> Grid:
    """An assay file joined to the study file beside it, or the reverse. Others are unchanged."""
    if "protocolref" not in grid.keys or "samplename" not in grid.keys:
        return grid
    if "sourcename" not in grid.keys:
        studies = _partners(grid, path, "s_")
        return _joined(grid, studies[0] if len(studies) == 1 else None)
    if not need_files or any(key.endswith("datafile") for key in grid.keys):
        return _joined(grid, None)
    assays = _partners(grid, path, "a_")
    if len(assays) != 1:
        found = f" Beside it are {listed(Path(a.source).name for a in assays)}." if assays else ""
        raise InputError(
            f"{path} is an ISA-Tab study file, which names no runs. "
            f"Give one of its assay files (a_*.txt).{found}"
        )
    return _joined(assays[0], grid)


def _partners(grid: Grid, path: Path, prefix: str) -> list[Grid]:
    """The files beside this one that share samples with it."""
    names = set(_sample_names(grid))
    others = [read_grid(other) for other in sorted(path.parent.glob(f"{prefix}*.txt"))]
    return [o for o in others if "samplename" in o.keys and names.intersection(_sample_names(o))]


def _sample_names(grid: Grid) -> list[str]:
    return grid.texts(grid.keys.index("samplename"))


def _joined(main: Grid, study: Grid | None) -> Grid:
    columns = _described(main)
    if study is not None:
        row_of = {name: row for row, name in enumerate(_sample_names(study))}
        rows = [row_of.get(name) for name in _sample_names(main)]
        for key, (heading, cells) in _described(study).items():
            columns.setdefault(key, (heading, ["" if row is None else cells[row] for row in rows]))
    records = [
        (number, JOIN.join(cells[row] for _, cells in columns.values()))
        for row, (number, _) in enumerate(main.records)
    ]
    return replace(main, header=tuple(heading for heading, _ in columns.values()), records=records)


def _described(grid: Grid) -> dict[str, tuple[str, list[str]]]:
    return {
        key: (grid.header[column], grid.texts(column))
        for column, key in enumerate(grid.keys)
        if key not in _QUALIFIERS
    }
