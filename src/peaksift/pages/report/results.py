"""The report's inputs, and the results that it reads from them."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from peaksift.analysis.stats.design import StudyDesign, study_design
from peaksift.analysis.stats.settings import StatsSettings
from peaksift.core.arrays import Flags, Floats
from peaksift.core.features import Areas, Traces
from peaksift.core.quality import RunQuality
from peaksift.core.samples import Sample
from peaksift.io.records import load_record
from peaksift.io.results import read_csv, read_json
from peaksift.io.sample_table import read_samples
from peaksift.pages.report.classes import RunClasses, run_classes
from peaksift.settings.build import build

_STATISTICS = ("univariate", "linear", "multivariate", "ordination", "pca", "pca_loadings", "pcoa")
_NAMES = ("annotation", "name", "formula")  # a feature goes by the first that it has
_CANDIDATE_LEVEL = 3


@dataclass(frozen=True)
class ReportInputs:
    """The inputs of the rule `report`, by their names there. A table has no traces or quality."""

    samples: Path
    features: Path
    filters: Path
    normalized: Path
    univariate: Path
    linear: Path
    multivariate: Path
    ordination: Path
    pca: Path
    pca_loadings: Path
    pcoa: Path
    injections: Path
    normalizations: Path
    provenance: Path
    areas: Path
    probability: Path
    traces: Path | None = None
    quality: Path | None = None
    annotations: Path | None = None
    spectra: Path | None = None
    matches: Path | None = None
    targets: Path | None = None
    target_traces: Path | None = None


@dataclass(frozen=True)
class Results:
    """`features` is `features.csv` with a column `label`. A table has no traces or run quality."""

    inputs: ReportInputs
    samples: tuple[Sample, ...]
    features: pd.DataFrame
    areas: Areas
    normalized: Floats
    statistics: dict[str, pd.DataFrame]
    assessment: dict[str, pd.DataFrame]
    provenance: dict[str, Any]
    traces: Traces | None
    quality: RunQuality | None

    @property
    def folder(self) -> Path:
        """The results folder."""
        return self.inputs.filters.parent

    @property
    def settings(self) -> dict[str, Any]:
        """Every setting, as used."""
        return self.provenance["settings"]

    def facts(self, rule: str) -> dict[str, Any]:
        """What a rule recorded; nothing if it did not run. Of both polarities, the positive."""
        facts = self.provenance["facts"]
        return facts.get(rule) or facts.get("positive", {}).get(rule, {})

    @property
    def is_normalized(self) -> bool:
        """Whether `normalized` is anything other than the areas."""
        return _normalizes(self.provenance)

    @property
    def area_label(self) -> str:
        """The axis label for `normalized`."""
        if self.is_normalized:
            return "Normalised area"
        return "Area (intensity \N{MULTIPLICATION SIGN} s)" if self.traces else "Area (as given)"

    @property
    def kept(self) -> Flags:
        """Which features passed every filter."""
        return (self.features["reason"] == "").to_numpy()

    @property
    def unlikely(self) -> Flags:
        """Which features are under the probability threshold."""
        return self.features["reason"].str.startswith("probability").to_numpy(bool)

    @property
    def groups(self) -> list[str]:
        """The groups that the statistics compared."""
        return self.facts("statistics")["groups"]

    @cached_property
    def design(self) -> StudyDesign:
        """The samples that the statistics compared."""
        return study_design(self.samples, build(StatsSettings, self.settings["stats"]))

    @cached_property
    def clearest_contrasts(self) -> pd.DataFrame:
        """Each feature's row of `linear.csv` with the smallest p-value, indexed by feature."""
        tested = self.statistics["linear"].dropna(subset="p").sort_values("p", kind="stable")
        return tested.drop_duplicates("feature").set_index("feature")

    @cached_property
    def feature_names(self) -> dict[str, str]:
        """What each feature is called besides its id; "" for most."""
        texts = self.features.reindex(columns=_NAMES).astype(object).fillna("").to_numpy()
        names = [str(next(filter(None, row), "")) for row in texts]
        levels = self.features.get("annotation_level", pd.Series(np.nan, self.features.index))
        for row in np.flatnonzero((levels == _CANDIDATE_LEVEL) & (texts[:, 0] != "")):
            names[row] += "?"
        return dict(zip(self.features["feature"], names, strict=True))

    @cached_property
    def classes(self) -> RunClasses:
        """The class and colour of each injection."""
        return run_classes(self.samples, self.settings["stats"]["group"])

    @cached_property
    def applied_filters(self) -> pd.DataFrame:
        """The `step`, `rule` and `source` of each applied filter on the areas, in order."""
        steps = read_filter_steps(self.inputs.filters)
        return steps[steps["approach"] == "applied"]

    def has(self, *columns: str) -> bool:
        """Whether the features have some value in each of these columns."""
        present = (self.features.get(name, pd.Series()) for name in columns)
        return all((column.notna() & (column != "")).any() for column in present)


def load_results(inputs: ReportInputs) -> Results:
    """Read what every part of the report needs. A part reads its own inputs itself."""
    provenance = read_json(inputs.provenance)
    areas = load_record(inputs.areas, Areas, mapped=True)
    normalized = areas.values
    if _normalizes(provenance):
        normalized = read_csv(inputs.normalized, ()).iloc[:, 1:].to_numpy(np.float64)
    labels = pd.read_parquet(inputs.probability).get("label")
    features = read_csv(inputs.features)
    return Results(
        inputs,
        read_samples(inputs.samples),
        features.assign(label="" if labels is None else labels.fillna("")),
        areas,
        normalized,
        {name: read_csv(getattr(inputs, name)) for name in _STATISTICS},
        {
            "injections": read_csv(inputs.injections, ("sample", "status", "reason", "polarity")),
            "normalizations": read_csv(inputs.normalizations, ("normalization",)),
        },
        provenance,
        load_record(inputs.traces, Traces, mapped=True) if inputs.traces else None,
        load_record(inputs.quality, RunQuality) if inputs.quality else None,
    )


def read_filter_steps(folder: Path) -> pd.DataFrame:
    """The filters' `comparison.csv`."""
    return read_csv(folder / "comparison.csv", ("approach", "step", "rule", "source"))


def _normalizes(provenance: dict[str, Any]) -> bool:
    facts = provenance["facts"]["normalize"]
    return bool(facts["divide_by"] or set(facts["methods"]) - {"none"})
