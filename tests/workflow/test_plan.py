"""What is settled, and refused, before any job."""

import json
import shlex
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path

import pytest
from support.clean import TIMES, clean_spectra, write_clean

from peaksift.core.errors import InputError
from peaksift.core.progress import reported_to
from peaksift.io.checksum import sha256
from peaksift.settings.layers import SettingsSource
from peaksift.tools.simulate.mzml import write_mzml
from peaksift.workflow.plan import load_plan, save_plan
from peaksift.workflow.prepare import make_plan
from peaksift.workflow.provenance import provenance
from peaksift.workflow.user_paths import bind_arguments

SHORT = TIMES[40:60]


def plan_of(folder, sheet, *layers, **settings):
    (folder / "sheet.csv").write_text(sheet)
    values = {"samples": "sheet.csv", "results": "out"} | settings
    return make_plan([*layers, SettingsSource("config", values, folder)])


@pytest.fixture
def folder(tmp_path):
    for name in ("a", "b", "batch1/s1", "batch2/s1"):
        write_clean(tmp_path / f"{name}.mzML", times=SHORT)
    return tmp_path


def test_problems_of_config_sheet_and_headers_come_together(folder):
    (folder / "b.mzML").write_bytes((folder / "a.mzML").read_bytes()[:3000])
    with pytest.raises(InputError) as refusal:
        plan_of(folder, "file,group\na.mzML,\nb.mzML,x\ngone.mzML,x\n", polarty="auto")
    for part in ("Did you mean polarity?", "row 2", "'group'", "gone.mzML", "b.mzML", "incomplete"):
        assert part in str(refusal.value)
    assert not (folder / "out").exists()


def test_files_of_one_name_need_sample_names(folder):
    with pytest.raises(InputError, match=r"batch1/s1\.mzML, .*batch2/s1\.mzML"):
        plan_of(folder, "file\nbatch1/s1.mzML\nbatch2/s1.mzML\n")


def test_a_step_that_the_sheet_cannot_serve_is_refused(folder):
    with pytest.raises(InputError, match="qc-drift"):
        plan_of(folder, "file\na.mzML\nb.mzML\n", **{"normalize.method": "qc-drift"})


def test_another_tools_faulty_features_are_refused_before_detection(folder):
    (folder / "theirs.csv").write_text("id,rt\nx,100\n")
    with pytest.raises(InputError, match=r"theirs\.csv gives no m/z"):
        plan_of(folder, "file\na.mzML\n", features="theirs.csv")


def test_run_keys_depend_on_the_file_alone(folder):
    first = plan_of(folder, "file,sample,group\na.mzML,x,1\nb.mzML,y,2\n")
    second = plan_of(folder, "file,sample\nbatch1/s1.mzML,k\nb.mzML,l\na.mzML,m\na.mzML,n\n")
    assert len(second.runs) == 4
    assert {key: second.runs[key].file for key in first.runs} == {
        key: sample.file for key, sample in first.runs.items()
    }


def test_order_comes_from_time_stamps_unless_the_sheet_has_it(folder):
    for name, day in (("a", 9), ("b", 2)):
        started = datetime(2024, 1, day, tzinfo=UTC)
        write_mzml(folder / f"{name}.mzML", clean_spectra(times=SHORT), started=started)
    assert [s.order for s in plan_of(folder, "file\na.mzML\nb.mzML\n").samples] == [2, 1]
    assert [s.order for s in plan_of(folder, "file,order\na,5\nb,7\n").samples] == [5, 7]


def test_a_cluster_job_loads_the_same_plan(folder):
    plan = plan_of(folder, "file,site\na.mzML,é\n", seed="3")
    save_plan(plan)
    assert load_plan(folder / "out") == plan


def test_apptainer_is_shown_the_studys_folders(folder):
    plan = plan_of(folder, "file\na.mzML\nbatch1/s1.mzML\n")
    words = shlex.split(bind_arguments(replace(plan, results="/my $results;")))
    assert words == ["--bind", "/my $results;", "--bind", str(folder)]
    with pytest.raises(InputError, match="cannot bind /a,b"):
        bind_arguments(replace(plan, results="/a,b"))


def test_the_checks_of_many_runs_show_progress(folder):
    sheet = "file\na.mzML\nb.mzML\n"
    record = json.loads(json.dumps(provenance(plan_of(folder, sheet), [])))
    record["inputs"].append({"role": "run", "sample": "a", "path": "a.mzML", "sha256": ""})
    counts = []
    with reported_to(counts.append):
        plan_of(folder, sheet, SettingsSource("provenance.json", record, folder))
    assert {"checking runs 1/2", "reading time stamps 1/2", "checksums of inputs 1/2"} <= {*counts}
    assert counts[-1] == ""


def test_a_provenance_is_a_config_and_changes_are_reported(folder):
    sheet = "file\na.mzML\nb.mzML\n"
    plan = plan_of(folder, sheet, preset="kumler2023", **{"detect.ppm": "4"})
    notes = [folder / f"notes/detect/{key}.json" for key in plan.runs]
    notes[0].parent.mkdir(parents=True)
    for path, sample in zip(notes, plan.runs.values(), strict=True):
        facts = {"file": str(sample.file), "sha256": sha256(sample.file)}
        path.write_text(json.dumps({"rule": "detect", "notes": [], "facts": facts}))
    record = json.loads(json.dumps(provenance(plan, notes)))
    earlier = SettingsSource("provenance.json", record, Path("/"))
    assert make_plan([earlier, SettingsSource("command", {"results": "out"}, folder)]) == plan

    record["software"]["numpy"] = "0.9"
    write_clean(folder / "b.mzML", times=SHORT[1:])
    versions, inputs = (note["message"] for note in plan_of(folder, sheet, earlier).notes)
    assert "numpy 0.9 is now" in versions
    assert "b.mzML" in inputs and "a.mzML" not in inputs

    record["format_version"] = 2
    with pytest.raises(InputError, match="newer peaksift"):
        plan_of(folder, sheet, earlier)


def test_a_name_in_another_encoding_is_refused(folder):
    (folder / "a.mzML").rename(folder / "batch1/caf\udce9.mzML")
    with pytest.raises(InputError, match=r"caf\?\.mzML is not valid UTF-8"):
        plan_of(folder, "", samples="batch1")
