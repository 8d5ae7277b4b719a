"""The runs to align, and the checks that need all of them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from peaksift.core.arrays import Floats
from peaksift.core.calibration import MassCorrection
from peaksift.core.design import listed
from peaksift.core.errors import InputError
from peaksift.core.notes import warn
from peaksift.core.peaks import Peaks
from peaksift.core.run import Run
from peaksift.core.samples import Sample

SHORT_SHARE = 0.8  # of the usual length; runs of one method differ by far less
_NAMES_SHOWN = 5


@dataclass(frozen=True)
class StudyRun:
    """A run whose scans and peaks are opened on demand, so that a study is never held at once."""

    name: str
    file_name: str
    blank: bool
    times: Floats
    polarity: str
    scans: Callable[[], Run]
    peaks: Callable[[], Peaks]
    batch: str = "1"
    order: float | None = None

    @classmethod
    def of(
        cls,
        name: str,
        file_name: str,
        blank: bool,
        scans: Callable[[], Run],
        peaks: Callable[[], Peaks],
        batch: str = "1",
        order: float | None = None,
    ) -> "StudyRun":
        """Open the scans once, for their times and polarity."""
        run = scans()
        times = np.array(run.times)
        return cls(name, file_name, blank, times, run.polarity, scans, peaks, batch, order)

    def calibrated(self, correction: MassCorrection) -> "StudyRun":
        """The run with calibrated m/z."""
        return replace(
            self,
            scans=lambda: correction.run(self.scans()),
            peaks=lambda: correction.peaks(self.peaks()),
        )

    @property
    def sample(self) -> Sample:
        """Its place in the sequence of injections."""
        return Sample(self.name, batch=self.batch, order=self.order)

    @property
    def label(self) -> str:
        """The run as a message names it."""
        return f"{self.name} ({self.file_name})"

    @property
    def seconds(self) -> float:
        """The time from the first scan to the last."""
        return float(self.times[-1] - self.times[0]) if len(self.times) else 0.0

    @property
    def scan_seconds(self) -> float:
        """The mean time between scans."""
        return self.seconds / max(len(self.times) - 1, 1)


def refuse_mixed_polarity(runs: Sequence[StudyRun]) -> None:
    """Positive and negative ions share no features, so they make two studies."""
    positive = [run for run in runs if run.polarity == "positive"]
    negative = [run for run in runs if run.polarity == "negative"]
    if positive and negative:
        raise InputError(
            f"The runs differ in polarity. Positive: {_listed(positive)}. "
            f"Negative: {_listed(negative)}. Analyse each polarity as a study of its own."
        )


def _listed(runs: Sequence[StudyRun]) -> str:
    return listed((run.label for run in runs), _NAMES_SHOWN)


def find_short_runs(runs: Sequence[StudyRun]) -> set[str]:
    """The names of runs much shorter than the usual one, each with a warning."""
    by_length = sorted([run for run in runs if not run.blank] or runs, key=lambda run: run.seconds)
    usual = by_length[len(by_length) // 2]
    short = [run for run in runs if run.seconds < SHORT_SHARE * usual.seconds]
    for run in short:
        warn(
            f"{run.label} is short: it covers {_extent(run)}, the usual run {_extent(usual)}. "
            "It is not stretched, and has no values for features outside its time.",
            "Check whether the acquisition or the conversion stopped early.",
        )
    return {run.name for run in short}


def _extent(run: StudyRun) -> str:
    if not len(run.times):
        return "no time"
    return f"{run.seconds:.0f} s (from {run.times[0]:.0f} to {run.times[-1]:.0f} s)"
