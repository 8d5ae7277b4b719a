"""Against stand-ins for SLURM's commands. `.ci/slurm` does the same on a real one."""

import shutil
import subprocess
import sys
import time
from pathlib import Path

import pytest
from support.clean import Injection, write_study
from support.command import ENVIRONMENT, peaksift

REFUSE = "echo 'sbatch: error: {}' >&2; exit 1"
COMMANDS = {
    "sbatch": """
        case "$*" in
            *--account=lap*) {account} ;;
            *--test-only*) exit ;;
            *-p\\ full*) {limit} ;;
        esac
        while [ "$1" != --job-name ]; do shift; done
        echo "$2 77" >>"$HERE/queue"
        sleep 2 # the job is queued, and Snakemake does not know of it yet
        echo 77
    """.format(account=REFUSE.format("Invalid account"), limit=REFUSE.format("MaxSubmitJobLimit")),
    "squeue": 'case "$*" in *"%j %i"*) cat "$HERE/queue" ;; esac',
    "scancel": 'case "$*" in *77*) : >"$HERE/queue" ;; esac',
    "sacctmgr": "echo lab",
    "sacct": "",
    "sinfo": "echo 'main*'",
    "scontrol": "",
}


@pytest.fixture
def words(tmp_path):
    sheet = write_study(tmp_path, {name: Injection(name) for name in "ab"})
    return ["run", sheet, "-o", tmp_path / "out", "--profile", "slurm", "--"]


@pytest.fixture
def cluster(tmp_path):
    folder = tmp_path / "bin"
    folder.mkdir()
    (tmp_path / "queue").touch()
    for name, text in COMMANDS.items():
        (folder / name).write_text(f"#!/bin/sh\n{text}\n")
        (folder / name).chmod(0o755)
    return ENVIRONMENT | {"PATH": f"{folder}:{ENVIRONMENT['PATH']}", "HERE": str(tmp_path)}


def test_no_slurm(words, tmp_path):
    (tmp_path / "which").symlink_to(shutil.which("which"))  # Snakemake's plugin calls it
    alone = ENVIRONMENT | {"PATH": f"{Path(sys.executable).parent}:{tmp_path}"}
    assert "sbatch is not on this machine's path" in peaksift(*words, env=alone, status=2)


def test_a_mistyped_account_is_refused_before_any_job(words, cluster, tmp_path):
    printed = peaksift(*words, "--default-resources", "slurm_account=lap", env=cluster, status=2)
    assert "slurm_account=lap" in printed and "Invalid account" in printed
    assert not (tmp_path / "out/logs").exists()


def test_slurms_reason_for_refusing_a_group_of_jobs_is_shown(words, cluster):
    resources = ["--default-resources", "slurm_account=lab", "slurm_partition=full"]
    printed = peaksift(*words, *resources, env=cluster, status=1)
    assert "MaxSubmitJobLimit" in printed and "None" not in printed
    assert len(printed.splitlines()) < 6


def test_stopping_the_command_cancels_a_job_that_is_being_submitted(words, cluster, tmp_path):
    queue = tmp_path / "queue"
    with subprocess.Popen(["peaksift", *words], env=cluster, stderr=subprocess.PIPE) as live:
        while not queue.read_text():
            assert live.poll() is None, live.stderr.read()
            time.sleep(0.05)
        live.terminate()
        assert b"Interrupted" in live.communicate()[1]
    assert live.returncode == 1 and not queue.read_text()
