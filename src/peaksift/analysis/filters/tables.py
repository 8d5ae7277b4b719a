"""The tables that filtering leaves: the features, the statistics behind them, the comparison."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from peaksift.analysis.filters.cutoffs import Examples
from peaksift.analysis.filters.known_quality import KnownQuality
from peaksift.analysis.filters.methods import Chain
from peaksift.core.arrays import Flags
from peaksift.core.corrections import CORRECTED, KEEP, REJECT, REVIEW
from peaksift.core.design import listed
from peaksift.core.notes import note

_LEADING = ("feature", "mz", "rt", "mz_min", "mz_max", "rt_min", "rt_max")
_COMPARISON = ("approach", "step", "rule", "source", "kept", "share_kept", "high_kept", "low_kept")


def feature_table(
    metrics: pd.DataFrame, scores: pd.DataFrame, passes: Mapping[str, Flags], last: pd.DataFrame
) -> pd.DataFrame:
    """`features.csv`: position, probability, the verdict, the metrics, then the `last` columns."""
    table = metrics[[name for name in _LEADING if name in metrics]].copy()
    if "probability" in passes:
        table["probability"] = scores["probability"]
    reasons = [
        ";".join(name for name, passed in passes.items() if not passed[row])
        for row in range(len(table))
    ]
    if REVIEW in metrics:
        reasons = _after_review(reasons, metrics)
    table["keep"] = np.array([not reason for reason in reasons], bool)
    table["reason"] = pd.Series(reasons, dtype=str)
    others = [name for name in metrics if name not in {*table, *last, "probability"}]
    return pd.concat([table, metrics[others], last], axis=1)


def _after_review(reasons: list[str], metrics: pd.DataFrame) -> list[str]:
    """The user's `keep` overrules every filter, and `reject` is one more reason."""
    decisions = metrics[REVIEW].tolist()
    lost = [
        f"{name} ({reason})"
        for name, reason, decision, flag in zip(
            metrics["feature"], reasons, decisions, metrics["flag"], strict=True
        )
        if reason and not decision and CORRECTED in flag.split(";")
    ]
    if lost:
        note(
            f"These corrected features fail a filter, and are not kept: {listed(lost)}.",
            "To keep one all the same, give it the correction `keep`.",
        )
    return [
        {KEEP: "", REJECT: f"{reason};{REVIEW}".lstrip(";")}.get(decision, reason)
        for reason, decision in zip(reasons, decisions, strict=True)
    ]


def values_table(features: pd.Series, quality: KnownQuality, results: Chain) -> pd.DataFrame:
    """Each feature's known quality, and each filter's statistics and result."""
    training, held = quality.training, quality.held_out
    table = {
        "feature": features,
        "quality": np.select(
            [training.high | held.high, training.low | held.low], ["high", "low"], ""
        ),
        "held_out": held.high | held.low,
    }
    for name, result in results.items():
        table |= {**result.values, f"passes_{name}": result.passed}
    return pd.DataFrame(table)


def comparison_table(approaches: Mapping[str, Chain], held_out: Examples) -> pd.DataFrame:
    """What is left after each step of each approach, of all features and of held-out examples."""
    rows = []
    for approach, chain in approaches.items():
        left = np.ones(len(held_out.high), bool)
        for name, result in chain.items():
            left = left & result.passed
            parts = left, left[held_out.high], left[held_out.low]
            shares = (part.mean() if len(part) else np.nan for part in parts)
            rows.append((approach, name, result.rule, result.source, left.sum(), *shares))
    return pd.DataFrame(rows, columns=list(_COMPARISON))
