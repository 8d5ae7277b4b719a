"""All the statistics of a study."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from peaksift.analysis.stats import multivariate
from peaksift.analysis.stats.design import StudyDesign, study_design
from peaksift.analysis.stats.design_notes import design_in_words, explain_design
from peaksift.analysis.stats.linear import linear_table
from peaksift.analysis.stats.model_design import contrast_pairs, linear_models
from peaksift.analysis.stats.nmds import PERFECT_STRESS
from peaksift.analysis.stats.pca import principal_components
from peaksift.analysis.stats.scikit_bio import principal_coordinates
from peaksift.analysis.stats.settings import SIGNIFICANCE, StatsSettings
from peaksift.analysis.stats.subsets import KEPT, feature_subsets
from peaksift.analysis.stats.univariate import rank_p_values, smallest_rank_p, univariate_table
from peaksift.core.arrays import Flags, Floats
from peaksift.core.design import listed
from peaksift.core.nanstats import benjamini_hochberg, row_means
from peaksift.core.notes import note, warn
from peaksift.core.progress import counted
from peaksift.core.samples import Sample

# Ranks are of little use once this share of all features must differ before any is significant.
_TOO_MANY_TO_DIFFER = 0.1


@dataclass(frozen=True)
class Statistics:
    """The tables of `stats/` by name, and the facts for the provenance."""

    tables: dict[str, pd.DataFrame]
    facts: dict[str, Any]


@dataclass(frozen=True)
class _Subset:
    space: multivariate.SampleSpace
    summary: dict[str, float]
    points: pd.DataFrame


def study_statistics(
    features: pd.DataFrame,
    values: Floats,
    samples: Sequence[Sample],
    settings: StatsSettings,
    seed: int,
) -> Statistics:
    """Test and ordinate each subset of `features`, whose `values` have a column an injection."""
    if settings.distance == "braycurtis" and settings.scaling != "none":
        note("Bray-Curtis distances were taken on the areas as they are, not on z-scores.")
        settings = replace(settings, scaling="none")
    design = study_design(samples, settings)
    explain_design(samples, design, settings)
    compared = design.averaged(values)
    subsets = feature_subsets(features.assign(mean_area=row_means(compared)), settings)
    p = rank_p_values(compared, design) if design.groups else None

    distinct = {rows.tobytes(): rows for rows in subsets.values()}
    done = {
        key: _analyse(values, rows, p, design, settings, seed)
        for key, rows in counted(distinct.items(), "subsets")
    }
    results = {name: done[rows.tobytes()] for name, rows in subsets.items()}
    _report_problems(results, subsets[KEPT])

    kept = subsets[KEPT]
    ids, space = features["feature"].to_numpy()[kept], results[KEPT].space
    points = pd.concat({name: result.points for name, result in results.items()}, names=["subset"])
    models = linear_models(samples, design, settings.covariates)
    components = principal_components(ids, values[kept], samples)
    coordinates, shares = _principal_coordinates(space)
    tables = {
        "univariate": univariate_table(ids, compared[kept], design),
        "linear": linear_table(ids, compared[kept], design, models),
        "multivariate": pd.DataFrame([{"subset": n, **r.summary} for n, r in results.items()]),
        "ordination": points.reset_index("subset"),
        "pairwise": multivariate.pairwise_table(space, settings.permutations, seed),
        "pca": components.scores,
        "pca_loadings": components.loadings,
        "pcoa": coordinates,
    }
    ranks_suffice = _check_ranks(design, tables["univariate"])
    facts = _facts(design, settings, seed) | {
        "model_leads": bool(settings.covariates) or not ranks_suffice,
        "significant": _significant(tables["univariate"], tables["linear"]),
        "pca_explained": components.explained,
        "pcoa_explained": shares,
    }
    return Statistics(tables, facts)


def _principal_coordinates(space: multivariate.SampleSpace) -> tuple[pd.DataFrame, list[float]]:
    if space.distances is None or not multivariate.can_be_arranged(space):
        return pd.DataFrame(columns=["sample", "pcoa1", "pcoa2"]), []
    points, shares = principal_coordinates(space.distances)
    order = np.argsort(space.design.columns)
    x, y = points[order].T
    table = pd.DataFrame({"sample": space.design.names[order], "pcoa1": x, "pcoa2": y})
    return table, shares.round(6).tolist()


def _check_ranks(design: StudyDesign, tests: pd.DataFrame) -> bool:
    """Whether the groups are large enough for rank tests, with a note if they are not."""
    if tests["p"].isna().all() or (tests["q"] < SIGNIFICANCE).any():
        return True
    smallest = smallest_rank_p(design)
    if (share := smallest / SIGNIFICANCE) <= _TOO_MANY_TO_DIFFER:
        return True
    needed = f"{share:.0%} of all features differ that clearly"
    outcome = f"reaches q < {SIGNIFICANCE} only if {needed}" if share < 1 else "is not significant"
    note(
        "The groups are too small for rank tests to show a difference: even where they do not "
        f"overlap at all, p is {smallest:.2g}, which {outcome}.",
        "Use the linear model, in stats/linear.csv.",
    )
    return False


def _significant(ranks: pd.DataFrame, linear: pd.DataFrame) -> dict[str, Any]:
    differ = (linear["q"] < SIGNIFICANCE).groupby(linear["contrast"], sort=False).sum()
    return {
        "tested": int(ranks["p"].notna().sum()),
        "ranks": int((ranks["q"] < SIGNIFICANCE).sum()),
        "model": int(linear["feature"][linear["q"] < SIGNIFICANCE].nunique()),
        "by_contrast": {name: int(count) for name, count in differ.items()},
    }


def _analyse(
    values: Floats,
    rows: Flags,
    p: Floats | None,
    design: StudyDesign,
    settings: StatsSettings,
    seed: int,
) -> _Subset:
    space = multivariate.sample_space(values[rows], design, settings)
    location = multivariate.permanova(space.distances, space.design, settings.permutations, seed)
    spread = multivariate.dispersion(space, settings, seed)
    ordination = multivariate.ordination(space, seed)
    summary = {
        "features": int(rows.sum()) - space.constant,
        "significant": np.nan if p is None else (benjamini_hochberg(p[rows]) < SIGNIFICANCE).sum(),
        "r2": location.r2,
        "pseudo_f": location.f,
        "p": location.p,
        "nmds_stress": ordination.stress if ordination else np.nan,
        "dispersion_f": spread.f,
        "dispersion_p": spread.p,
        "samples": len(space.design.names),
        "constant": space.constant,
    }
    order = np.argsort(space.design.columns) if ordination else np.zeros(0, np.int64)
    x, y = ordination.points[order].T if ordination else np.zeros((2, 0))
    points = pd.DataFrame({"sample": space.design.names[order], "nmds1": x, "nmds2": y})
    return _Subset(space, summary, points)


def _report_problems(results: dict[str, _Subset], kept: Flags) -> None:
    if len(kept) and not kept.any():
        warn(
            "No feature was kept, so there are no statistics of kept features.",
            "The column `reason` of features.csv says what each feature failed.",
        )
    left_out: dict[tuple[tuple[str, ...], str], list[str]] = {}
    for name, result in results.items():
        left_out.setdefault((result.space.empty, "have no signal in any feature"), []).append(name)
        cause = "share no measured feature with some other sample"
        left_out.setdefault((result.space.disjoint, cause), []).append(name)
    for (names, cause), subsets in left_out.items():
        if names:
            (warn if KEPT in subsets else note)(
                f"Samples that {cause} were left out of PERMANOVA and NMDS: "
                f"{listed(names, most=50)} (subsets: {', '.join(subsets)}).",
                "They still count in the tests of single features. Check whether these injections "
                "failed, and if so take them out of the sheet.",
            )
    if results[KEPT].summary["nmds_stress"] < PERFECT_STRESS:
        note(
            "The NMDS of the kept features has a stress near zero, as happens with few samples or "
            "wholly separate groups: distances within its clusters mean little."
        )


def _facts(design: StudyDesign, settings: StatsSettings, seed: int) -> dict[str, Any]:
    return {
        "group_column": settings.group,
        "groups": list(design.groups),
        "sample_groups": dict(zip(design.names, design.group, strict=True)),
        "design": design_in_words(design, settings),
        "paired": design.is_paired,
        "replicates_averaged": design.has_replicates,
        "contrasts": [list(pair) for pair in contrast_pairs(design)],
        "covariates": list(settings.covariates),
        "strata": settings.strata,
        "scaling": settings.scaling,
        "distance": settings.distance,
        "permutations": settings.permutations,
        "seed": seed,
    }
