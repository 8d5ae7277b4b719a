"""Numbers, names and rows as other tools want them."""

import csv
import io
import re
from collections.abc import Iterable, Sequence

import numpy as np

from peaksift.core.arrays import Floats
from peaksift.core.notes import note
from peaksift.io.cells import as_text
from peaksift.io.sample_sheet.matching import ascii_name, spelled_out


def decimals(values: Floats, missing: str) -> list[str]:
    """Ten significant digits, never with an exponent."""
    cells = [f"{value:.10g}" for value in values.tolist()]
    for i in np.flatnonzero(~((np.abs(values) >= 1e-4) & (np.abs(values) < 9e9)) & (values != 0)):
        plain = np.format_float_positional(values[i], 10, fractional=False, trim="-")
        cells[i] = plain if np.isfinite(values[i]) else missing
    return cells


def delimited(rows: Iterable[Sequence[str]], delimiter: str) -> str:
    """The rows as CSV or TSV."""
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, lineterminator="\n").writerows(rows)
    return text.getvalue()


def as_label(text: str) -> str:
    """One line, guarded against spreadsheets. Signs alone, as in `+/+`, can compute nothing."""
    return text if re.fullmatch("[-+/]+", text) else as_text(one_line(text))


def one_line(text: str) -> str:
    """The text without tabs and line breaks."""
    return re.sub(r"[^\S ]+", " ", text)


def plain_names(names: Sequence[str], what: str, *, for_r: bool = False) -> list[str]:
    """Distinct names of ASCII letters, digits and `_`. For R they may have dots too, and start
    with a letter. Names that are already so do not change, and a note lists those that do.
    """
    plain = [
        re.sub(r"[^\w.]" if for_r else r"\W", "_", ascii_name(spelled_out(name))) for name in names
    ]
    plain = ["X" + name if for_r and not name[:1].isalpha() else name for name in plain]
    taken = {name for name, new in zip(names, plain, strict=True) if name == new}
    changed = [i for i, name in enumerate(names) if name != plain[i]]
    for i in changed:
        stem, copy = plain[i], 1
        while plain[i] in taken:
            copy += 1
            plain[i] = f"{stem}_{copy}"
        taken.add(plain[i])
    if changed and what:
        changes = ", ".join(f"{names[i]!r} is {plain[i]!r}" for i in changed)
        note(f"The format needs plain names, so {len(changed)} {what} were renamed: {changes}.")
    return plain
