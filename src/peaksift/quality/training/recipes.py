"""The one way to fit any of the trainable models."""

from collections.abc import Sequence

from peaksift.core.errors import InputError
from peaksift.core.notes import note
from peaksift.quality.labelled_features import LabelledFeatures, pooled
from peaksift.quality.models.model import Model, described, has_values
from peaksift.quality.models.names import TRAINABLE
from peaksift.quality.models.predictors import TWO_PARAMETER, all_metrics, varies
from peaksift.quality.models.shape_attributes import GROUP_PARAMETERS
from peaksift.quality.training.fit import Fit, Recipe, TrainingTask

LEAST_OF_A_CLASS = 5


RECIPES: dict[str, Recipe] = {name: own.load().RECIPES[name] for name, own in TRAINABLE.items()}


def fit_task(name: str, task: TrainingTask) -> tuple[Model, Fit]:
    """Fit a named model, with no checks or notes."""
    fit, examples = RECIPES[name].fit(task), task.examples
    good = int(examples.good.sum())
    description = f"Fitted to {good} Good and {len(examples) - good} Bad labels of {examples.name}."
    return fit.model(examples, name, description), fit


def require_labels(study: LabelledFeatures) -> None:
    """Refuse a study with too few labels to learn from."""
    if study.rarer < LEAST_OF_A_CLASS:
        good = study.good.sum()
        raise InputError(
            f"{study.name} has {good} features labelled Good and {study.decided.sum() - good} "
            f"labelled Bad. Training needs at least {LEAST_OF_A_CLASS} of each, and about 200 "
            "labels in all to do well. Add some with `peaksift label`, or use the built-in "
            "model, which needs none."
        )


def choose_predictors(name: str, studies: Sequence[LabelledFeatures]) -> tuple[str, ...]:
    """The model's metrics, less those that a study lacks or that never vary."""
    wanted, table = RECIPES[name].predictors, pooled(studies).examples().table
    if wanted == ():
        _require_images(name, studies)
        return ()
    wanted = wanted or all_metrics(table)
    for study in studies:
        labelled = study.examples().table
        lacking = [metric for metric in wanted if not has_values(labelled, metric)]
        if len(lacking) == len(wanted) or (lacking and wanted == TWO_PARAMETER):
            raise InputError(_lack(name, study.name, lacking))
        if lacking:
            without = f"'{name}' is trained without {described(lacking)}"
            note(f"{without}: the labelled features of {study.name} have no values.")
        wanted = tuple(metric for metric in wanted if metric not in lacking)
    constant = [metric for metric in wanted if not varies(table, metric)]
    if len(constant) == len(wanted):
        raise InputError(f"No metric of '{name}' varies among the labelled features.")
    if constant:
        note(f"'{name}' is trained without {', '.join(constant)}: their values are all the same.")
    return tuple(metric for metric in wanted if metric not in constant)


def _lack(name: str, study: str, lacking: list[str]) -> str:
    if RECIPES[name].predictors == GROUP_PARAMETERS:
        return f"'{name}' needs the peaks and traces of a results folder, which {study} lacks."
    return f"'{name}' needs {described(lacking) or 'columns of metrics'}, which {study} lacks."


def _require_images(name: str, studies: Sequence[LabelledFeatures]) -> None:
    heights = set()
    for study in studies:
        if study.images is None:
            raise InputError(f"'{name}' needs the features' traces, which {study.name} lacks.")
        heights.add(study.images.shape[1])
    if len(heights) > 1:
        raise InputError(f"'{name}' cannot mix results folders with tables of single traces.")
