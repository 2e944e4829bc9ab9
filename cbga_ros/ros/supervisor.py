"""Runs one flight on ROS 2: starts its programs, records it, and clears up after it."""

import contextlib
import functools
import math
import os
import shutil
import time
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from rclpy.node import Node
from rclpy.qos import QoSProfile

from cbga_ros.autopilot.px4 import messages as px4
from cbga_ros.mission.errors import InputError
from cbga_ros.mission.model import Mission
from cbga_ros.mission.reading.mistakes import counted
from cbga_ros.processes.children.programs import HABITUAL_HANGS, Exit, Programs
from cbga_ros.processes.children.signals import Stop, stop_on_signals
from cbga_ros.processes.errors import SwarmError
from cbga_ros.processes.flight import px4_namespaces as external
from cbga_ros.processes.flight.node_monitor import SILENCE_LIMIT_S, NodeMonitor
from cbga_ros.processes.flight.options import FlightOptions
from cbga_ros.processes.flight.programs import FlightPrograms, flight_programs
from cbga_ros.processes.network import domains, names
from cbga_ros.processes.recording.airborne import Airborne
from cbga_ros.processes.recording.aircraft_track import AircraftTrack
from cbga_ros.processes.recording.checkpoint import Checkpoint, new_flight_folder, save_safely
from cbga_ros.processes.recording.record_clock import RecordClock
from cbga_ros.results.narration import describe
from cbga_ros.results.record import FlightRecord
from cbga_ros.results.recorder import Recorder
from cbga_ros.ros.listener import Listener
from cbga_ros.ros.points import from_ros_point
from cbga_ros.ros.px4 import releases
from cbga_ros.ros.px4.link import Px4Listener
from cbga_ros.ros.session import NO_LOG_FILE, quiet_node, ros_context

_TICK_S = 0.1
_MOST_TICK_S = 0.2  # of simulated time, as only PX4's newest position is kept
_STATE_QUEUE = 500  # outlasts any stall of this process


@dataclass(frozen=True)
class Console:
    """The terminal of whoever started the flight."""

    progress: Callable[[str], None]
    notice: Callable[[str], None]  # what they must learn even if they want no progress
    has_left: Callable[[], bool]


def fly(mission: Mission, options: FlightOptions, console: Console) -> tuple[FlightRecord, Path]:
    """Fly a mission.

    Returns the record and its file once every program has ended, also by Ctrl-C.
    """
    uavs = [agent.id for agent in mission.agents]
    hang_up, parent_has_left = Stop(), console.has_left
    console = replace(console, has_left=lambda: hang_up.is_set() or parent_has_left())
    with contextlib.ExitStack() as stack:
        stop = stack.enter_context(stop_on_signals(hang_up))
        domain = stack.enter_context(_domain(options))
        stack.enter_context(ros_context(NO_LOG_FILE))
        node = quiet_node("recorder")
        stack.callback(node.destroy_node)
        px4_namespaces = _px4_namespaces(
            uavs=uavs, options=options, node=node, console=console, stop=stop
        )
        folder = new_flight_folder()
        try:
            description = stack.enter_context(
                flight_programs(mission, options, folder, px4_namespaces)
            )
        except InputError:
            shutil.rmtree(folder)
            raise
        console.notice(_announcement(len(uavs), options, folder, domain))
        path = folder / "record.json"
        supervisor = _Supervisor(
            mission=mission,
            options=options,
            node=node,
            console=console,
            path=path,
            px4_namespaces=px4_namespaces,
        )
        failure = "the recorder failed"
        try:
            with Programs(folder) as programs:
                failure = supervisor.run(description, programs, stop)
        finally:
            record = supervisor.record(stop.is_set(), failure)
            save_safely(record, path)
    return record, path


