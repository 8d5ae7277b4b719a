"""Labels and trained models, through the real workflow."""

import json

import pandas as pd
from support.clean import PEAKS, Injection, scaled, write_study
from support.command import job_times, peaksift, rules_rerun


def test_a_model_is_fitted_in_the_run_and_then_applied_from_its_folder(tmp_path):
    # The labels call the weakened half of the peaks Bad, which only their size can tell.
    peaks = [*PEAKS[::2], *scaled(PEAKS[1::2], 0.01)]
    floor = sorted(peak.height for peak in peaks)[15]
    sheet = write_study(tmp_path, {name: Injection(name, peaks=peaks) for name in "ab"})
    out = tmp_path / "out"
    out.mkdir()
    rows = [f"{p.mz},{p.apex},{'Good' if p.height >= floor else 'Bad'}\n" for p in peaks]
    text = "mz,rt,label\n" + "".join(rows) + "555.5,5,Good\n"
    (out / "labels.csv").write_text(text)

    def run(*settings):
        options = ["-o", out, "--cores", "1", "--until", "features"]
        said = peaksift("run", sheet, *options, *(f"--set=classifier.{s}" for s in settings))
        return said, pd.read_csv(out / "features.csv").sort_values("mz")

    said, fitted = run("model=kantz-logistic", f"labels={out / 'labels.csv'}", "fdr=0.1")
    good = [peak.height >= floor for peak in sorted(peaks, key=lambda peak: peak.mz)]
    facts = json.loads((out / "intermediate/notes/classify.json").read_text())["facts"]
    assert (fitted["keep"] == good).mean() >= 0.9
    assert fitted["keep"].equals(fitted["probability"] >= facts["threshold"])
    assert "match no feature" in said and "95 % interval" in said

    before = job_times(out)
    _, applied = run(f"model={out / 'model'}")
    assert applied["probability"].equals(fitted["probability"])
    assert "detect" not in rules_rerun(out, before)
    assert (out / "labels.csv").read_text() == text
