"""The types, groups, batches and volumes of a sheet. Each check adds to a list of problems."""

import math
import re
import statistics
from collections import Counter

from peaksift.core.notes import note, warn
from peaksift.core.samples import NOT_AVAILABLE, SAMPLE_TYPES
from peaksift.io.delimited.grid import Grid, listed
from peaksift.io.delimited.numbers import MISSING
from peaksift.io.sample_sheet.columns import is_sequence
from peaksift.io.sample_sheet.run_files import folded
from peaksift.io.sample_sheet.sample_types import type_of_name, type_of_word

# Shorter names that differ in case may be meant to, as the genotypes Aa and aa are.
_WORD_LETTERS = 4


def read_types(
    grid: Grid, columns: dict[str, int], names: list[str], problems: list[str]
) -> list[str]:
    """Each row's type: as stated, or as a group named `QC` or `blank` implies."""
    stated = grid.texts(columns["type"]) if "type" in columns else [""] * len(grid)
    groups = grid.texts(columns["group"]) if "group" in columns else [""] * len(grid)
    types, implied, doubtful = [], [], []
    for row, (name, cell, group) in enumerate(zip(names, stated, groups, strict=True)):
        kind = type_of_word(cell)
        if cell and not kind:
            problems.append(
                f"{grid.place(row, columns['type'])}: {cell!r} is not one of "
                f"{', '.join(SAMPLE_TYPES)}. What is to be compared goes in the column 'group'."
            )
        elif not cell and type_of_word(group) in ("qc", "blank"):  # "standard" may be a diet
            kind = type_of_word(group)
            implied.append(group)
        elif not cell and type_of_name(name) != "sample":
            kind = type_of_name(name) if is_sequence(grid) else None
            doubtful.append(name)
        types.append(kind or ("" if cell else "sample"))
    if implied:
        note(f"In {grid.source}, {listed(dict.fromkeys(implied))} were read as types, not groups.")
    if doubtful and is_sequence(grid):
        note(f"{grid.source} gives no type for {listed(doubtful)}; it was guessed from the name.")
    elif doubtful:
        warn(
            f"{grid.source} gives no type for {listed(doubtful)}, so they count as study samples.",
            "If they are QCs, blanks or standards, say so in a column `type`.",
        )
    return types


def read_groups(grid: Grid, column: int, types: list[str], problems: list[str]) -> list[str]:
    """Each row's group. Study samples need one, unless none has any."""
    groups = [
        "" if kind != "sample" and (cell.casefold() in MISSING or type_of_word(cell)) else cell
        for cell, kind in zip(_one_spelling(grid, column, problems), types, strict=True)
    ]
    study = [row for row, kind in enumerate(types) if kind == "sample"]
    if all(groups[row] in NOT_AVAILABLE for row in study):
        return [""] * len(groups)
    problems += [
        f"{grid.place(row, column)} is empty, but a study sample needs a group."
        for row in study
        if not groups[row]
    ]
    for row in [row for row in study if groups[row] and groups[row] in NOT_AVAILABLE][:1]:
        warn(
            f"{grid.source}, {grid.place(row, column)}: {groups[row]!r} is taken as a group.",
            "If it stands for a missing value, give the sample a group or remove its row.",
        )
    return groups


def read_batches(grid: Grid, column: int, problems: list[str]) -> list[str]:
    """Each row's batch."""
    batches = _one_spelling(grid, column, problems)
    if all(re.fullmatch(r"\d+([.,]0)?", batch) for batch in batches):  # as pandas saves integers
        batches = [re.sub("[.,]0", "", batch) for batch in batches]
    problems += [
        f"{grid.place(row, column)} is empty, but other rows have a batch."
        for row, batch in enumerate(batches)
        if not batch
    ]
    return batches


def read_volumes(grid: Grid, column: int, types: list[str], problems: list[str]) -> list[float]:
    """Each row's volume. A blank or a standard without one gets the usual volume."""
    unreadable = len(problems)
    volumes = grid.numbers(column, problems)
    if len(problems) == unreadable:
        problems += [
            f"{grid.place(row, column)} needs a number above 0."
            for row, volume in enumerate(volumes)
            if volume < 0 or (types[row] in ("sample", "qc") and not volume > 0)
        ]
    usual = statistics.median([volume for volume in volumes if volume > 0] or [1.0])
    return [usual if math.isnan(volume) or volume == 0 else volume for volume in volumes]


def _one_spelling(grid: Grid, column: int, problems: list[str]) -> list[str]:
    """The column, with `Control` and `control` both spelt the commoner way."""
    cells = [" ".join(cell.split()) for cell in grid.texts(column)]
    chosen: dict[str, str] = {}
    for cell, _ in Counter(cells).most_common():
        usual = chosen.setdefault(folded(cell), cell)
        place = grid.place(cells.index(cell), column)
        if usual == cell or type_of_word(cell):
            continue
        if sum(map(str.isalpha, cell)) >= _WORD_LETTERS:
            warn(
                f"{grid.source}, {place}: {cell!r} was read as {usual!r}.",
                "If they are meant to differ, give them names that differ in more than case.",
            )
        else:
            problems.append(
                f"{place}: {cell!r} and {usual!r} differ only in letter case. "
                "Spell them alike, or give them clearly different names."
            )
    return [chosen[folded(cell)] for cell in cells]
