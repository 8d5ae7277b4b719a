"""What the classifier hands to the filters, beside each feature's probability."""

from dataclasses import dataclass


@dataclass(frozen=True)
class KeepThreshold:
    """The least probability of a kept feature: the setting's, or the one for a target FDR."""

    probability: float
