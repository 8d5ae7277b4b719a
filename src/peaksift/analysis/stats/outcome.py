"""How many features differ, in the words of the report and of the terminal."""

from collections.abc import Mapping
from typing import Any

from peaksift.analysis.stats.settings import SIGNIFICANCE


def outcome_in_words(facts: Mapping[str, Any]) -> str:
    """From the facts of the rule `statistics`; "" if nothing was tested."""
    counts, pairs = facts["significant"], len(facts["contrasts"])
    if not counts["tested"]:
        return ""
    words = (
        f"{counts['ranks']:,} of the {counts['tested']:,} tested differ between groups "
        f"(q < {SIGNIFICANCE}) by their ranks, and {counts['model']:,} in the linear model"
        + (f", in at least one of its {pairs:,} contrasts." if pairs > 1 else ".")
    )
    if facts["covariates"]:
        return f"{words} Go by the model: only it allows for the covariates."
    if facts["model_leads"]:
        return f"{words} Go by the model: the groups are too small for rank tests."
    return words
