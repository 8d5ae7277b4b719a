"""The methods paragraph's sentences on the statistics."""

from collections.abc import Iterator

import pandas as pd

from peaksift.analysis.stats import univariate
from peaksift.analysis.stats.settings import SIGNIFICANCE
from peaksift.pages.report.results import Results
from peaksift.pages.report.words import joined

_DISTANCES = {"manhattan": "Manhattan", "euclidean": "Euclidean", "braycurtis": "Bray-Curtis"}
_TESTS = {
    univariate.KRUSKAL_WALLIS: "the Kruskal-Wallis test",
    univariate.SIGNED_RANK: "Wilcoxon's signed-rank test of each subject's log ratio",
    univariate.FRIEDMAN: "Friedman's test within subjects",
    univariate.SKILLINGS_MACK: "the Skillings-Mack test within subjects, which allows missing "
    "visits (Skillings and Mack 1981)",
    univariate.WITHIN_AND_BETWEEN: "the sum of a rank test within subjects (Skillings and Mack "
    "1981) and a test of the subjects' mean ranks between the groups that share none",
}


def statistics_sentences(results: Results) -> Iterator[str]:
    """The tests that were done, and only those."""
    yield from _rank_tests(results)
    yield from _linear_model(results)
    yield from _multivariate(results)


def _rank_tests(results: Results) -> Iterator[str]:
    tests, facts = results.statistics["univariate"], results.facts("statistics")
    if tests["p"].isna().all():
        return
    if facts["replicates_averaged"]:
        yield "Technical replicates were averaged before every test."
    sizes = pd.Series(facts["sample_groups"]).value_counts()
    groups = joined(f"{name} (n={sizes[name]})" for name in results.groups)
    one_ion = results.settings["stats"]["one_ion_per_compound"]
    unit = "One ion of each compound" if one_ion else "Each kept feature"
    used = " or ".join(words for name, words in _TESTS.items() if (tests["test"] == name).any())
    yield (
        f"{unit} was compared between the groups {groups} by {used}, with the false discovery "
        f"rate controlled at {SIGNIFICANCE:.0%} (Benjamini and Hochberg 1995)."
    )
    if not (tests["q"] < SIGNIFICANCE).any():
        return
    sorted_by = "Features that differed were sorted into response patterns by unadjusted"
    if not facts["paired"]:
        yield f"{sorted_by} Dunn's tests (Dunn 1964), as in Kumler et al. 2023."
    elif len(results.groups) > 2:
        apart = (tests["test"] == univariate.WITHIN_AND_BETWEEN).any()
        others = ", and Dunn's tests (Dunn 1964) of groups that share no subject" * bool(apart)
        yield f"{sorted_by} z-tests of the ranks within subjects{others}."


def _linear_model(results: Results) -> Iterator[str]:
    facts = results.facts("statistics")
    if results.statistics["linear"]["p"].isna().all():
        return
    terms = joined(["group", *["subject"] * facts["paired"], *facts["covariates"]])
    yield (
        f"Fold changes and their confidence intervals came from a linear model of log2 areas on "
        f"{terms}, with empirical-Bayes variances (Smyth 2004) and the false discovery rate "
        f"controlled at {SIGNIFICANCE:.0%} within each contrast. Zeros were set to half the "
        "feature's smallest area, and empty cells were left out."
    )


def _multivariate(results: Results) -> Iterator[str]:
    facts, summary = results.facts("statistics"), results.statistics["multivariate"]
    if len(facts["pca_explained"]) > 1:
        yield "Principal components were taken of the z-scored log areas."
    uses = []
    if summary["r2"].notna().any():
        within = ["subjects"] * facts["paired"] + [f"each {facts['strata']}"] * bool(
            facts["strata"]
        )
        how = f" within {joined(within)}" if within else ""
        if facts["paired"] and len(set(results.design.arms.values())) > 1:
            how += ", and of whole subjects"
        uses.append(
            f"for PERMANOVA ({facts['permutations']:,} permutations{how}; Anderson 2017) with "
            "a test of equal dispersion"
        )
    if summary["nmds_stress"].notna().any():
        uses.append("for principal coordinates and non-metric multidimensional scaling")
    if not uses:
        return
    scaled = "z-scored areas" if facts["scaling"] == "z-score" else "unscaled areas"
    yield f"{_DISTANCES[facts['distance']]} distances of {scaled} were used {joined(uses)}."
    if thresholds := [name.split(">=")[1] for name in summary["subset"] if ">=" in name]:
        yield f"These analyses were repeated at probability thresholds of {joined(thresholds)}."
