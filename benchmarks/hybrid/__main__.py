"""Make a hybrid study, or score peaksift's results on one."""

import argparse
import os
from pathlib import Path

from benchmarks.common import print_table
from benchmarks.hybrid.hosts import SOURCES, load_host
from benchmarks.hybrid.score import by_scene, score_folder
from benchmarks.hybrid.study import make_study


def main() -> None:
    """Run the command."""
    parser = argparse.ArgumentParser("python -m benchmarks.hybrid", description=__doc__)
    commands = parser.add_subparsers(dest="command", required=True)
    make = commands.add_parser("make", help="write the runs, their sheet and the truth")
    make.add_argument("host", choices=SOURCES)
    make.add_argument("study", type=Path, help="the folder to write")
    make.add_argument("--seed", type=int, default=1)
    data = os.environ.get("PEAKSIFT_TEST_DATA")
    make.add_argument("--data", type=Path, default=data, required=not data, help="the real runs")
    score = commands.add_parser("score", help="print the shares, in per cent")
    score.add_argument("study", type=Path)
    score.add_argument("results", type=Path)
    args = parser.parse_args()
    if args.command == "make":
        print(make_study(load_host(args.data, args.host), args.seed).write(args.study))
        return
    table = by_scene(score_folder(args.study, args.results))
    print_table(
        ["scene", *table.columns],
        (
            [scene, int(ions), *(f"{v:.1f}" for v in rest)]
            for scene, ions, *rest in table.itertuples()
        ),
    )


if __name__ == "__main__":
    main()
