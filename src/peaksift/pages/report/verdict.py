"""The verdict that opens the report, and the normalisations that were tried for it."""

import pandas as pd

from peaksift.analysis.assessment.verdict import PROBLEM, rerun_command, verdict_text
from peaksift.pages.report.results import Results
from peaksift.pages.template.page import Page


def add_verdict(page: Page, results: Results) -> None:
    """Can the data be trusted, and what should be done next?"""
    record = results.facts("assess")["verdict"]
    kind = "note warning" if record["level"] == PROBLEM else "note"
    page.html('<div id="verdict" class="{}"><strong>{}</strong>', kind, record["headline"])
    page.text(verdict_text(record, results.provenance["warnings"]))
    steps = list(record["next"])
    if command := rerun_command(record, "."):
        steps.append(f"For the best normalisation, run in the results folder: `{command}`")
    if steps:
        page.html("<strong>What to do next</strong>")
        page.items(steps)
    page.html("</div>")


def add_normalizations(page: Page, results: Results) -> None:
    """What each normalisation that the sheet allows would do to the left-out QCs."""
    trials = results.assessment["normalizations"]
    if trials.empty:
        return
    remarks = [
        ", ".join(word for word, holds in (("used here", used), ("best", best)) if holds)
        for used, best in zip(trials["used"], trials["best"], strict=True)
    ]
    table = {
        "Normalisation": trials["normalization"],
        "RSD of QCs (%)": (100 * trials["qc_rsd"]).round(1),
        "Features within 30 % (%)": (100 * trials["precise_share"]).round(),
        "RSD of samples (%)": (100 * trials["sample_rsd"]).round(),
        "": remarks,
    }
    page.heading("Would a normalisation help?")
    page.table(
        pd.DataFrame(table),
        "Medians over kept features. Each QC was corrected by a fit that left it out. The best is "
        "the simplest whose RSD is within a tenth, or one percentage point, of the lowest. QCs are "
        "never dilute, so they understate what pqn does for samples that are.",
    )
