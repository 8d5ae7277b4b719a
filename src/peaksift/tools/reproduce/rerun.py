"""The whole rerun, from the authors' tables to a folder with a page, tables and figures."""

from pathlib import Path

import pandas as pd

from peaksift.core.progress import counted
from peaksift.io.results import write_csv
from peaksift.pages.report.document import Document
from peaksift.quality.evaluation.validation import train
from peaksift.quality.training.sources import read_studies
from peaksift.tools.reproduce import falkor, falkor_page, mesoscope
from peaksift.tools.reproduce.inputs import PaperTables, read_table_s2

SEED = 1
_OUT_OF_REACH = (
    "Every row of Table S2 that trains or tests on MESOSCOPE, CultureData or Pttime, and with them "
    "figures 3 and 4, Table S1 and figure S2: they need those studies' metrics, which come from "
    "the raw runs.",
    "The thresholds of Table 1 and figure 6, and the split of figure 5 by classification error: "
    "they need a probability and a label for each of MESOSCOPE's features.",
    "Peak picking, the metrics themselves and the chromatograms of figures 7 and 8: they need the "
    "raw runs (Metabolomics Workbench, project PR001738), and `peaksift run --preset kumler2023`.",
)


def rerun(inputs: PaperTables, folder: Path) -> list[str]:
    """Write `rerun.html`, its tables and `figures/`; return the findings in words."""
    findings: list[str] = []
    tables: dict[str, pd.DataFrame] = {}
    depths = None
    if inputs.falkor_metrics and inputs.table_s2:
        table_s2 = read_table_s2(inputs.table_s2)
        study = read_studies([inputs.falkor_metrics], [None])[0]
        trainings = {name: train(name, [study], SEED) for name in counted(falkor.MODELS, "models")}
        tables["table_s2"] = falkor.confusion_table(trainings, table_s2)
        tables["subsampling"] = falkor.subsample_table(trainings)
        findings += falkor_page.confusion_findings(tables["table_s2"])
        findings.append(falkor_page.subsample_finding(tables["subsampling"]))
    else:
        findings.append("The models were not fitted: Falkor's metrics are not in the folder.")
    if inputs.mesoscope_areas:
        depths = mesoscope.depth_statistics(inputs.mesoscope_areas, SEED)
        tables |= {"table_1": mesoscope.table_1(depths), "depth_tests": depths.tables["univariate"]}
        findings += mesoscope.depth_findings(depths)
    else:
        findings.append("Depth was not tested: the MESOSCOPE areas are not in the folder.")

    page = _opening(findings)
    if "table_s2" in tables:
        falkor_page.add_models(page, tables["table_s2"], study, trainings["two-parameter"])
        falkor_page.add_subsampling(page, tables["subsampling"])
    if depths:
        mesoscope.add_depths(page, depths)
    for name, table in tables.items():
        write_csv(folder / f"{name}.csv", table)
    page.write_figures(folder / "figures")
    page.write(folder / "rerun.html")
    return findings


def _opening(findings: list[str]) -> Document:
    page = Document(
        "Kumler et al. 2023, recomputed",
        "Picky with peakpicking, BMC Bioinformatics 24:404. The data and labels are the authors'.",
    )
    page.section("What agrees and what differs", "Summary")
    page.items(findings)
    page.heading("What these tables do not allow")
    page.items(_OUT_OF_REACH)
    return page
