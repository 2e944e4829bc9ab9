"""Measures real nodes in flight: the gaps between setpoints, CPU and memory.

The nodes keep real time, as on an aircraft, and all share this computer with their vehicles.
"""

from __future__ import annotations

import argparse
import contextlib
import json
import math
import os
import random
import signal
import sys
import tempfile
import time
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from statistics import mean
from typing import Any

import psutil
from px4_msgs.msg import TrajectorySetpoint
from rclpy.node import Node
from rclpy.qos import QoSProfile

from cbga_ros.autopilot.px4 import messages as px4
from cbga_ros.mission.reading.reader import parse_mission
from cbga_ros.processes.children.programs import Programs
from cbga_ros.processes.flight.options import FlightOptions
from cbga_ros.processes.flight.programs import flight_programs
from cbga_ros.processes.network import domains, names
from cbga_ros.ros.listener import Listener
from cbga_ros.ros.operator.client import Operator
from cbga_ros.ros.px4 import releases
from cbga_ros.ros.session import best_effort, quiet_node, ros_context
from cbga_ros.swarm.events import EventKind

STEERING = {"taking_off", "en_route", "waiting", "working", "holding", "returning"}
TROUBLE_S = range(20, 120, 10)  # a task is added at each of these mission times
KILL_S = 45
CRUISE_S = 150


def random_task(name: str, rng: random.Random, duration_s: float) -> dict[str, Any]:
    position = [rng.randint(-300, 300), rng.randint(40, 400), rng.randint(10, 30)]
    needs = rng.choice([{}, {}, {"equipment": ["camera"]}, {"agents": 2}])
    return {"id": name, "position": position, "duration": duration_s, **needs}


def mission_document(uavs: int, tasks: int, seconds: float, rng: random.Random) -> dict[str, Any]:
    """A mission with work for the whole measurement. All UAVs hear each other, which costs most."""
    agents = [
        {"id": f"uav{k}", "position": [10 * k, 0, 0], "equipment": ["camera"] * (k % 2)}
        for k in range(uavs)
    ]
    duration_s = max(seconds * uavs / tasks - 50, 10)
    return {
        "agents": agents,
        "tasks": [random_task(f"t{k}", rng, duration_s) for k in range(tasks)],
    }


def cpu_s(pid: int) -> float:
    times = psutil.Process(pid).cpu_times()
    return times.user + times.system


@dataclass
class Probe:
    """Watches one node from outside."""

    pid: int
    setpoints: Any
    phase: str = ""
    sent_s: float = math.nan
    gaps_s: list[tuple[float, float]] = field(default_factory=list)  # and when each was seen
    samples: list[tuple[float, float, float]] = field(default_factory=list)  # time, CPU s, MB

    def take_setpoints(self, time_s: float) -> None:
        """Note the gaps between setpoints by DDS's stamps, so that our own delays do not count."""
        with self.setpoints.handle:
            while taken := self.setpoints.handle.take_message(TrajectorySetpoint, True):
                sent_s = taken[1]["source_timestamp"] / 1e9
                if not math.isnan(self.sent_s):
                    self.gaps_s.append((sent_s - self.sent_s, time_s))
                self.sent_s = sent_s
        if self.phase not in STEERING:
            self.sent_s = math.nan

    def sample(self, time_s: float) -> None:
        memory_mb = psutil.Process(self.pid).memory_info().rss / 1e6
        self.samples.append((time_s, cpu_s(self.pid), memory_mb))

    def between(self, from_s: float, to_s: float) -> tuple[float, float, float]:
        """The node's share of a core in that period, and its memory in MB at each end of it."""
        first, *_, last = (sample for sample in self.samples if from_s <= sample[0] <= to_s)
        return (last[1] - first[1]) / (last[0] - first[0]), first[2], last[2]


