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
        "The median error of each run's m/z.",
    ),
    "drift": (
        RUNS,
        "Each run's typical signal: the median, over kept features, of its area relative to the "
        "feature's median.",
    ),
    "internal_standards": (
        RUNS,
        "The internal standards in each run, before any normalisation, calibration or alignment. "
        "A dip that all share is the injection's; one standard's own is ion suppression or its "
        "integration.",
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
        "Features that differ between groups (rank test, q < 0.05, corrected within each "
        "subset), as the probability threshold rises.",
    ),
    "patterns": (
        GROUPS,
        "Response patterns of the kept features that differ: the groups from the "
        "highest down. > marks neighbours that differ in the post-hoc test; ≥ and = do not.",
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
        "Each kept feature's fold change against its p-value, from the linear model. Click a point "
        "to see the feature.",
    ),
    "pca": (
        GROUPS,
        "Principal components of the kept features' z-scored log areas. The pooled QCs should lie "
        "close together; colouring by batch or order shows whether the instrument set the pattern.",
    ),
    "pca_loadings": (
        GROUPS,
        "A feature is high in the samples that lie in its direction. Click a point to see it.",
    ),
    "pcoa": (GROUPS, "Principal coordinates of the distances that PERMANOVA tests."),
    "heat_map": (
        GROUPS,
        "z-scored log areas, with features and samples each clustered by Ward's method. The "
        "features were chosen for differing, so the groups separate here even by chance. Click a "
        "cell to see its feature.",
    ),
    "nmds": (
        GROUPS,
        "Non-metric multidimensional scaling (NMDS) of the study samples; its axes have no units. "
        "R² is the share of variance that the groups explain (PERMANOVA). With a stress above "
        "0.2, the picture is a poor guide to the distances.",
    ),
    "top_features": (
        GROUPS,
        "Areas of the features with the smallest p-values, on a log axis. Lines join a subject's "
        "samples, and a hollow point is a zero, drawn at half the smallest area.",
    ),
}


def part_of(name: str) -> str:
    """The part that a figure belongs to. The other filters' figures bring their own captions."""
    return CAPTIONS[name][0] if name in CAPTIONS else FEATURES
