"""The wheel, away from the checkout, on a real study; and the demo."""

import json
import re
import shutil
import sys

import pandas as pd
from support.command import CHECKOUT, ENVIRONMENT, TABLES, command, peaksift

from benchmarks.proxies import count_proxies
from benchmarks.table import read_peaksift
from peaksift.workflow.software import commit


def test_the_demo_finds_most_of_its_truth(tmp_path):
    printed = peaksift("demo", cwd=tmp_path)
    found, false, areas, names = map(float, re.findall(r"^ +([\d.]+)% of", printed, re.M))
    assert found > 95 and false < 5 and areas > 95 and names > 95
    assert (tmp_path / "peaksift-demo/report.html").is_file()


def test_an_installed_wheel_takes_a_real_study_to_every_output(data, tmp_path):
    python, site = [sys.executable, "-m"], tmp_path / "site"
    command(*python, "build", "--wheel", "--no-isolation", "--outdir", tmp_path, CHECKOUT)
    (wheel,) = tmp_path.glob("*.whl")
    command(*python, "pip", "install", "--no-deps", "--no-index", "--target", site, wheel)
    for compiled in CHECKOUT.glob("src/**/*.nb[ic]"):  # compiling again would take two minutes
        copy = site / compiled.relative_to(CHECKOUT / "src")
        if copy.parent.is_dir():
            shutil.copy(compiled, copy)
    words = [site / "bin/peaksift", "run", data / "sacurine/samples.tsv", "-o", "out"]
    command(*words, cwd=tmp_path, env=ENVIRONMENT | {"PYTHONPATH": str(site)})

    out = tmp_path / "out"
    (log,) = out.glob(".snakemake/log/*")
    assert str(site) in log.read_text() and f"{CHECKOUT}/Snakefile" not in log.read_text()
    assert any(site.glob("peaksift/processing/detect/__pycache__/*.lock")), (
        "the jobs used another library"
    )
    assert all((out / name).stat().st_size for name in [*TABLES, "report.html", "provenance.json"])
    assert json.loads((out / "provenance.json").read_bytes())["commit"] == commit()
    features, areas = pd.read_csv(out / "features.csv"), pd.read_csv(out / "areas.csv")
    assert areas.shape == (len(features), 37) and features["keep"].sum() > 500
    assert pd.read_csv(out / "stats/univariate.csv")["q"].notna().sum() > 500
    counts = count_proxies(read_peaksift(out), data / "sacurine/samples.tsv")
    assert counts["reproducible"] > max(885, 0.6 * counts["features"])
    assert counts["confirmed"] >= 250
    check_side_peaks_and_carbon_partners(features, areas.drop(columns="feature").fillna(0))


def check_side_peaks_and_carbon_partners(features, areas):
    believed, total = features["probability"] >= 0.5, areas.sum(axis=1)
    for strong in total.nlargest(3).index:
        near = (features["mz"] - features["mz"][strong]).abs() < 0.45
        near &= features["rt"].between(*features.loc[strong, ["rt_min", "rt_max"]])
        faint = near & (total < total[strong] / 100)
        following = areas[faint].corrwith(areas.loc[strong], axis=1) > 0.9
        assert following.any() and not believed[faint][following].any()
    for mz, rt in ((429.0813, 362), (526.2464, 474)):  # before calibration, which adds 6 ppm
        there = ((features["mz"] / mz - 1).abs() < 1e-5) & ((features["rt"] - rt).abs() < 4)
        assert believed[there].any(), mz
