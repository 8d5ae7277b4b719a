"""Normalisations with one factor an injection: probabilistic quotients, and a sheet's column."""

import numpy as np
import pandas as pd

from peaksift.analysis.normalize.preflight import divisors
from peaksift.analysis.normalize.step import NormalizationInput, Normalized
from peaksift.core.arrays import Floats
from peaksift.core.design import of_type
from peaksift.core.nanstats import logs, row_medians
from peaksift.core.notes import note, warn


def pqn(values: Floats, study: NormalizationInput) -> Normalized:
    """Divide each sample and QC by the median ratio of its features to a reference profile.

    Blanks and standards are not dilutions of that profile, and stay as they are.
    """
    qcs, studied = of_type(study.samples, "qc"), of_type(study.samples, "sample")
    signal = logs(values[study.trusted])
    reference = row_medians(signal[:, qcs])
    if np.isnan(reference).all():
        reference = row_medians(signal[:, studied])
    factor = np.ones(len(study.samples))
    factor[studied + qcs] = np.exp(row_medians((signal[:, studied + qcs] - reference[:, None]).T))
    if len(values) and (unknown := study.names(np.isnan(factor))):
        warn(
            f"pqn left these as they were, as they have no signal in the kept features: {unknown}.",
            "Check whether these injections failed, and if so take them out of the sheet.",
        )
    return _divided(values, np.nan_to_num(factor, nan=1), "pqn", study)


def divide_by_column(values: Floats, study: NormalizationInput) -> Normalized:
    """Divide by the sheet's column. A QC or blank with no value takes the samples' mean."""
    name = str(study.settings.divide_by)
    factor = np.array(divisors(study.samples, name))
    if name.casefold() == "volume" and (factor == 1).all():
        warn(
            "Dividing by volume changed nothing: every volume is 1, as when the sheet gives none.",
            "Fill the column `volume` of the sample sheet.",
        )
    if lacking := study.names(np.isnan(factor)):
        studied = factor[of_type(study.samples, "sample")]
        mean = studied.mean() if len(studied) else 1.0
        factor[np.isnan(factor)] = mean
        note(f"With no '{name}', these were divided by the samples' mean, {mean:.4g}: {lacking}.")
    return _divided(values, factor, "divide_by", study)


def _divided(values: Floats, factor: Floats, name: str, study: NormalizationInput) -> Normalized:
    table = pd.DataFrame({"sample": [sample.name for sample in study.samples], name: factor})
    return Normalized(values / factor, {"factors": table})
