"""Runs one flight on ROS 2: starts its programs, records it, and clears up after it."""

import contextlib
import functools
import math
import os
import shutil
import signal
import time
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from rclpy.node import Node
from rclpy.qos import QoSProfile

from cbga_ros.autopilot.px4 import messages as px4
from cbga_ros.files import replace_file
from cbga_ros.mission.errors import InputError
from cbga_ros.mission.model import Mission
from cbga_ros.mission.reading.mistakes import counted
from cbga_ros.processes.children.programs import HABITUAL_HANGS, Exit, Program, Programs
from cbga_ros.processes.children.signals import Stop, stop_on_signals
from cbga_ros.processes.errors import SwarmError
from cbga_ros.processes.flight.brake import Brake
from cbga_ros.processes.flight.node_monitor import SILENCE_LIMIT_S, NodeMonitor
from cbga_ros.processes.flight.options import FlightOptions
from cbga_ros.processes.flight.programs import LAST_RECORD, FlightPrograms, flight_programs
from cbga_ros.processes.flight.scenario import Scenario
from cbga_ros.processes.flight.script import Script
from cbga_ros.processes.recording.airborne import Airborne
from cbga_ros.processes.recording.checkpoint import Checkpoint, new_flight_folder, save_safely
from cbga_ros.processes.simulators.observer.mail import ObserverMail
from cbga_ros.results.narration import describe, where_saved
from cbga_ros.results.record import FlightRecord
from cbga_ros.ros.flight.recording import Recording, stamp_s_of
from cbga_ros.ros.flight.setup import Console, announcement, flight_domain, px4_namespaces_of
from cbga_ros.ros.listener import Listener
from cbga_ros.ros.px4.link import Px4Listener
from cbga_ros.ros.session import NO_LOG_FILE, quiet_node, ros_context
from cbga_ros.sim.flying import OPERATOR
from cbga_ros.sim.script import Join
from cbga_ros.swarm.events import Event, EventKind

_TICK_S = 0.1
_MOST_TICK_S = 0.2  # of simulated time, as only PX4's newest position is kept
_STATE_QUEUE = 500  # outlasts any stall of this process


def fly(mission: Mission, options: FlightOptions, console: Console) -> tuple[FlightRecord, Path]:
    """Fly a mission.

    Returns the record and its file once every program has ended, also by Ctrl-C.
    """
    scenario = Scenario.of(mission, options)
    hang_up, parent_has_left = Stop(), console.has_left
    console = replace(console, has_left=lambda: hang_up.is_set() or parent_has_left())
    with contextlib.ExitStack() as stack:
        stop = stack.enter_context(stop_on_signals(hang_up))
        domain = stack.enter_context(flight_domain(options))
        stack.enter_context(ros_context(NO_LOG_FILE))
        node = quiet_node("recorder")
        stack.callback(node.destroy_node)
        uavs = [agent.id for agent in scenario.with_joiners.agents]
        px4_namespaces = px4_namespaces_of(
            uavs=uavs, options=options, node=node, console=console, stop=stop
        )
        folder = new_flight_folder()
        try:
            description = stack.enter_context(
                flight_programs(scenario, options, folder, px4_namespaces)
            )
        except InputError:
            shutil.rmtree(folder)
            raise
        console.notice(announcement(len(mission.agents), options, folder, domain))
        supervisor = _Supervisor(
            scenario=scenario,
            options=options,
            description=description,
            programs=stack.enter_context(Programs(folder)),
            node=node,
            console=console,
            folder=folder,
            px4_namespaces=px4_namespaces,
        )
        failure = "the recorder failed"
        try:
            failure = supervisor.run(stop)
        finally:
            # Before the programs end, so that the station can still show the outcome.
            saved = supervisor.finish(stop.is_set(), failure)
    return saved


