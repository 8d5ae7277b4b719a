"""Studies that need a warning or a refusal, through the whole workflow."""

import gzip
import json
import os
import time
from dataclasses import replace

import numpy as np
import pytest
from support.clean import PEAKS, TIMES, Injection, Peak, clean_spectra, write_clean, write_study
from support.command import ENVIRONMENT, peaksift

from peaksift import load_results
from peaksift.workflow.usage import read_usage

BY_MZ = sorted(PEAKS, key=lambda peak: peak.mz)


def test_a_study_of_one_file(tmp_path):
    tomorrow = time.time() + 86_400  # as from an archive that was made in another time zone
    os.utime(write_clean(tmp_path / "runs/only.mzML"), (tomorrow, tomorrow))
    printed = peaksift("run", "runs", "-o", "out", cwd=tmp_path)
    results = load_results(tmp_path / "out")
    features = results.features.sort_values("mz")
    np.testing.assert_allclose(features["mz"], [peak.mz for peak in BY_MZ], rtol=1e-6)
    np.testing.assert_allclose(results.areas["only"][features.index], [p.area for p in BY_MZ], 0.01)
    skipped = {w["rule"]: w["message"] for w in results.provenance["warnings"]}
    assert skipped["align"] in printed and skipped["statistics"] in printed
    assert "Warning: The study has one run, only" in printed
    assert (tmp_path / "out/report.html").is_file()


def test_a_short_run_and_a_foreign_blank_leave_the_others_as_they_were(tmp_path):
    foreign = (Peak(333.3333, 50, 1e6), Peak(777.7777, 250, 1e6))
    injections = [
        *(Injection(name, group=name[0]) for name in ("A1", "A2", "B1", "B2")),
        Injection("short", group="B", spectra=clean_spectra(times=TIMES[TIMES <= 110])),
        Injection("odd", "blank", spectra=clean_spectra(foreign, noise=20)),
    ]
    sheet = write_study(tmp_path, {one.name: one for one in injections})
    printed = peaksift("run", sheet, "-o", tmp_path / "out", "--until", "features")
    warnings = [line for line in printed.splitlines() if line.startswith("Warning")]
    notes = [line for line in printed.splitlines() if line.startswith("Note")]
    assert any("odd" in line and "drift" in line for line in notes), printed
    assert any("short" in line and "110" in line and "300" in line for line in warnings)

    results = load_results(tmp_path / "out")
    features = results.features[results.areas["A1"] > 0].sort_values("mz")
    areas = results.areas.loc[features.index]
    np.testing.assert_allclose(features["rt"], [peak.apex for peak in BY_MZ], atol=0.5)
    np.testing.assert_allclose(areas["B2"], [peak.area for peak in BY_MZ], rtol=0.01)
    assert areas["short"][features["rt_min"] > 110].isna().all()
    assert (areas["short"][features["rt"] < 95] > 0).all() and "odd" in areas


def test_memory_does_not_follow_the_raw_points(tmp_path):
    """Forty more runs hold 58 MB more points, and few more peaks."""
    run = write_clean(tmp_path / "run.mzML", noise=200)
    peaks = []
    for count in (4, 44):
        folder = tmp_path / str(count)
        folder.mkdir()
        for number in range(count):
            os.link(run, folder / f"s{number}.mzML")
        peaksift("run", folder, "-o", folder / "out", "--until", "features", "--cores", 1)
        logs = [folder / f"out/logs/{job}.log" for job in ("align", "group", "measure/0")]
        peaks.append([read_usage(log).peak_mb for log in logs])
    assert np.diff(peaks, axis=0).max() < 20


def test_a_jobs_refusal_reaches_the_terminal_and_leaves_no_table(tmp_path):
    whole = write_clean(tmp_path / "runs/whole.mzML").read_bytes()
    packed = gzip.compress(whole)
    (tmp_path / "runs/cut {off}.mzML.gz").write_bytes(packed[: len(packed) * 6 // 10])
    printed = peaksift("run", "runs", "-o", "out", cwd=tmp_path, status=2)
    assert "cut {off}.mzML.gz" in printed and "incomplete" in printed and "jobid" not in printed
    assert not {"features.csv", "areas.csv"} & {path.name for path in tmp_path.glob("out/*")}


def test_one_polarity_of_a_switching_run_with_no_peak(tmp_path):
    spectra = [
        replace(spectrum, polarity=("positive", "negative")[place % 2])
        for place, spectrum in enumerate(clean_spectra((), TIMES[:6], noise=5))
    ]
    sheet = write_study(tmp_path, {"s": Injection("s", spectra=spectra)})
    assert "0 features" in peaksift("run", sheet, "-o", tmp_path / "out")  # of both polarities
    printed = peaksift("run", sheet, "-o", tmp_path / "out", "--set", "polarity=negative")
    assert "0 features" in printed and "Warning" in printed
    record = json.loads((tmp_path / "out/provenance.json").read_bytes())
    assert record["settings"]["polarity"] == "negative"


def test_a_user_with_no_cache_folder_can_run(tmp_path):
    run = write_clean(tmp_path / "a.mzML", times=TIMES[:20])
    closed = ENVIRONMENT | {"XDG_CACHE_HOME": str(run / "cache")}
    assert "detect" in peaksift("run", run, "-o", tmp_path / "out", "--", "-n", env=closed)


def test_a_faulty_option_for_snakemake_gets_one_line(tmp_path):
    run = write_clean(tmp_path / "a.mzML", times=TIMES[:20])
    [refusal] = peaksift("run", run, "-o", tmp_path / "out", "--", "--nil", status=2).splitlines()
    assert "--nil" in refusal


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["run", "-o", "out"], "No samples are given"),
        (["run", "nowhere", "-o", "out", "--cores", "0"], "--cores"),
        (["stats", "none.csv", "--samples", "none.tsv"], "none.csv does not exist"),
        (["run", ".", "-o", "out", "--config", "none.yaml"], "none.yaml does not exist"),
    ],
)
def test_a_faulty_command_is_refused_and_writes_nothing(tmp_path, words, message):
    assert message in peaksift(*words, cwd=tmp_path, status=2)
    assert not any(tmp_path.iterdir())
