"""Each hook into Snakemake, on a workflow of one rule, with and without it.

If a test fails in its first half, Snakemake has changed, and the hook may no longer be needed.
`test_module.py` and `test_slurm.py` do the same for those that only a module or a cluster uses.
"""

import os

from support.command import command

RULES = """
from peaksift.workflow import snakemake_internals as internals

if config.get("hooked"):
    {hook}

rule make:
    output: "made", config.get("also", [])
    params: text=config.get("text", "first")
    script: "make.py"

rule all:
    input: "made"
"""
SCRIPT = "for path in snakemake.output: open(path, 'w').write(snakemake.params.text)"


def made(folder, hook, *config):
    (folder / "Snakefile").write_text(RULES.format(hook=hook))
    if not (folder / "make.py").exists():
        (folder / "make.py").write_text(SCRIPT)
    command("snakemake", "all", "--cores", 1, "--config", "any=1", *config, cwd=folder)
    return (folder / "made").read_text()


def test_a_job_with_a_new_output_is_redone(tmp_path):
    hook = "internals.redo_unrecorded_jobs(lambda job: True, lambda job: True)"
    assert made(tmp_path, hook) == "first"
    assert made(tmp_path, hook, "text=second", "also=new") == "first"
    assert made(tmp_path, hook, "text=second", "also=new", "hooked=1") == "second"


def test_scripts_go_to_us_after_the_call_before_the_first_job(tmp_path):
    hook = """
    def announce():
        internals.schedule_without_waiting(workflow)
        to_run, current = internals.jobs_by_need(workflow)
        names = sorted(job.name for job in to_run)
        config["seen"] = names, current, internals.runs_nothing(workflow)
    internals.run_scripts_with(lambda _: open("made", "w").write(str(config["seen"])), bool)
    held = internals.before_first_job(announce)
    held.__enter__()
    from snakemake.scheduling.job_scheduler import JobScheduler
    assert {"job_rate_limiter", "subsample"} <= {*JobScheduler.__init__.__code__.co_names}
    """.strip()
    assert made(tmp_path, hook) == "first"
    os.remove(tmp_path / "made")
    assert made(tmp_path, hook, "hooked=1") == "(['all', 'make'], [], False)"
