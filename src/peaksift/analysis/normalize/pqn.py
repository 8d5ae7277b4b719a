"""Probabilistic quotient normalisation (Dieterle 2006): one factor an injection, for dilution."""

from collections.abc import Sequence

import numpy as np

from peaksift.analysis.normalize.step import Method, NormalizationInput, Normalized, divided
from peaksift.core.arrays import Floats
from peaksift.core.design import of_type
from peaksift.core.errors import InputError
from peaksift.core.nanstats import logs, row_medians
from peaksift.core.notes import warn
from peaksift.core.samples import Sample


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
    return divided(values, np.nan_to_num(factor, nan=1), "pqn", study)


def _check_sheet(samples: Sequence[Sample]) -> None:
    if not of_type(samples, "sample"):
        raise InputError("The normalisation 'pqn' needs study samples (type `sample`).")


PQN = Method(pqn, _check_sheet, "by probabilistic quotients (Dieterle et al. 2006)")
