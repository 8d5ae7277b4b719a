"""What each normalisation that the sheet allows would do to QCs that it was not fitted to."""

import warnings
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np
import pandas as pd

from peaksift.analysis.normalize.methods import METHODS, normalize
from peaksift.analysis.normalize.settings import NormalizeSettings
from peaksift.analysis.normalize.step import FEWEST_QCS, NormalizationInput
from peaksift.core.arrays import Floats
from peaksift.core.design import by_batch, of_type
from peaksift.core.errors import InputError
from peaksift.core.nanstats import row_medians, row_rsds
from peaksift.core.notes import StudyWarning

USUAL_RSD = 0.3  # the limit that untargeted LC-MS customarily sets for a feature
_FOLDS = 6
# A further step must take off this share of the RSD, and a percentage point, to be worth its risk.
_LEAST_GAIN, _LEAST_POINTS = 0.1, 0.01


@dataclass(frozen=True)
class NormalizationTrial:
    """`values` are the normalised areas, where each QC's come from a fit without that QC."""

    settings: NormalizeSettings
    values: Floats
    rsd: float
    precise_share: float

    @property
    def steps(self) -> int:
        """How much it does to the areas."""
        return len(self.settings.methods) + (self.settings.divide_by is not None)

    @property
    def name(self) -> str:
        """Its steps, in order."""
        column = self.settings.divide_by
        return ", ".join([f"divide by {column}"] * bool(column) + self.settings.methods) or "none"

    def changes_from(self, current: NormalizeSettings) -> list[str]:
        """The values of `--set` that turn the current normalisation into this one."""
        methods = self.settings.methods
        value = f"[{','.join(methods)}]" if len(methods) > 1 else (methods or ["none"])[0]
        changes = [f"normalize.method={value}"] * (methods != current.methods)
        if self.settings.divide_by != current.divide_by:
            changes.append(f"normalize.divide_by={self.settings.divide_by}")
        return changes


def try_normalizations(values: Floats, study: NormalizationInput) -> list[NormalizationTrial]:
    """Those that can be done and judged, with the study's own first if it is one of them."""
    if len(of_type(study.samples, "qc")) < FEWEST_QCS:
        return []
    trials = []
    for settings in _candidates(study):
        try:
            with warnings.catch_warnings(action="ignore", category=StudyWarning):
                left_out = _left_out(values, replace(study, settings=settings, trial=True))
        except InputError:  # the sheet does not allow it
            continue
        rsds = row_rsds(left_out[study.trusted][:, of_type(study.samples, "qc")])
        if len(rsds := rsds[~np.isnan(rsds)]):
            share = float(np.mean(rsds <= USUAL_RSD))
            trials.append(NormalizationTrial(settings, left_out, float(np.median(rsds)), share))
    return trials


def _candidates(study: NormalizationInput) -> Iterator[NormalizeSettings]:
    own = study.settings
    names = [name for name, m in METHODS.items() if study.standards or not m.needs_standards]
    columns = [own.divide_by]
    volumes = {study.samples[index].volume for index in of_type(study.samples, "qc")}
    if own.divide_by is None and len(volumes) > 1:
        columns.append("volume")
    yield own
    for column in columns:
        for methods in (some for count in range(3) for some in combinations(names, count)):
            if (list(methods), column) != (own.methods, own.divide_by):
                yield replace(own, method=methods, divide_by=column)


def _left_out(values: Floats, study: NormalizationInput) -> Floats:
    """Every sixth QC passes for a study sample in turn. A batch's only QC cannot, and is empty."""
    result = normalize(values, study).values.copy()
    if not study.settings.methods:
        return result
    samples, qcs = study.samples, of_type(study.samples, "qc")
    batches = [own for own in by_batch(samples, qcs).values() if len(own) > 1]
    if "qc-drift" not in study.settings.methods:
        batches = [qcs]
    sequence = [i for own in batches for i in sorted(own, key=lambda i: samples[i].order or 0)]
    result[:, qcs] = np.nan
    for fold in filter(None, (sequence[start::_FOLDS] for start in range(_FOLDS))):
        disguised = [replace(s, type="sample") if i in fold else s for i, s in enumerate(samples)]
        result[:, fold] = normalize(values, replace(study, samples=disguised)).values[:, fold]
    return result


def best_trial(trials: list[NormalizationTrial], current: NormalizationTrial) -> NormalizationTrial:
    """The simplest of those that come near the lowest RSD; the current one if it does."""
    lowest = min(trial.rsd for trial in trials)
    near = [t for t in trials if t.rsd - lowest <= max(_LEAST_GAIN * t.rsd, _LEAST_POINTS)]
    if any(trial is current for trial in near):
        return current
    return min(near, key=lambda trial: (trial.steps, trial.rsd))


def trial_table(
    trials: list[NormalizationTrial], best: NormalizationTrial | None, study: NormalizationInput
) -> pd.DataFrame:
    """`normalizations.csv`. The samples' RSD shows a method that adds noise to them."""
    cells = np.ix_(np.flatnonzero(study.trusted), np.array(of_type(study.samples, "sample"), int))
    rows = [
        (
            trial.name,
            trial.rsd,
            trial.precise_share,
            row_medians(row_rsds(trial.values[cells])[None])[0],
            trial.settings == study.settings,
            trial is best,
        )
        for trial in sorted(trials, key=lambda trial: (trial.steps, trial.name))
    ]
    columns = ["normalization", "qc_rsd", "precise_share", "sample_rsd", "used", "best"]
    return pd.DataFrame(rows, columns=columns)
