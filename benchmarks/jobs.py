"""What the jobs of a finished run used. `python -m benchmarks.jobs RESULTS`."""

import sys
from collections import defaultdict
from pathlib import Path

from benchmarks.common import print_table
from peaksift.workflow.usage import Usage, read_usage

# On SLURM, two Snakemake processes stand around each job and count against its memory.
SNAKEMAKE_MB = 350


def usage_by_rule(results: Path) -> dict[str, list[Usage]]:
    """Each rule's jobs, the rules in the order that they ran."""
    logs, rules = results / "logs", defaultdict(list)
    for log in sorted(logs.rglob("*.log"), key=lambda path: path.stat().st_mtime):
        if usage := read_usage(log):
            rules[log.relative_to(logs).parts[0].removesuffix(".log")].append(usage)
    if not rules:
        raise SystemExit(f"{logs} has no log of a finished job")
    return rules


def most_memory(results: Path) -> tuple[int, str]:
    """The megabytes of the largest job, and its rule."""
    return max((job.peak_mb, rule) for rule, jobs in usage_by_rule(results).items() for job in jobs)


def megabytes(folder: Path) -> float:
    """The size of everything in a folder."""
    return sum(path.lstat().st_size for path in folder.rglob("*") if path.is_file()) / 1e6


def print_profile(results: Path) -> bool:
    """Print the use of each rule and of the disk; say whether every request was enough."""
    rules = usage_by_rule(results)
    total = sum(job.cpu_seconds for jobs in rules.values() for job in jobs)
    rows = []
    for rule, jobs in rules.items():
        cpu = sum(job.cpu_seconds for job in jobs)
        tightest = max(jobs, key=lambda job: job.peak_mb / job.requested_mb)
        share = f"{100 * cpu / total:.0f}"
        rows.append([rule, len(jobs), f"{cpu:.1f}", share, tightest.peak_mb, tightest.requested_mb])
    print_table(["Rule", "Jobs", "CPU (s)", "Share (%)", "Memory (MB)", "Requested (MB)"], rows)
    passing = megabytes(results / "intermediate")
    lasting = megabytes(results) - passing
    print(f"Disk: {passing:.0f} MB in `intermediate/`, {lasting:.0f} MB beside it.\n")
    spare = min(job.requested_mb - job.peak_mb for jobs in rules.values() for job in jobs)
    return spare >= SNAKEMAKE_MB


if __name__ == "__main__" and not print_profile(Path(sys.argv[1])):
    sys.exit("A rule requests too little memory for its job and the Snakemake around it.")
