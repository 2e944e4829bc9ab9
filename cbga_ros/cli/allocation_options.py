"""The options by which `cbga plan` and `cbga simulate` choose and tune the algorithm."""

import argparse
import contextlib
import sys

from cbga_ros.allocation.algorithms import DEFAULT, HELP
from cbga_ros.allocation.settings import AllocationSettings


def add_allocation_options(parser: argparse.ArgumentParser) -> None:
    """Add `--algorithm`, and the options of the auction and of the search."""
    parser.add_argument("--algorithm", default=DEFAULT, metavar="NAME", help=HELP)
    parser.add_argument(
        "--no-refine", action="store_true", help="take the auction's result, with no search"
    )
    parser.add_argument(
        "--effort",
        type=float,
        default=1.0,
        metavar="X",
        help="search X times as long as the UAVs do",
    )
    parser.add_argument("--no-quitting", action="store_true", help="never leave a half team")
    parser.add_argument(
        "--no-team-rewards", action="store_true", help="do not favour teams that are forming"
    )
    parser.add_argument(
        "--deadline",
        type=float,
        metavar="SECONDS",
        help="end the bidding then, if there is no consensus (default: by the mission's size)",
    )


def allocation_settings(arguments: argparse.Namespace) -> AllocationSettings:
    """The settings that the allocation options give. Raises InputError for a bad one."""
    return AllocationSettings(
        algorithm=arguments.algorithm,
        quitting=not arguments.no_quitting,
        team_rewards=not arguments.no_team_rewards,
        effort=0.0 if arguments.no_refine else arguments.effort,
        deadline_s=arguments.deadline,
    )


def keeping_json_clean(arguments: argparse.Namespace) -> contextlib.AbstractContextManager[object]:
    """A context in which, with `--json`, what a user's algorithm prints goes to stderr."""
    return contextlib.redirect_stdout(sys.stderr if arguments.json else sys.stdout)
