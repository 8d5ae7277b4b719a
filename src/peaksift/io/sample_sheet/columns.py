"""Which column of a sheet means what."""

from difflib import get_close_matches

from peaksift.core.notes import note, warn
from peaksift.io.delimited.grid import Grid
from peaksift.io.delimited.numbers import is_number
from peaksift.io.raw.names import is_run
from peaksift.io.sample_sheet.sample_types import type_of_word

# Each role's headings, the likeliest first.
HEADINGS = {
    role: (role, *others.split(", "))
    for role, others in {
        "file": "file name, files, derived spectral data file, raw spectral data file, "
        "comment[data file], data file, data file name, raw file, raw data file, raw file name, "
        "ms file, mzml, mzml file, file path, path",
        "sample": "sample name, samples, sample id, name, assay name, ms assay name, source name, "
        "sampleMetadata, id",
        "type": "sample type, injection type, file type, run type, characteristics[sample type], "
        "attribute_sampletype",
        "group": "sample group, groups, class, sample class, class id, condition, treatment, "
        "label, attribute_group",
        "batch": "batch id, analytical batch, batch number, batch no, comment[batch]",
        "order": "injection order, run order, analytical order, acquisition order, inj order, "
        "injection number, injection",
        "volume": "injection volume, inj vol, inj volume, injection volume (µl), volume (µl)",
    }.items()
}
EXPECTED = tuple(name for names in HEADINGS.values() for name in names)


def is_sequence(grid: Grid) -> bool:
    """Whether the sheet is an Xcalibur sequence, whose rows are in order of injection."""
    return any(row[0].casefold().startswith("bracket type") for row in grid.above)


def find_columns(grid: Grid) -> dict[str, int]:
    """The column of each role that the sheet has. Choices that are not plain are noted."""
    columns: dict[str, int] = {}
    for role, headings in HEADINGS.items():
        found = [column for name in headings if (column := grid.find(name)) is not None]
        found = [column for column in found if _suits(grid, role, column)]
        if role == "file":  # a repository lists the vendor's file and the converted one
            found.sort(key=lambda column: not any(map(is_run, grid.texts(column))))
        if role == "sample" and found and grid.keys[found[0]] != role:
            found.sort(key=lambda column: not _all_differ(grid, column))
        if found:
            columns[role] = found[0]
        if len(found) > 1 and role == "group" and grid.keys[found[0]] != role:
            _note_group(grid, found[0])
    if "file" in columns and "sample" in columns and _names_are_not_runs(grid, columns["sample"]):
        del columns["sample"]
    if "group" not in columns and (factor := _first_factor(grid)) is not None:
        columns["group"] = factor
        _note_group(grid, factor)
    if "sample" not in columns and "file" not in columns:
        columns |= _unnamed_first_column(grid, set(columns.values()))
    _warn_of_misspellings(grid, columns)
    return columns


def _warn_of_misspellings(grid: Grid, columns: dict[str, int]) -> None:
    others = {grid.keys[i]: name for i, name in enumerate(grid.header) if i not in columns.values()}
    for role in ("type", "group", "batch", "order", "volume"):
        near = [others[key] for key in get_close_matches(role, others, 1, 0.75) if key != role]
        if near and role not in columns:
            warn(
                f"{grid.source} has a column {near[0]!r}, which is not used as {role!r}.",
                f"If it is meant to be, head it `{role}`.",
            )


def _suits(grid: Grid, role: str, column: int) -> bool:
    cells = [cell for cell in grid.texts(column) if cell]
    if not cells or grid.keys[column] == role:
        return bool(cells)
    if role == "type":  # "Sample type" may as well hold plasma and urine
        return any(map(type_of_word, cells))
    if grid.keys[column] == "label":  # or else a name to show
        return len(set(cells)) < len(cells)
    if grid.keys[column] == "injection":  # or else the number of a repeated injection
        return _all_differ(grid, column) and all(map(is_number, cells))
    return True


def _all_differ(grid: Grid, column: int) -> bool:
    return len(set(grid.texts(column)) - {""}) == len(grid)


def _names_are_not_runs(grid: Grid, column: int) -> bool:
    """Sequences and repositories name the material, which may be injected many times."""
    repository = any(key.endswith(("spectraldatafile", "commentdatafile")) for key in grid.keys)
    return is_sequence(grid) or (repository and not _all_differ(grid, column))


def _first_factor(grid: Grid) -> int | None:
    """The first of ISA-Tab's, SDRF's or GNPS's factors that divides the samples."""
    for column, key in enumerate(grid.keys):
        if key.startswith(("factorvalue", "attribute")):
            levels = set(grid.texts(column)) - {""}
            if 1 < len(levels) < len(grid):
                return column
    return None


def _note_group(grid: Grid, column: int) -> None:
    note(
        f"The groups are those of the column {grid.header[column]!r} of {grid.source}.",
        "To compare others, head their column `group`.",
    )


def _unnamed_first_column(grid: Grid, taken: set[int]) -> dict[str, int]:
    """R and W4M put the samples' names first, under any heading or none."""
    column = next((i for i in range(len(grid.header)) if any(grid.texts(i))), 0)
    if column in taken or not _all_differ(grid, column) or is_run(grid.header[column]):
        return {}
    if all(map(is_run, grid.texts(column))):
        return {"file": column}
    return {"sample": column} if taken else {}
