"""The injections of a study, and how much of each compound they hold."""

from dataclasses import replace

import numpy as np

from peaksift.core.arrays import Floats
from peaksift.core.samples import Sample
from peaksift.tools.simulate.design import SimulationDesign

KINDS = {"steady": 0.66, "changed": 0.24, "exclusive": 0.05, "contaminant": 0.05}
_BIOLOGICAL_SD = 0.25
_TECHNICAL_SD = 0.04
_BATCH_SD = 0.2
_CARRIED_OVER_SHARE = 0.1
_CARRY_OVER = 0.005


def plan_samples(random: np.random.Generator, design: SimulationDesign) -> tuple[Sample, ...]:
    """The sheet, in order of name. Samples are injected at random, between evenly spread QCs."""
    groups = [chr(ord("A") + number) for number in range(design.groups)]
    study = [
        Sample(name, group=group) for group in groups for name in _names(group, design.replicates)
    ]
    qcs = [Sample(name, type="qc") for name in _names("QC", design.qcs)]
    blanks = [Sample(name, type="blank") for name in _names("blank", design.blanks)]
    position = np.concatenate(
        [
            (random.permutation(len(study)) + 0.5) / max(len(study), 1),
            np.linspace(0, 1, len(qcs)),
            np.linspace(-0.01, 1.01, len(blanks)),
        ]
    )
    ranks = np.argsort(np.argsort(position, kind="stable")).tolist()
    samples = [
        replace(sample, order=rank + 1, batch=str(1 + rank * design.batches // len(ranks)))
        for sample, rank in zip([*study, *qcs, *blanks], ranks, strict=True)
    ]
    return tuple(sorted(samples, key=lambda sample: sample.name))


def _names(prefix: str, count: int) -> list[str]:
    return [f"{prefix}_{number:0{len(str(count))}}" for number in range(1, count + 1)]


def draw_amounts(
    random: np.random.Generator,
    design: SimulationDesign,
    samples: tuple[Sample, ...],
    kind: np.ndarray,
) -> Floats:
    """Compounds x runs: the response relative to the compound's typical one."""
    count = len(kind)
    fold = 2 ** random.uniform(1, 2.5, (count, 1))
    ranks = random.random((count, design.groups)).argsort(axis=1)
    means = np.ones(ranks.shape)
    changed = fold ** (ranks / max(design.groups - 1, 1) - 0.5)
    means[kind == "changed"] = changed[kind == "changed"]
    means[kind == "exclusive"] = ranks[kind == "exclusive"] == 0

    types = np.array([sample.type for sample in samples])
    group = [ord(sample.group) - ord("A") for sample in samples if sample.group]
    amounts = np.zeros((count, len(samples)))
    study = means[:, group] * random.lognormal(0, _BIOLOGICAL_SD, (count, len(group)))
    amounts[:, types == "sample"] = study
    amounts[:, types == "qc"] = study.mean(axis=1, keepdims=True)
    carried = (random.random(count) < _CARRIED_OVER_SHARE) & (kind != "exclusive")
    amounts[:, types == "blank"] = _CARRY_OVER * carried[:, None]
    amounts[kind == "contaminant"] = 1
    return amounts * _response(random, design, samples, count)


def _response(
    random: np.random.Generator, design: SimulationDesign, samples: tuple[Sample, ...], count: int
) -> Floats:
    batch = np.array([int(sample.batch) - 1 for sample in samples])
    order = np.array([sample.order for sample in samples], float)
    progress = (order - 1) * design.batches / len(samples) - batch
    drift = design.intensity_drift * random.normal(-1, 0.5, (count, 1)) * (progress - 0.5)
    steps = random.normal(0, _BATCH_SD * (design.batches > 1), (count, design.batches))
    return np.exp(drift + steps[:, batch] + random.normal(0, _TECHNICAL_SD, drift.shape))
