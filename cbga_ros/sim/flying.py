"""A whole flight in virtual time: the real agents, on built-in vehicles, over a simulated radio."""

import math
import random
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace

from cbga_ros.agent import Agent, SwarmMessage
from cbga_ros.allocation.interface import Algorithm
from cbga_ros.allocation.settings import AllocationSettings
from cbga_ros.autopilot.px4 import messages as px4
from cbga_ros.autopilot.px4.offboard import Px4Autopilot
from cbga_ros.execution.settings import FlightSettings
from cbga_ros.mission.checks import require_flyable
from cbga_ros.mission.errors import InputError
from cbga_ros.mission.limits import MAX_SPEED_M_S
from cbga_ros.mission.model import AgentSpec, Mission, Wind
from cbga_ros.mission.motion.timing import as_flown, timing_of
from cbga_ros.payload.interface import Payloads
from cbga_ros.payload.stand_in import PayloadFunction, StandIn
from cbga_ros.results.record import FlightRecord
from cbga_ros.results.recorder import Recorder
from cbga_ros.results.stated_plan import PlanSource, cut_as_planned
from cbga_ros.sim.failing_payload import FailingPayload
from cbga_ros.sim.garbage import rare_collections
from cbga_ros.sim.given_plan import algorithm_for
from cbga_ros.sim.operator import Operator
from cbga_ros.sim.radio import Radio, RadioFaults
from cbga_ros.sim.script import Command, Death, Join, Line, read_script
from cbga_ros.sim.vehicle.quadcopter import Vehicle
from cbga_ros.sim.vehicle.setup import vehicles_for
from cbga_ros.swarm.events import Event, EventKind
from cbga_ros.swarm.journal import Journal

TICK_S = 0.1
OPERATOR = "the operator"  # in place of a UAV, in the warnings about a script
_START_LIMIT_S = 600.0
_UNEVENTFUL_LIMIT_S = 600.0  # beyond the longest wait or leg that the mission explains
_SETTLE_S = 1.0


@dataclass
class Aircraft:
    """A vehicle and its companion computer, whose clock has a zero of its own."""

    spec: AgentSpec
    vehicle: Vehicle
    payload: StandIn
    autopilot: Px4Autopilot | None = None
    uav: Agent[px4.Input] | None = None  # None while the node is down
    journal: Journal | None = None
    clock_offset_s: float = 0.0


