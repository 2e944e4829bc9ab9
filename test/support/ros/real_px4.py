"""What the flights on real PX4 share: their missions, their judge and a ground station."""

import functools
import shutil
import subprocess

import pytest

from cbga_ros.autopilot.px4 import messages as px4
from cbga_ros.mission.errors import InputError
from cbga_ros.mission.reading.reader import parse_mission
from cbga_ros.processes.simulators import installed
from cbga_ros.results.record import FlightRecord, TaskOutcome
from support.flight_rules import flight_faults
from support.swarm import Flight, descendants, mission

LONGEST_FLIGHT_S = 900
PADS = {"a": (0, 0, 0), "b": (8, 0, 0), "c": (16, 0, 0)}
RULES = {"origin": {"lat": -33.87, "lon": 151.21}, "flight": {"separation": 3}}


def needing(kind):
    try:
        installed.find(None, gazebo=kind == "gazebo")
    except InputError as missing:
        return pytest.mark.skip(reason=str(missing))
    return pytest.mark.skipif(False, reason="")


class SlowFlight(Flight):
    """Its patience lasts as long as simulated time goes on, however slowly."""

    def await_that(self, condition, what):
        value = None

        def is_met_or_further_than(before):
            nonlocal value
            return (value := condition()) or self._progress() != before

        while not value:
            assert self._simulated_s() < LONGEST_FLIGHT_S, f"gave up waiting for {what}"
            super().await_that(functools.partial(is_met_or_further_than, self._progress()), what)
        return value

    def _progress(self):
        """While PX4 boots there is no time yet, but a line now and then, up to a limit."""
        return self._simulated_s() or self.stdout

    def _simulated_s(self):
        return max((state.header.stamp.sec for state in self.states.values()), default=0)


def fly(folder, document, kind="sih", **options):
    """Through `ros2 launch`, where there is one. The `options` are launch arguments."""
    if not shutil.which("ros2"):
        words = [
            f"--{name}={value}" for name, given in options.items() for value in given.split(";")
        ]
        return SlowFlight(folder, document, f"--vehicle={kind}", "--speed=1", "--no-gui", *words)
    arguments = [f"mission:={folder}/mission.json", f"vehicle:={kind}", "gui:=false"]
    arguments += [f"{name}:={value}" for name, value in options.items()]
    launch = ["env", f"ROS_LOG_DIR={folder}", "ros2", "launch", "--noninteractive", "cbga_ros"]
    return SlowFlight(folder, document, command=[*launch, "swarm.launch.py", *arguments])


def finish(flight, expect=0):
    """Event by event, so that a slow simulator does not use up the test's patience."""
    while flight.process.poll() is None:
        heard = len(flight.events)
        flight.await_that(
            lambda heard=heard: len(flight.events) > heard or flight.process.poll() is not None,
            "the next event",
        )
    return flight.finish(expect)


def px4_command(flight, name, *words, uav="a"):
    """Run one of PX4's own commands in a UAV's PX4, and return what it prints."""
    commands = descendants(flight.process.pid).values()
    argv = next(a for a in commands if a and a[0].endswith("bin/px4") and a[-2].endswith(f"/{uav}"))
    client = [f"{argv[0]}-{name}", "--instance", argv[argv.index("-i") + 1]]
    return subprocess.run([*client, *words], capture_output=True, text=True, timeout=60).stdout


def team_mission():
    lift = {"agents": 2, "equipment": ["winch", "camera"], "after": ["survey"]}
    tasks = [
        {"id": "survey", "position": [-10, 25, 8], "duration": 4, "equipment": ["camera"]},
        {"id": "lift", "position": [10, 30, 8], "duration": 5, **lift},
        {"id": "photo", "position": [35, 15, 6], "duration": 3, "equipment": ["camera"]},
    ]
    document = mission(PADS.values(), tasks, **RULES)
    for agent, item in zip(document["agents"], ["camera", "winch", "camera"], strict=True):
        agent["equipment"] = [item]
    return document


def one_task_each(duration_s):
    tasks = [
        {"id": f"over_{uav}", "position": [2 * pad[0] - 8, 25, 6], "duration": duration_s}
        for uav, pad in PADS.items()
    ]
    return mission(PADS.values(), tasks, **RULES)


def faults_in(record, unguided=()):
    outcomes = {
        name: TaskOutcome(
            True, tuple(task["team"]), task["start"], task["end"], result=task.get("result", {})
        )
        if task["status"] == "done"
        else TaskOutcome(False, reason=task["reason"])
        for name, task in record["tasks"].items()
    }
    flown = FlightRecord(parse_mission(record["mission"]), outcomes, record["tracks"], (), "", ())
    return flight_faults(flown, unguided=unguided)


def statuses(record):
    return {task["status"] for task in record["tasks"].values()}


class GroundStation:
    """Watches one PX4 and commands it, behind its node's back."""

    def __init__(self, flight, uav):
        from cbga_ros.ros.px4.link import Px4Link

        self._flight = flight
        self.latest = {}
        self.link = Px4Link(flight.node, uav, lambda m: self.latest.update({type(m): m}))

    def await_that(self, condition, what, sending=None):
        def check():
            self.link.poll()
            status = self.latest.get(px4.VehicleStatus)
            if sending:
                self.link.send(sending)
            return status and px4.VehicleLocalPosition in self.latest and condition(status)

        self._flight.await_that(check, what)

    @property
    def estimate(self):
        return self.latest[px4.VehicleLocalPosition]
