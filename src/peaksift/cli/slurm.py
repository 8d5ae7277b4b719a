"""What can go wrong between Snakemake and SLURM: before the first submission, and after a stop."""

import getpass
import shutil
import subprocess
from collections.abc import Mapping, Sequence

from peaksift.core.errors import InputError
from peaksift.workflow.changes import digest

_PATIENCE_SECONDS = 60
_OPTIONS = {"slurm_account": "--account", "slurm_partition": "--partition", "slurm_qos": "--qos"}


def check_slurm(resources: Mapping[str, str]) -> None:
    """Refuse if there is no SLURM, or it would not take a small job with these resources."""
    if missing := [name for name in ("sbatch", "squeue", "scancel") if not shutil.which(name)]:
        raise InputError(
            f"SLURM's command {missing[0]} is not on this machine's path. Start peaksift on the "
            "cluster's login node, or leave out --profile slurm."
        )
    # A cluster may refuse a job for lack of what only the executor adds, such as the account that
    # it guesses. So only the user's own values are tried, and only a fault in one is refused.
    stated = {key: value for key, value in resources.items() if key in _OPTIONS}
    options = [f"{_OPTIONS[key]}={value}" for key, value in stated.items()]
    status, reason = _call("sbatch", "--test-only", "--time=1", "--mem=500", *options, "--wrap=:")
    faults = ["contact slurm controller", "configuration", "no answer"]
    faults += [key.removeprefix("slurm_") for key in stated]
    if status and any(fault in reason.lower() for fault in faults):
        tried = "".join(f", {key}={value}" for key, value in stated.items())
        raise InputError(f"SLURM refuses a trial job{tried}:\n{reason}")


def stated_resources(assignments: Sequence[str]) -> dict[str, str]:
    """The values of Snakemake's `--default-resources KEY=VALUE ...`."""
    pairs = (text.partition("=") for text in assignments)
    return {key.strip(): value.strip().strip("'\"") for key, _, value in pairs}


def job_name_prefix(own: object, results: str) -> str:
    """The start of the names of a results folder's jobs, after any that the user chose."""
    return f"{own[:40] if own and isinstance(own, str) else 'peaksift'}-{digest(results)[:8]}"


def cancel_jobs(prefix: str) -> int:
    """Cancel this user's jobs whose names start with `prefix`, and count them.

    Snakemake misses those that it is submitting or asking after when it is stopped, and all of
    them when it is killed.
    """
    status, queue = _call("squeue", "--noheader", f"--user={getpass.getuser()}", "--format=%j %i")
    jobs = [line.split()[-1] for line in queue.splitlines() if line.startswith(f"{prefix}_")]
    if jobs and not status:
        _call("scancel", *jobs)
    return len(jobs)


def _call(*command: str) -> tuple[int, str]:
    try:
        done = subprocess.run(
            command, capture_output=True, text=True, errors="replace", timeout=_PATIENCE_SECONDS
        )
    except subprocess.TimeoutExpired:
        return 1, f"{command[0]} gave no answer in {_PATIENCE_SECONDS} s."
    return done.returncode, (done.stderr if done.returncode else done.stdout).strip()
