"""What is asked of a probe, and what it has found."""

import contextlib
import os
import pickle
import subprocess
import sys
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from cbga_ros.geometry.points import Point
from cbga_ros.mission.model import GeoPoint
from cbga_ros.processes.errors import SwarmError


@dataclass(frozen=True)
class Query:
    """What a probe should expect to find. It listens for longer while any of that is missing."""

    px4_namespace: str = ""
    uavs: tuple[str, ...] = ()
    origin: GeoPoint | None = None
    expects_something: bool = True


@dataclass(frozen=True)
class AutopilotReport:
    """What one PX4 says of itself."""

    release: str = ""
    link_problem: str = ""  # if there is one, the rest is unknown
    position_problem: str = ""
    arming_problem: str = ""
    position: Point | None = None  # in the mission's frame, if the query has an origin
    guesses_charge: bool = False  # it reports a battery, but does not count what is drawn


@dataclass(frozen=True)
class UavReport:
    """What one UAV node says of itself."""

    phase: str
    problem: str = ""
    hears: frozenset[str] = frozenset()
    knows: frozenset[str] = frozenset()  # from its mission file, or heard at some time


@dataclass(frozen=True)
class Sender:
    """One start of one node, as its messages show it."""

    uav: str
    boot: int
    mission: int
    protocol: int


@dataclass
class Survey:
    """All that was found in one DDS domain, on one network."""

    domain: int = 0
    autopilots: dict[str, AutopilotReport] = field(default_factory=dict)  # by namespace
    uavs: dict[str, UavReport] = field(default_factory=dict)
    senders: set[Sender] = field(default_factory=set)
    keyed: int = 0  # radios whose packets are sealed, and so cannot be read from here

    @property
    def known(self) -> set[str]:
        """The UAVs that any of those that have answered knows of."""
        return {uav for report in self.uavs.values() for uav in report.knows}

    @property
    def unanswered(self) -> set[str]:
        """The UAVs that are heard, but have not answered."""
        return {sender.uav for sender in self.senders} - self.uavs.keys()


def survey(probes: Sequence[tuple[Mapping[str, str], Query]]) -> list[Survey]:
    """Run the probes at once, each in its own process because each has its own DDS profile."""
    with tempfile.TemporaryDirectory() as folder, contextlib.ExitStack() as stack:
        running = []
        for number, (environment, query) in enumerate(probes):
            file = Path(folder, str(number))
            file.write_bytes(pickle.dumps(query))
            process = subprocess.Popen(
                [sys.executable, "-m", "cbga_ros.ros.doctor_probe", str(file)],
                env={**os.environ, **environment, "ROS_LOG_DIR": folder},
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                text=True,
            )
            running.append((stack.enter_context(process), file))
        for process, _ in running:
            output, _ = process.communicate()
            if process.returncode:
                last_lines = output.strip().splitlines()[-4:]
                raise SwarmError("\n  ".join(["ROS 2 does not start:", *last_lines]))
        return [pickle.loads(file.read_bytes()) for _, file in running]
