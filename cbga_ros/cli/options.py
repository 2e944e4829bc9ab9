"""Options that several commands share."""

import argparse
import math


def add_run_options(parser: argparse.ArgumentParser) -> None:
    """Add `--json`, `--seed` and `--loss`."""
    parser.add_argument(
        "--json", action="store_true", help="print the result alone, as JSON, on stdout"
    )
    parser.add_argument(
        "--seed", type=int, default=0, metavar="N", help="the same seed gives the same result"
    )
    parser.add_argument(
        "--loss",
        type=_probability,
        default=0.0,
        metavar="P",
        help="lose each delivery with this probability, from 0 to 1",
    )


def _probability(text: str) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not 0 <= value <= 1:
        raise argparse.ArgumentTypeError(f"expected a probability from 0 to 1, not {text!r}")
    return value
