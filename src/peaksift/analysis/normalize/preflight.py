"""What the chosen normalisations need of the sample sheet."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

from peaksift.analysis.normalize.divide_by import divisors
from peaksift.analysis.normalize.methods import METHODS
from peaksift.analysis.normalize.settings import NormalizeSettings
from peaksift.core.design import refusal
from peaksift.core.samples import POLARITIES, Sample, injections
from peaksift.settings.build import build


def problems(
    settings: Mapping[str, Any], samples: Sequence[Sample], explicit_settings: Collection[str]
) -> list[str]:
    """Why the normalisation that was asked for cannot be done."""
    section = build(NormalizeSettings, settings["normalize"])
    found = []
    for name in section.methods:
        for polarity in POLARITIES:
            found += refusal(METHODS[name].check_sheet, injections(samples, polarity))
        if METHODS[name].needs_standards and settings["normalize"]["standards"] is None:
            found.append(
                f"The normalisation '{name}' needs internal standards: set normalize.standards to "
                "a file with their names, m/z and times, or with their areas."
            )
    if section.divide_by is not None:
        found += refusal(divisors, samples, section.divide_by)
    return list(dict.fromkeys(found))
