"""Finds the command, runs it, and turns failures into a message and an exit status."""

import argparse
import importlib
import io
import os
import sys
from collections.abc import Sequence

from cbga_ros.mission.errors import InputError

# Each module has `configure(parser)` and `run(arguments) -> int`. Only the chosen one is imported,
# so a command that needs no ROS starts quickly and runs without it.
COMMANDS = {
    "check": ("check", "validate a mission, and name the tasks that no team could do"),
    "plan": ("plan", "let the agents bid and agree from their start positions"),
    "simulate": ("simulate", "fly a mission in virtual time, without ROS"),
    "fly": ("fly", "fly a mission on ROS 2, one node per UAV"),
    "score": ("score", "judge anybody's plan by every rule of its mission"),
    "generate": ("generate", "print a random mission"),
    "experiment": ("experiment", "plan many seeded missions, and compare the results"),
    "import": ("import_", "print a mission made from a ground-station file or a spreadsheet"),
    "report": ("report", "turn a flight's records, or an auction's trace, into one HTML page"),
    "export": ("export", "write a mission or its records as GeoJSON, KML, GPX or CSV"),
    "remaining": ("remaining", "make a mission of the work that a flight left undone"),
    "station": ("station", "draw, simulate, watch and command a swarm in the browser"),
    "companion": ("aircraft.companion", "run one real UAV, on its companion computer"),
    "keygen": ("aircraft.keygen", "make the key that keeps a swarm's radio private"),
    "env": ("aircraft.env", "print what puts a shell on a real swarm's radio"),
    "doctor": ("aircraft.doctor", "check a set-up, and say how to mend each fault"),
    "status": ("operator.status", "show who is where, doing what"),
    "load": ("operator.load", "give a landed swarm its next mission"),
    "start": ("operator.order", "let the swarm take off"),
    "pause": ("operator.order", "hold position"),
    "resume": ("operator.order", "carry on after a pause, or hand an aircraft back to its node"),
    "return": ("operator.order", "fly home and land"),
    "land": ("operator.order", "land on the spot"),
    "add-task": ("operator.submit", "add tasks in flight"),
    "cancel-task": ("operator.submit", "cancel a task in flight"),
    "keep-out": ("operator.submit", "close airspace in flight, or open it again"),
}


def parse(words: list[str]) -> argparse.Namespace:
    """The command's arguments, with its function as `run`. Exits with 2 if they are wrong."""
    parser = argparse.ArgumentParser(
        prog="cbga", description="Share out a mission among PX4 drones, with no leader."
    )
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    for name, (module_name, summary) in COMMANDS.items():
        subparser = commands.add_parser(name, help=summary, description=summary)
        if words[:1] == [name]:
            module = importlib.import_module(f"cbga_ros.cli.{module_name}")
            module.configure(subparser)
            subparser.set_defaults(run=module.run)
    return parser.parse_args(words)


def main(argv: Sequence[str] | None = None) -> int:
    """Run `cbga`. Returns 0 on success, 2 for bad input and 1 for anything else."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # the locale may lack an id's letters
    arguments = parse(list(sys.argv[1:] if argv is None else argv))
    try:
        return int(arguments.run(arguments))
    except InputError as error:
        print(error, file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("interrupted", file=sys.stderr)
        return 1
    except BrokenPipeError:
        # Otherwise Python complains again when it flushes stdout on exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
