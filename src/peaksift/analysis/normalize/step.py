"""What a method of normalisation is, what it is given, and what it gives back."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import compress
from typing import TYPE_CHECKING, Any

import numpy as np

from peaksift.analysis.normalize.settings import NormalizeSettings
from peaksift.core.arrays import Flags, Floats
from peaksift.core.design import listed, of_type
from peaksift.core.errors import InputError
from peaksift.core.features import Areas
from peaksift.core.known import Known
from peaksift.core.samples import Sample

if TYPE_CHECKING:
    import pandas as pd

FEWEST_QCS = 3  # with two, neither can be told to be the odd one
_FEWEST_KEPT = 5

Standards = Areas | tuple[Known, ...]


@dataclass(frozen=True)
class NormalizationInput:
    """`features` is `features.csv`. Internal standards come with their areas, or as a list.

    In a `trial` only the areas are wanted, so a method need not measure its own gain.
    """

    features: "pd.DataFrame"
    samples: Sequence[Sample]
    standards: Standards
    settings: NormalizeSettings
    trial: bool = False

    @property
    def trusted(self) -> Flags:
        """The features that speak for a whole run: the kept ones, or all if too few are."""
        kept = self.features["keep"].to_numpy(bool)
        return kept | (kept.sum() < _FEWEST_KEPT)

    def names(self, chosen: np.ndarray) -> str:
        """The flagged injections, for a message."""
        return listed(sample.name for sample in compress(self.samples, chosen))


@dataclass(frozen=True)
class Normalized:
    """The new areas, with tables for `normalization/` and facts for the provenance."""

    values: Floats
    tables: dict[str, "pd.DataFrame"] = field(default_factory=dict)
    facts: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Method:
    """`check_sheet` raises `InputError`. `words` follow "Areas were normalised" in the methods.

    With both polarities, a method sees each by itself, unless it needs the standards, which may
    be of either.
    """

    apply: Callable[[Floats, NormalizationInput], Normalized]
    check_sheet: Callable[[Sequence[Sample]], None]
    words: str
    schema: str = ""  # as YAML, the JSON Schema of its keys in the section `normalize`
    needs_standards: bool = False


def as_table(columns: dict[str, Any]) -> "pd.DataFrame":
    """Methods are imported before any job, for their settings and checks; pandas need not be."""
    import pandas as pd

    return pd.DataFrame(columns)


def divided(values: Floats, factor: Floats, name: str, study: NormalizationInput) -> Normalized:
    """The areas over one factor an injection, which `factors.csv` records under `name`."""
    table = as_table({"sample": [sample.name for sample in study.samples], name: factor})
    return Normalized(values / factor, {"factors": table})


def check_qcs(method: str, samples: Sequence[Sample]) -> None:
    """Refuse a study with too few pooled QCs to judge a normalisation on."""
    if (count := len(of_type(samples, "qc"))) < FEWEST_QCS:
        raise InputError(
            f"The normalisation '{method}' needs at least {FEWEST_QCS} pooled QCs (type `qc`), "
            f"and the sheet has {count}."
        )
