"""The docs' commands and code are run, and their reference is the schema's."""

import doctest
import re
import runpy

import pandas as pd
from support.clean import write_study
from support.command import CHECKOUT, code_blocks, command, documented, tables

from peaksift import api
from peaksift.cli.main import COMMANDS, main
from peaksift.pages.report.captions import CAPTIONS
from peaksift.workflow.prepare import make_plan


def test_the_tutorial_and_the_report_and_python_pages(tmp_path, monkeypatch):
    blocks = code_blocks("docs/tutorial.md", "sh")
    blocks += code_blocks("docs/reference/report.md", "sh")
    # The demo has a test of its own, so here it only writes its runs; and nobody can review.
    (tmp_path / "edits.csv").write_text(*code_blocks("docs/tutorial.md", "csv"))
    blocks[0] = blocks[0].replace("peaksift demo\n", "peaksift demo -- --dry-run\n")
    blocks[blocks.index("peaksift review out\n")] = "cp edits.csv out/corrections.csv\n"
    command("bash", "-ec", "".join(blocks), cwd=tmp_path)
    snakemake_report = (tmp_path / "out/snakemake.html").read_text("utf-8")
    assert CAPTIONS["probability"][1] in snakemake_report
    assert tables(tmp_path / "again") == tables(tmp_path / "out")
    assert len((tmp_path / "metaboanalyst.csv").read_text().splitlines()) > 30
    features = api.load_results(tmp_path / "again").features
    (named,) = features[(features["mz"] - 222.0973).abs() < 0.002].itertuples()
    assert named.annotation_level == 1
    assert features["mz"][features["reason"].str.contains("review")].round(3).tolist() == [176.026]

    monkeypatch.chdir(tmp_path)
    names = {}
    exec("".join(code_blocks("docs/reference/python.md", "python")), names)
    assert names["score"].probability > 0.9 and names["score"].shape > 0.9
    assert names["kept"].shape[1] == 17 and len(names["kept"]) > 400
    examples = doctest.testmod(api, extraglobs={"peaksift": names["peaksift"]})
    assert examples.attempted and not examples.failed


def test_the_runs_of_the_comparison_and_the_paper_are_accepted(tmp_path, monkeypatch):
    """Only planned here: the detectors and the preset have their own runs."""
    plans = []
    monkeypatch.setattr(
        "peaksift.cli.run.analyse", lambda layers, *_: plans.append(make_plan(layers)) or 0
    )
    sheet = pd.read_csv(write_study(tmp_path / "study"), sep="\t")
    sheet.assign(file="study/" + sheet["file"], depth=sheet["group"]).to_csv(
        tmp_path / "samples.tsv", sep="\t", index=False
    )
    standards = pd.DataFrame({"IS_name": "D3", "filename": sheet["sample"], "area": 1e6})
    standards.to_csv(tmp_path / "internal_standards.csv", index=False)
    (tmp_path / "kumler.yaml").write_text(*code_blocks("docs/how-to/paper-rerun.md", "yaml"))
    monkeypatch.chdir(tmp_path)
    for words in documented("docs/how-to/compare.md", "run") + documented(
        "docs/how-to/paper-rerun.md", "run"
    ):
        assert main(words) == 0
    assert [plan.settings["detect"]["method"] for plan in plans] == ["auto", "centwave", "centwave"]
    assert plans[-1].settings["stats"]["group"] == "depth"


def test_the_settings_page_is_current():
    page = runpy.run_path(str(CHECKOUT / "docs/write_settings.py"))
    assert page["PAGE"].read_text("utf-8") == page["page"](), "run docs/write_settings.py"


def test_every_command_is_listed():
    listed = re.findall(
        r"^\| `([a-z]+) ", (CHECKOUT / "docs/reference/commands.md").read_text(), re.M
    )
    assert listed == list(COMMANDS)


def test_links_between_pages_lead_somewhere():
    pages = [*CHECKOUT.glob("*.md"), *CHECKOUT.glob("docs/**/*.md")]
    links = [
        (page.name, page.parent / target)
        for page in pages
        for target in re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text("utf-8"))
    ]
    assert links and not [(name, str(target)) for name, target in links if not target.exists()]
