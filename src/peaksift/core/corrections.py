"""One edit that a user made to a feature."""

import math
from dataclasses import astuple, dataclass, replace

KEEP, REJECT, BOUNDS, MERGE, SPLIT = ACTIONS = ("keep", "reject", "bounds", "merge", "split")
CORRECTED = "corrected"  # the flag of a feature that was edited
REVIEW = "review"  # the column that holds `keep` or `reject`, and the reason that `reject` gives
UNCORRECTED = "intermediate/uncorrected"  # where the tables lie if the analysis has corrections


@dataclass(frozen=True)
class Correction:
    """`mz` and `rt` say which feature. Times are aligned seconds, and NaN where not needed.

    `sample` and `polarity` are empty for all. `row` is the edit's place in a spreadsheet.
    """

    action: str
    mz: float
    rt: float
    rt_min: float = math.nan
    rt_max: float = math.nan
    rt_split: float = math.nan
    sample: str = ""
    polarity: str = ""
    note: str = ""
    row: int = 0

    @property
    def content(self) -> str:
        """Equal for two edits that do the same, whatever their notes and rows."""
        cells = astuple(replace(self, note="", row=0))
        return repr([f"{cell:.12g}" if isinstance(cell, float) else cell for cell in cells])

    def fault(self) -> str:
        """What makes it impossible whatever the features are, or ""."""
        needed = {BOUNDS: ("rt", "rt_min", "rt_max"), MERGE: ("rt_min", "rt_max")}
        needed[SPLIT] = ("rt", "rt_split")
        names = ("mz", *needed.get(self.action, ("rt",)))
        if self.action not in ACTIONS:
            return f"the action {self.action[:40]!r} is none of {', '.join(ACTIONS)}"
        if lacking := [name for name in names if not math.isfinite(getattr(self, name))]:
            return f"`{self.action}` needs a number for {' and '.join(lacking)}"
        if "rt_min" in names and self.rt_min >= self.rt_max:
            return "rt_min must be less than rt_max"
        if self.sample and self.action != BOUNDS:
            return f"`{self.action}` is for all runs, so its sample must be empty"
        if self.polarity not in ("", "positive", "negative"):
            return f"the polarity {self.polarity[:40]!r} is neither positive nor negative"
        return ""
