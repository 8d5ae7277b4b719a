"""Text that stays text in a spreadsheet."""

import re

# A spreadsheet takes a cell that starts so for a formula; an apostrophe in front keeps it text.
# Text that starts with apostrophes before such a sign gets one more, so the rule can be undone.
_FORMULA = re.compile(r"'*[=+\-@\t\r]")
_PLAIN_NUMBER = re.compile(r"[+-]\d+(\.\d+)?")


def as_text(cell: str) -> str:
    """The cell, guarded so that a spreadsheet does not run it."""
    return "'" + cell if _FORMULA.match(cell) and not _PLAIN_NUMBER.fullmatch(cell) else cell


def unguarded(cell: str) -> str:
    """The inverse of `as_text`."""
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell
