"""What else to know of a trained model: how it depends on its labels, and on its metrics."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import pandas as pd

from peaksift.core.arrays import Floats
from peaksift.core.progress import counted
from peaksift.quality.classify import fitted_scores
from peaksift.quality.evaluation.measures import agreement, auc, best_at_fdr
from peaksift.quality.evaluation.validation import Training, evaluation_table
from peaksift.quality.labelled_features import shuffled_shares
from peaksift.quality.models.names import model_file
from peaksift.quality.models.predictors import correlated_pairs
from peaksift.quality.models.store import load_model
from peaksift.quality.training.kantz import single_variable_ranking
from peaksift.quality.training.recipes import LEAST_OF_A_CLASS, RECIPES, fit_task
from peaksift.quality.training.regressions import fit_unpenalised

SHARES = (0.05, 0.1, 0.2, 0.4, 0.75)  # the last quarter of the labels tests them all
_CURVE_COLUMNS = ["model", "labels", "repeat", "AUC", "GFF_at_5_percent_FDR"]
_STABILITY_COLUMNS = ["model", "labels", "repeat", "term", "value"]


@dataclass(frozen=True)
class Tables:
    """Each is written as a CSV file of its name."""

    evaluation: pd.DataFrame
    terms: pd.DataFrame
    learning_curve: pd.DataFrame
    stability: pd.DataFrame
    agreement: pd.DataFrame
    correlated: pd.DataFrame
    ranking: pd.DataFrame


def diagnose(trainings: Sequence[Training], opinions: dict[str, Floats]) -> Tables:
    """All the tables, for models that were trained on the same studies."""
    task = trainings[0].task
    metrics = tuple(dict.fromkeys(name for one in trainings for name in one.task.predictors))
    curves, stabilities = zip(*map(subsample_fits, trainings), strict=True)
    pairs = [
        {"model_a": a, "model_b": b, **agreement(opinions[a], opinions[b])}
        for a, b in compared(opinions)
    ]
    return Tables(
        evaluation_table([trial for one in trainings for trial in one.trials]),
        pd.concat(map(terms_table, trainings), ignore_index=True),
        pd.concat(curves, ignore_index=True),
        pd.concat(stabilities, ignore_index=True),
        pd.DataFrame(pairs, columns=["model_a", "model_b", "pearson", "spearman"]),
        correlated_pairs(task.examples.table, metrics),
        single_variable_ranking(task.examples, metrics, task.seed),
    )


def terms_table(training: Training) -> pd.DataFrame:
    """The coefficients or importances of the model, and of those that left a study out."""
    fits = {training.task.examples.name: training.fit}
    fits |= {seen: fit for seen, (_, fit) in training.partial.items()}
    terms = pd.concat(fit.terms.assign(train=seen) for seen, fit in fits.items())
    first = ["model", "train", "term"]
    terms = terms.assign(model=training.model.name)
    return terms.reindex(columns=[*first, *terms.columns.difference(first, sort=False)])


def subsample_fits(training: Training) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The learning curve, and the terms' values, from fits to random shares of the labels."""
    name, task = training.model.name, replace(training.task, search=False)
    curve, stability = [], []
    for repeat in counted(range(1, RECIPES[name].repeats + 1), f"learning curves of {name}"):
        places = shuffled_shares(task.examples.good, task.seed + repeat)
        test = task.examples.take(places >= SHARES[-1])
        for share in SHARES:
            seen = task.examples.take(places < share)
            if seen.rarer < LEAST_OF_A_CLASS:
                continue
            model, fit = fit_task(name, replace(task, examples=seen))
            probability = model.lenient().probability(test.table, test.images)
            found = best_at_fdr(probability, test.good)[1]
            curve.append((name, len(seen), repeat, auc(probability, test.good), found))
            if "std_error" in fit.terms and model.predictors != training.model.predictors:
                # It selected other metrics, whose coefficients would not be comparable.
                same = replace(task, examples=seen, predictors=training.model.predictors)
                fit = fit_unpenalised(same)
            terms = fit.terms.iloc[:, :2].itertuples(index=False)
            stability += [(name, len(seen), repeat, term, value) for term, value in terms]
    return (
        pd.DataFrame(curve, columns=_CURVE_COLUMNS),
        pd.DataFrame(stability, columns=_STABILITY_COLUMNS),
    )


def compared(opinions: Iterable[str]) -> list[tuple[str, str]]:
    """Every pair of `opinions_of`; first those of one model fitted to either of two studies."""
    pairs = combinations(opinions, 2)
    return sorted(pairs, key=lambda pair: len({name.partition(",")[0] for name in pair}))


def opinions_of(trainings: Sequence[Training]) -> dict[str, Floats]:
    """Probabilities for every feature, by model: those to compare with each other.

    With two studies they are the models of each study (Kumler 2023, Fig. 3). A lone model is
    compared with the published two-parameter model.
    """
    opinions, whole = {}, trainings[0].whole
    for training in trainings:
        name = training.model.name
        if len(training.partial) == 2:
            for seen, (model, _) in training.partial.items():
                opinions[f"{name}, of {seen}"] = model.probability(whole.table, whole.images)
        else:
            opinions[name] = fitted_scores(training).held_out
    published = load_model(model_file("two-parameter"))
    if len(opinions) == 1 and not published.lacking(whole.table):
        opinions["two-parameter, as published"] = published.probability(whole.table)
    return opinions