class _Supervisor:
    """Starts the programs and records them. The swarm flies no differently without it."""

    def __init__(
        self,
        scenario: Scenario,
        options: FlightOptions,
        description: FlightPrograms,
        programs: Programs,
        node: Node,
        console: Console,
        folder: Path,
        px4_namespaces: Mapping[str, str],
    ) -> None:
        self._uavs = uavs = [agent.id for agent in scenario.mission.agents]
        self._aircraft = scenario.with_joiners.agents
        self._options, self._description, self._programs = options, description, programs
        self._console, self._folder = console, folder
        self._gazebo = ObserverMail.in_folder(folder) if options.vehicle == "gazebo" else None
        self._begin_record(scenario.mission, folder / "record.json", earlier=None)
        self._script = Script(scenario.steps, folder)
        self._listener = Listener(node, px4_namespaces, QoSProfile(depth=_STATE_QUEUE))
        has_operator = options.stay or not options.auto_start
        self._monitor = NodeMonitor(uavs, time.monotonic(), patient=has_operator)
        # A simulation's aircraft end with it. Any others fly on, and may need their nodes again.
        self._airborne = Airborne(px4_namespaces if options.vehicle == "external" else ())
        self._tick_s = min(_TICK_S, _MOST_TICK_S / options.speed)
        self._autopilots = [
            Px4Listener(node, namespace, functools.partial(self._hear_autopilot, uav))
            for uav, namespace in px4_namespaces.items()
        ]
        self._node_ids: dict[str, int] = {}  # of the processes that run, by UAV
        self._killed: set[str] = set()
        self._joining: set[str] = set()
        self._brakes: list[Brake] = []
        self._staying_for: list[str] = []
        self._outlives_console = False
        self._has_ended = False  # the flight has, and this stays for the next

    def run(self, stop: Stop) -> str:
        """Run the flight to its end. Returns why it was cut short, or ""."""
        for program in self._description.first:
            self._programs.start(program)
        for uav in self._uavs:
            self._start_node(uav)
        held_back = self._description.rest
        while not stop.is_set() and not self._is_abandoned():
            # Events travel apart from states, so they get one more tick after the last state.
            was_over = self._is_over()
            time.sleep(self._tick_s)
            exits = self._programs.exits()
            self._listen()
            for ended in exits:
                if not self._survives(ended):
                    return f"the flight cannot go on without {ended.program.name}"
            self._follow_script()
            self._hold_simulators()
            if not self._has_ended:
                self._checkpoint.keep_up()
            failure = self._monitor.failure(time.monotonic())
            if not (failure or (was_over and self._monitor.is_over())):
                self._staying_for, self._has_ended = [], False
            elif not self._must_stay():
                if failure or not self._options.stay:
                    return failure
                self._await_next_mission()
            if held_back and self._monitor.all_are_up():
                self._start(held_back)
                held_back = []
        stop.set()
        return ""

    def finish(self, interrupted: bool, failure: str) -> tuple[FlightRecord, Path]:
        """Save the last record, and return it with its file. Raises InputError."""
        for brake in self._brakes:
            brake.release()
        self._warn(self._script.abandon())
        if self._has_ended:
            interrupted, failure = False, ""
        return self._save(interrupted, failure), self._recording.path

    def _start(self, programs: list[Program]) -> None:
        for program in programs:
            pid = self._programs.start(program)
            if (uavs := self._description.simulators.get(program.name)) is not None:
                self._brakes.append(Brake(pid, uavs))

    def _start_node(self, uav: str) -> None:
        self._node_ids[uav] = self._programs.start(self._description.nodes[uav])
        self._monitor.restart(uav, time.monotonic())

    def _is_over(self) -> bool:
        is_awaited = self._programs.may_hang() or self._script.keeps_flight_open
        return self._monitor.is_over() and not is_awaited

    def _survives(self, ended: Exit) -> bool:
        """Deal with a program that has ended, and return whether the flight can go on."""
        uav = next((u for u, p in self._description.nodes.items() if p is ended.program), None)
        if uav not in self._killed and not (ended.program.optional and ended.status == 0):
            self._console.notice(str(ended))
        if uav is None:
            return ended.program.optional
        del self._node_ids[uav]
        if ended.hangs:
            self._handle_hang(uav, ended)
        else:
            self._lose(uav)
        return True

    def _handle_hang(self, uav: str, ended: Exit) -> None:
        hung = f"{uav}'s node hung {counted(ended.hangs, 'time')}"
        if ended.hangs < HABITUAL_HANGS:
            self._console.notice(f"starting {uav}'s node again")
            self._start_node(uav)
        else:
            hung += ", and was not started again"
            self._console.notice(hung)
            self._lose(uav)
        self._recording.hangs[uav] = f"{hung}; see {ended.log}" if ended.log else hung

    def _hold_simulators(self) -> None:
        """Time also waits while a joiner's node starts, so that it joins when it is meant to."""
        self._joining = {uav for uav in self._joining if self._monitor.is_starting(uav)}
        slowest_s = self._monitor.slowest_stamp_s(self._node_ids)
        for brake in self._brakes:
            stamps_s = (self._recording.tracks[uav].stamp_s for uav in brake.uavs)
            brake.apply(math.inf if self._joining else max(stamps_s, default=0.0) - slowest_s)

    def _follow_script(self) -> None:
        clock = self._recording.clock
        for action in self._script.advance(clock.latest_s) if clock.has_started else ():
            if isinstance(action, Join):
                self._console.progress(f"{clock.latest_s:6.1f} s  {action.spec.id} is switched on")
                self._start_node(action.spec.id)
                self._joining.add(action.spec.id)
            elif action.uav in self._node_ids:
                self._console.progress(f"{clock.latest_s:6.1f} s  {action.uav}'s node is killed")
                self._killed.add(action.uav)
                os.kill(self._node_ids[action.uav], signal.SIGKILL)
        self._warn(self._script.warnings())

    def _warn(self, warnings: list[str]) -> None:
        for text in warnings:
            event = Event(self._recording.clock.latest_s, OPERATOR, EventKind.WARNING, text=text)
            self._recording.recorder.add_event(event)
            self._console.notice(describe(event) or text)

    def _begin_record(self, mission: Mission, path: Path, earlier: Recording | None) -> None:
        self._recording = recording = Recording(
            mission,
            self._aircraft,
            path,
            is_simulated=self._options.follows_simulated_time,
            gazebo=self._gazebo,
            earlier=earlier,
        )
        self._checkpoint = Checkpoint(path, lambda: recording.record(interrupted=True))

    def _save(self, interrupted: bool = False, failure: str = "") -> FlightRecord:
        """Save the record as a finished one, and tell the station. Raises InputError."""
        record = self._recording.record(interrupted, failure)
        path = save_safely(record, self._recording.path)
        with contextlib.suppress(OSError):
            replace_file(self._folder / LAST_RECORD, os.fsencode(path))
        return record

    def _await_next_mission(self) -> None:
        if self._has_ended:
            return
        self._has_ended = True
        try:
            self._console.progress(f"\n{self._save().summary()}")
            self._console.notice(where_saved(self._recording.path))
        except InputError as error:  # a full disk must not end the nodes
            self._console.notice(f"warning: {error}")
        self._console.notice("This stays for the next mission: `cbga load FILE`. Ctrl-C ends it.")

    def _follow_load(self, mission: Mission) -> None:
        """The record of a mission that has flown stays where it is, and the next gets a folder."""
        path = self._recording.path
        if self._recording.clock.latest_s:
            self._warn(self._script.abandon())
            try:
                if not self._has_ended:
                    self._save()
                    self._console.notice(f"The flight so far is in {path}")
                path = new_flight_folder() / "record.json"
            except (InputError, SwarmError) as error:  # a full disk must not end the nodes
                self._console.notice(f"warning: {error}")
                path = path.with_name(f"record-{time.time_ns()}.json")
        self._console.notice(f"The swarm has a new mission: {counted(len(mission.tasks), 'task')}")
        self._begin_record(mission, path, earlier=self._recording)
        self._monitor.begin_anew()

    def _is_abandoned(self) -> bool:
        """Whether the terminal has closed with no aircraft in the air, which ends the flight."""
        if not self._console.has_left():
            return False
        if not self._outlives_console:
            self._outlives_console = bool(self._airborne.uavs(time.monotonic()))
        return self._has_ended or not self._outlives_console

    def _must_stay(self) -> bool:
        """Whether an aircraft may still be in the air, once no node will fly again by itself."""
        uavs = self._airborne.uavs(time.monotonic())
        if {*uavs} - {*self._staying_for}:
            self._console.notice(
                f"{', '.join(uavs)} may still be in the air, so this stays until PX4 disarms. "
                "`cbga resume ID` hands an aircraft back to its node, and Ctrl-C ends the nodes."
            )
        self._staying_for = uavs
        tracks = self._recording.tracks.values()
        return bool(uavs) or any(track.is_coming_down(time.monotonic()) for track in tracks)

    def _hear_autopilot(self, uav: str, message: px4.Telemetry) -> None:
        self._recording.tracks[uav].hear_autopilot(message, time.monotonic())
        if isinstance(message, px4.VehicleStatus):
            self._airborne.hear_autopilot(uav, message.armed, time.monotonic())

    def _listen(self) -> None:
        now_s = time.monotonic()
        if loaded := self._listener.loaded():
            self._follow_load(loaded[0])
        for state in self._listener.states():
            self._airborne.hear_node(state.uav, state.phase, now_s)
            if problem := self._monitor.hear(
                uav=state.uav,
                finished=state.finished,
                problem=state.problem,
                stamp_s=stamp_s_of(state),
                now_s=now_s,
            ):
                self._console.notice(f"{state.uav}: {problem}")
            self._recording.hear_state(state)
        for autopilot in self._autopilots:
            autopilot.poll()
        self._recording.hear_gazebo()
        for event in self._listener.events():
            if line := self._recording.hear_event(event):
                self._console.progress(line)
        if line := self._monitor.progress(now_s):
            self._console.progress(line)
        for uav in self._monitor.silent(now_s):
            # No watchdog sees a node that has joined, or one whose loop runs while DDS is stuck.
            silence = f"{uav}'s node said nothing for {SILENCE_LIMIT_S:.0f} s"
            self._console.notice(silence)
            if uav in self._node_ids:  # another's owner may have ended it
                self._recording.hangs.setdefault(uav, silence)
            self._lose(uav)

    def _lose(self, uav: str) -> None:
        self._monitor.lose(uav)
        self._recording.recorder.mark_lost(uav, self._recording.clock.latest_s)