class _Supervisor:
    """Starts the programs and records them. The swarm flies no differently without it."""

    def __init__(
        self,
        mission: Mission,
        options: FlightOptions,
        node: Node,
        console: Console,
        path: Path,
        px4_namespaces: Mapping[str, str],
    ) -> None:
        uavs = [agent.id for agent in mission.agents]
        self._agents, self._options = mission.agents, options
        self._begin_record(mission)
        self._checkpoint = Checkpoint(path, lambda: self.record(interrupted=True))
        self._console = console
        self._listener = Listener(node, uavs, QoSProfile(depth=_STATE_QUEUE))
        self._monitor = NodeMonitor(uavs, time.monotonic(), patient=not options.auto_start)
        # A simulation's aircraft end with it. Any others fly on, and may need their nodes again.
        outliving = px4_namespaces if options.vehicle == "external" else {}
        self._airborne = Airborne(outliving)
        self._tick_s = min(_TICK_S, _MOST_TICK_S / options.speed)
        self._autopilots = [
            Px4Listener(node, namespace, functools.partial(self._hear_autopilot, uav))
            for uav, namespace in px4_namespaces.items()
        ]
        self._staying_for: list[str] = []
        self._outlives_console = False
        self._hangs: dict[str, str] = {}  # by UAV, what the record says of them

    def run(self, description: FlightPrograms, programs: Programs, stop: Stop) -> str:
        """Run the flight to its end. Returns why it was cut short, or ""."""
        nodes = {uav: replace(node, watched=True) for uav, node in description.nodes.items()}
        for program in nodes.values():
            programs.start(program)
        held_back = description.rest
        while not stop.is_set() and not self._is_abandoned():
            # Events travel apart from states, so they get one more tick after the last state.
            was_over = self._monitor.is_over() and not programs.may_hang()
            time.sleep(self._tick_s)
            exits = programs.exits()
            self._listen()
            self._checkpoint.keep_up()
            for ended in exits:
                if ended.program.optional and ended.status == 0:
                    continue
                self._console.notice(str(ended))
                uav = next((u for u, p in nodes.items() if p is ended.program), None)
                if uav is not None and ended.hangs:
                    self._handle_hang(uav, ended, programs)
                elif uav is not None:
                    self._lose(uav)
                elif not ended.program.optional:
                    return f"the flight cannot go on without {ended.program.name}"
            failure = self._monitor.failure(time.monotonic())
            if not (failure or was_over):
                self._staying_for = []
            elif not self._must_stay():
                return failure
            if held_back and self._monitor.all_are_up():
                for program in held_back:
                    programs.start(program)
                held_back = []
        stop.set()
        return ""

    def record(self, interrupted: bool = False, failure: str = "") -> FlightRecord:
        """The record so far. A hang is a failure, even if the swarm did all its work."""
        record = self.recorder.finish(interrupted, failure)
        failures = filter(None, [record.failure, *self._hangs.values()])
        return replace(record, failure="\n".join(failures))

    def _handle_hang(self, uav: str, ended: Exit, programs: Programs) -> None:
        hung = f"{uav}'s node hung {counted(ended.hangs, 'time')}"
        if ended.hangs < HABITUAL_HANGS:
            self._console.notice(f"starting {uav}'s node again")
            programs.start(ended.program)
            self._monitor.restart(uav, time.monotonic())
        else:
            hung += ", and was not started again"
            self._console.notice(hung)
            self._lose(uav)
        self._hangs[uav] = f"{hung}; see {ended.log}" if ended.log else hung

    def _begin_record(self, mission: Mission) -> None:
        self.recorder = recorder = Recorder(mission)
        self._record_clock = RecordClock(self._options.follows_simulated_time)
        agents = {agent.id: agent for agent in (*self._agents, *mission.agents)}
        origin = mission.rules.origin
        self._tracks = {uav: AircraftTrack(a, origin, recorder) for uav, a in agents.items()}

    def _follow_load(self, mission: Mission) -> None:
        if self._record_clock.latest_s:
            try:
                path = save_safely(self.record(), new_flight_folder() / "record.json")
                self._console.notice(f"The flight so far is in {path}")
            except (InputError, SwarmError) as error:  # a full disk must not end the nodes
                self._console.notice(f"warning: {error}")
        self._console.notice(f"The swarm has a new mission: {counted(len(mission.tasks), 'task')}")
        self._begin_record(mission)

    def _is_abandoned(self) -> bool:
        """Whether the terminal has closed with no aircraft in the air, which ends the flight."""
        if self._outlives_console or not self._console.has_left():
            return False
        self._outlives_console = bool(self._airborne.uavs(time.monotonic()))
        return not self._outlives_console

    def _must_stay(self) -> bool:
        """Whether an aircraft may still be in the air, once no node will fly again by itself."""
        uavs = self._airborne.uavs(time.monotonic())
        if {*uavs} - {*self._staying_for}:
            self._console.notice(
                f"{', '.join(uavs)} may still be in the air, so this stays until PX4 disarms. "
                "`cbga resume ID` hands an aircraft back to its node, and Ctrl-C ends the nodes."
            )
        self._staying_for = uavs
        return bool(uavs) or any(t.is_coming_down(time.monotonic()) for t in self._tracks.values())

    def _hear_autopilot(self, uav: str, message: px4.Telemetry) -> None:
        self._tracks[uav].hear_autopilot(message, time.monotonic())
        if isinstance(message, px4.VehicleStatus):
            self._airborne.hear_autopilot(uav, message.armed, time.monotonic())

    def _listen(self) -> None:
        now_s = time.monotonic()
        if loaded := self._listener.loaded():
            self._follow_load(loaded[0])
        for autopilot in self._autopilots:
            autopilot.poll()
        for state in self._listener.states():
            self._airborne.hear_node(state.uav, state.phase, now_s)
            stamp_s = state.header.stamp.sec + state.header.stamp.nanosec / 1e9
            if problem := self._monitor.hear(
                uav=state.uav,
                finished=state.finished,
                problem=state.problem,
                stamp_s=stamp_s,
                now_s=now_s,
            ):
                self._console.notice(f"{state.uav}: {problem}")
            position = from_ros_point(state.position)
            if not math.isnan(state.mission_time_s):
                time_s = self._record_clock.time_of(state.uav, state.mission_time_s, stamp_s)
                if track := self._tracks.get(state.uav):
                    track.hear_node(time_s, position)
                elif position is not None:  # one that has joined, whose PX4 is not known here
                    self.recorder.add_position(state.uav, time_s, position)
                    self.recorder.note_charge(state.uav, time_s, state.battery_fraction)
        for event in map(self._record_clock.corrected, self._listener.events()):
            if self.recorder.add_event(event) and (line := describe(event)):
                self._console.progress(line)
        if line := self._monitor.progress(now_s):
            self._console.progress(line)
        for uav in self._monitor.silent(now_s):
            # No watchdog sees a node that has joined, or one whose loop runs while DDS is stuck.
            silence = f"{uav}'s node said nothing for {SILENCE_LIMIT_S:.0f} s"
            self._console.notice(silence)
            if any(agent.id == uav for agent in self._agents):  # a joiner's owner may have ended it
                self._hangs.setdefault(uav, silence)
            self._lose(uav)

    def _lose(self, uav: str) -> None:
        self._monitor.lose(uav)
        self.recorder.mark_lost(uav, self._record_clock.latest_s)


@contextlib.contextmanager
def _domain(options: FlightOptions) -> Iterator[int]:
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


def _px4_namespaces(
    uavs: list[str], options: FlightOptions, node: Node, console: Console, stop: Stop
) -> dict[str, str]:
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


def _announcement(count: int, options: FlightOptions, folder: Path, domain: int) -> str:
    lines = [f"Starting {counted(count, 'UAV')} ({options.vehicle}). Logs: {folder}"]
    if options.vehicle != "external":
        variables = " ".join(f"{k}={v}" for k, v in domains.reach_variables(domain).items())
        lines.append(f"To reach them from another terminal: export {variables}; cbga status")
    if options.vehicle in ("sih", "gazebo"):
        lines.append("PX4 is booting, which can take a minute.")
    if not options.auto_start:
        lines.append("Nothing takes off until `cbga start`.")
    return "\n".join(lines)
