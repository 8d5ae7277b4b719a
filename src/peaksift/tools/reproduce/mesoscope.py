"""The depth statistics of the published MESOSCOPE table (figures 5 and 6, Table 1)."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from peaksift.analysis.stats.all_tests import study_statistics
from peaksift.analysis.stats.settings import SIGNIFICANCE, StatsSettings
from peaksift.core.errors import InputError
from peaksift.core.samples import Sample
from peaksift.io.feature_tables.feature_table import read_feature_table
from peaksift.io.sample_sheet.sheet import read_sheet
from peaksift.pages.report.classes import run_classes
from peaksift.pages.report.document import Document
from peaksift.pages.report.ordination import nmds_chart
from peaksift.pages.report.patterns import clock_chart, pattern_chart

DEPTHS = ("15m", "DCM", "175m")
OUR_ROW = "peaksift: the published table"
_AS_IN_THE_PAPER = StatsSettings(
    group="group",
    subject=None,
    covariates=(),
    reference=None,
    strata=None,
    scaling="z-score",
    distance="manhattan",
    permutations=999,
    thresholds=(),
    one_ion_per_compound=False,
)

# Quoted from the paper: Table 1, and two counts among its Good features from the text.
_TABLE_1 = (
    ("paper: all features", 2086, 0.104, 5.5, 0.169),
    ("paper: threshold 0.01", 1129, 0.152, 8.6, 0.191),
    ("paper: threshold 0.1", 516, 0.250, 16.0, 0.200),
    ("paper: threshold 0.5", 287, 0.346, 25.3, 0.180),
    ("paper: threshold 0.9", 75, 0.467, 42.0, 0.097),
    ("paper: labelled Good", 249, 0.442, 38.1, 0.142),
)
_GOOD, _GOOD_WITHOUT_TREND, _GOOD_LOWEST_AT_DEPTH = 249, 44, 145


@dataclass(frozen=True)
class DepthStatistics:
    """The samples, and the tables of `stats/` for all features of the published table."""

    samples: Sequence[Sample]
    tables: dict[str, pd.DataFrame]


def depth_statistics(areas: Path, seed: int) -> DepthStatistics:
    """The paper's tests, with no filter and no further normalisation."""
    sheet = areas.with_name("samples.tsv")
    samples = read_sheet(sheet, need_files=False)
    if {sample.group for sample in samples if sample.type == "sample"} != set(DEPTHS):
        raise InputError(f"The groups of {sheet} must be the depths {', '.join(DEPTHS)}.")
    table = read_feature_table(areas, samples)
    features = pd.DataFrame({"feature": table.boxes.ids, "reason": ""})
    statistics = study_statistics(features, table.values, samples, _AS_IN_THE_PAPER, seed)
    return DepthStatistics(samples, statistics.tables)


def table_1(depths: DepthStatistics) -> pd.DataFrame:
    """Our row, and then the paper's."""
    columns = ["features", "r2", "pseudo_f", "nmds_stress"]
    ours = (OUR_ROW, *depths.tables["multivariate"].iloc[0][columns])
    return pd.DataFrame([ours, *_TABLE_1], columns=["subset", *columns])


def depth_findings(depths: DepthStatistics) -> list[str]:
    """Our figures, beside those of the paper's subsets of about the same size."""
    table = table_1(depths).set_index("subset")
    ours, half, good = (table.loc[name] for name in (OUR_ROW, _TABLE_1[3][0], _TABLE_1[5][0]))
    tests = depths.tables["univariate"].dropna(subset="p")
    flat = int((tests["q"] >= SIGNIFICANCE).sum())
    lowest = int(tests["pattern"].str.endswith(f"> {DEPTHS[-1]}").sum())
    return [
        f"MESOSCOPE: depth explains {ours['r2']:.1%} of the variance in the {ours['features']:.0f} "
        f"features that vary (pseudo-F {ours['pseudo_f']:.1f}, NMDS stress "
        f"{ours['nmds_stress']:.3f}). "
        f"The paper has {half['r2']:.1%} for its {half['features']:.0f} features at threshold 0.5, "
        f"and {good['r2']:.1%} for its {good['features']:.0f} Good ones. The published table, of "
        f"{len(depths.tables['univariate'])} features, is neither of these subsets, so the "
        "figures need not be equal.",
        f"Of those {len(tests)} features, {flat} have no trend with depth and {lowest} are lowest "
        f"at 175 m. Of the paper's {_GOOD} Good features, {_GOOD_WITHOUT_TREND} and "
        f"{_GOOD_LOWEST_AT_DEPTH}.",
    ]


def add_depths(page: Document, depths: DepthStatistics) -> None:
    """Table 1 and our versions of figures 5 and 6."""
    page.section("MESOSCOPE: depth (Table 1, figures 5 and 6)", "Depth")
    headings = ["Subset", "Features", "R²", "Pseudo-F", "NMDS stress"]
    page.table(
        table_1(depths)
        .round({"r2": 3, "pseudo_f": 1, "nmds_stress": 3})
        .set_axis(headings, axis=1),
        "PERMANOVA by depth, on Manhattan distances of z-scores. The published table has no "
        "probabilities, so there is one row of ours and no series of thresholds.",
    )
    classes, tests = run_classes(depths.samples, "group"), depths.tables["univariate"]
    page.show("clock", clock_chart(tests, DEPTHS, classes.colors))
    patterns = pattern_chart(tests.dropna(subset="p")["pattern"], "Response to depth")
    page.show("depth_patterns", patterns, "The bars of figure 5, with no labels to split them by.")
    summary = depths.tables["multivariate"].assign(title="The published table").iloc[0]
    page.show("nmds", nmds_chart(summary, depths.tables["ordination"], classes, 340))
