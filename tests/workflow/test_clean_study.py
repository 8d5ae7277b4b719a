"""The clean study through the whole workflow. The tests copy one finished analysis."""

import json
import os
import resource
import shutil
import signal
import subprocess
import time
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from support.clean import PEAKS, TEST_PEAK, clean_study, write_study
from support.command import (
    CHECKOUT,
    ENVIRONMENT,
    command,
    job_times,
    peaksift,
    rules_rerun,
    tables,
)

from peaksift import load_results
from peaksift.io.checksum import sha256

# Each is a name of the clean study's, as someone might have spelled it.
NAMES = {
    "A1": "leaf 1",
    "A2": "café_5µl",
    "A3": "007",
    "B1": "7",
    "B2": "20240131-02",
    "B3": "=1+1",
    "C1": "{run} <results> {{x}}",
    "C2": 'it\'s "$(touch hacked)"; `touch hacked`',
}
FEATURES = ["features.csv", "areas.csv"]


@pytest.fixture(scope="module")
def sheet(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study") / "my data {a} $HOME; 'b'"
    study = {key: replace(one, name=NAMES.get(key, key)) for key, one in clean_study().items()}
    sheet = write_study(folder, study)
    rows = pd.read_csv(sheet, sep="\t", dtype=str).set_index("sample")
    for name, file in (("QC1", "batch1/s1.mzML"), ("C3", "batch2/s1.mzML")):
        os.renames(folder / rows.loc[name, "file"], folder / file)
        rows.loc[name, "file"] = file
    tomorrow = time.time() + 86_400  # as from an archive that was made in another time zone
    os.utime(folder / rows.loc["QC2", "file"], (tomorrow, tomorrow))
    rows.to_csv(sheet, sep="\t")
    return sheet


@pytest.fixture(scope="module")
def first(sheet, tmp_path_factory):
    """The folder of the first analysis, and what the command printed."""
    results = tmp_path_factory.mktemp("first") / "out {x} $(touch hacked); 'y'"
    return results, peaksift("run", sheet, "-o", results, "--cores", 1, cwd=results.parent)


@pytest.fixture
def out(first, tmp_path):
    return shutil.copytree(first[0], tmp_path / "out", symlinks=True)


def edited_sheet(sheet, name, edit):
    edit(pd.read_csv(sheet, sep="\t", dtype=str)).to_csv(sheet.with_name(name), index=False)
    return sheet.with_name(name)


def test_every_peak_has_its_true_area_under_its_samples_name(first):
    results = load_results(first[0])
    study = clean_study()
    assert list(results.areas.columns) == [NAMES.get(name, name) for name in study]
    assert len(results.features) == 30
    by_mz = results.areas.loc[results.features.sort_values("mz").index]
    truth = [[p.area for p in sorted(one.peaks, key=lambda p: p.mz)] for one in study.values()]
    np.testing.assert_allclose(by_mz.iloc[:, :-1].T, truth[:-1], rtol=0.01)
    np.testing.assert_allclose(sorted(results.features.mz), sorted(p.mz for p in PEAKS), rtol=1e-6)
    assert set(pd.read_parquet(first[0] / "peaks.parquet")["sample"]) == set(results.areas.columns)


def test_names_stay_text(first, sheet):
    for name in ("areas.csv", "normalized.csv", "samples.csv", "stats/ordination.csv"):
        text = (first[0] / name).read_text("utf-8")
        assert "007," in text and "'=1+1" in text and "café_5µl" in text
    assert not [*first[0].parent.rglob("hacked"), *sheet.parent.rglob("hacked")]


def test_the_terminal_shows_progress_estimates_and_the_way_to_the_results(first):
    for part in ("Finding peaks", "13/13", "Estimated for detect", "30 features", "report.html"):
        assert part in first[1]
    assert "jobid" not in first[1]


def test_the_provenance_has_inputs_estimates_and_the_warnings_shown(first, sheet):
    record = json.loads((first[0] / "provenance.json").read_bytes())
    checksums = {item["path"]: item["sha256"] for item in record["inputs"]}
    assert checksums == {str(p): sha256(p) for p in [sheet, *sheet.parent.rglob("*.mzML")]}
    assert record["estimates"]["detect"]["007"]["ppm"] > 0
    assert all(warning["message"] in first[1] for warning in record["warnings"])


def test_a_provenance_repeats_the_analysis_under_plain_snakemake(first, tmp_path):
    shutil.copy(first[0] / "provenance.json", tmp_path)
    snakefile = ["--snakefile", CHECKOUT / "Snakefile"]
    config = ["--configfile", "provenance.json", "--config", "results=again"]
    command("snakemake", *snakefile, "--cores", 4, *config, cwd=tmp_path)
    assert tables(tmp_path / "again") == tables(first[0])
    assert tables(tmp_path / "again", ["provenance.json"]) == tables(tmp_path, ["provenance.json"])


def test_the_sheets_order_changes_no_value_and_repeats_no_detection(first, sheet, out):
    before = job_times(out)
    peaksift("run", edited_sheet(sheet, "reversed.csv", lambda rows: rows[::-1]), "-o", out)
    assert "detect" not in rules_rerun(out, before)
    old, new = load_results(first[0]), load_results(out)
    assert list(new.areas.columns) == list(old.areas.columns)[::-1]
    assert new.areas[old.areas.columns].equals(old.areas) and new.features.equals(old.features)
    assert new.univariate[["H", "p", "q"]].equals(old.univariate[["H", "p", "q"]])
    assert tables(out, ["stats/multivariate.csv"]) == tables(first[0], ["stats/multivariate.csv"])


def test_a_new_threshold_redoes_what_follows_it_and_spares_the_labels(sheet, out):
    (out / "labels.csv").write_text("mine")
    before = job_times(out)
    peaksift("run", sheet, "-o", out, "--set", "classifier.threshold=1", "--until", "features")
    assert rules_rerun(out, before) == ["annotate", "classify", "compounds", "filter"]
    assert not load_results(out).features["keep"].any()
    assert not (out / "report.html").exists() and not (out / "provenance.json").exists()
    assert (out / "labels.csv").read_text() == "mine"


def test_an_added_run_is_the_only_one_detected(sheet, out):
    shutil.copy(sheet.with_name("QC2.mzML"), sheet.with_name("late.xml.mzml"))
    added = pd.DataFrame([{"sample": "0", "file": "late.xml.mzml", "type": "qc", "order": "99"}])
    longer = edited_sheet(sheet, "longer.csv", lambda rows: pd.concat([rows, added]))
    before = job_times(out)
    peaksift("run", longer, "-o", out, "--until", "features")
    assert rules_rerun(out, before).count("detect") == 1
    areas = load_results(out).areas
    assert areas["0"].equals(areas["QC2"])


def test_deleted_intermediates_are_made_again_only_when_needed(first, sheet, out):
    shutil.rmtree(out / "intermediate")
    assert "up to date" in peaksift("run", sheet, "-o", out)
    peaksift("run", sheet, "-o", out, "--set", "detect.snr=1e12", "--until", "features")
    assert load_results(out).features.empty


def test_a_users_file_is_not_overwritten(sheet, out):
    (out / "features.csv").write_text("edited")
    [refusal] = peaksift("run", sheet, "-o", out, "--set", "seed=2", status=2).splitlines()
    assert refusal.startswith("Error: ") and "features.csv" in refusal
    assert (out / "features.csv").read_text() == "edited"


def test_a_killed_run_and_a_full_disk_are_resumed(first, sheet, tmp_path):
    words = ["run", sheet, "-o", tmp_path, "--until", "features", "--cores", "1"]
    with subprocess.Popen(["peaksift", *words], env=ENVIRONMENT, stderr=subprocess.DEVNULL) as live:
        while not any(tmp_path.glob("logs/detect/*")):
            assert live.poll() is None
            time.sleep(0.01)
        live.send_signal(signal.SIGSTOP)
        try:
            assert "Another peaksift is running" in peaksift(*words, status=2)
        finally:
            live.kill()
    assert not (tmp_path / "features.csv").exists()

    def limit_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (30_000, 30_000))

    assert "File too large" in peaksift(*words, status=1, preexec_fn=limit_files)
    assert not (tmp_path / "features.csv").exists()

    peaksift(*words)
    assert tables(tmp_path, FEATURES) == tables(first[0], FEATURES)
    assert not list(tmp_path.rglob("*.partial"))


