# The study, and helpers for the rules. Params are functions, as Snakemake formats plain text.

import math
import os

from peaksift.core.corrections import UNCORRECTED
from peaksift.core.resources import workflow_root
from peaksift.settings.schema import lookup as setting, named_paths
from peaksift.workflow.changes import code_digest, digest, file_stamp, plan_digest, size_and_date
from peaksift.workflow.snakefile import start

ANALYSIS = start(workflow, config, VERSION)
PLAN, config = ANALYSIS.plan, ANALYSIS.config
SETTINGS, EXPLICIT_SETTINGS = PLAN.settings, set(PLAN.explicit_settings)
SAMPLES, RUNS = PLAN.samples, PLAN.runs
TABLE, FEATURE_TABLE = PLAN.table, PLAN.features
FROM_TABLE = TABLE is not None
CORRECTIONS, KNOWN_COMPOUNDS = SETTINGS["corrections"], SETTINGS["compounds"]["known"]
ENVIRONMENT = str(workflow_root() / "envs/peaksift.yaml")
IMAGE = SETTINGS["container"] or f"docker://peaksift:{VERSION}"
SNAKEMAKE_MB = 350  # on a cluster, two Snakemake processes count against a job's memory


wildcard_constraints:
    run=r"[\w-]+",


def constant(value):
    return lambda wildcards: value


def settings(*keys):
    """The settings at these dotted keys, and the state of any file that they name."""
    values = {key: setting(SETTINGS, key) for key in keys}
    stamps = {
        key: file_stamp(path)
        for key, path in named_paths(SETTINGS).items()
        if key.split()[0] in keys or key.split(".")[0] in keys
    }
    return constant(values | ({"stamps": stamps} if stamps else {}))


def code(*packages):
    """Reruns a rule when these packages of the library change, or what they import."""
    return constant(code_digest(*packages))


def stamp(path):
    """Reruns a rule when a user's file changes, even to an older one."""
    return constant(file_stamp(path))


def user_file(path):
    """An input that is a user's file, or no input for None."""
    return lambda wildcards: [] if path is None else user_input(path)


def user_input(path):
    """Its date is not compared with the outputs': the rule's params hold its stamp."""
    return ancient(ANALYSIS.user_input(path))


def uncorrected(path):
    """Where a table of the study lies until the user's corrections, if any, are applied to it."""
    return f"{UNCORRECTED}/{path}" if CORRECTIONS and "{polarity}" not in path else path


def run_input(wildcards):
    return user_input(RUNS[wildcards.run].file)


def run_file(wildcards):
    path = RUNS[wildcards.run].file
    return {"path": str(path), "stamp": size_and_date(path)}


def all_notes(wildcards):
    """The notes of every job before the provenance."""
    names = ["samples", "classify", "compounds", "filter", "normalize", "statistics", "assess"]
    names += ["read_table"] if FROM_TABLE else [f"detect/{run}" for run in RUNS]
    names += ["join_polarities"] if BOTH_POLARITIES else []
    names += ["correct_table" if FROM_TABLE else "correct"] if CORRECTIONS else []
    names += ["targets"] if KNOWN_COMPOUNDS else []
    names += ["annotate", *(f"index_library/{key}" for key in LIBRARY_FILES)]
    names += [] if FROM_TABLE else ["spectra"]
    notes = [f"intermediate/notes/{name}.json" for name in names]
    if not FROM_TABLE:
        for name in ("calibrate", "align", "group", "summarize"):
            notes += every_polarity(f"intermediate/notes/{name}.json")
        notes += every_chunk("intermediate/notes/measure/{chunk}.json")
    return notes


def memory(base_mb, per_input_mb=0):
    """Megabytes for a job, doubled at each retry."""
    base_mb += SNAKEMAKE_MB
    return lambda wildcards, input, attempt: request(base_mb, per_input_mb, input, attempt)


def minutes(base, per_input_gb=0):
    """Minutes for a job, doubled at each retry."""
    return lambda wildcards, input, attempt: request(base, per_input_gb / 1024, input, attempt)


def request(base, per_input_mb, input, attempt):
    size_mb = (
        sum(os.path.getsize(path) for path in input if os.path.exists(path)) / 2**20
        if per_input_mb
        else 0
    )
    return math.ceil(base + per_input_mb * size_mb) * 2 ** (attempt - 1)
