"""A feature's metrics, summarised from its peaks (Kumler 2023, "Peak feature extraction")."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from peaksift.core.arrays import Flags, Floats, Ints
from peaksift.core.nanstats import row_medians
from peaksift.core.robust import MAD_TO_SD, group_means, group_medians, group_quantiles

CLOSEST_TO_ONE = 1e-12  # keeps log10(1 - r) finite
RATIOS = {"smp_to_blk": "blank", "smp_to_std": "standard"}


@dataclass(frozen=True)
class ByFeature:
    """Summaries of a column of peaks, feature by feature. Missing values are left out."""

    feature: Ints
    count: int

    def median(self, values: Floats) -> Floats:
        return group_medians(values, self.feature, self.count)

    def mean(self, values: Floats) -> Floats:
        return group_means(values, self.feature, self.count)

    def size(self, values: Floats) -> Ints:
        return np.bincount(self.feature[~np.isnan(values)], minlength=self.count)

    def maximum(self, values: Floats) -> Floats:
        return group_quantiles(values, self.feature, self.count, 1.0)

    def second_largest(self, values: Floats) -> Floats:
        """The median of the three largest."""
        known = np.flatnonzero(~np.isnan(values))
        order = known[np.lexsort((-values[known], self.feature[known]))]
        feature = self.feature[order]
        top = np.arange(len(order)) - np.searchsorted(feature, feature) < 3
        return group_medians(values[order[top]], feature[top], self.count)

    def centred(self, values: Floats) -> Floats:
        return values - self.mean(values)[self.feature]

    def sd(self, values: Floats) -> Floats:
        size = self.size(values)
        variance = self.mean(self.centred(values) ** 2) * size / np.maximum(size - 1, 1)
        return np.where(size > 1, np.sqrt(variance), np.nan)

    def correlation(self, x: Floats, y: Floats) -> Floats:
        """Pearson's r of at least three pairs, which are missing together."""
        dx, dy = self.centred(x), self.centred(y)
        r = self.mean(dx * dy) / np.sqrt(self.mean(dx * dx) * self.mean(dy * dy))
        return np.where(self.size(x) > 2, r, np.nan)


def feature_metrics(
    peaks: Mapping[str, np.ndarray], areas: Floats, detected: Flags, types: np.ndarray
) -> dict[str, np.ndarray]:
    """The metrics of the features in `areas` (features x runs), which `peaks["feature"]` indexes.

    The two ratios may be infinite; see `bounded_ratio`.
    """
    by = ByFeature(peaks["feature"], len(areas))
    with np.errstate(all="ignore"), warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # a summary of no values is NaN
        return _properties(by, peaks) | _design(by, areas, detected, types) | _raw(by, peaks)


def _properties(by: ByFeature, peaks: Mapping[str, np.ndarray]) -> dict[str, np.ndarray]:
    # A gap with no signal has no m/z, time or width of its own.
    signal = np.where(peaks["height"] > 0, 1.0, np.nan)
    mz, rt, width = (peaks[name] * signal for name in ("mz", "rt_aligned", "width"))
    log_area = np.log10(np.where(peaks["area"] > 0, peaks["area"], np.nan))
    sn = np.where(peaks["sn"] == 0, 1.0, peaks["sn"])
    return {
        "mean_mz": by.median(mz),
        "sd_ppm": 1e6 * by.sd(mz) / by.median(mz),
        "mean_rt": by.median(rt),
        "sd_rt": by.sd(rt),
        "mean_pw": by.mean(width),
        "sd_pw": by.sd(width),
        "log_mean_area": by.mean(log_area),
        "log_sd_area": by.sd(log_area),
        "sn": by.mean(np.log10(np.where((sn > 0) & np.isfinite(sn), sn, np.nan))),
        "f": by.mean(peaks["region"]),
        "scale": by.mean(peaks["scale"]),
        "lmin": by.mean(peaks["left_index"]),
    }


def _design(
    by: ByFeature, areas: Floats, detected: Flags, types: np.ndarray
) -> dict[str, np.ndarray]:
    pooled = areas[:, types == "qc"]
    usable = np.where(np.isfinite(pooled).sum(axis=1) > 1, 1.0, np.nan)
    middle = row_medians(pooled)
    metrics = {
        "feat_npeaks": np.bincount(by.feature, minlength=by.count) / len(types),
        "n_found": detected.mean(axis=1),
        "samps_found": detected[:, types == "sample"].mean(axis=1),
        "stans_found": detected[:, types == "standard"].mean(axis=1),
        "pooled_cv": usable * np.nanstd(pooled, axis=1, ddof=1) / np.nanmean(pooled, axis=1),
        "pooled_cv_rob": usable * MAD_TO_SD * row_medians(abs(pooled - middle[:, None])) / middle,
    }
    samples = np.nanmean(areas[:, types == "sample"], axis=1)
    for name, kind in RATIOS.items():
        others = np.nanmean(areas[:, types == kind], axis=1)
        nothing = (samples == 0) & ~np.isnan(others)
        metrics[name] = np.where(nothing, -np.inf, np.log10(samples / others))
    return metrics


def _raw(by: ByFeature, peaks: Mapping[str, np.ndarray]) -> dict[str, np.ndarray]:
    shape, snr = peaks["shape"], peaks["snr"]
    metrics = {
        "med_SNR": by.median(snr),
        "med_cor": by.median(shape),
        "max_SNR": by.maximum(snr),
        "max_cor": by.maximum(shape),
        "medtop3_cor": by.second_largest(shape),
    }
    metrics = {name: np.nan_to_num(values) for name, values in metrics.items()}
    isotope_areas = by.correlation(peaks["pair_area"], peaks["isotope_area"])
    return metrics | {
        "log_med_cor": _log_distance(metrics["med_cor"]),
        "med_missed_scans": by.median(peaks["missed_scans"]),
        "iso_shape_cor": _log_distance(by.median(peaks["isotope_r"])),
        "iso_area_cor": _log_distance(isotope_areas),
        "saturated": np.bincount(by.feature, peaks["flat"], by.count) > 0,
    }


def _log_distance(r: Floats) -> Floats:
    """log10(1 - r), and 1 where r is undefined."""
    return np.nan_to_num(np.log10(np.maximum(1 - r, CLOSEST_TO_ONE)), nan=1.0)


def bounded_ratio(log_ratio: Floats) -> Floats:
    """Put infinite log ratios an order of magnitude beyond the study's most extreme finite one."""
    finite = log_ratio[np.isfinite(log_ratio)]
    return np.clip(log_ratio, finite.min(initial=0.0) - 1, finite.max(initial=0.0) + 1)
