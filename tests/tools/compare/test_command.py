import numpy as np
import pandas as pd
import pytest
from support.browser import open_page
from support.clean import PEAKS, TEST_PEAK, write_clean
from support.command import documented

from peaksift.cli.main import main
from peaksift.core.features import Traces
from peaksift.core.samples import Sample
from peaksift.io.records import load_record
from peaksift.io.results import read_csv, write_csv, write_parquet
from peaksift.io.sample_table import write_samples
from peaksift.pages.review.labelling_round import LabellingRound

OTHERS = [peak for peak in PEAKS if peak != TEST_PEAK]


def write_result(folder, run, peaks, samples=("one", "two"), delay=0.0):
    """The test peak's feature has a low probability; a filled copy of each peak must not count."""
    names = [f"F{i}" for i in range(len(peaks))]
    mz, rt = np.array([(peak.mz, peak.apex + delay) for peak in peaks]).reshape(-1, 2).T
    table = pd.DataFrame({"feature": pd.Series(names, dtype=str), "mz": mz, "rt": rt})
    unlikely = np.array([peak == TEST_PEAK for peak in peaks])
    scores = {
        "probability": np.where(unlikely, 0.1, 0.9),
        "reason": np.where(unlikely, "probability", ""),
    }
    write_csv(folder / "features.csv", table.assign(**scores))
    table = table.assign(mz_min=mz, mz_max=mz, rt_min=rt - 9, rt_max=rt + 9, height=1e6)
    rows = [
        table.assign(sample=name, filled=filled) for name in samples for filled in (False, True)
    ]
    write_parquet(folder / "peaks.parquet", pd.concat(rows))
    write_samples(folder / "samples.csv", [Sample(name, run) for name in samples])
    return str(folder)


@pytest.fixture
def command(tmp_path):
    run = tmp_path / "run.mzML"
    write_clean(run)
    first = write_result(tmp_path / "a", run, [TEST_PEAK, *OTHERS[:19]])
    second = write_result(tmp_path / "<i>b", run, OTHERS[15:], delay=1.0)
    return ["compare", first, second, "-o", str(tmp_path / "dir")]


def test_labels_give_shares_and_are_never_touched(command, tmp_path):
    folder = tmp_path / "dir"
    assert main([*command, "--size", "10"]) == 0
    assert read_csv(folder / "lobes.csv")["peaks"].tolist() == [32, 20, 8]
    sample, labelling_round = read_csv(folder / "sample.csv"), LabellingRound(folder, 1)
    while plots := labelling_round.state()["plots"]:
        row = plots[0]["row"]
        labelling_round.label(row, "Bad" if sample["lobe"][row] == "a only" else "Good")
    labels = (folder / "labels.csv").read_bytes()
    assert main([*command, "--size", "10"]) == 0
    assert (folder / "labels.csv").read_bytes() == labels
    regions = read_csv(folder / "lobes.csv")
    assert regions[["labelled", "good"]].values.tolist() == [[10, 0], [10, 10], [8, 8]]
    assert regions["ci_high"][0] == pytest.approx(1 - 0.025 ** (1 / 10))
    with open_page(folder / "compare.html") as visit:
        assert {"32", "20", "8", "<i>b"} <= set(visit.page.locator("svg text").all_text_contents())
        assert visit.errors == visit.requests == []


def test_the_documented_command(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_clean(tmp_path / "run.mzML")
    for name, delay in ("auto", 0), ("centwave", 2):
        write_result(tmp_path / name, tmp_path / "run.mzML", PEAKS, delay=delay)
    for words in documented("docs/how-to/compare.md", "compare"):
        assert main(words) == 0
    regions = read_csv(tmp_path / "both/lobes.csv")
    assert regions[["peaks", "sampled"]].values.tolist() == [[60, 50], [60, 50], [0, 0]]
    assert "120 lie within the bounds" in (tmp_path / "both/compare.html").read_text("utf-8")


def test_traces_are_those_of_the_raw_run(command, tmp_path):
    main(command)
    sample, traces = (
        read_csv(tmp_path / "dir/sample.csv"),
        load_record(tmp_path / "dir/traces.npz", Traces),
    )
    row = int((sample["mz"] - TEST_PEAK.mz).abs().argmin())
    expected = 1e6 * np.exp(-0.5 * ((traces.times(row) - 100) / 3) ** 2)
    assert traces.intensities(row)[0] == pytest.approx(expected, abs=1e4)


def test_known_compounds_are_judged_by_probability_until_labelled(command, tmp_path):
    shared, known = OTHERS[16], tmp_path / "known.csv"
    known.write_text(
        f"name,mz,rt (s)\ntest,200.1,104\nshared,{shared.mz},{shared.apex}\nlate,200.1,200\n"
    )

    def statuses():
        assert main([*command, "--known", str(known), "--size", "1"]) == 0
        return read_csv(tmp_path / "dir/known_found.csv")

    found = statuses()
    assert found["status"].tolist() == ["bad peak", "missed", "found", "found", "missed", "missed"]
    assert found["runs"].tolist() == [2, 0, 2, 2, 0, 0]
    (tmp_path / "dir/labels.csv").write_text(
        f"feature,label\n{found['peak'][0]},Good\n{found['peak'][3]},Bad\n"
    )
    assert statuses()["status"].tolist()[:4] == ["found", "missed", "found", "bad peak"]


def test_kept_leaves_out_rejected_features_and_an_empty_result_is_no_fault(command, tmp_path):
    empty = write_result(tmp_path / "c", tmp_path / "run.mzML", [])
    assert main([*command[:3], empty, *command[3:], "--kept"]) == 0
    assert read_csv(tmp_path / "dir/lobes.csv")["peaks"].tolist() == [30, 20, 0, 8, 0, 0, 0]


def test_refusals(command, tmp_path, capsys):
    _, first, second, _, folder = command
    other = write_result(tmp_path / "other", tmp_path / "run.mzML", OTHERS, samples=["three"])
    damaged = write_result(tmp_path / "damaged", tmp_path / "run.mzML", OTHERS)
    (tmp_path / "damaged/provenance.json").write_text("[]")
    edited = write_result(tmp_path / "edited", tmp_path / "run.mzML", OTHERS)
    (tmp_path / "edited/features.csv").write_text("feature\nF0\n")
    for results, output, cause in [
        ([first], folder, "two or three"),
        ([first, first], folder, "twice"),
        ([first, str(tmp_path)], folder, "no peaks.parquet"),
        ([first, other], folder, "share no sample"),
        ([first, damaged], folder, "provenance.json cannot be read"),
        ([first, edited], folder, "column 'reason'"),
        ([first, second], first, "results of an analysis"),
    ]:
        assert main(["compare", *results, "-o", output]) == 2
        assert cause in capsys.readouterr().err
    assert not (tmp_path / "dir").exists()
