"""Falkor's parts of the rerun's page."""

import altair as alt
import numpy as np
import pandas as pd

from peaksift.charts.palette import BLUE, GREY, LABEL_COLORS, ORANGE, SKY, UNLABELLED
from peaksift.charts.parts import Figure, color_by, histogram, panels
from peaksift.pages.report.document import Document
from peaksift.pages.report.words import count_of, joined
from peaksift.quality.evaluation.validation import Training
from peaksift.quality.labelled_features import LabelledFeatures
from peaksift.tools.reproduce import falkor
from peaksift.tools.reproduce.falkor import OURS, OURS_HELD_OUT, PAPER, PAPER_TRANSFER

_SOURCE_COLORS = {PAPER: ORANGE, OURS: BLUE, OURS_HELD_OUT: SKY, PAPER_TRANSFER: GREY}
_PENALISED = {"ridge", "elastic-net", "lasso"}


def confusion_findings(confusions: pd.DataFrame) -> list[str]:
    """Which rows of Table S2 come out exactly, and how far off the others are."""
    differences = falkor.count_differences(confusions)
    exact, others = differences[differences == 0], differences[differences > 0]
    findings = [
        f"Table S2, trained and tested on Falkor: {len(exact)} of {len(differences)} models give "
        f"exactly the paper's counts{f' ({joined(exact.index)})' if len(exact) else ''}."
    ]
    for name, most in others.items():
        why = " Its penalty is chosen on random folds, and ours are not the authors'."
        findings.append(
            f"The {name} model differs, by up to {count_of(most, 'feature')} in a count."
            + (why if name in _PENALISED else "")
        )
    return findings


def add_models(
    page: Document, confusions: pd.DataFrame, study: LabelledFeatures, two: Training
) -> None:
    """Table S2, and Falkor's parts of figures 1, 2 and S4."""
    page.section("Falkor: the models (Table S2, figures 1, 2 and S4)", "Models")
    page.table(
        _side_by_side(confusions),
        "Trained and tested on Falkor, at a threshold of 0.5. The paper's FDR is the share of "
        "noise among the features kept, and GFF the share of good features found.",
    )
    page.show(
        "model_comparison",
        panels(
            [
                _rates(confusions, "FDR", "Share of noise"),
                _rates(confusions, "GFF", "Good features found"),
            ]
        ),
        "Models trained on Falkor. The first two bars of each are the same quantity. The test on "
        "MESOSCOPE cannot be repeated without its metrics; five-fold cross-validation within "
        "Falkor, which is an easier test, stands beside it.",
    )
    labels = study.table["label"].replace("", UNLABELLED)
    probability = two.model.probability(study.table)
    bars = histogram(probability, np.linspace(0, 1, 21), "Probability", labels, LABEL_COLORS)
    page.show(
        "falkor_probabilities",
        bars.properties(title="Two-parameter model"),
        "Falkor's panel of figure 1, coloured by the authors' labels. The paper's model was "
        "trained on Falkor and MESOSCOPE together, and this one on Falkor alone.",
    )


def _side_by_side(confusions: pd.DataFrame) -> pd.DataFrame:
    rows = confusions[confusions["source"].isin([PAPER, OURS])].round(3)
    return rows.rename(columns={"model": "Model", "source": "Source"})


def _rates(confusions: pd.DataFrame, column: str, title: str) -> Figure:
    rates = confusions[["model", "source"]].assign(rate=100 * confusions[column])
    return (
        alt.Chart(rates, title=title, height=340)
        .mark_bar()
        .encode(
            alt.X("rate:Q", title=f"{column} (%)"),
            alt.YOffset("source:N", sort=None),
            color_by(rates["source"], _SOURCE_COLORS),
            y="model:N",
        )
    )


def subsample_finding(subsamples: pd.DataFrame) -> str:
    """Our counterpart of the paper's statement on how many labels a model needs."""
    shares = falkor.settled_shares(subsamples)
    half, most = (
        joined(f"{row[name]:.0%} ({name})" for name in shares)
        for row in (shares.loc[0.5], shares.loc[0.8])
    )
    return (
        f"Subsampling: from half of Falkor's labels, {half} of the estimates lie within two "
        f"standard errors of the whole fit; from 80% of them, {most}. The paper reports that half "
        "suffices for the xcms and two-parameter models, and that the full model needs nearer 80%."
    )


def add_subsampling(page: Document, subsamples: pd.DataFrame) -> None:
    """Figure S3, from Falkor alone."""
    page.section("Falkor: fewer labels (figure S3)", "Subsampling")
    charts = [
        _followed(
            subsamples[(subsamples["model"] == name) & (subsamples["term"] == terms[place])],
            f"{name}: {terms[place]}",
        )
        for place in (0, 1)
        for name, terms in falkor.FOLLOWED.items()
    ]
    page.show(
        "subsampling",
        panels(charts),
        f"Estimates from {falkor.REPEATS} random subsamples of each size, with Good and Bad in "
        "proportion. The bands are one and two standard errors about the fit to all labels; "
        "hollow points lie beyond the axis. The paper's own draws are not in its tables.",
    )
    shares = (100 * falkor.settled_shares(subsamples)).round().astype(int)
    shares.index = (100 * shares.index).round().astype(int)
    page.table(
        shares.reset_index(names="Labels used (%)"),
        "Per cent of a model's estimates that lie within two standard errors of the whole fit. "
        "A fit that separates its labels perfectly has no estimates, and counts as a miss.",
    )


def _followed(fits: pd.DataFrame, title: str) -> Figure:
    """Fits to few labels can be wild, so the axis ends at ten standard errors."""
    whole, error = fits["whole"].mean(), fits["std_error"].mean()
    x, y = alt.X("used:Q", title="Labels used (%)"), alt.Y("estimate:Q", title="Estimate")
    bands = [
        alt.Chart(pd.DataFrame({"used": [0, 100], "estimate": whole - half, "top": whole + half}))
        .mark_area(color=GREY, opacity=0.3)
        .encode(x, y, y2="top")
        for half in (2 * error, error)
    ]
    estimate = fits["estimate"].clip(whole - 10 * error, whole + 10 * error)
    points = pd.DataFrame({"used": 100 * fits["share"], "estimate": estimate})
    beyond = (estimate - fits["estimate"]).abs() > 0
    return alt.layer(
        *bands,
        alt.Chart(points[~beyond]).mark_circle(size=18, opacity=0.7).encode(x, y),
        alt.Chart(points[beyond]).mark_point(size=18).encode(x, y),
    ).properties(title=title, width=290, height=170)
