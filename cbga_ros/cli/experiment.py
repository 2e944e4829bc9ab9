"""`cbga experiment`: plan many seeded missions, and compare the results."""

import argparse
import sys
from pathlib import Path

from cbga_ros.bench.threads import limit_blas_threads
from cbga_ros.cli.progress import lasting_progress


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments."""
    parser.add_argument("file", type=Path, metavar="FILE", help="the experiment, in YAML or JSON")
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        required=True,
        metavar="FOLDER",
        help="where to write the tables and plots; the runs that it holds are not made again",
    )
    parser.add_argument(
        "--jobs", type=int, metavar="N", help="runs at a time (default: one for each core)"
    )
    parser.add_argument(
        "--redo", action="store_true", help="make runs again if their options or code have changed"
    )


def run(arguments: argparse.Namespace) -> int:
    """Print a summary. Returns 1 if any run raised an error."""
    limit_blas_threads()  # before NumPy is imported
    from cbga_ros.bench.experiments.running import experiment

    try:
        with lasting_progress() as progress:
            results = experiment(
                arguments.file,
                arguments.output,
                jobs=arguments.jobs,
                redo=arguments.redo,
                progress=progress,
            )
    except KeyboardInterrupt:
        print("interrupted; the same command carries on from here", file=sys.stderr)
        return 1
    except OSError as error:
        print(f"{error}; the same command carries on from here", file=sys.stderr)
        return 1
    print(f"{results}\n\nThe tables and plots are in {arguments.output}")
    return 1 if any(row["error"] for row in results.rows) else 0
