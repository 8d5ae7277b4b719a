"""Which metrics a model reads, and how they are prepared."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from peaksift.quality.labels import PLACE_COLUMNS
from peaksift.quality.models.model import ScaledMetric, numbers
from peaksift.quality.models.shape_attributes import GROUP_PARAMETERS

# Kumler 2023, "Regressions and model development".
TWO_PARAMETER = ("med_cor", "med_SNR")
XCMS = (
    *("mean_mz", "sd_ppm", "mean_rt", "sd_rt", "mean_pw", "sd_pw", "log_mean_area", "log_sd_area"),
    *("sn", "f", "scale", "lmin", "feat_npeaks", "n_found", "samps_found", "stans_found"),
    *("pooled_cv", "pooled_cv_rob"),
)
FULL = (
    *XCMS,
    *TWO_PARAMETER,
    *("med_missed_scans", "smp_to_blk", "smp_to_std", "iso_shape_cor", "iso_area_cor"),
)
KUMLER = (*FULL, "max_SNR", "max_cor", "medtop3_cor", "log_med_cor")
CORRELATED = 0.9
# Only `default` reads these, and it does without them in a table of the first release.
STUDY_EVIDENCE = (
    *("peak_sum_misfit", "peak_sum_wide_misfit", "peak_sum_pass", "peak_sum_base"),
    *("peak_sum_loud_side", "peak_sum_stray"),
    *("peak_halves", "peak_runs", "peak_presence", "peak_isotope"),
)
SIDE_PEAK = "side_peak_of"
DISPENSABLE = (*STUDY_EVIDENCE, SIDE_PEAK)


def is_measured(name: str) -> bool:
    """Whether a run can give a model this metric."""
    return name in (*KUMLER, *GROUP_PARAMETERS, SIDE_PEAK) or name.startswith("peak_")


def all_metrics(table: pd.DataFrame) -> tuple[str, ...]:
    """The metrics that a run measures. Of a table that has none of them, every column of numbers.

    Columns that later stages add are left out, since no run could apply a model that read them.
    """
    apart = [*GROUP_PARAMETERS, *DISPENSABLE]
    measured = [name for name in table if is_measured(name) and name not in apart]
    others = table.select_dtypes("number").columns.difference(
        [*PLACE_COLUMNS, *apart, "feature", "probability", "icc"], sort=False
    )
    return tuple(measured or others)


def varies(table: pd.DataFrame, name: str) -> bool:
    """Whether a column has two different values."""
    values = numbers(table, name)
    return len(np.unique(values[np.isfinite(values)])) > 1


def prepared(
    table: pd.DataFrame, names: Sequence[str], tails: float = 0.0
) -> tuple[ScaledMetric, ...]:
    """Inputs that fill gaps with the median and are standardised, after clipping any `tails`."""
    return tuple(_prepared(name, numbers(table, name), tails) for name in names)


def _prepared(name: str, raw: np.ndarray, tails: float) -> ScaledMetric:
    known = np.isfinite(raw)
    fill = float(np.median(raw[known])) if known.any() else 0.0
    values, low, high = np.where(known, raw, fill), None, None
    if tails:
        low, high = map(float, np.quantile(values, [tails, 1 - tails]))
        values = values.clip(low, high)
    scale = float(values.std()) if np.ptp(values) > 0 else 1.0
    return ScaledMetric(name, fill, float(values.mean()), scale, low, high)


def correlated_pairs(table: pd.DataFrame, names: Sequence[str]) -> pd.DataFrame:
    """The pairs of metrics with Pearson's |r| above 0.9, closest first (Kumler 2023's screen)."""
    r = table[list(names)].corr().to_numpy()
    first, second = np.nonzero(np.triu(np.abs(r) > CORRELATED, 1))
    pairs = pd.DataFrame(
        {"metric_a": np.array(names)[first], "metric_b": np.array(names)[second]}
    ).assign(r=r[first, second])
    return pairs.sort_values("r", key=np.abs, ascending=False, kind="stable", ignore_index=True)
