"""`corrections.csv`, kept in step with the page. No row or column that it held is lost."""

from collections import deque
from collections.abc import Sequence
from pathlib import Path

from peaksift.core.corrections import Correction
from peaksift.core.errors import InputError
from peaksift.io.corrections import CorrectionRow, corrections_text, read_correction_rows
from peaksift.pages.review.saving import UNDO_STEPS, bytes_of, save


class CorrectionFile:
    """Until there is a file, it holds the `applied` edits: those that the results already have."""

    def __init__(self, path: Path, applied: Sequence[Correction]) -> None:
        self.path, self._applied = path, applied
        self._history: deque[tuple[list[CorrectionRow], str]] = deque(maxlen=UNDO_STEPS)
        self._read()

    @property
    def corrections(self) -> list[Correction]:
        """The edits, in order."""
        return [row.correction for row in self._rows]

    @property
    def can_undo(self) -> bool:
        """Whether a change made on the page is left to take back."""
        return bool(self._history)

    def refresh(self) -> bool:
        """Read the file again if something else has changed it, and say whether that was so."""
        if has_changed := bytes_of(self.path) != self._seen:
            self._history.clear()
            self._read()
        return has_changed

    def add(self, correction: Correction, feature: str) -> None:
        """Append an edit of `feature`."""
        self._change([*self._rows, CorrectionRow(correction)], feature)

    def remove(self, number: int, feature: str) -> None:
        """Drop the edit at this place in the list."""
        if not 0 <= number < len(self._rows):
            raise InputError(f"{self.path} no longer holds this correction.")
        self._change(self._rows[:number] + self._rows[number + 1 :], feature)

    def undo(self) -> str:
        """Take the last change back, and return the feature that it was made to."""
        if not self._history:
            raise InputError("There is no change left to take back.")
        self._write(self._history[-1][0])
        return self._history.pop()[1]

    def _change(self, rows: list[CorrectionRow], feature: str) -> None:
        before = self._rows
        self._write(rows)
        self._history.append((before, feature))

    def _write(self, rows: list[CorrectionRow]) -> None:
        text = corrections_text(rows).encode()
        save(self.path, lambda scratch: scratch.write_bytes(text))
        self._read()

    def _read(self) -> None:
        seen = bytes_of(self.path)
        inherited = list(map(CorrectionRow, self._applied))
        self._rows = inherited if seen is None else read_correction_rows(self.path)
        self._seen = seen
