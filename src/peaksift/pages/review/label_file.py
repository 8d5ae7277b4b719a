"""`labels.csv`, kept in step with the page. No row or column that it held is lost."""

from collections import deque
from pathlib import Path

import numpy as np
import pandas as pd

from peaksift.core.arrays import Ints
from peaksift.io.results import write_csv
from peaksift.pages.review.order import ChosenFeature
from peaksift.pages.review.saving import UNDO_STEPS, bytes_of, save
from peaksift.quality import labels as labelling
from peaksift.quality.labels import PLACE_COLUMNS, RANDOM, UNMATCHED

COLUMNS = ("feature", *PLACE_COLUMNS, "label", "chosen")


class LabelFile:
    """The file's rows, and the feature that each stands for."""

    def __init__(self, path: Path, features: pd.DataFrame, lasting_names: bool) -> None:
        self._path, self._features, self._lasting_names = path, features, lasting_names
        self._history: deque[tuple[ChosenFeature, pd.DataFrame, Ints]] = deque(maxlen=UNDO_STEPS)
        self._read()

    @property
    def labels(self) -> np.ndarray:
        """Each feature's label, or ""."""
        labels, matched = np.full(len(self._features), "", object), self._rows != UNMATCHED
        labels[self._rows[matched]] = self._table["label"].to_numpy()[matched]
        return labels

    @property
    def unmatched(self) -> int:
        """The number of labels that match no feature."""
        return int(((self._rows == UNMATCHED) & (self._table["label"] != "")).sum())

    @property
    def can_undo(self) -> bool:
        """Whether a label given on the page is left to take back."""
        return bool(self._history)

    def refresh(self) -> None:
        """Read the file again if something else has changed it."""
        if bytes_of(self._path) != self._seen:
            self._history.clear()
            self._read()

    def add(self, ask: ChosenFeature, label: str, also_random: Ints) -> None:
        """Store a label, and count the labelled features among `also_random` as drawn at random."""
        place = self._features.iloc[[ask.row]].reindex(columns=["feature", *PLACE_COLUMNS])
        new = place.assign(label=label, chosen=ask.chosen)
        table = pd.concat([self._table, new], ignore_index=True)
        rows = np.r_[self._rows, ask.row]
        table.loc[np.isin(rows, also_random), "chosen"] = RANDOM
        before = ask, self._table, self._rows
        self._write(table, rows)
        self._history.append(before)

    def undo(self) -> ChosenFeature:
        """Take the last label back."""
        ask, table, rows = self._history[-1]
        self._write(table, rows)
        self._history.pop()
        return ask

    def _read(self) -> None:
        seen = bytes_of(self._path)
        table = pd.DataFrame(columns=COLUMNS).astype(dict.fromkeys(PLACE_COLUMNS, float))
        if seen and seen.strip():
            table = labelling.read_label_rows(self._path)
        filled = (table["label"] != "").to_numpy()
        rows = np.full(len(table), UNMATCHED)
        rows[filled] = labelling.match_labels(table[filled], self._features, self._lasting_names)
        labelling.report_matches(table[filled], rows[filled], self._features, str(self._path))
        self._table, self._rows, self._seen = table, rows, seen

    def _write(self, table: pd.DataFrame, rows: Ints) -> None:
        written = save(self._path, lambda scratch: write_csv(scratch, table))
        self._table, self._rows, self._seen = table, rows, written
