"""The review of a results folder: what the page is shown, and the corrections that it makes."""

import math
import shlex
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from peaksift.core.arrays import Floats
from peaksift.core.corrections import MERGE, Correction
from peaksift.core.errors import InputError
from peaksift.io.corrections import FILE_NAME
from peaksift.pages.feature_summary import FLAG_MEANINGS
from peaksift.pages.review import raw_views
from peaksift.pages.review.correction_file import CorrectionFile
from peaksift.pages.review.reviewed_results import ReviewedResults, stamp_of
from peaksift.processing.corrections.remeasure import remeasured_areas
from peaksift.processing.corrections.replay import Feature, Inapplicable, Replay, describe

CONTEXT_WIDTHS = 1.0  # shown either side of a feature's bounds
LEAST_CONTEXT_SECONDS = 2.0
MARGIN_SHARE = 0.02  # of the runs' length: shown beyond their ends, so that a bound there has room
_PLACE = ("mz", "rt", "rt_min", "rt_max")


class Review:
    """Edits are replayed over the uncorrected features, just as the workflow will replay them.

    `settings` gives those of the folder's analysis, which may be run again meanwhile.
    """

    def __init__(self, folder: Path, settings: Callable[[], Mapping[str, Any]]) -> None:
        self._folder, self._settings = folder.resolve(), settings
        self._version = 0  # by which the page sees that its table is out of date
        self._open()

    def _open(self) -> None:
        self._results = ReviewedResults(self._folder, self._settings())
        self._study = self._results.study
        self._rows = {name: row for row, name in enumerate(self._study.areas.features)}
        self._applied = _edits_by_feature(
            self._replayed(self._results.applied), self._results.applied
        )
        self._file = CorrectionFile(self._folder / FILE_NAME, self._results.applied)
        self._measured: dict[tuple[Any, ...], Floats] = {}
        self._update()

    def _update(self) -> None:
        self._replay = self._replayed(self._file.corrections)
        self._version += 1

    def _replayed(self, corrections: Sequence[Correction]) -> Replay:
        study = self._study
        return Replay(study.metrics, study.areas.samples, study.stored_bounds, corrections)

    def _refresh(self) -> None:
        if stamp_of(self._folder) != self._results.stamp:
            self._open()
        elif self._file.refresh():
            self._update()

    def open_runs(self) -> None:
        """Open every run now, so that the first feature need not wait for that."""
        for run in self._study.runs:
            self._study.open_run(run).trace(0, 0, 0, 0)
            self._study.warp(run)

    def command(self) -> str:
        """What applies the corrections; "" if the results have them all."""
        self._refresh()
        edits = (self._file.corrections, self._results.applied)
        if len({tuple(edit.content for edit in some) for some in edits}) == 1:
            return ""
        setting = shlex.join(["--set", f"corrections={self._file.path}"])
        if not (record := self._folder / "provenance.json").is_file():
            return f"Repeat your peaksift run with: {setting}"
        words = ["peaksift", "run", "--config", str(record), "-o", str(self._folder)]
        return f"{shlex.join(words)} {setting}"

    def state(self) -> dict[str, Any]:
        """The runs, the table of all features, and the state of the corrections."""
        command, results, corrections = self.command(), self._results, self._file.corrections
        failed = self._replay.failed.items()
        notices = [f"{FILE_NAME}: {describe(corrections[n])} {cause}." for n, cause in failed]
        own = {edit.content for edit in corrections}
        is_other = results.applied_file and Path(results.applied_file).resolve() != self._file.path
        if is_other and not own >= {edit.content for edit in results.applied}:
            notices.append(
                f"These results have corrections from {results.applied_file} that {FILE_NAME} "
                "lacks. They are not shown here, and the command would drop them."
            )
        return {
            "version": self._version,
            "title": self._folder.name,
            "runs": [sample.name for sample in results.samples],
            "classes": results.classes.names.tolist(),
            "colors": list(results.classes.colors.items()),
            "polarities": list(dict.fromkeys(run.polarity for run in self._study.runs)),
            "columns": {name: column.tolist() for name, column in self._table().items()},
            "flags": FLAG_MEANINGS,
            "targets": results.targets,
            "corrections": len(corrections),
            "command": command,
            "can_undo": self._file.can_undo,
            "notices": notices,
        }

    def _table(self) -> pd.DataFrame:
        """A feature whose edits are not those that were analysed is `pending`."""
        replay, summary, ids = self._replay, self._results.summary, self._study.areas.features
        rows = [
            (name, row)
            for row, own in enumerate(ids)
            for name in ([f.id for f in replay.changed[row]] if row in replay.changed else [own])
        ]
        names, sources = [name for name, _ in rows], [row for _, row in rows]
        table = summary.reindex(pd.Index(names, name="feature"))
        edits = _edits_by_feature(replay, self._file.corrections)
        table["pending"] = [edits.get(name) != self._applied.get(name) for name in names]
        for name in _PLACE:
            uncorrected = self._study.metrics[name].to_numpy()[sources]
            table[name] = np.where(table["pending"], uncorrected, table.get(name, np.nan))
        table["decision"], table["edited"] = "", table.index.isin(edits)
        for feature in replay.edited:
            table.at[feature.id, "decision"] = feature.decision
            if table.at[feature.id, "pending"]:
                place = feature.mz, feature.centre, feature.rt_min, feature.rt_max
                table.loc[feature.id, list(_PLACE)] = place
        return table.reset_index()

    def _find(self, name: str) -> Feature:
        edited = [feature for feature in self._replay.edited if feature.id == name]
        found = edited or (self._replay.at_row(self._rows[name]) if name in self._rows else [])
        if not found or found[0].id != name:
            raise InputError(f"There is no feature {name!r} now. Reload the page.")
        return found[0]

    def feature(self, name: str, widths: float = CONTEXT_WIDTHS) -> dict[str, Any]:
        """All that is drawn of a feature, with so many of its `widths` either side."""
        self._refresh()
        feature, study, corrections = self._find(name), self._study, self._file.corrections
        bounds, source = self._replay.bounds_in_samples(feature), feature.sources[0]
        context = widths * max(feature.rt_max - feature.rt_min, LEAST_CONTEXT_SECONDS)
        start = min(feature.rt_min - context, bounds.min() - context / 4)
        stop = max(feature.rt_max + context, bounds.max() + context / 4)
        first, last = study.time_range(feature.polarity)
        margin = MARGIN_SHARE * (last - first)
        start = max(start, min(first, feature.rt_min) - margin)
        stop = min(stop, max(last, feature.rt_max) + margin)
        moved = np.zeros(len(bounds), bool) if feature.moved is None else feature.moved
        is_overlap = "overlap" in study.metrics.iloc[source].get("flag", "")
        others = [one for one in self._replay.of_mz(feature.mz, feature.polarity) if one.id != name]
        return {
            **_place(feature),
            "version": self._version,
            "start": start,
            "stop": stop,
            "lines": raw_views.feature_traces(study, feature, start, stop),
            "own_bounds": np.round(bounds, 3).tolist(),
            "areas": self._areas(feature).tolist(),
            "uncorrected_areas": study.areas.values[source].tolist(),
            "picked": (study.areas.detected[source] | moved).tolist(),
            "neighbours": list(map(_place, others)),
            "is_fitted_in_some": is_overlap and bool(moved.any() and not moved.all()),
            "taken_in": [other.id for other in self._replay.taken_in(feature)],
            "edits": [vars(corrections[number]) | {"number": number} for number in feature.edits],
            "ms2": raw_views.ms2_view(self._results.ms2.get(name)),
        }

    def _areas(self, feature: Feature) -> Floats:
        if feature.moved is None or feature.own_bounds is None:
            return self._study.areas.values[feature.sources[0]]
        edits = [self._file.corrections[number].content for number in feature.edits]
        if edits == self._applied.get(feature.id):
            return self._results.areas.values[self._results.areas.features.index(feature.id)]
        key = feature.sources, feature.own_bounds.tobytes(), feature.moved.tobytes()
        if key not in self._measured:
            self._measured[key] = remeasured_areas(self._study, feature)
        return self._measured[key]

    def chromatogram(
        self,
        mz: float,
        polarity: str = "",
        ppm: float = 0,
        start: float = -math.inf,
        stop: float = math.inf,
    ) -> dict[str, Any]:
        """The traces of any m/z, and the features that lie on them."""
        self._refresh()
        if not 0 < mz < math.inf or not 0 <= ppm <= 1e5:
            raise InputError("Give an m/z above 0, and a tolerance of at most 100,000 ppm.")
        if not (runs := self._study.runs_of(polarity)):
            raise InputError(f"The study has no {polarity} runs.")
        polarity = runs[0].polarity
        view = raw_views.chromatograms(self._study, polarity, mz, ppm, start, stop)
        near = self._replay.of_mz(mz, "" if polarity == "auto" else polarity, view["ppm"])
        view["version"] = self._version
        return view | {"mz": mz, "polarity": polarity, "neighbours": list(map(_place, near))}

    def spectrum(self, sample: str, time: float, polarity: str = "") -> dict[str, Any]:
        """A sample's scan at an aligned time."""
        return raw_views.survey_spectrum(self._study, polarity, sample, time)

    def edit(
        self,
        name: str,
        action: str,
        rt_min: float = math.nan,
        rt_max: float = math.nan,
        rt_split: float = math.nan,
        sample: str = "",
        other: str = "",
        note: str = "",
    ) -> dict[str, Any]:
        """Correct a feature; to merge it, name the `other`. It is on disk when this returns."""
        self._refresh()
        feature = self._find(name)
        if action == MERGE:
            earlier, later = sorted([feature.centre, self._find(other).centre])
            rt_min, rt_max = earlier - 0.01, later + 0.01
        both = len({run.polarity for run in self._study.runs}) > 1
        rt, start, stop, cut = (round(time, 2) for time in (feature.rt, rt_min, rt_max, rt_split))
        mz, polarity = round(feature.mz, 5), feature.polarity if both else ""
        edit = Correction(action, mz, rt, start, stop, cut, sample, polarity, note.strip())
        if fault := edit.fault():
            raise InputError(f"This correction is impossible: {fault}.")
        replay = self._replayed(self._file.corrections)
        try:
            left = replay.apply(edit, len(self._file.corrections))
        except Inapplicable as cause:
            raise InputError(f"This correction {cause}.") from cause
        if feature.sources[0] not in left[0].sources:
            raise InputError(f"{name} cannot be told from {left[0].id} by its m/z and time.")
        self._file.add(edit, name)
        self._update()
        shown = next((one for one in left if one.rt == feature.rt), left[0])
        return self.state() | {"shown": shown.id}

    def remove(self, number: int, name: str) -> dict[str, Any]:
        """Drop one of a feature's corrections."""
        self._refresh()
        feature = self._find(name)
        if number not in feature.edits:
            raise InputError(f"{FILE_NAME} has changed meanwhile. Reload the page.")
        self._file.remove(number, name)
        self._update()
        left = self._replay.at_row(feature.sources[0])
        names = [one.id for one in left]
        return self.state() | {"shown": name if name in names else next(iter(names), "")}

    def undo(self) -> dict[str, Any]:
        """Take back the last change, and show its feature."""
        self._refresh()
        name = self._file.undo()
        self._update()
        return self.state() | {"shown": name}


def _place(feature: Feature) -> dict[str, Any]:
    names = ("polarity", "mz", "mz_min", "mz_max", "rt_min", "rt_max", "decision")
    return {"name": feature.id, "rt": feature.centre} | {n: getattr(feature, n) for n in names}


def _edits_by_feature(replay: Replay, corrections: Sequence[Correction]) -> dict[str, list[str]]:
    return {one.id: [corrections[n].content for n in one.edits] for one in replay.edited}
