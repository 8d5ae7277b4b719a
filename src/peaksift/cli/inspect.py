"""Show what a run holds."""

import argparse
import json
from dataclasses import asdict
from pathlib import Path

from peaksift.io.raw import refusals
from peaksift.io.raw.faults import naming
from peaksift.io.raw.summary import RunSummary, summarize_run


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """The command's arguments."""
    parser.add_argument("file", type=Path, metavar="FILE", help="an mzML, mzXML or netCDF run")
    parser.add_argument("--json", action="store_true", help="print JSON, for scripts")


def main(args: argparse.Namespace) -> int:
    """Print the summary. A file with no MS1 spectra is summarised, then refused."""
    summary, levels = summarize_run(args.file)
    print(json.dumps(asdict(summary), indent=2) if args.json else _text(args.file, summary))
    if not summary.ms1_scans:
        with naming(args.file):
            raise refusals.no_ms1(levels)
    return 0


def _text(path: Path, summary: RunSummary) -> str:
    polarities = f"{summary.positive_scans:,} positive, {summary.negative_scans:,} negative"
    rows = {
        "Format": summary.format,
        "MS1 scans": f"{summary.ms1_scans:,} ({polarities})",
        "MS2 scans": f"{summary.ms2_scans:,}",
        "MS1 points": f"{summary.points:,}, with a summed intensity of {summary.intensity_sum:.6g}",
    }
    if summary.rt_first is not None:
        rows["Time"] = f"{summary.rt_first:.1f} to {summary.rt_last:.1f} s"
    if summary.judged_mode:
        rows["Mode"] = f"{summary.judged_mode} by its points; in the file: {summary.mode}"
    lines = [str(path), *(f"  {label:<12}{value}" for label, value in rows.items())]
    return "\n".join(lines + _obstacles(path, summary))


def _obstacles(path: Path, summary: RunSummary) -> list[str]:
    if summary.ion_mobility:
        return [f"To be prepared: it {refusals.ion_mobility(path)}"]
    if summary.positive_scans and summary.negative_scans:
        return ["It switches polarity: both are analysed, unless the setting `polarity` names one."]
    return []
