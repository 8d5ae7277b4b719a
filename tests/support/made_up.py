"""A results folder of made-up features, put through the real filters and statistics."""

import re
import warnings
from dataclasses import fields

import numpy as np
import pandas as pd
from support.command import CHECKOUT

from peaksift.analysis.assessment.assess import assess_study
from peaksift.analysis.filters.filtering import ScoredFeatures, filter_study
from peaksift.analysis.filters.methods import filter_settings
from peaksift.analysis.normalize.settings import NormalizeSettings
from peaksift.analysis.normalize.step import NormalizationInput
from peaksift.analysis.stats.all_tests import study_statistics
from peaksift.analysis.stats.settings import StatsSettings
from peaksift.core.features import TRACE_POINTS, TRACES_PER_FEATURE, Areas, Traces
from peaksift.core.quality import CURVE_POINTS, RunQuality
from peaksift.core.samples import Sample
from peaksift.io.atomic import write_json
from peaksift.io.records import save_record
from peaksift.io.results import write_csv, write_parquet
from peaksift.io.sample_table import write_samples
from peaksift.pages.report.results import ReportInputs
from peaksift.settings.build import build
from peaksift.settings.schema import defaults
from peaksift.workflow.job import as_note


def sheet(groups=("A", "B", "C"), replicates=6, qcs=5, blanks=1):
    rows = [(f"{group}{i}", "sample", group) for group in groups for i in range(replicates)]
    rows += [(f"QC{i}", "qc", None) for i in range(qcs)]
    rows += [(f"blank{i}", "blank", None) for i in range(blanks)]
    return [Sample(name, None, kind, group, order=i) for i, (name, kind, group) in enumerate(rows)]


def made_up_areas(samples, count):
    """Feature 0, and every fifth after it, is eight times as high in the first group."""
    random = np.random.default_rng(0)
    values = 10 ** random.uniform(4, 8, (count, 1)) * random.lognormal(
        0, 0.1, (count, len(samples))
    )
    values[::5, [sample.group == samples[0].group for sample in samples]] *= 8
    values[:, [sample.type == "blank" for sample in samples]] /= 100
    return values


def write_results(folder, samples, values, labelled=False):
    """Every fourth feature, from feature 3, has a low probability."""
    count, random, settings = len(values), np.random.default_rng(1), defaults()
    settings["stats"] |= {"permutations": 19, "thresholds": [0, 0.9]}
    ids, names = tuple(f"F{i}" for i in range(count)), tuple(sample.name for sample in samples)
    table = pd.DataFrame({"feature": pd.Series(ids, dtype=str)})
    rt, likely = random.uniform(30, 570, count), np.arange(count) % 4 != 3
    metrics = table.assign(
        mz=100.1234 + np.arange(count) * 0.5, rt=rt, rt_min=rt - 6, rt_max=rt + 6
    )
    metrics = metrics.assign(med_cor=random.random(count), med_SNR=30 * random.random(count))
    labels = random.choice(["Good", "Bad", ""] if labelled else [""], count)
    scores = table.assign(probability=(likely + random.random(count)) / 2, label=labels)
    compounds = table.assign(compound=[f"C{i // 2}" for i in range(count)], ion="[M+H]+")
    areas = Areas(ids, names, values, values > 3e4)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        rules = filter_settings(settings["filters"], "group")
        filtered = filter_study(
            ScoredFeatures(metrics, scores, compounds, 0.5), areas, samples, rules, 1
        )
        features = filtered.features.assign(label=labels)
        tested = study_statistics(
            features, values, samples, build(StatsSettings, settings["stats"]), 1
        )
        normalization = build(NormalizeSettings, settings["normalize"])
        study = NormalizationInput(features, samples, (), normalization)
        assessed = assess_study(
            areas, study, _quality(names), build(StatsSettings, settings["stats"])
        )
    write_samples(folder / "samples.csv", samples)
    write_csv(folder / "features.csv", filtered.features)
    for part, tables in (
        ("filters", filtered.tables),
        ("stats", tested.tables),
        ("assessment", assessed.tables),
    ):
        for name, rows in tables.items():
            write_csv(folder / part / f"{name}.csv", rows)
    write_parquet(folder / "intermediate/probability.parquet", scores)
    save_record(folder / "intermediate/areas.npz", areas)
    save_record(folder / "intermediate/run_quality.npz", _quality(names))
    save_record(folder / "traces.npz", _traces(areas, rt))
    facts = {"filter": filtered.facts, "statistics": tested.facts, "assess": assessed.facts}
    notes = [as_note(warning.message) for warning in caught]
    write_json(folder / "provenance.json", _provenance(names, settings, facts, notes))
    return folder


def report_inputs(folder):
    """The inputs of the rule `report`, but for optional ones that the folder lacks."""
    rule = (CHECKOUT / "workflow/rules/report.smk").read_text().split("output:")[0]
    paths = {name: folder / path for name, path in re.findall(r'(\w+)=[^"\n]*"(.+)"', rule)}
    optional = {field.name for field in fields(ReportInputs) if field.default is None}
    absent = {name for name in optional if not paths[name].exists()}
    return ReportInputs(**{name: path for name, path in paths.items() if name not in absent})


def _traces(areas, rt):
    runs = np.argsort(-areas.values, axis=1)[:, :TRACES_PER_FEATURE]
    bell = (255 * np.exp(-(np.linspace(-4, 4, TRACE_POINTS) ** 2))).astype(np.uint8)
    top = np.take_along_axis(areas.values, runs, axis=1).astype(np.float32) / 7
    levels = np.broadcast_to(bell, (*runs.shape, TRACE_POINTS))
    return Traces(areas.features, areas.samples, rt - 15, rt + 15, runs, top, levels)


def _quality(names):
    random, runs = np.random.default_rng(2), len(names)
    times = np.tile(np.linspace(0, 600, CURVE_POINTS), (runs, 1))
    shifts = random.normal(size=(runs, 1)) * np.sin(times / 200)
    peaks, errors = random.integers(900, 1000, runs), random.normal(0, 0.3, runs)
    ions = random.lognormal(20, 0.1, times.shape)
    return RunQuality(names, times, ions, shifts, peaks, errors, np.ones(runs))


def _provenance(names, settings, facts, notes):
    scoring = {"model": "default", "source": "applied", "threshold": 0.5, "target_fdr": None}
    others = {
        "detect": {name: {"polarity": "positive"} for name in names},
        "align": {"method": "landmarks", "not_aligned": []},
        "group": {"method": "consensus"},
        "classify": scoring,
        "normalize": {"methods": [], "divide_by": None},
    }
    return {
        "command": "run",
        "preset": None,
        "software": {"peaksift": "1.2.3", "snakemake": "9.0"},
        "settings": settings,
        "given": [],
        "inputs": [],
        "estimates": {"detect": {name: {"ppm": 4.0 + i % 3} for i, name in enumerate(names)}},
        "warnings": notes,
        "facts": facts | others,
    }
