"""What is settled before a flight's programs start: its ROS domain, and whose PX4 is whose."""

import contextlib
import os
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

from rclpy.node import Node

from cbga_ros.mission.reading.mistakes import counted
from cbga_ros.processes.children.signals import Stop
from cbga_ros.processes.errors import SwarmError
from cbga_ros.processes.flight import px4_namespaces as external
from cbga_ros.processes.flight.options import FlightOptions
from cbga_ros.processes.network import domains, names
from cbga_ros.ros.px4 import releases


@dataclass(frozen=True)
class Console:
    """The terminal of whoever started the flight."""

    progress: Callable[[str], None]
    notice: Callable[[str], None]  # what they must learn even if they want no progress
    has_left: Callable[[], bool]


@contextlib.contextmanager
def flight_domain(options: FlightOptions) -> Iterator[int]:
    """A simulation takes a ROS domain of its own, and any other flight the current one."""
    if options.vehicle != "external":
        with domains.simulation_domain() as domain:
            domains.confine(os.environ, domain)
            yield domain
        return
    domain = domains.current_domain()
    if domains.has_simulation(domain):
        raise SwarmError(
            f"a simulation is running in ROS domain {domain}: end it, or give PX4 and this "
            "command another ROS_DOMAIN_ID"
        )
    with domains.keep_simulations_off(domain):
        yield domain


def px4_namespaces_of(
    uavs: list[str], options: FlightOptions, node: Node, console: Console, stop: Stop
) -> dict[str, str]:
    """The namespace of each UAV's PX4. For external ones, this may wait until they are heard."""
    if options.vehicle != "external":
        return {uav: names.namespace(uav) for uav in uavs}
    if options.px4_namespaces:
        return external.given_namespaces(uavs, options.px4_namespaces)

    def look() -> dict[str, str]:
        if console.has_left():
            stop.set()
        topics = [name for name, _ in node.get_topic_names_and_types() if "/fmu/out/" in name]
        return releases.autopilots(filter(node.count_publishers, topics))

    console.progress("Looking for PX4 ...")
    namespaces = external.await_namespaces(uavs, look, stop)
    console.notice(", ".join(f"{uav} is the PX4 in {name}" for uav, name in namespaces.items()))
    return namespaces


def announcement(count: int, options: FlightOptions, folder: Path, domain: int) -> str:
    """The first lines that the user reads."""
    lines = [f"Starting {counted(count, 'UAV')} ({options.vehicle}). Logs: {folder}"]
    if options.vehicle != "external":
        variables = " ".join(f"{k}={v}" for k, v in domains.reach_variables(domain).items())
        lines.append(f"To reach them from another terminal: export {variables}; cbga status")
    if options.vehicle in ("sih", "gazebo"):
        lines.append("PX4 is booting, which can take a minute.")
    if not options.auto_start:
        lines.append("Nothing takes off until `cbga start`.")
    return "\n".join(lines)
