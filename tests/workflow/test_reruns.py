"""Changing a setting or an input in a used folder, and changing it back, gives a new one's bytes.

Jobs see settings only as params. So for each setting of the schema it is enough that it reaches a
job, and that Snakemake redoes every job that it reaches. The bytes are compared for a few at once.
"""

import json
import os
import shutil
from contextlib import chdir

import pytest
from support.clean import PEAKS, scaled, write_clean
from support.other_values import FILES, other_value, write_inputs

from peaksift.cli.main import main
from peaksift.settings.schema import leaves
from peaksift.workflow import snakemake_internals
from peaksift.workflow.workers import Workers, shared_workers

# Only Apptainer reads it.
REACH_NO_JOB = {"container"}
# What a setting is refused without.
NEEDS = {
    "classifier.fdr": ["classifier.labels"],
}
LABELLED = ["classifier.labels", "classifier.model", "classifier.threshold"]
UNTIL_FEATURES = ["--until", "features"]
# The settings that name files change which jobs and outputs there are.
WITH_FILES = [key for key in leaves() if str(other_value(key)) in FILES]
WITH_FILES += ["classifier.model"]  # one that is quickly fitted
CHANGES = [[*WITH_FILES, "detect.snr", "rt_range", "seed", "normalize.method", "filters.apply"]]
if os.environ.get("PEAKSIFT_RERUN_EVERY_SETTING"):  # one by one, which takes half an hour
    CHANGES = [[key, *NEEDS.get(key, [])] for key in leaves()]


@pytest.fixture(scope="module", autouse=True)
def lasting_workers():
    """Starting them anew for each run would double the time of these tests."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Workers, "stop", lambda self: None)
        yield
    shared_workers().stop()


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    return write_inputs(tmp_path_factory.mktemp("study")).parent


def run(study, out, keys=(), *words):
    settings = {key: other_value(key) for key in keys}
    (study / "settings.json").write_text(json.dumps(settings))
    options = ["-o", str(out), "--config", "settings.json", "--cores", "1", *words]
    with chdir(study):
        assert main(["run", "samples.tsv", *options]) == 0


def contents(out):
    """Every result, and the folders that hold them."""
    hidden = {".snakemake", ".snakemake_timestamp", "intermediate", "logs"}
    paths = {path.relative_to(out): path for path in out.rglob("*")}
    return {
        str(name): path.is_file() and path.read_bytes()
        for name, path in paths.items()
        if hidden.isdisjoint(name.parts)
    }


def differing(one, other):
    return sorted(name for name in {*one, *other} if one.get(name) != other.get(name))


@pytest.fixture(scope="module")
def used(study, tmp_path_factory):
    out = tmp_path_factory.mktemp("used")
    run(study, out)
    return out


def planned(study, out, keys):
    """By its notes: what each job is given, and whether Snakemake would run it."""
    jobs = {}

    def look(workflow):
        for job in workflow.dag.jobs:
            if notes := job.output.get("notes"):
                given = repr([[*map(str, job.input)], [*map(str, job.output)], [*job.params]])
                jobs[str(notes)] = given, workflow.dag.needrun(job)
        return [], []

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(snakemake_internals, "jobs_by_need", look)
        run(study, out, keys, "--", "--dry-run", "--quiet", "all", "--forcerun", "provenance")
    return jobs


@pytest.fixture(scope="module")
def usual(study, used):
    return planned(study, used, [])


@pytest.mark.parametrize("key", leaves())
def test_a_setting_redoes_every_job_that_it_reaches(study, used, usual, key):
    jobs = planned(study, used, [key, *NEEDS.get(key, [])])
    reached = {name for name, (given, _) in jobs.items() if given != usual.get(name, [""])[0]}
    assert "intermediate/notes/provenance.json" in reached
    assert not usual["intermediate/notes/filter.json"][1], "the folder was out of date anyway"
    assert len(reached) > 1 or key in REACH_NO_JOB
    assert not [name for name in reached if not jobs[name][1]]


def test_labels_and_a_threshold_that_are_given_later_take_effect(study, used, tmp_path):
    out, keys = shutil.copytree(used, tmp_path / "out", symlinks=True), LABELLED
    for folder in (out, tmp_path / "new"):
        run(study, folder, keys, *UNTIL_FEATURES)
    assert not differing(contents(out), contents(tmp_path / "new"))
    assert {"model/model.json", "features.csv"} <= {*differing(contents(out), contents(used))}


@pytest.mark.parametrize("keys", CHANGES, ids=lambda keys: keys[0])
def test_a_change_and_its_undoing_give_the_bytes_of_a_new_folder(study, used, tmp_path, keys):
    out = shutil.copytree(used, tmp_path / "out", symlinks=True)
    for folder in (out, tmp_path / "new"):
        run(study, folder, keys)
    assert not differing(contents(out), contents(tmp_path / "new"))
    assert "provenance.json" in differing(contents(out), contents(used))
    run(study, out)
    assert not differing(contents(out), contents(used))


def test_an_edit_to_any_input_is_seen(study, used, tmp_path):
    """Each keeps its date, as a file does that is put back from an archive."""
    study, out = shutil.copytree(study, tmp_path / "study"), tmp_path / "out"
    keys = WITH_FILES
    run(study, out, keys, *UNTIL_FEATURES)
    first = contents(out)
    edits = {
        "labels.csv": ("Good", "Bad ", "classify"),
        "known.csv": ("test", "best", "compounds"),
        "corrections.csv": ("reject", "keep  ", "correct"),
        "library.msp": ("test", "best", "annotate"),
        "samples.tsv": ("\tx\t", "\tz\t", "samples"),
    }
    assert edits.keys() > FILES.keys()
    for name, (old, new, rule) in edits.items():
        path, status = study / name, (study / name).stat()
        assert not planned(study, out, keys)[f"intermediate/notes/{rule}.json"][1]
        for text in (path.read_text().replace(old, new, 1), path.read_text()):
            path.write_text(text)
            os.utime(path, ns=(status.st_atime_ns, status.st_mtime_ns))
            if new in text:
                assert planned(study, out, keys)[f"intermediate/notes/{rule}.json"][1], name

    write_clean(study / "A1.mzML", scaled(PEAKS, 3))
    os.utime(study / "A1.mzML", (0, 0))
    for folder in (out, tmp_path / "new"):
        run(study, folder, keys, *UNTIL_FEATURES)
    assert not differing(contents(out), contents(tmp_path / "new"))
    assert "areas.csv" in differing(contents(out), first)


@pytest.mark.parametrize("lost", [".snakemake/metadata", ".snakemake"])
def test_a_folder_without_snakemakes_records_is_redone(study, used, tmp_path, lost):
    out = shutil.copytree(used, tmp_path / "out", symlinks=True)
    shutil.rmtree(out / lost)
    assert all(is_redone for _, is_redone in planned(study, out, ["detect.snr"]).values())


def test_only_an_untouched_folder_is_up_to_date_without_snakemake(study, used, tmp_path):
    out = shutil.copytree(used, tmp_path / "out", symlinks=True)
    run(study, out)
    logs = set(out.glob(".snakemake/log/*"))
    run(study, out)
    assert set(out.glob(".snakemake/log/*")) == logs
    (out / "results.xlsx").unlink()
    run(study, out)
    assert not differing(contents(out), contents(used))