def test_a_terminated_run_ends_at_once(sheet, tmp_path):
    words = ["peaksift", "run", sheet, "-o", tmp_path]
    with subprocess.Popen(words, env=ENVIRONMENT, stderr=subprocess.DEVNULL) as live:
        while not any(tmp_path.glob("logs/detect/*")):
            assert live.poll() is None
            time.sleep(0.01)
        live.terminate()
    assert live.returncode == -signal.SIGTERM and not (tmp_path / "features.csv").exists()


def test_stats_on_the_areas_gives_the_same_tests(first, sheet, tmp_path):
    peaksift("stats", first[0] / "areas.csv", "--samples", sheet, "-o", tmp_path)
    old, new = load_results(first[0]), load_results(tmp_path)
    assert new.univariate[["H", "q"]].equals(old.univariate[["H", "q"]])
    assert old.univariate["H"].max() == pytest.approx(7.2)
    assert (tmp_path / "report.html").is_file()


def test_another_tools_features_keep_their_names(sheet, out):
    table = sheet.with_name("theirs.csv")
    table.write_text("id,mz,rt (s)\n{it},200.1,100\nnothing,555.5,200\n")
    peaksift("run", sheet, "-o", out, "--features", table, "--until", "features")
    results = load_results(out)
    assert dict(results.features["keep"]) == {"{it}": True, "nothing": False}
    assert results.areas.loc["{it}", "007"] == pytest.approx(TEST_PEAK.area, rel=0.02)
