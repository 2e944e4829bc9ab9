"""`cbga status`: who is where, doing what."""

import argparse
import json
from typing import Any

from cbga_ros.cli.on_ros import needs_ros
from cbga_ros.swarm.commands import add_via

_HEADINGS = ("UAV", "PHASE", "TASK", "EAST", "NORTH", "UP", "BATTERY", "HEARD", "")


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments."""
    parser.add_argument("--json", action="store_true", help="print it as JSON")
    add_via(parser)


@needs_ros
def run(arguments: argparse.Namespace) -> int:
    """Ask every UAV that can be reached, and print the newest that is known of each."""
    from cbga_ros.ros.operator.client import operator

    with operator(arguments.via) as swarm:
        status = swarm.status()
    print(json.dumps(status) if arguments.json else status_text(status))
    return 0


def status_text(status: dict[str, Any]) -> str:
    """The status for people: a table of the UAVs, then the tasks by state."""
    rows = [_HEADINGS, *(_row(uav, entry) for uav, entry in status["uavs"].items())]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    time_s = status["mission_time"]
    lines = ["The mission has not started." if time_s is None else f"Mission time {time_s:.0f} s"]
    lines += ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
    if status["unheard"]:
        lines.append(f"never heard: {', '.join(status['unheard'])}")
    if swapping := [uav for uav, entry in status["uavs"].items() if entry["phase"] == "swapping"]:
        lines.append(f"waiting for a battery: {', '.join(swapping)}")
    if status["incidents"] is None:
        lines.append("No UAV has said whether there were takeovers or breaches.")
    lines += [f"INCIDENT: {incident}" for incident in status["incidents"] or ()]
    for state in ("done", "booked", "open", "cancelled"):
        if tasks := [task for task, found in status["tasks"].items() if found == state]:
            lines.append(f"{state} ({len(tasks)}): {', '.join(tasks)}")
    for name, area in status.get("areas", {}).items():
        lines.append(f"{name}: {area['done']} of {area['passes']} passes flown")
    return "\n".join(lines)


def _row(uav: str, entry: dict[str, Any]) -> tuple[str, ...]:
    position = [f"{metres:.1f}" for metres in entry["position"] or ()] or ["-"] * 3
    battery = "-" if entry["battery"] is None else f"{entry['battery']:.0%}"
    heard = "now" if entry["heard_ago"] < 1 else f"{entry['heard_ago']:.0f} s ago"
    note = "presumed lost" if entry["presumed_lost"] else entry["problem"]
    return (uav, entry["phase"], entry["task"] or "-", *position, battery, heard, note)