@contextlib.contextmanager
def swarm(document: dict[str, Any], folder: Path) -> Iterator[tuple[Node, dict[str, Probe]]]:
    mission = parse_mission(document)
    spaces = {agent.id: names.namespace(agent.id) for agent in mission.agents}
    with contextlib.ExitStack() as stack:
        domains.confine(os.environ, stack.enter_context(domains.simulation_domain()))
        stack.enter_context(ros_context([]))
        node = quiet_node("benchmark")
        description = stack.enter_context(flight_programs(mission, FlightOptions(), folder, spaces))
        programs = stack.enter_context(Programs(folder))
        probes = {}
        for uav, program in description.nodes.items():
            parameters = Path(program.argv[-1])
            parameters.write_text(
                parameters.read_text().replace('"use_sim_time": true', '"use_sim_time": false')
            )
            topic = releases.topic(spaces[uav], px4.TrajectorySetpoint, TrajectorySetpoint)
            inlet = node.create_subscription(
                TrajectorySetpoint, topic, lambda _: None, best_effort(2000), raw=True
            )
            probes[uav] = Probe(programs.start(program), inlet)
        for program in description.rest:
            programs.start(program)
        yield node, probes


def fly(node: Node, probes: dict[str, Probe], seconds: float, rng: random.Random) -> int:
    """Add tasks and kill the last node, then let the swarm cruise.

    Returns the number of replans.
    """
    listener = Listener(node, probes, QoSProfile(depth=1))
    operator = Operator(quiet_node("operator"), "uav0")  # it spins, which would eat the setpoints
    living, troubles_s, replans, started_s = dict(probes), list(TROUBLE_S), 0, math.inf
    while (time_s := time.monotonic() - started_s) < seconds:
        for state in listener.states():
            probes[state.uav].phase = state.phase
        for event in listener.events():
            replans += event.kind is EventKind.REPLANNED
            if event.kind is EventKind.STARTED:
                started_s = min(started_s, time.monotonic())
            elif event.kind is EventKind.RELEASED:
                sys.exit(f"{event.uav} let go at {event.time_s:.0f} s: {event.text}")
        for probe in living.values():
            probe.take_setpoints(time_s)
            probe.sample(time_s)
        if time_s >= KILL_S and len(living) == len(probes):
            os.kill(living.popitem()[1].pid, signal.SIGKILL)
        if troubles_s and time_s >= troubles_s[0]:
            task = random_task(f"added{troubles_s.pop(0)}", rng, 10)
            list(operator.deliver("add_task", [json.dumps(task)]))
        time.sleep(1)
    return replans


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--uavs", type=int, default=12)
    parser.add_argument("--tasks", type=int, default=40)
    parser.add_argument("--seconds", type=float, default=600, help="of flight; 180 or more")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    rng, seconds = random.Random(arguments.seed), max(arguments.seconds, CRUISE_S + 30)
    document = mission_document(arguments.uavs, arguments.tasks, seconds, rng)
    folder = Path(tempfile.mkdtemp(prefix="cbga-nodes-"))
    print(f"logs: {folder}", file=sys.stderr)
    with swarm(document, folder) as (node, probes):
        replans = fly(node, probes, seconds, rng)
    gaps_s = sorted(gap_s for probe in probes.values() for gap_s in probe.gaps_s)
    print(f"{replans} new plans offered; {len(gaps_s)} setpoints")
    print(f"99.9 % of gaps are within {gaps_s[-len(gaps_s) // 1000][0]:.3f} s. The longest:")
    print(", ".join(f"{gap_s:.3f} s at {time_s:.0f} s" for gap_s, time_s in gaps_s[:-6:-1]))
    periods = [("replanning", TROUBLE_S[0], CRUISE_S), ("cruise", CRUISE_S, seconds)]
    for name, from_s, to_s in periods:
        survivors = list(probes.values())[:-1]
        usage = [probe.between(from_s, to_s) for probe in survivors]
        shares, firsts, lasts = zip(*usage, strict=True)
        growth = max(last - first for first, last in zip(firsts, lasts, strict=True))
        print(
            f"{name}: {mean(shares):.1%} of a core, at most {max(shares):.1%}; "
            f"at most {max(lasts):.1f} MB, grown by at most {growth:.1f} MB"
        )


if __name__ == "__main__":
    main()
