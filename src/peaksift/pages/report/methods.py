"""Part 5: a methods paragraph, written from the settings that were really used."""

from collections.abc import Iterator
from pathlib import PurePath

import pandas as pd

from peaksift.analysis.filters.methods import FILTERS
from peaksift.analysis.normalize.methods import normalization_in_words
from peaksift.pages.report.citations import cited_in
from peaksift.pages.report.methods_features import feature_sentences
from peaksift.pages.report.methods_statistics import statistics_sentences
from peaksift.pages.report.names import naming_sentences
from peaksift.pages.report.overview import (
    filter_rules,
    filter_steps,
    headline_counts,
    study_summary,
)
from peaksift.pages.report.results import Results
from peaksift.pages.report.words import count_of, flattened, joined
from peaksift.pages.template.page import Page
from peaksift.quality.models.names import TRAINABLE

_MODELS = {
    "default": "peaksift's default model, neural networks on descriptors of the raw traces that "
    "were trained on simulated studies and on the labelled traces of Stancliffe and Patti 2023",
    "two-parameter": "the logistic model of peak shape and signal-to-noise ratio of Kumler et al. "
    "2023",
}
_EDITS = {"keep": "acceptance", "reject": "rejection", "bounds": "adjusted integration"}
_EDITS |= {"merge": "merger", "split": "split"}
_LEARNT_FROM = {
    "labels": "the features labelled Good and Bad",
    "classifier": "the features of highest and lowest probability",
}


def add_methods(page: Page, results: Results) -> None:
    """The paragraph, its references, and the versions and settings behind it."""
    page.section("5. Methods", "Methods")
    text, provenance = methods_paragraph(results), results.provenance
    page.html('<p id="methods">{}</p>', text)
    page.heading("References")
    page.items(cited_in(text))
    page.heading("To repeat this analysis")
    versions = ", ".join(f"{name} {version}" for name, version in provenance["software"].items())
    if commit := provenance.get("commit"):
        versions += f"; peaksift's commit was {commit}"
    page.text(
        "Pass `provenance.json` as `--config`: it holds every setting, the seeds and the inputs' "
        f"checksums. Software: {versions}."
    )
    rows = [
        (key, value, "given" if key in provenance["given"] else "default")
        for key, value in flattened(results.settings)
    ]
    with page.folded("Every setting"):
        page.table(pd.DataFrame(rows, columns=["Setting", "Value", "Source"]))


def methods_paragraph(results: Results) -> str:
    """What was done, and only that, in the words of a manuscript."""
    software, preset = results.provenance["software"], results.provenance["preset"]
    opening = (
        f"LC-MS data of {study_summary(results)} were processed with peaksift "
        f"{software['peaksift']}{f' (preset {preset})' if preset else ''}, run by Snakemake "
        f"{software['snakemake']} (Mölder et al. 2021)."
    )
    steps = (
        feature_sentences,
        _correcting,
        _scoring,
        _filtering,
        naming_sentences,
        _normalizing,
        statistics_sentences,
    )
    return " ".join([opening, *(sentence for step in steps for sentence in step(results))])


def _correcting(results: Results) -> Iterator[str]:
    facts = results.facts("correct") or results.facts("correct_table")
    if not facts or not facts["features"]:
        return
    edits = [count_of(n, _EDITS[action]) for action, n in facts["applied"].items() if n]
    were = "was" if facts["features"] == 1 else "were"
    features = count_of(facts["features"], "feature")
    yield f"{features} {were} corrected in a review ({joined(edits)})."
    if facts["applied"]["keep"]:
        yield "Features accepted there count below as passing every filter."


def _scoring(results: Results) -> Iterator[str]:
    facts = results.facts("classify")
    if not results.has("probability"):
        return
    if facts["source"] == "table":
        yield "Each feature's probability of being a real peak was taken from the table."
    else:
        yield f"Each feature was given a probability of being a real peak by {_model(results)}."
    target = facts["target_fdr"]
    why = f", chosen for an estimated share of noise of {100 * target:g}%," if target else ""
    reaching = count_of(int((~results.unlikely).sum()), "feature")
    yield f"A threshold of {facts['threshold']:.3g}{why} retained {reaching}."
    if (errors := facts.get("fdr")) and "lost" in errors:
        yield (
            f"An estimated {errors['fdr']:.1%} of these are noise, and {errors['lost']:.1%} of the "
            "good features fall below the threshold."
        )


def _model(results: Results) -> str:
    facts = results.facts("classify")
    name = facts["model"]
    if facts["source"] == "fitted":
        origin = TRAINABLE[name].phrase
        good, bad = (facts["labels"].get(label, 0) for label in ("Good", "Bad"))
        return (
            f"the model '{name}' ({origin}), fitted to {good:,} features of this study "
            f"labelled Good and {bad:,} labelled Bad"
        )
    built_in = results.settings["classifier"]["model"] in _MODELS
    return _MODELS[name] if built_in else f"a previously trained '{name}' model"


def _filtering(results: Results) -> Iterator[str]:
    steps, rules = filter_steps(results), filter_rules(results)
    for name, removed in zip(steps["Filter"], steps["Removed"], strict=True):
        if name in FILTERS:
            cited = f" (after {FILTERS[name].citation})" if FILTERS[name].citation else ""
            yield (
                f"The {name} filter{cited}, which passed features {rules[name]}, removed "
                f"{removed:,}."
            )
    counts = headline_counts(results)
    if results.facts("filter")["applied"]:
        yield f"This left {count_of(counts['features kept'], 'feature')}."
    yield from _learning(results)
    if counts.get("putative compounds"):
        compounds = count_of(counts["putative compounds"], "putative compound")
        yield f"Grouping of isotopes and adducts assigned the kept features to {compounds}."
        if results.facts("compounds").get("in_both_polarities"):
            yield "Positive and negative ions were paired by neutral mass and retention time."
    if (naming := results.settings["compounds"])["known"]:
        yield (
            f"Features were named from {PurePath(naming['known']).name} by m/z (within "
            f"{naming['known_ppm']:g} ppm) and any listed time (within "
            f"{naming['known_seconds']:g} s)."
        )


def _learning(results: Results) -> Iterator[str]:
    steps = results.applied_filters
    if learnt := list(steps["step"][steps["source"] == "learnt"]):
        filters = f"the {joined(learnt)} {'filters' if len(learnt) > 1 else 'filter'}"
        source = _LEARNT_FROM[results.facts("filter")["quality_source"]]
        yield f"The cut-offs of {filters} were learnt from {source}."


def _normalizing(results: Results) -> Iterator[str]:
    if ways := normalization_in_words(results.facts("normalize")):
        yield f"Areas were normalised {ways}."
    else:
        yield "Areas were not normalised" + ("." if results.traces else " further.")
