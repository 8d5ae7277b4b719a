# The rules from `calibrate` to `summarize` see one polarity at a time. They pass every path through
# `apart`, which adds the wildcard `polarity` only in a study of both.

from dataclasses import asdict

from peaksift.io.stored_runs import stored_runs

POLARITIES = PLAN.polarities
BOTH_POLARITIES = len(POLARITIES) > 1
STORED_RUNS = [] if FROM_TABLE else stored_runs("", SAMPLES, SETTINGS["polarity"])


wildcard_constraints:
    polarity="positive|negative",


def apart(path):
    """The path of an output, input, notes file or log that each polarity has its own of."""
    if not BOTH_POLARITIES:
        return path
    for folder in ("intermediate/notes/", "intermediate/", "logs/"):
        if path.startswith(folder):
            return f"{folder}{{polarity}}/{path.removeprefix(folder)}"
    return f"intermediate/{{polarity}}/{path}"


def every_polarity(path):
    """That path for each polarity."""
    return [apart(path).replace("{polarity}", polarity) for polarity in POLARITIES]


def polarity_of(wildcards):
    return wildcards.get("polarity", POLARITIES[0])


def runs_of(wildcards):
    """The samples of a job's polarity by run key, in order of name, each with that run's file."""
    return PLAN.runs_of[polarity_of(wildcards)]


def for_job(wildcards, paths):
    return [apart(path).replace("{polarity}", polarity_of(wildcards)) for path in paths]


def run_files(kind):
    """The `scans`, `ms2`, `peaks` or `estimates` of each run of a job's polarity."""
    return lambda wildcards: for_job(
        wildcards, [f"intermediate/runs/{run}.{kind}.npz" for run in runs_of(wildcards)]
    )


def sample_fields(*names):
    """These fields of each run's sample, in the same order."""

    def fields(sample):
        row = {name: getattr(sample, name) for name in names}
        return row | {"file": str(sample.file)} if "file" in row else row

    return lambda wildcards: [fields(sample) for sample in runs_of(wildcards).values()]


def sheet_names(wildcards):
    """The names of those samples, in the sheet's order."""
    names = {sample.name for sample in runs_of(wildcards).values()}
    return [sample.name for sample in SAMPLES if sample.name in names]


def chunks(polarity):
    """A job measures many runs, as starting one costs more than a small run does.

    The chunks depend on the study alone, never on the number of cores.
    """
    runs = list(enumerate(PLAN.runs_of[polarity]))
    size = min(50, math.ceil(len(runs) / 2))
    return {str(first // size): runs[first : first + size] for first in range(0, len(runs), size)}


def chunk_files(kind):
    """Like `run_files`, for the runs of a job's chunk."""
    return lambda wildcards: for_job(
        wildcards, [f"intermediate/runs/{run}.{kind}.npz" for _, run in chunk_of(wildcards)]
    )


def chunk_of(wildcards):
    return chunks(polarity_of(wildcards))[wildcards.chunk]


def chunk_runs(wildcards):
    return [index for index, _ in chunk_of(wildcards)]


def all_chunks(path):
    """A path with `{chunk}` in it, for each chunk of a job's polarity."""
    return lambda wildcards: for_job(
        wildcards, [path.format(chunk=chunk) for chunk in chunks(polarity_of(wildcards))]
    )


def every_chunk(path):
    """The same, for all polarities."""
    return [file for one in POLARITIES for file in all_chunks(path)({"polarity": one})]


def stored_files(kind):
    """After the join: the `scans`, `ms2` or `peaks` of every run and polarity."""
    return [str(run.path(kind)) for run in STORED_RUNS]


def stored_run_fields(wildcards):
    """As a param, from which a script after the join makes each `StoredRun(**fields)`."""
    return [asdict(run) for run in STORED_RUNS]


def files_to_measure_again():
    """After the join: all that those runs open in order to measure an ion."""
    shared = [f"intermediate/{name}.npz" for name in ("calibration", "alignment", "members")]
    per_polarity = [file for path in shared for file in every_polarity(path)]
    return [*stored_files("scans"), *stored_files("peaks"), *per_polarity]
