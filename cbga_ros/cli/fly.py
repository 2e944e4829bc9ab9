"""`cbga fly`: fly a mission on ROS 2, one node per UAV."""

import argparse
import contextlib
import importlib
import json
import os
import sys
import threading
import time
from dataclasses import replace

from cbga_ros.allocation.algorithms import algorithm_named
from cbga_ros.cli.on_ros import needs_ros
from cbga_ros.mission.checks import require_flyable
from cbga_ros.mission.errors import InputError
from cbga_ros.mission.reading.reader import load_mission
from cbga_ros.processes.companion.interfaces import is_listening
from cbga_ros.processes.flight.options import (
    FlightOptions,
    add_flight_options,
    config_file,
    read_flight_options,
)
from cbga_ros.processes.recording.pictures import save_with_pictures
from cbga_ros.results.narration import where_saved
from cbga_ros.station import address


def _say(line: str) -> None:
    with contextlib.suppress(OSError):  # a reader who has gone must not end the flight
        print(line, flush=True)


def _notice(line: str) -> None:
    with contextlib.suppress(OSError):
        print(line, file=sys.stderr, flush=True)


def _with_station(options: FlightOptions) -> FlightOptions:
    """The port is chosen here, since the station's own output goes to its log."""
    with address.listen(address.LOOPBACK, options.station_port) as probe:
        port = probe.getsockname()[1]
    page = address.page_address(address.LOOPBACK, port, address.station_token())

    def tell_once_it_listens() -> None:
        while not is_listening(address.LOOPBACK, port, "tcp"):
            time.sleep(0.1)
        _notice(f"The station: {page}")

    threading.Thread(target=tell_once_it_listens, daemon=True).start()
    return replace(options, station_port=port)


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments."""
    add_flight_options(parser)
    parser.add_argument(
        "--json", action="store_true", help="print the flight record alone, as JSON, on stdout"
    )
    parser.add_argument("--parent", type=int, help=argparse.SUPPRESS)  # end if it is killed


@needs_ros
def run(arguments: argparse.Namespace) -> int:
    """Exit status 0 means that the flight ran to its end, and that end was good."""
    options = read_flight_options(arguments)
    for warning in options.warnings():
        _notice(f"warning: {warning}")
    path = options.mission or config_file("demo.yaml")
    mission = load_mission(path)
    require_flyable(mission, str(path))
    if options.vehicle == "sih" and mission.rules.wind.speed_m_s:
        _notice("warning: SIH has no wind, so the mission's forecast will not come true")
    with contextlib.redirect_stdout(sys.stderr):
        algorithm_named(options.algorithm)  # or every node would die of the same mistake
    if options.record and (
        options.record.is_dir() or not os.access(options.record.parent, os.W_OK)
    ):
        raise InputError(f"{options.record}: cannot write the record there")

    from cbga_ros.ros.flight.setup import Console
    from cbga_ros.ros.supervisor import fly

    importlib.import_module("px4_msgs")  # or every node would die for want of it

    if options.station:
        options = _with_station(options)

    def progress(line: str) -> None:
        if not arguments.json:
            _say(line)
        elif sys.stderr.isatty():
            _notice(line)

    console = Console(progress, _notice, lambda: arguments.parent not in (None, os.getppid()))
    record, saved = fly(mission, options, console)
    _say(json.dumps(record.to_dict()) if arguments.json else f"\n{record.summary()}")
    for problem in record.problems if arguments.json else ():
        _notice(problem)
    if options.record:
        saved = save_with_pictures(record, saved, options.record)
    _notice(where_saved(saved))
    return 1 if record.problems else 0
