"""peaksift inside another workflow, as snakedeploy sets it up."""

import json
import shutil
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pandas as pd
import pytest
import yaml
from support.clean import PEAKS, Injection, scaled, write_study
from support.command import CHECKOUT, code_blocks, command, job_times, rules_rerun, tables

from peaksift import __version__

FEATURES = ["features.csv", "areas.csv"]


def snakemake(folder, *words, **options):
    return command("snakemake", "--cores", 1, *words, cwd=folder, **options)


@pytest.fixture
def host(tmp_path):
    runs = [Injection("a"), Injection("b", peaks=scaled(PEAKS, 2))]
    write_study(tmp_path / "host/runs", {run.name: run for run in runs})
    return tmp_path / "host"


def test_the_manuals_host_keeps_its_own_folder_config_and_handlers(host):
    (rules,) = code_blocks("docs/how-to/cluster.md", "python")
    handler = '\n\nonstart:\n    open("started", "w")\n'
    (host / "Snakefile").write_text(rules.replace("../peaksift", str(CHECKOUT)) + handler)
    (config,) = code_blocks("docs/how-to/cluster.md", "yaml")
    (host / "config.yaml").write_text(config)
    snakemake(host)
    out = host / "metabolites"
    assert (host / "started").exists() and not (out / "report.html").exists()
    assert (host / "kept.txt").read_text().strip() == "30"
    assert json.loads((out / "intermediate/notes/align.json").read_text())["rule"] == "align"

    before, first = job_times(out), tables(out, FEATURES)
    (host / "config.yaml").write_text(config.replace("0.7", "1"))
    snakemake(host)
    assert "filter" in rules_rerun(out, before) and "detect" not in rules_rerun(out, before)
    assert not pd.read_csv(out / "features.csv")["keep"].any()

    # Our command keeps its records of jobs elsewhere, so neither may trust its own.
    command("peaksift", "run", "runs/samples.tsv", "-o", out, "--until", "features", cwd=host)
    assert tables(out, FEATURES) == first
    snakemake(host)
    assert not pd.read_csv(out / "features.csv")["keep"].any()

    (out / "areas.csv").write_text("edited")
    assert "areas.csv" in snakemake(host, status=2)


@pytest.fixture
def source(tmp_path):
    """A copy of the rules, and the address at which it is served, as GitHub would serve it."""
    folder = tmp_path / "peaksift"
    for name in ("workflow", "scripts", "config"):
        shutil.copytree(CHECKOUT / name, folder / name)
    handler = partial(SimpleHTTPRequestHandler, directory=folder)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield folder, f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


def test_snakedeploy_makes_a_workflow_that_runs_twice(host, source):
    folder, address = source
    command(
        "snakedeploy", "deploy-workflow", folder, host, "--branch", "main", "--name", "peaksift"
    )
    deployed = host / "workflow/Snakefile"  # for a local source, it leaves out the place
    deployed.write_text(deployed.read_text().replace('"workflow/', f'"{address}/workflow/'))
    with open(host / "config/config.yaml", "a") as config:
        config.write("samples: runs/samples.tsv\nthe_hosts_own: 1\n")
    assert "not settings of peaksift: the_hosts_own" in snakemake(host)
    assert (host / "results/report.html").is_file()
    assert len(pd.read_csv(host / "results/features.csv")) == 30
    assert "Nothing to be done" in snakemake(host)

    rules = folder / "workflow/rules/steps.smk"
    rules.write_text(rules.read_text().replace(__version__, "9.9.9"))
    assert "Install the same version" in snakemake(host, status=2)


def test_the_catalogs_files_and_the_version():
    usage = yaml.safe_load((CHECKOUT / ".snakemake-workflow-catalog.yml").read_text())["usage"]
    assert usage["software-stack-deployment"]["conda"] and (CHECKOUT / "config/README.md").is_file()
    assert yaml.safe_load((CHECKOUT / "CITATION.cff").read_text())["version"] == __version__
