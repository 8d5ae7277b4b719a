"""`evaluation.html`: how far to trust a trained model."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from peaksift.core.arrays import Flags, Floats
from peaksift.core.notes import StudyNote, StudyWarning
from peaksift.pages.model_evaluation import figures
from peaksift.pages.template.page import Page, cell_text
from peaksift.quality.classify import fitted_scores
from peaksift.quality.evaluation.diagnostics import SHARES, Tables
from peaksift.quality.evaluation.measures import TARGET_FDR, auc, best_at_fdr, confusion
from peaksift.quality.evaluation.validation import RESUBSTITUTION, TRANSFER, Training
from peaksift.quality.fdr import FdrEstimator
from peaksift.quality.labelled_features import LabelledFeatures
from peaksift.quality.training.blended_trees import built_in, suits_built_in

_LEADING_VIOLINS = 8
_FEW_TO_TEST = 10


def evaluation_page(
    trainings: Sequence[Training],
    tables: Tables,
    opinions: Mapping[str, Floats],
    notes: Sequence[StudyWarning],
) -> Page:
    """The page for models trained on the same studies; the first is the one that is saved."""
    model, whole = trainings[0].model, trainings[0].whole
    page = Page(f"Evaluation of the model '{model.name}'", model.description)
    _summary(page, trainings, notes)
    _errors(page, trainings, tables)
    _learning(page, tables, trainings[0].task.examples)
    for training in trainings:
        _model(page, training, tables)
    if len(tables.agreement):
        page.section("Agreement between models", "Agreement")
        page.figure(figures.agreements(opinions, whole.table["label"]), "A point is a feature.")
        page.table(
            tables.agreement.round(3), "Correlation of the probabilities, over all features."
        )
    if len(tables.ranking):
        _metrics(page, trainings[0].task.examples, tables)
    return page


def outlook(training: Training) -> list[str]:
    """The estimated noise among all kept features, at 0.5 and for a target of 5 %."""
    errors = FdrEstimator(training.whole, fitted_scores(training).held_out, training.task.seed)
    usual, aimed = errors.at(0.5), errors.at(errors.threshold_for(TARGET_FDR))
    return [
        str(usual or "No feature reaches the threshold 0.5."),
        f"`classifier.fdr=0.05` gives the threshold {aimed.threshold:.3g}, for an estimated "
        f"{aimed.fdr:.1%} of noise ({aimed.low:.1%} to {aimed.high:.1%}), and loses "
        f"{aimed.lost:.1%} of the good features ({aimed.lost_low:.1%} to {aimed.lost_high:.1%})."
        if aimed
        else "No threshold is estimated to hold the share of noise to 5 %.",
    ]


def _headline(probability: Floats, good: Flags) -> dict[str, str]:
    counts = confusion(probability, good, 0.5)
    return {
        "AUC": f"{auc(probability, good):.3f}",
        "Share of noise at 0.5": "none kept" if np.isnan(counts["FDR"]) else f"{counts['FDR']:.1%}",
        "Good features found at 0.5": f"{counts['GFF']:.1%}",
        "Found at 5 % noise": f"{best_at_fdr(probability, good)[1]:.1%}",
    }


def _summary(page: Page, trainings: Sequence[Training], notes: Sequence[StudyWarning]) -> None:
    held, examples = trainings[0].trials[0], trainings[0].task.examples
    page.section("Summary")
    page.tiles({"Good and Bad labels": len(held.good), **_headline(held.probability, held.good)})
    page.text(
        "These figures are cross-validated: each label is scored by a model that never saw it. "
        "The share of noise is that of the kept features that are Bad. "
        "AUC is the chance that a Good feature outscores a Bad one."
    )
    if held.random.any() and not held.random.all():
        page.note(
            "Most labels were asked for because they are hard, so counts over all of them "
            "understate the model.",
            "The estimates below, and the rows marked 'random sample', hold for the whole study.",
        )
    page.items(outlook(trainings[0]))
    rivals = {training.model.name: training.trials[0].probability for training in trainings}
    if suits_built_in(examples.table):
        rivals["built-in, without these labels"] = built_in().probability(examples.table)
    if len(rivals) > 1:
        rows = [{"Model": name, **_headline(p, held.good)} for name, p in rivals.items()]
        page.table(pd.DataFrame(rows), "On the same labels. The first model is the saved one.")
    for note in notes:
        page.note(str(note), note.advice, warning=not isinstance(note, StudyNote))


def _errors(page: Page, trainings: Sequence[Training], tables: Tables) -> None:
    held = {training.model.name: training.trials[0] for training in trainings}
    page.section("Errors")
    caption = (
        "Cross-validated. The dot is the operating point: the threshold with the largest sum of "
        "the shares of Good features kept and of Bad ones dropped."
    )
    if any(np.isfinite(trial.operating_point).any() for trial in held.values()):
        caption += " Kantz's models choose it on calibration sets, so it may lie off the curve."
    page.figure(figures.roc(held), caption)
    page.figure(
        figures.found_against_fdr(held),
        "Cross-validated, as the threshold falls. The dashed line is at 5 %.",
    )
    page.figure(
        figures.each(figures.reliability, held),
        "Reliability: probabilities that mean what they say lie on the diagonal. Bars are 95 % "
        "intervals.",
    )
    page.figure(
        figures.each(figures.probabilities, held),
        "Cross-validated probabilities, with the operating point.",
    )
    moved = {f"on {t.test}": t for t in trainings[0].trials if t.validation == TRANSFER}
    if moved:
        page.figure(figures.roc(moved, "Transfer"), "ROC of each study, by a model of the others.")
    rows = _telling(tables.evaluation.round(3), "train", "test")
    seen = rows["validation"] == RESUBSTITUTION
    rows = rows.rename(columns={"FDR": "share of noise", "GFF": "good found"})
    rows["rule"] = rows["rule"].replace("5 % FDR", "5 % noise")
    page.table(rows[~seen], "Confusion counts on labels that the model did not see.")
    with page.folded("Resubstitution: on the labels that trained it, and so too good"):
        page.table(rows[seen])


def _telling(table: pd.DataFrame, *columns: str) -> pd.DataFrame:
    """The table without those of the columns that have one value."""
    return table.drop(columns=[name for name in columns if table[name].nunique() == 1])


def _learning(page: Page, tables: Tables, examples: LabelledFeatures) -> None:
    page.section("Would more labels help?", "Learning curve")
    if not len(tables.learning_curve):
        page.note("There are too few labels to train on a part of them.", "Yes: label more.")
        return
    if examples.rarer * (1 - SHARES[-1]) < _FEW_TO_TEST:
        page.note(
            f"Fewer than {_FEW_TO_TEST} labels of the rarer class test each fit, so these curves "
            "are rough, and flat ones do not show that there are labels enough."
        )
    caption = "Fits to random shares of the labels, tested on a quarter that none of them saw."
    for column, label in (("AUC", "AUC"), ("GFF_at_5_percent_FDR", "Found at 5 % noise")):
        page.figure(figures.learning_curve(tables.learning_curve, column, label), caption)


def _model(page: Page, training: Training, tables: Tables) -> None:
    name, terms = training.model.name, training.fit.terms
    page.section(f"Inside '{name}'", name)
    details = training.fit.details.items()
    page.items(f"{key.replace('_', ' ').capitalize()}: {cell_text(v)}" for key, v in details)
    if not len(terms):
        return
    page.figure(figures.weights(terms), "The metrics that weigh most.")
    every = tables.terms[tables.terms["model"] == name].dropna(axis=1, how="all")
    every = _telling(every, "model", "train")
    if "importance" in terms:
        with page.folded("All importances"):
            page.table(every.sort_values("importance", ascending=False).round(4))
    else:
        page.table(every, "Estimates are in the metrics' own units.")
    if len(values := tables.stability[tables.stability["model"] == name]):
        band = " and two standard errors either side" if "std_error" in terms else ""
        caption = f"Stability: fits to fewer labels, against the value from all of them{band}."
        page.figure(figures.stability(terms, values), caption)


def _metrics(page: Page, examples: LabelledFeatures, tables: Tables) -> None:
    page.section("The metrics one by one", "Metrics")
    ranked = list(tables.ranking["metric"])
    page.figure(figures.violins(examples, ranked[:_LEADING_VIOLINS]), "The best single metrics.")
    if rest := ranked[_LEADING_VIOLINS:]:
        with page.folded(f"The other {len(rest)} metrics"):
            page.figure(figures.violins(examples, rest))
    page.table(tables.ranking.round(3), "Cross-validated logistic regression on each metric alone.")
    if len(tables.correlated):
        page.table(
            tables.correlated.round(3),
            "Pairs correlated above 0.9. Both stay in; in an unpenalised model their separate "
            "coefficients mean little.",
        )
    else:
        page.text("No two metrics are correlated above 0.9.")
