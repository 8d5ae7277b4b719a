"""One round of labelling: what the page is shown, and what it may do."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from peaksift.core.design import listed
from peaksift.core.errors import InputError
from peaksift.io.sample_table import read_samples
from peaksift.pages.report.classes import run_classes
from peaksift.pages.review.label_file import LabelFile
from peaksift.pages.review.order import ChosenFeature, LabellingOrder
from peaksift.quality.labels import BAD, GOOD, LABELS
from peaksift.quality.training.recipes import LEAST_OF_A_CLASS
from peaksift.quality.training.sources import load_traces, read_features

ENOUGH_LABELS = 200


class LabellingRound:
    """Serves a results folder or, whole and shuffled, the sample that `peaksift compare` drew.

    Nothing that it hands out tells a probability, a region, or why a feature is shown.
    """

    def __init__(self, folder: Path, seed: int) -> None:
        self.is_comparison = not (folder / "features.csv").exists()
        self._features = _read_features(folder, self.is_comparison)
        self._traces = load_traces(folder, self._features)
        samples = read_samples(folder / "samples.csv")
        self._classes = run_classes(samples, "group")
        self._has_standards = any(sample.type == "standard" for sample in samples)
        if absent := [name for name in self._traces.samples if name not in self._classes.of_sample]:
            raise InputError(f"{folder / 'samples.csv'} lacks the samples {listed(absent)}.")
        self._order = LabellingOrder(self._features, seed, only_random=self.is_comparison)
        self._file = LabelFile(
            folder / "labels.csv", self._features, lasting_names=self.is_comparison
        )
        self._upcoming: list[ChosenFeature] = []

    def progress(self) -> dict[str, Any]:
        """The counts of labels, the number to aim for, and the classes too `scarce` to train on."""
        labels, total = self._file.labels, len(self._features)
        counts = {label: int((labels == label).sum()) for label in LABELS}
        wanted = () if self.is_comparison else (GOOD, BAD)
        return {
            "counts": counts,
            "scarce": [label for label in wanted if counts[label] < LEAST_OF_A_CLASS],
            "labelled": int((labels != "").sum()),
            "total": total,
            "goal": total if self.is_comparison else min(total, ENOUGH_LABELS),
            "unmatched": self._file.unmatched,
            "can_undo": self._file.can_undo,
        }

    def state(self) -> dict[str, Any]:
        """The progress, and the plots of the next few features."""
        self._file.refresh()
        self._upcoming = self._order.extended(self._upcoming, self._file.labels)
        plots = [self._plot(ask.row) for ask in self._upcoming]
        colors = list(self._classes.colors.items())
        study = {"has_standards": self._has_standards, "is_comparison": self.is_comparison}
        return {"progress": self.progress(), "colors": colors, "plots": plots} | study

    def label(self, row: int, label: str) -> dict[str, Any]:
        """Store the label of a feature that was offered. It is on disk when this returns."""
        self._file.refresh()
        ask = next((ask for ask in self._upcoming if ask.row == row), None)
        if label not in LABELS:
            raise InputError(f"A label is one of {', '.join(LABELS)}.")
        if ask is None or self._file.labels[row]:
            raise InputError("This feature was labelled elsewhere, perhaps in another tab.")
        self._file.add(ask, label, self._order.drawn_before(ask))
        self._upcoming.remove(ask)
        return {"progress": self.progress()}

    def undo(self) -> dict[str, Any]:
        """Take back the last label, and offer its feature again."""
        self._file.refresh()
        if not self._file.can_undo:
            raise InputError("There is no label of this round left to take back.")
        self._upcoming.insert(0, self._file.undo())
        return self.state()

    def _plot(self, row: int) -> dict[str, Any]:
        feature, traces = self._features.iloc[row], self._traces
        lines = []
        for slot in np.flatnonzero(traces.top[row] > 0):
            sample = traces.samples[traces.sample[row, slot]]
            line = {"sample": sample, "series": self._classes.of_sample[sample]}
            top, levels = float(traces.top[row, slot]), traces.levels[row, slot].tolist()
            lines.append(line | {"top": top, "levels": levels})
        return {
            "row": row,
            "name": "" if self.is_comparison else feature["feature"],
            **{key: float(feature[key]) for key in ("mz", "rt", "rt_min", "rt_max")},
            "start": float(traces.start[row]),
            "stop": float(traces.stop[row]),
            "runs": len(lines) if self.is_comparison else len(traces.samples),
            "lines": lines,
        }


def _read_features(folder: Path, is_comparison: bool) -> pd.DataFrame:
    table = folder / ("sample.csv" if is_comparison else "features.csv")
    if not table.is_file():
        raise InputError(f"{folder} is no folder of `peaksift run` or `peaksift compare`.")
    for name in ("traces.npz", "samples.csv"):
        if not (folder / name).is_file():
            raise InputError(f"{folder} has no {name}. Labelling needs the results of raw runs.")
    features = read_features(table, ("mz", "rt", "rt_min", "rt_max"))
    if not len(features):
        raise InputError(f"{table} lists no features to label.")
    return features
