"""How well probabilities agree with labels."""

from statistics import NormalDist

import numpy as np
import pandas as pd

from peaksift.core.arrays import Flags, Floats

TARGET_FDR = 0.05  # at which models are compared


def confusion(probability: Floats, good: Flags, threshold: float | Floats) -> dict[str, float]:
    """TP, TN, FP and FN, and the shares of noise (FDR) and of good features found (GFF)."""
    kept = probability >= threshold
    tp, fp = int((kept & good).sum()), int((kept & ~good).sum())
    fn, tn = int(good.sum()) - tp, int((~good).sum()) - fp
    rates = {
        "FDR": fp / (tp + fp) if tp + fp else np.nan,
        "GFF": tp / (tp + fn) if tp + fn else np.nan,
    }
    return {"TP": tp, "TN": tn, "FP": fp, "FN": fn, **rates}


def curve(probability: Floats, good: Flags) -> pd.DataFrame:
    """`FDR`, `GFF` and the false positive rate `FPR` at each distinct `threshold`, falling."""
    from sklearn.metrics import confusion_matrix_at_thresholds

    if not len(good):
        return pd.DataFrame(columns=["threshold", "FDR", "GFF", "FPR"], dtype=float)
    _, fp, _, tp, thresholds = confusion_matrix_at_thresholds(good, probability, pos_label=True)
    with np.errstate(invalid="ignore"):
        rates = {"FDR": fp / (tp + fp), "GFF": tp / good.sum(), "FPR": fp / (~good).sum()}
    return pd.DataFrame({"threshold": thresholds, **rates})


def auc(probability: Floats, good: Flags) -> float:
    """The area under the ROC curve; NaN with one class only."""
    from sklearn.metrics import roc_auc_score  # slow to import, and a run without labels needs none

    return float(roc_auc_score(good, probability)) if 0 < good.sum() < len(good) else np.nan


def best_at_fdr(probability: Floats, good: Flags, fdr: float = TARGET_FDR) -> tuple[float, float]:
    """The threshold that finds most good features within an observed FDR, and that share."""
    points = curve(probability, good).query("FDR <= @fdr")
    if not len(points):
        return np.nan, 0.0
    best = points.loc[points["GFF"].idxmax()]
    return float(best["threshold"]), float(best["GFF"])


def operating_point(probability: Floats, good: Flags) -> float:
    """The threshold with the largest sum of sensitivity and specificity (Youden's index).

    It lies midway to the next lower probability, since every threshold between does as well.
    """
    points = curve(probability, good)
    best = int((points["GFF"] - points["FPR"]).argmax())
    return float(points["threshold"].iloc[best : best + 2].mean())


def reliability(probability: Floats, good: Flags, bins: int = 10) -> pd.DataFrame:
    """In even bins of probability: its mean, the share that is good, and its 95 % interval."""
    table = pd.DataFrame({"probability": probability, "good": good})
    groups = table.groupby(np.minimum(probability * bins, bins - 1).astype(int))
    rows = groups.mean().assign(features=groups.size())
    rows["low"], rows["high"] = wilson(rows["good"].to_numpy(), rows["features"].to_numpy())
    return rows.reset_index(drop=True)


def wilson(share: Floats | float, count: Floats | int) -> tuple[Floats, Floats]:
    """Wilson's 95 % interval of a share."""
    z = NormalDist().inv_cdf(0.975)
    centre = share + z**2 / (2 * count)
    half = z * np.sqrt(share * (1 - share) / count + z**2 / (4 * count**2))
    low, high = np.clip(np.array([centre - half, centre + half]) / (1 + z**2 / count), 0, 1)
    return low, high


def agreement(first: Floats, second: Floats) -> dict[str, float]:
    """The correlation of two models' probabilities, as they are and as ranks."""
    pair = pd.DataFrame({"first": first, "second": second})
    return {
        "pearson": float(pair.corr().to_numpy()[0, 1]),
        "spearman": float(pair.rank().corr().to_numpy()[0, 1]),
    }
