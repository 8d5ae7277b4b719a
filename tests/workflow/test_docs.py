"""The docs' commands and code are run, and their reference is the schema's."""

import re
import runpy

import pytest
from support.clean import write_study
from support.command import CHECKOUT, code_blocks, command, tables

from peaksift.cli.main import COMMANDS


def test_the_tutorial_and_the_python_page(tmp_path, monkeypatch):
    write_study(tmp_path / "study").unlink()
    command("bash", "-ec", "".join(code_blocks("docs/tutorial.md", "sh")), cwd=tmp_path)
    assert tables(tmp_path / "again") == tables(tmp_path / "out")
    assert len((tmp_path / "metaboanalyst.csv").read_text().splitlines()) > 30

    monkeypatch.chdir(tmp_path)
    names = {}
    exec("".join(code_blocks("docs/python.md", "python")), names)
    assert names["intensities"].max() == pytest.approx(1e6) and names["score"].probability > 0.9
    assert names["kept"].shape == (30, 13)


def test_the_settings_page_is_current():
    page = runpy.run_path(str(CHECKOUT / "docs/write_settings.py"))
    assert page["PAGE"].read_text("utf-8") == page["page"](), "run docs/write_settings.py"


def test_every_command_is_listed():
    listed = re.findall(r"^\| `([a-z]+) ", (CHECKOUT / "docs/commands.md").read_text(), re.M)
    assert listed == list(COMMANDS)


def test_links_between_pages_lead_somewhere():
    pages = [*CHECKOUT.glob("*.md"), *CHECKOUT.glob("docs/**/*.md")]
    links = [
        (page.name, page.parent / target)
        for page in pages
        for target in re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text("utf-8"))
    ]
    assert links and not [(name, str(target)) for name, target in links if not target.exists()]
