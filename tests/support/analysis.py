"""Small tables of areas, and the stages that follow them, without the workflow."""

import warnings
from contextlib import contextmanager
from dataclasses import replace

import numpy as np
import pandas as pd

from peaksift.analysis.assessment.assess import assess_study
from peaksift.analysis.filters.filtering import ScoredFeatures, filter_study
from peaksift.analysis.filters.methods import filter_settings
from peaksift.analysis.normalize.methods import normalize
from peaksift.analysis.normalize.settings import NormalizeSettings
from peaksift.analysis.normalize.step import NormalizationInput
from peaksift.analysis.stats.all_tests import study_statistics
from peaksift.analysis.stats.design import study_design
from peaksift.analysis.stats.linear import linear_table
from peaksift.analysis.stats.model_design import linear_models
from peaksift.analysis.stats.settings import StatsSettings
from peaksift.core.features import Areas
from peaksift.core.samples import Sample
from peaksift.io.sample_sheet.sheet import read_sheet
from peaksift.settings.build import build
from peaksift.settings.schema import defaults


def sheet(qc=0, blank=0, batch="1", **groups):
    """The groups' samples, then QCs, then blanks."""
    rows = [(name, "sample", name, count) for name, count in groups.items()]
    rows += [("QC", "qc", None, qc), ("blank", "blank", None, blank)]
    return [
        Sample(f"{batch}-{stem}{number:03}", type=kind, group=group, batch=batch)
        for stem, kind, group, count in rows
        for number in range(count)
    ]


def with_columns(samples, **columns):
    """The sheet with further columns."""
    rows = zip(samples, *columns.values(), strict=True)
    return [
        replace(s, extra=dict(zip(columns, map(str, cells), strict=True))) for s, *cells in rows
    ]


def settings_with(section, **changes):
    """All settings, with some of one section's changed."""
    settings = defaults()
    for key, value in changes.items():
        old = settings[section][key]
        settings[section][key] = old | value if isinstance(old, dict) else value
    return settings


def feature_rows(count, **columns):
    ids = [f"F{number}" for number in range(count)]
    return pd.DataFrame({"feature": ids}).assign(**{"keep": True, "reason": ""} | columns)


@contextmanager
def messages():
    """Collects the text of notes and warnings. A warning from NumPy is a failure."""
    texts = []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        warnings.simplefilter("error", RuntimeWarning)
        yield texts
    texts += [str(item.message) for item in caught]


def statistics(values, samples, features=None, **changes):
    """The tables by name, and what was said."""
    values = np.asarray(values, float)
    features = feature_rows(len(values)) if features is None else features
    settings = build(StatsSettings, settings_with("stats", **changes)["stats"])
    with messages() as said:
        tables = study_statistics(features, values, samples, settings, 1).tables
    return tables, "\n".join(said)


def linear(values, samples, **changes):
    """The table of the linear model alone, and what was said."""
    settings = build(StatsSettings, settings_with("stats", **changes)["stats"])
    with messages() as said:
        design = study_design(samples, settings)
        models = linear_models(samples, design, settings.covariates)
        ids = feature_rows(len(values))["feature"].to_numpy()
        table = linear_table(ids, design.averaged(values), design, models)
    return table, "\n".join(said)


def filtered(values, samples, detected=None, scores=None, **changes):
    """The result, and what was said."""
    values = np.asarray(values, float)
    ids = feature_rows(len(values))[["feature"]]
    names = tuple(sample.name for sample in samples)
    areas = Areas(tuple(ids.feature), names, values, values > 0 if detected is None else detected)
    settings = filter_settings(settings_with("filters", **changes)["filters"], "group")
    scored = ScoredFeatures(ids, ids.assign(**scores or {}), ids, 0.5)
    with messages() as said:
        result = filter_study(scored, areas, samples, settings, 1)
    return result, "\n".join(said)


def normalized(values, samples, standards=(), features=None, **changes):
    """The result, and what was said."""
    features = feature_rows(len(values)) if features is None else features
    settings = build(NormalizeSettings, settings_with("normalize", **changes)["normalize"])
    with messages() as said:
        result = normalize(
            np.asarray(values, float), NormalizationInput(features, samples, standards, settings)
        )
    return result, "\n".join(said)


def assessed(values, samples, standards=(), features=None, **changes):
    """The assessment under a normalisation, and what was said."""
    features = feature_rows(len(values)) if features is None else features
    settings = settings_with("normalize", **changes)
    names, values = tuple(sample.name for sample in samples), np.asarray(values, float)
    areas = Areas(tuple(features.feature), names, values, values > 0)
    normalization = build(NormalizeSettings, settings["normalize"])
    study = NormalizationInput(features, samples, standards, normalization)
    with messages() as said:
        result = assess_study(areas, study, None, build(StatsSettings, settings["stats"]))
    return result, "\n".join(said)


def mesoscope(data):
    """The areas, indexed by feature and in the sheet's order, and the sheet."""
    samples = list(read_sheet(data / "mesoscope-areas/samples.tsv", need_files=False))
    areas = pd.read_csv(data / "mesoscope-areas/areas.csv", index_col="feature")
    return areas[[sample.name for sample in samples]], samples
