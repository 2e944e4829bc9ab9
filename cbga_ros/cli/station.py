"""`cbga station`: draw, simulate, watch and command a swarm in the browser."""

import argparse
import contextlib
import ipaddress
import sys
import time
from pathlib import Path
from typing import TYPE_CHECKING

from cbga_ros.cli.on_ros import needs_ros
from cbga_ros.mission.errors import MissionError
from cbga_ros.mission.reading.reader import load_mission
from cbga_ros.processes.children.signals import stop_on_signals
from cbga_ros.processes.flight.options import port_number
from cbga_ros.processes.network.domains import current_domain
from cbga_ros.results.storage import state_folder
from cbga_ros.station import address

if TYPE_CHECKING:
    from cbga_ros.station.watch.watcher import Watcher


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments."""
    parser.add_argument(
        "mission", type=Path, nargs="?", metavar="MISSION", help="a mission file to open"
    )
    parser.add_argument(
        "--port",
        type=port_number,
        metavar="N",
        help=f"0 for any that is free (default: {address.USUAL_PORT}, if that is)",
    )
    parser.add_argument("--no-browser", action="store_true", help="only print the address")
    parser.add_argument(
        "--host",
        default=address.LOOPBACK,
        metavar="ADDRESS",
        help="listen on this address of the computer, for a tablet (default: loopback alone)",
    )
    parser.add_argument(
        "--folder",
        type=Path,
        metavar="FOLDER",
        help="where the page may open and save missions (default: that of MISSION, or this one)",
    )
    parser.add_argument(
        "--tiles",
        metavar="SOURCE",
        help="a background in place of the one chosen in the page: an MBTiles file, or an address "
        "with {z}, {x} and {y} in it",
    )
    # `cbga fly` writes there the path of the record, each time that its flight is over.
    parser.add_argument("--last-record", type=Path, help=argparse.SUPPRESS)


@needs_ros
def run(arguments: argparse.Namespace) -> int:
    """Print the page's address on stdout, and serve it until Ctrl-C."""
    # These are slow to import, and --help needs none of them.
    from cbga_ros.station.background.choice import Background
    from cbga_ros.station.draw.folder import MissionFolder
    from cbga_ros.station.server import Station, serve

    path, host = arguments.mission, arguments.host or address.LOOPBACK
    folder = MissionFolder(arguments.folder or (path.resolve().parent if path else Path()))
    if path:
        folder.read(path := path.resolve())  # a mistake in it is for the page to show
    background = Background(folder.path, arguments.tiles)
    with contextlib.ExitStack() as stack:
        stop = stack.enter_context(stop_on_signals())
        listener = stack.enter_context(address.listen(host, arguments.port))
        watcher, token = _watcher(path, stack), address.station_token()
        if watcher and not arguments.last_record:  # which would mean that a new flight begins
            watcher.recall(time.monotonic())
        bound, port = listener.getsockname()[:2]
        print(page := address.page_address(host, port, token), flush=True)
        if not ipaddress.ip_address(bound).is_loopback:
            _notice(
                "warning: the page is not encrypted, so whoever can read this network's traffic "
                "can command the swarm"
            )
        _notice(f"Missions are opened and saved in {folder.path}. Ctrl-C ends the station.")
        if not arguments.no_browser:
            address.open_in_browser(page)
        station = Station(
            host=host,
            token=token,
            folder=folder,
            background=background,
            first_file=path,
            watcher=watcher,
            last_record=arguments.last_record,
        )
        serve(station, listener, stop)
    return 0


def _watcher(path: Path | None, stack: contextlib.ExitStack) -> "Watcher | None":
    from cbga_ros.station.watch.logbook import Logbook
    from cbga_ros.station.watch.watcher import Watcher

    try:
        from cbga_ros.ros.station.link import ros_link
    except ImportError:
        _notice("ROS 2 was not found, so the station can draw and simulate, but not watch.")
        return None
    expected = None
    with contextlib.suppress(MissionError):
        expected = load_mission(path) if path else None
    link = stack.enter_context(ros_link())
    logbook = Logbook(state_folder() / "station" / f"domain-{current_domain()}.jsonl")
    return Watcher(link, expected, stack.enter_context(contextlib.closing(logbook)))


def _notice(line: str) -> None:
    print(line, file=sys.stderr, flush=True)
