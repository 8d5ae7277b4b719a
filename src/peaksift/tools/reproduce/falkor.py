"""The paper's models, fitted again to Falkor's metrics."""

from dataclasses import replace

import numpy as np
import pandas as pd

from peaksift.core.errors import InputError
from peaksift.core.progress import counted
from peaksift.quality.evaluation.measures import confusion
from peaksift.quality.evaluation.validation import Training
from peaksift.quality.labelled_features import shuffled_shares
from peaksift.quality.training.recipes import fit_task
from peaksift.quality.training.regressions import INTERCEPT
from peaksift.tools.reproduce.inputs import COUNTS

MODELS = {
    "full": "Full model",
    "xcms": "XCMS model",
    "two-parameter": "Two-parameter model",
    "ridge": "Ridge regression",
    "elastic-net": "Elastic net",
    "lasso": "Lasso regression",
    "forest": "Random forest",
}
# The two terms of each logistic model that figure S3 follows.
FOLLOWED = {
    "full": ("mean_mz", "med_cor"),
    "xcms": ("mean_mz", "sd_rt"),
    "two-parameter": ("med_cor", "med_SNR"),
}
PAPER, OURS = "paper", "peaksift"
OURS_HELD_OUT, PAPER_TRANSFER = "peaksift, cross-validated", "paper, tested on MESOSCOPE"
THRESHOLD = 0.5
SHARES = np.arange(1, 10) / 10
REPEATS = 10
_FALKOR, _MESOSCOPE = "FT2040", "MS3000"


def confusion_table(trainings: dict[str, Training], table_s2: pd.DataFrame) -> pd.DataFrame:
    """For each model trained on Falkor: the paper's two rows of Table S2, and our two."""
    rows = []
    for name, training in trainings.items():
        held_out, own = (confusion(t.probability, t.good, THRESHOLD) for t in training.trials[:2])
        sources = {
            PAPER: _published(table_s2, name, _FALKOR),
            OURS: own,
            OURS_HELD_OUT: held_out,
            PAPER_TRANSFER: _published(table_s2, name, _MESOSCOPE),
        }
        rows += [{"model": name, "source": source, **row} for source, row in sources.items()]
    return pd.DataFrame(rows).astype(dict.fromkeys(COUNTS, int))


def _published(table: pd.DataFrame, model: str, test: str) -> dict[str, float]:
    wanted = [MODELS[model], _FALKOR, test]
    matches = (table[["model_type", "train", "test"]] == wanted).all(axis=1)
    rows = table[matches].dropna(subset=COUNTS)
    if len(rows) != 1:
        raise InputError(
            f"Table S2 should have one whole row for {', '.join(wanted)}, not {len(rows)}."
        )
    return dict(rows.iloc[0][[*COUNTS, "FDR", "GFF"]])


def count_differences(confusions: pd.DataFrame) -> pd.Series:
    """By model, the largest difference between a count of ours and the paper's."""
    paper, ours = (
        confusions[confusions["source"] == source].set_index("model")[COUNTS]
        for source in (PAPER, OURS)
    )
    return (paper - ours).abs().max(axis=1)


def subsample_table(trainings: dict[str, Training]) -> pd.DataFrame:
    """Each logistic model's estimates from random shares of the labels (figure S3).

    `whole` and `std_error` are those of the fit to all labels.
    """
    fits = []
    for name in counted(FOLLOWED, "models on part of the labels"):
        task, terms = trainings[name].task, trainings[name].fit.terms
        whole = terms[terms["term"] != INTERCEPT].set_index("term")[["estimate", "std_error"]]
        for repeat in counted(range(1, REPEATS + 1), "repeats"):
            places = shuffled_shares(task.examples.good, task.seed + repeat)
            for share in SHARES:
                fit = fit_task(name, replace(task, examples=task.examples.take(places < share)))[1]
                part = fit.terms[["term", "estimate"]].join(
                    whole.rename(columns={"estimate": "whole"}), on="term", how="inner"
                )
                if fit.cautions:  # no plain estimate exists, and a penalised one stood in
                    part["estimate"] = np.nan
                fits.append(part.assign(model=name, share=share, repeat=repeat))
    columns = ["model", "share", "repeat", "term", "estimate", "whole", "std_error"]
    return pd.concat(fits, ignore_index=True)[columns]


def settled_shares(subsamples: pd.DataFrame) -> pd.DataFrame:
    """By share of the labels and model: the share of estimates within two standard errors."""
    within = (subsamples["estimate"] - subsamples["whole"]).abs() <= 2 * subsamples["std_error"]
    return (
        within.groupby([subsamples["share"], subsamples["model"]]).mean().unstack()[list(FOLLOWED)]
    )
