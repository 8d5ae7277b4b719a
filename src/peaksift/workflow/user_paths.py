"""The user's files, named so that Snakemake, a cluster's shell and Apptainer can take them."""

import hashlib
import os
import re
import shlex
import time
from pathlib import Path

from peaksift.core.errors import InputError
from peaksift.workflow.plan import STATE, Plan
from peaksift.workflow.provenance import named_inputs

# Snakemake takes {name} and <name> in a path for its own, and passes paths to cluster shells.
_PLAIN_PATH = re.compile(r"[^{}<>$`'\"\\;\x00-\x1f]*[\w.)\]]")


def is_plain(path: str | Path) -> bool:
    """Whether a path can stand in a rule as it is."""
    return bool(_PLAIN_PATH.fullmatch(str(path)))


def input_paths(plan: Plan) -> list[str]:
    """Every file and folder of the user's that the analysis reads."""
    return [path for _, path in named_inputs(plan)] + [str(s.file) for s in plan.runs.values()]


def safe_input(path: str | Path, results: Path) -> str:
    """The path or, if it is not plain, that of a link to it as seen from `results`.

    Snakemake fails a job whose input is dated in the future, as one from another time zone can
    be; a link has its own date. It stays in use, since a change of input would redo the job.
    """
    folder = STATE / "links" / hashlib.sha256(os.fsencode(path)).hexdigest()[:16]
    link = folder / re.sub(r"[^A-Za-z0-9.]", "_", Path(path).name)
    if not (results / link).is_symlink():
        is_future = os.path.exists(path) and os.lstat(path).st_mtime > time.time()
        if is_plain(path) and not is_future:
            return str(path)
        (results / folder).mkdir(parents=True, exist_ok=True)
        (results / link).symlink_to(path)
    return str(link)


def bind_arguments(plan: Plan) -> str:
    """Apptainer's arguments that show a container the study's folders."""
    paths = [Path(path) for path in input_paths(plan)]
    paths += [path.resolve() for path in paths]
    folders = {path if path.is_dir() else path.parent for path in paths} | {Path(plan.results)}
    roots = sorted(str(folder) for folder in folders if folders.isdisjoint(folder.parents))
    # Apptainer splits a path at commas and colons, and Snakemake quotes its own for Python.
    faulty = [root for root in roots if re.search(r'[,:"\n]', root)]
    faulty += [plan.results] if re.search(r"['\\]", plan.results) else []
    if faulty:
        raise InputError(
            f"Apptainer cannot bind {faulty[0]}: a comma, colon, quote or backslash is in its name."
        )
    return " ".join(f"--bind {shlex.quote(root)}" for root in roots)
