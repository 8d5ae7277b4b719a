"""Training a model, and testing it on labels that it did and did not see."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from peaksift.core.arrays import Flags, Floats
from peaksift.core.notes import warn
from peaksift.core.progress import counted
from peaksift.quality.evaluation.measures import TARGET_FDR, auc, best_at_fdr, confusion
from peaksift.quality.labelled_features import LabelledFeatures, fold_of, pooled
from peaksift.quality.models.model import Model
from peaksift.quality.training.blended_trees import built_in, suits_built_in
from peaksift.quality.training.fit import Fit, TrainingTask
from peaksift.quality.training.recipes import RECIPES, choose_predictors, fit_task, require_labels

CROSS_VALIDATION, RESUBSTITUTION, TRANSFER = "cross-validation", "resubstitution", "transfer"
THRESHOLDS = (0.5, 0.9)  # Kumler 2023's usual and strict ones
FEW_OF_A_CLASS = 20
_CLEARLY_WORSE = 0.05  # in AUC


@dataclass(frozen=True)
class ModelTrial:
    """A model's probabilities for the Good and Bad features of the study `test`.

    `operating_point` is, for each, the threshold chosen on its model's calibration set, or NaN.
    """

    model: str
    train: str
    test: str
    validation: str
    probability: Floats
    good: Flags
    random: Flags
    operating_point: Floats


@dataclass(frozen=True)
class Training:
    """The model fitted to all the studies, and its trials, its cross-validation first.

    `whole` has every feature, labelled or not. `partial` holds the models that were fitted with
    one study left out, by what they saw.
    """

    whole: LabelledFeatures
    task: TrainingTask
    model: Model
    fit: Fit
    trials: tuple[ModelTrial, ...]
    partial: dict[str, tuple[Model, Fit]]


def train(
    name: str, studies: Sequence[LabelledFeatures], seed: int = 1, search: bool = False
) -> Training:
    """Fit and cross-validate on all studies together; with several, also hold each out in turn."""
    whole = pooled(studies)
    examples = whole.examples()
    for study in (examples, *(study for study in studies if not study.decided.any())):
        require_labels(study)
    task = TrainingTask(examples, choose_predictors(name, studies), seed, search=search)
    model, fit = fit_task(name, replace(task, explain=True))
    _caution(name, fit, examples)
    trials = [cross_validate(name, task), trial(model, fit, examples, examples, RESUBSTITUTION)]
    _compare_with_built_in(trials[0], examples)
    partial = {}
    for i, study in enumerate(counted(studies if len(studies) > 1 else (), "studies held out")):
        others = pooled([*studies[:i], *studies[i + 1 :]]).examples()
        require_labels(others)
        part = partial[others.name] = fit_task(name, replace(task, examples=others))
        trials.append(trial(*part, others, study.examples(), TRANSFER))
        if len(studies) == 2:
            trials.append(cross_validate(name, replace(task, examples=others)))
            trials.append(trial(*part, others, others, RESUBSTITUTION))
    return Training(whole, task, model, fit, tuple(trials), partial)


def _caution(name: str, fit: Fit, examples: LabelledFeatures) -> None:
    for caution in fit.cautions:
        warn(f"'{name}': {caution}", "More labels, or a model with fewer metrics, may avoid this.")
    if examples.rarer < FEW_OF_A_CLASS:
        warn(
            f"'{name}' rests on only {examples.rarer} labels of its rarer class, so the model and "
            "its error rates are rough.",
            "More labels from `peaksift label` would make them surer.",
        )


def _compare_with_built_in(held: ModelTrial, examples: LabelledFeatures) -> None:
    if not suits_built_in(examples.table):
        return
    own = auc(held.probability, held.good)
    unaided = auc(built_in().probability(examples.table), held.good)
    if own < unaided - _CLEARLY_WORSE:
        warn(
            f"'{held.model}' tells your Good from your Bad labels less well than the built-in "
            f"model does without them (AUC {own:.2f} against {unaided:.2f}).",
            "Label more features, or use the model 'default'.",
        )


def trial(
    model: Model, fit: Fit, seen: LabelledFeatures, test: LabelledFeatures, validation: str
) -> ModelTrial:
    """Apply a model to Good and Bad features."""
    probability = model.lenient().probability(test.table, test.images)
    point = np.full(len(test), fit.details.get("operating_point", np.nan))
    names = model.name, seen.name, test.name, validation
    return ModelTrial(*names, probability, test.good, test.random, point)


def cross_validate(name: str, task: TrainingTask) -> ModelTrial:
    """Score each label by a model that was fitted, and tuned, without it."""
    examples = task.examples
    fold = fold_of(examples.good, RECIPES[name].folds, task.seed)
    probability, point = np.zeros((2, len(examples)))
    for k in counted(np.unique(fold), "folds"):
        seen, test = examples.take(fold != k), examples.take(fold == k)
        part = trial(*fit_task(name, replace(task, examples=seen)), seen, test, CROSS_VALIDATION)
        probability[fold == k], point[fold == k] = part.probability, part.operating_point
    names = name, examples.name, examples.name, CROSS_VALIDATION
    return ModelTrial(*names, probability, examples.good, examples.random, point)


def evaluation_table(trials: Sequence[ModelTrial]) -> pd.DataFrame:
    """The rows of `evaluation.csv`.

    Labels chosen for being hard overstate the errors, so where some were drawn at random those
    get rows of their own.
    """
    rows = []
    for whole in trials:
        for part in (whole, *_random_part(whole)):
            area = auc(part.probability, part.good)
            names = {key: getattr(part, key) for key in ("model", "train", "test", "validation")}
            for rule, threshold in _thresholds(part):
                counts = confusion(part.probability, part.good, threshold)
                level = float(np.mean(threshold))
                rows.append({**names, "threshold": level, **counts, "AUC": area, "rule": rule})
    return pd.DataFrame(rows)


def _random_part(whole: ModelTrial) -> list[ModelTrial]:
    rows = whole.random
    if whole.validation == RESUBSTITUTION or rows.all() or not rows.any():
        return []
    columns = whole.probability[rows], whole.good[rows], rows[rows], whole.operating_point[rows]
    test = f"{whole.test} (random sample)"
    return [ModelTrial(whole.model, whole.train, test, whole.validation, *columns)]


def _thresholds(part: ModelTrial) -> list[tuple[str, float | Floats]]:
    rules: list[tuple[str, float | Floats]] = [("fixed", level) for level in THRESHOLDS]
    if part.validation != RESUBSTITUTION:
        rules.append(("5 % FDR", best_at_fdr(part.probability, part.good, TARGET_FDR)[0]))
        rules.append(("operating point", part.operating_point))
    return [(rule, level) for rule, level in rules if np.size(level) and np.isfinite(level).all()]
