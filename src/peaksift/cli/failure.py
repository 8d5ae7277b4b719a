"""Why a run failed, in the words of whichever part knows best."""

import errno
import os
import shutil
import signal
from collections.abc import Sequence
from pathlib import Path

from peaksift.workflow.job import AT_WORK, INPUT_ERROR

_LAST_LINES = 25
_RESUME = "Finished jobs are kept: the same command goes on from here."


def explain_failure(
    results: str, failed_logs: Sequence[str], reasons: Sequence[str], stderr: str
) -> tuple[int, str]:
    """The exit status and the message. `reasons` are the executor's, such as SLURM's refusal."""
    logs = {path: _read(Path(results, path)) for path in failed_logs}
    refusals = [text.partition(INPUT_ERROR)[2] for text in logs.values() if INPUT_ERROR in text]
    lines = [f"Error: {message}" for message in dict.fromkeys(refusals)]
    if logs and len(refusals) == len(logs):
        return 2, "\n".join(lines)
    crashes = [(path, text) for path, text in logs.items() if text and INPUT_ERROR not in text]
    if cause := _known_cause(results, stderr):
        lines.append(cause)
    elif crashes:
        path, text = crashes[0]
        lines.append(f"Error: a job failed. From {Path(results, path)}:\n{_tail(text)}")
    elif reasons:
        reason = reasons[-1].partition("sbatch call:")[0]  # which fills a screen
        lines.append(f"Error: a job failed. {reason.strip()}")
    else:
        lines.append(f"Error: Snakemake stopped:\n{_tail(stderr)}")
    return 1, "\n".join([*lines, _RESUME])


def interrupted() -> tuple[int, str]:
    """The same, after Ctrl-C or `kill`."""
    return 1, f"Interrupted.\n{_RESUME}"


def _known_cause(results: str, stderr: str) -> str | None:
    """The failures that a job cannot put into words, known by the operating system's."""
    is_full = any(os.strerror(code) in stderr for code in (errno.ENOSPC, errno.EDQUOT))
    if is_full or shutil.disk_usage(results).free < 2**16:
        return f"Error: the disk that holds {results} is full. Free some space."
    if signal.SIGKILL.name in stderr:
        return "Error: a job was killed, most likely for want of memory. Try fewer --cores."
    return None


def _read(path: Path) -> str:
    text = path.read_text("utf-8", "replace").strip() if path.is_file() else ""
    return "" if text.startswith(AT_WORK) else text


def _tail(text: str) -> str:
    return "\n".join(text.splitlines()[-_LAST_LINES:])
