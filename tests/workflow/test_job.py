from types import SimpleNamespace

import pytest

from peaksift import __version__
from peaksift.workflow.job import Job


def job_started_by(version, folder):
    return Job(
        SimpleNamespace(
            rule="align",
            input=[],
            wildcards={},
            resources=SimpleNamespace(mem_mb=100),
            log=[folder / "align.log"],
            output=SimpleNamespace(notes="intermediate/notes/align.json"),
            config={"peaksift_version": version},
        )
    )


def test_a_job_refuses_to_run_under_another_version_than_started_it(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(SystemExit, match="build its image again"), job_started_by("9.9", tmp_path):
        pytest.fail("the job ran")
    log = (tmp_path / "align.log").read_text()
    assert "peaksift 9.9" in log
    assert f"peaksift {__version__}" in log
    assert not (tmp_path / "intermediate/notes/align.json").exists()

    with job_started_by(__version__, tmp_path):
        pass
    assert (tmp_path / "intermediate/notes/align.json").exists()
