"""The part and caption of each figure, for the page and for `snakemake --report`."""

RUNS, FEATURES, GROUPS = "Runs", "Features", "Groups"

CAPTIONS = {
    "total_ions": (RUNS, "The summed intensity of each MS1 scan, in each run's own time."),
    "retention_correction": (
        RUNS,
        "The correction added to each run's times. Smooth curves within a peak width or two are "
        "usual.",
    ),
    "peaks_per_run": (RUNS, "Peaks picked in each run, before gaps were filled."),
    "mass_error": (
        RUNS,
        "Median and robust standard deviation of each run's peak m/z about the features' m/z. "
        "This shows drift between runs, not an error of calibration that all runs share.",
    ),
    "drift": (
        RUNS,
        "Each run's typical signal: the median, over kept features, of its area relative to the "
        "feature's median.",
    ),
    "qc_rsd": (
        RUNS,
        "Relative standard deviation (RSD) of the kept features over the pooled QCs, all batches "
        "together. The last bar holds all from 100 % up.",
    ),
    "probability": (
        FEATURES,
        "The probability that each feature is a real peak, judged from its raw signal.",
    ),
    "shape_and_snr": (
        FEATURES,
        "Each feature's correlation with a bell curve against its signal-to-noise ratio within the "
        "peak, both medians over runs (Kumler et al. 2023).",
    ),
    "feature_map": (
        FEATURES,
        "Where the features lie. Horizontal streaks are background ions; vertical ones are ions "
        "that elute together.",
    ),
    "filter-comparison": (
        FEATURES,
        "The share of features of known quality, held out from learning the cut-offs, that is left "
        "after each filter in turn. Data-adaptive and Traditional are the two sets of filters of "
        "Schiffman et al. 2019, for comparison.",
    ),
    "significant": (
        GROUPS,
        "Features that differ between groups (Kruskal-Wallis, q < 0.05, corrected within each "
        "subset), as the probability threshold rises.",
    ),
    "patterns": (
        GROUPS,
        "Response patterns of the kept features that differ: the order of groups that Dunn's "
        "tests support. 'Hard to tell' means that they support no full order.",
    ),
    "patterns_by_error": (
        GROUPS,
        "Response patterns of the features labelled Good or Bad that pass the other filters, split "
        "by whether the classifier agreed with the label. Here q is corrected over all features "
        "that pass those filters, whatever their probability.",
    ),
    "clock": (
        GROUPS,
        "Clock plot: each group pulls a kept feature along its axis by its mean rank. Features "
        "near the centre are alike in all groups. With few samples, many share one place.",
    ),
    "volcano": (
        GROUPS,
        "Ratio of the two groups' mean areas against the p-value of each kept feature.",
    ),
    "nmds": (
        GROUPS,
        "Non-metric multidimensional scaling (NMDS) of the study samples; its axes have no units. "
        "R² is the share of variance that the groups explain (PERMANOVA). With a stress above "
        "0.2, the picture is a poor guide to the distances.",
    ),
    "top_features": (GROUPS, "Areas of the features with the smallest p-values."),
}


def part_of(name: str) -> str:
    """The part that a figure belongs to. The other filters' figures bring their own captions."""
    return CAPTIONS[name][0] if name in CAPTIONS else FEATURES
