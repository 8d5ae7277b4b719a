"""The lock and the manifest of a results folder."""

import json
import os

import pytest

from peaksift.core.errors import InputError
from peaksift.workflow.lock import lock_folder
from peaksift.workflow.output_manifest import OutputManifest

OUTPUTS = ["features.csv", "report.html", "figures", "intermediate/areas.npz"]


def write(folder, *names, text="ours"):
    for name in names:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)


def checked(folder, inputs=(), outputs=OUTPUTS):
    manifest = OutputManifest(folder, outputs, inputs)
    manifest.check()
    return manifest


def run(folder, *names, current=(), finish=True, **options):
    manifest = checked(folder, **options)
    manifest.open(current)
    write(folder, *names)
    if finish:
        manifest.close()


def test_a_second_run_is_refused_only_while_the_first_lives(tmp_path):
    with lock_folder(tmp_path), pytest.raises(InputError, match="Another peaksift is running"):
        lock_folder(tmp_path)
    write(tmp_path, ".snakemake/locks/0.input.lock")
    with lock_folder(tmp_path):
        assert not any((tmp_path / ".snakemake/locks").iterdir())


@pytest.mark.parametrize("name", ["features.csv", "figures/mine.svg", "intermediate/mine.txt"])
def test_a_users_file_in_a_new_folder(tmp_path, name):
    write(tmp_path, name)
    with pytest.raises(InputError, match=f"did not write.*{name.split('/')[0]}"):
        checked(tmp_path)


@pytest.mark.parametrize("name", ["features.csv", "report.html", "figures/mine.svg"])
def test_a_file_edited_or_added_after_a_run(tmp_path, name):
    run(tmp_path, "features.csv", "figures/a.svg")
    write(tmp_path, name, text="the user's")
    with pytest.raises(InputError, match=name):
        checked(tmp_path)


def test_stale_results_go_and_other_files_stay(tmp_path):
    run(tmp_path, "features.csv", "report.html", "figures/a.svg")
    write(tmp_path, "labels.csv", "notes/features.csv", ".areas.csv.77.partial")
    write(tmp_path, "figures/.b.svg.77.partial", "figures/.snakemake_timestamp")
    os.utime(tmp_path / "report.html", (0, 0))  # as in a copy of the folder
    run(tmp_path, current=["features.csv"])
    left = {path.name for path in tmp_path.glob("*") if path.is_file()}
    assert left == {"features.csv", "labels.csv"}
    assert (tmp_path / "notes/features.csv").exists()
    assert not (tmp_path / "figures").exists()


def test_what_a_killed_run_wrote_is_ours(tmp_path):
    run(tmp_path, "features.csv", "report.html", finish=False)
    run(tmp_path, current=["features.csv"])
    assert (tmp_path / "features.csv").exists() and not (tmp_path / "report.html").exists()


def test_an_input_is_neither_overwritten_nor_cleared_away(tmp_path):
    run(
        tmp_path,
        "features.csv",
        "model/model.json",
        "model/weights.npz",
        outputs=[*OUTPUTS, "model"],
    )
    with pytest.raises(InputError, match=r"features\.csv would be overwritten"):
        checked(tmp_path, [tmp_path / "features.csv"])
    run(tmp_path, inputs=[tmp_path / "model"])
    assert sorted(os.listdir(tmp_path / "model")) == ["model.json", "weights.npz"]


def test_results_without_their_hidden_state_are_redone(tmp_path):
    write(tmp_path, "features.csv", "samples.csv", "intermediate/areas.npz")
    write(tmp_path, "provenance.json", text=json.dumps({"format_version": 1, "settings": {}}))
    manifest = checked(tmp_path)
    assert not manifest.records_hold
    manifest.open([])
    assert not (tmp_path / "intermediate").exists() and not (tmp_path / "features.csv").exists()
