"""Options that several commands share."""

import argparse
import math
from collections.abc import Callable
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from cbga_ros.sim.radio import RadioFaults


def add_run_options(parser: argparse.ArgumentParser) -> None:
    """Add `--json`, `--seed` and the options of the simulated radio."""
    add_json_option(parser)
    parser.add_argument(
        "--seed", type=int, default=0, metavar="N", help="the same seed gives the same result"
    )
    parser.add_argument(
        "--loss",
        type=_number("a probability from 0 to 1", lambda value: 0 <= value <= 1),
        default=0.0,
        metavar="P",
        help="lose each delivery with this probability, from 0 to 1",
    )
    parser.add_argument(
        "--delay",
        type=_number("0 or more seconds", lambda value: value >= 0),
        default=0.0,
        metavar="SECONDS",
        help="make every delivery take this long",
    )
    parser.add_argument(
        "--bandwidth",
        type=_number("more than 0 bytes a second", lambda value: value > 0),
        metavar="BYTES_A_SECOND",
        help="let each UAV send no faster than this; it drops what would wait over a second",
    )


def add_json_option(parser: argparse.ArgumentParser) -> None:
    """Add `--json`."""
    parser.add_argument(
        "--json", action="store_true", help="print the result alone, as JSON, on stdout"
    )


def radio_faults(arguments: argparse.Namespace) -> "RadioFaults":
    """The radio that the options of `add_run_options` describe."""
    from cbga_ros.sim.radio import RadioFaults  # slow to import, and --help does not need it

    return RadioFaults(
        loss=arguments.loss, delay_s=arguments.delay, bandwidth_bytes_s=arguments.bandwidth
    )


def _number(expected: str, is_allowed: Callable[[float], bool]) -> Callable[[str], float]:
    """An argparse type that takes a finite number for which `is_allowed` holds."""

    def parse(text: str) -> float:
        try:
            value = float(text)
        except ValueError:
            value = math.nan
        if not (math.isfinite(value) and is_allowed(value)):
            raise argparse.ArgumentTypeError(f"expected {expected}, not {text!r}")
        return value

    return parse