class Simulation:
    """Steps everything in a fixed order. Tests reach in between steps to cause trouble."""

    def __init__(
        self,
        mission: Mission,
        *,
        seed: int = 0,
        faults: RadioFaults | None = None,
        settings: FlightSettings | None = None,
        on_event: Callable[[Event], None] | None = None,
        payload: PayloadFunction | None = None,
        failing_tasks: Mapping[str, float] | None = None,
        at: Iterable[Line] = (),
        failures: Mapping[str, float] | None = None,
        wind: Wind | None = None,
    ) -> None:
        """`failing_tasks` says, by task, how many of its first attempts fail.

        `at`, `failures` and `wind` are those of `simulate`.
        """
        self._script = read_script(mission, at, failures, may_find_tasks=payload is not None)
        self._operator = Operator(self._warn)
        self.mission = mission
        self._payload, self._failing_tasks = payload, failing_tasks or {}
        self.radio: Radio[SwarmMessage] = Radio(mission.rules.range_m, faults, seed=seed)
        self.recorder = Recorder(mission)
        self.aircraft: dict[str, Aircraft] = {}
        self._seed = seed
        self._wind = wind
        self._settings = settings
        self._on_event = on_event
        self._random = random.Random(f"flight {seed}")
        self._ticks = 0
        self._zero_s: float | None = None
        self._eventful_s = 0.0
        self._finished_since_s = math.inf
        for spec, vehicle in zip(
            mission.agents, vehicles_for(mission, seed, wind).values(), strict=True
        ):
            self.aircraft[spec.id] = Aircraft(spec, vehicle, StandIn(payload))
            self.start_node(spec.id)

    @property
    def now_s(self) -> float:
        """Seconds since power-on."""
        return self._ticks * TICK_S

    @property
    def mission_time_s(self) -> float:
        """Seconds since the first UAV started; negative infinity until then."""
        return -math.inf if self._zero_s is None else self.now_s - self._zero_s

    @property
    def finished(self) -> bool:
        """Whether every vehicle is on the ground to stay."""
        return self.now_s - self._finished_since_s >= _SETTLE_S

    def start_node(self, uav_id: str, journal: Journal | None = None) -> Agent[px4.Input]:
        """Start, or restart, a UAV's node."""
        aircraft = self.aircraft[uav_id]
        aircraft.journal = journal
        aircraft.clock_offset_s = self._random.uniform(0.0, 3600.0)
        aircraft.autopilot = Px4Autopilot(self.mission.rules.origin, aircraft.spec.position)
        payloads = Payloads(aircraft.autopilot.payload, aircraft.payload)
        aircraft.uav = Agent(
            self.mission,
            aircraft.spec,
            aircraft.autopilot,
            FailingPayload(payloads, self._failing_tasks) if self._failing_tasks else payloads,
            settings=self._settings,
            boot=self._random.getrandbits(32),
            seed=self._seed,
            stored=journal.recovered if journal else None,
        )
        return aircraft.uav

    def join(self, spec: AgentSpec) -> Agent[px4.Input]:
        """Switch on a UAV that the mission does not name."""
        vehicle = vehicles_for(replace(self.mission, agents=(spec,)), self._seed, self._wind)[
            spec.id
        ]
        self.aircraft[spec.id] = Aircraft(spec, vehicle, StandIn(self._payload))
        return self.start_node(spec.id)

    def destroy(self, uav_id: str) -> None:
        """The UAV dies without a word, and its track ends."""
        del self.aircraft[uav_id]
        self.recorder.mark_destroyed(uav_id, self.mission_time_s)

    def step(self) -> None:
        """Advance by one tick."""
        self._follow_script()
        self._ticks += 1
        now_s = self.now_s
        positions = {name: craft.vehicle.position for name, craft in self.aircraft.items()}
        for aircraft in self.aircraft.values():
            for message in self._step_aircraft(aircraft, now_s):
                self.radio.broadcast(message, positions, now_s)
        for name, message in self.radio.deliver(now_s):
            receiver = self.aircraft.get(name)
            if receiver is not None and receiver.uav is not None:
                receiver.uav.receive(message, now_s + receiver.clock_offset_s)
        if self._zero_s is not None:
            for name, aircraft in self.aircraft.items():
                vehicle, time_s = aircraft.vehicle, now_s - self._zero_s
                self.recorder.add_position(
                    name, time_s, vehicle.position, vehicle.motion.heading_rad
                )
                self.recorder.note_aircraft(name, armed=vehicle.armed)
                if vehicle.battery_s < math.inf:
                    self.recorder.note_charge(name, time_s, round(vehicle.battery_fraction, 3))
        if all(map(_is_down, self.aircraft.values())) and not self._may_be_woken():
            self._finished_since_s = min(self._finished_since_s, now_s)
        else:
            self._finished_since_s = math.inf

    @rare_collections()
    def run(self, before_step: Callable[[], None] | None = None) -> FlightRecord:
        """Fly to the end, or until it is plain that there will be none."""
        failure = self._fly(before_step)
        for step in self._script:
            self._warn(f"the flight ended before it was time to {step.label}")
        self._script = []
        return self.recorder.finish(failure=failure)

    def _fly(self, before_step: Callable[[], None] | None) -> str:
        """Returns why the flight has no end, or "" if it has ended."""
        limit_s = _UNEVENTFUL_LIMIT_S + _longest_quiet_s(self.mission)
        while not self.finished:
            if self._zero_s is None and self.now_s > _START_LIMIT_S:
                return f"the swarm never started: {self._holdup()}"
            if self.now_s - self._eventful_s > limit_s and not self._awaits_operator():
                return f"nothing happened for {limit_s:.0f} s"
            if before_step is not None:
                before_step()
            self.step()
        return ""

    def _follow_script(self) -> None:
        while self._script and self.mission_time_s >= self._script[0].time_s - 1e-6:
            action = self._script.pop(0).action
            self._eventful_s = self.now_s
            if isinstance(action, Command):
                self._operator.give(action, self._nodes(), self.now_s)
            elif isinstance(action, Join):
                self.join(action.spec)
            elif action.uav in self.aircraft:
                self.destroy(action.uav)
        if self._operator.is_busy:
            self._operator.step(self._nodes(), self.now_s)

    def _nodes(self) -> dict[str, Agent[px4.Input]]:
        return {name: craft.uav for name, craft in self.aircraft.items() if craft.uav}

    def _may_be_woken(self) -> bool:
        return self._operator.is_busy or any(step.may_wake for step in self._script)

    def _awaits_operator(self) -> bool:
        return any(not isinstance(step.action, Death) for step in self._script)

    def _warn(self, text: str) -> None:
        time_s = max(self.mission_time_s, 0.0)
        self._record(Event(time_s, OPERATOR, EventKind.WARNING, text=text), own_time_s=None)

    def _step_aircraft(self, aircraft: Aircraft, now_s: float) -> list[SwarmMessage]:
        vehicle, uav, local_s = aircraft.vehicle, aircraft.uav, now_s + aircraft.clock_offset_s
        telemetry = vehicle.step(now_s)
        if uav is None or aircraft.autopilot is None:
            return []
        for sample in telemetry:
            aircraft.autopilot.receive(sample, local_s)
        outputs = uav.step(local_s)
        for command in outputs.autopilot:
            vehicle.receive(command, now_s)
        if aircraft.journal is not None and outputs.journal is not None:
            aircraft.journal.save(outputs.journal)
        for event in outputs.events:
            self._record(event, uav.mission_time_s(local_s))
        return outputs.messages

    def _record(self, event: Event, own_time_s: float | None) -> None:
        if own_time_s is not None:
            if self._zero_s is None:
                self._zero_s = self.now_s - own_time_s
            lag_s = self.mission_time_s - own_time_s  # of a group that started later, out of range
            event = replace(event, time_s=self.mission_time_s)
            if event.end_s:
                event = replace(event, start_s=event.start_s + lag_s, end_s=event.end_s + lag_s)
        if self.recorder.add_event(event):
            self._eventful_s = self.now_s
            if self._on_event is not None:
                self._on_event(event)

    def _holdup(self) -> str:
        for name, aircraft in self.aircraft.items():
            if aircraft.uav and (problem := aircraft.uav.snapshot(0.0).problem):
                return f"{name}: {problem}"
        return "the UAVs did not agree"


