"""peaksift's commands, run as a user runs them."""

import os
import re
import shlex
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

CHECKOUT = Path(__file__).parents[2]
ENVIRONMENT = os.environ | {"PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}"}
TABLES = ["features.csv", "areas.csv", "normalized.csv", "peaks.parquet"]
TABLES += [f"stats/{name}.csv" for name in ("univariate", "multivariate", "ordination")]


def command(*words, cwd=None, status=0, **options):
    """All that a command printed, once it has ended with `status` and no traceback."""
    done = subprocess.run(
        [str(word) for word in words],
        cwd=cwd,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        **{"env": ENVIRONMENT} | options,
    )
    assert done.returncode == status, done.stdout
    assert status == 1 or "Traceback" not in done.stdout, done.stdout
    return done.stdout


def peaksift(*words, **options):
    return command("peaksift", *words, **options)


@contextmanager
def serving(name, folder):
    """The process of `peaksift label` or `peaksift review`, and its page's address."""
    words = ["peaksift", name, folder, "--no-browser"]
    with subprocess.Popen(words, stdout=subprocess.PIPE, text=True, env=ENVIRONMENT) as server:
        try:
            yield server, server.stdout.readline().split()[-1]
        finally:
            server.kill()


def tables(results, names=TABLES):
    return {name: (results / name).read_bytes() for name in names}


def job_times(results):
    """When each job last ran, by its log."""
    logs = results / "logs"
    return {str(log.relative_to(logs)): log.stat().st_mtime_ns for log in logs.rglob("*.log")}


def rules_rerun(results, before):
    """The rule of each job that ran since `before = job_times(results)`."""
    names = (name for name, time in job_times(results).items() if before.get(name) != time)
    return sorted(re.split(r"[/.]", name)[0] for name in names)


def code_blocks(page, language):
    text = (CHECKOUT / page).read_text("utf-8")
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.S | re.M)


def documented(page, name):
    """The arguments of each `peaksift <name>` in a page's shell blocks."""
    lines = [shlex.split(line) for line in "".join(code_blocks(page, "sh")).splitlines()]
    found = [words[1:] for words in lines if words[:2] == ["peaksift", name]]
    assert found
    return found