def simulate(
    mission: Mission,
    *,
    seed: int = 0,
    loss: float = 0.0,
    delay: float = 0.0,
    bandwidth: float | None = None,
    at: Iterable[Line] = (),
    failures: Mapping[str, float] | None = None,
    wind: tuple[float, float] | None = None,
    payload: PayloadFunction | None = None,
    plan: PlanSource | None = None,
    algorithm: str | type[Algorithm] = "cbga",
    refine: bool = True,
    effort: float = 1.0,
    quitting: bool = True,
    team_rewards: bool = True,
    deadline: float | None = None,
) -> FlightRecord:
    """Fly a mission in virtual time. The same seed gives the same record.

    The options are those of `cbga simulate`. `at` lists an operator's commands, each as
    "60 land uav2" or (60, "land uav2"). `failures` gives, by UAV, the mission time at which
    it dies. `wind` is the true wind, whatever the mission forecasts: its speed, and the degrees
    that it blows from. `payload` answers each action that is not PX4's; without it, all succeed.
    Raises InputError if the mission cannot be flown safely, or a command cannot succeed.
    """
    require_flyable(mission)
    if plan is not None:
        mission = cut_as_planned(mission, plan)
    allocation = AllocationSettings(
        algorithm=algorithm,
        quitting=quitting,
        team_rewards=team_rewards,
        effort=effort if refine else 0.0,
        deadline_s=deadline,
    )
    simulation = Simulation(
        mission,
        seed=seed,
        faults=RadioFaults(loss=loss, delay_s=delay, bandwidth_bytes_s=bandwidth),
        settings=flight_settings(mission, allocation, plan),
        payload=payload,
        at=at,
        failures=failures,
        wind=None if wind is None else true_wind(*wind),
    )
    return simulation.run()


def true_wind(speed_m_s: float, from_deg: float) -> Wind:
    """Raises InputError if there can be no such wind."""
    if not (0 <= speed_m_s <= MAX_SPEED_M_S and abs(from_deg) <= 360):
        expected = f"0 to {MAX_SPEED_M_S:g} m/s, from a bearing of -360 to 360°"
        raise InputError(f"wind: expected {expected}, not {speed_m_s:g} m/s from {from_deg:g}°")
    return Wind(speed_m_s, from_deg)


def flight_settings(
    mission: Mission, allocation: AllocationSettings, plan: PlanSource | None
) -> FlightSettings:
    """With a `plan`, the UAVs take that in place of bidding."""
    if plan is None:
        return FlightSettings(allocation=allocation)
    if allocation.algorithm != AllocationSettings.algorithm:
        raise InputError("give either a plan or an algorithm: a plan is flown as it is")
    return FlightSettings(allocation=replace(allocation, algorithm=algorithm_for(mission, plan)))


def _is_down(aircraft: Aircraft) -> bool:
    return not aircraft.vehicle.armed and (aircraft.uav is None or aircraft.uav.finished)


def _longest_quiet_s(mission: Mission) -> float:
    """A bound on how long a UAV may wait, fly and work between two events."""
    mission = mission.in_parts
    slowest = min(mission.agents, key=lambda agent: agent.speed_m_s)
    timing = timing_of(slowest, as_flown(mission.rules))
    places = [task.position for task in mission.tasks]
    ways_s = timing.landings(places, slowest.position).seconds
    work_s = sum(filter(math.isfinite, (task.work_s(timing) for task in mission.tasks)))
    opens_s = max((task.earliest_s for task in mission.tasks), default=0.0)
    work_s += max((t.action.timeout_s or 0.0 for t in mission.tasks if t.action), default=0.0)
    opens_s += max((a.turnaround_s for a in mission.agents if a.swaps), default=0.0)
    return opens_s + work_s + 2 * float(ways_s[ways_s < math.inf].sum())
