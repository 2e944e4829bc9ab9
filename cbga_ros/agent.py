"""The whole agent of one UAV, as a state machine with no I/O.

Time, telemetry and messages go in; messages and the autopilot's inputs come out. The simulator and
the ROS node are two drivers of this one object. `now_s` is any clock that never steps.
"""

import math
import random
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

from cbga_ros.allocation.allocator import Allocator
from cbga_ros.allocation.consensus.envelope import PROTOCOL_VERSION, Envelope
from cbga_ros.allocation.consensus.inbox import Inbox
from cbga_ros.allocation.consensus.messages import Bids
from cbga_ros.allocation.schedule import Booking
from cbga_ros.autopilot.interface import Autopilot, Control
from cbga_ros.execution.actions.devices import DeviceWatch
from cbga_ros.execution.actions.runner import ActionRunner
from cbga_ros.execution.awareness import Awareness
from cbga_ros.execution.battery import BatteryGauge
from cbga_ros.execution.conditions import Conditions
from cbga_ros.execution.consent import Consent
from cbga_ros.execution.executor import Executor
from cbga_ros.execution.flight.beacons import Beacons
from cbga_ros.execution.flight.detours import Detours
from cbga_ros.execution.flight.states import (
    AwaitingStart,
    Resting,
    Standby,
    State,
    Swapping,
)
from cbga_ros.execution.incidents import IncidentWatch
from cbga_ros.execution.keeping_out import KeepingOut, dangers_of
from cbga_ros.execution.lookahead.outlook import Outlook
from cbga_ros.execution.preflight import Preflight, fleet_in_reach
from cbga_ros.execution.safety.monitor import SafetyMonitor
from cbga_ros.execution.settings import FlightSettings
from cbga_ros.execution.snapshot import PeerView, Snapshot, peer_view, task_states, waypoints
from cbga_ros.execution.start import MissionStart
from cbga_ros.execution.swap import BatterySwap
from cbga_ros.execution.traffic.surroundings import Traffic
from cbga_ros.geometry.vectors import moved
from cbga_ros.guidance.ownship import Ownship
from cbga_ros.guidance.pilot import Pilot
from cbga_ros.mission.airspace.failsafes import failsafes_of
from cbga_ros.mission.airspace.places import Places
from cbga_ros.mission.energy import with_own_reserve
from cbga_ros.mission.model import AgentSpec, Mission
from cbga_ros.mission.tasks.parts import undivided
from cbga_ros.mission.writer import fingerprint
from cbga_ros.payload.interface import Payload
from cbga_ros.swarm.clock import MissionClock
from cbga_ros.swarm.events import Event, EventKind, EventLog
from cbga_ros.swarm.facts import FactLog
from cbga_ros.swarm.journal import JournalState
from cbga_ros.swarm.messages import ON_THE_GROUND, Beacon, Fact, FactKind, News, Status
from cbga_ros.swarm.news import NewsExchange
from cbga_ros.swarm.orders import Order, Ticket
from cbga_ros.swarm.peers import HeardBeacon, Peer, Peers
from cbga_ros.swarm.requests import OperatorRequests

SwarmMessage = Bids | Beacon | News

_JOURNAL_S = 5.0  # at the least; a restart sets mission time back by no more
_COUNTER_LEAP = 1000  # more than can have been used since the journal was last written


Output = TypeVar("Output")


@dataclass
class Outputs(Generic[Output]):
    """What one step produces."""

    messages: list[SwarmMessage]
    autopilot: Sequence[Output]
    events: list[Event]
    journal: JournalState | None  # to be stored, if it is time for that


class Agent(Generic[Output]):
    """Builds the parts of one UAV's software, and steps them in order.

    Of the mission's other agents it reads only the pads: to know how many to wait for, and what
    PX4 will do with each if its node dies.
    """

    def __init__(
        self,
        mission: Mission,
        spec: AgentSpec,
        autopilot: Autopilot[Output],
        payload: Payload,
        *,
        settings: FlightSettings | None = None,
        boot: int,
        seed: int = 0,
        stored: JournalState | None = None,
        mission_id: int | None = None,
    ) -> None:
        """`stored` is its journal from before a restart.

        `mission_id` tells this flight's messages from others'. By default, its fingerprint.
        """
        settings, rules = settings or FlightSettings(), mission.rules
        stored = stored or JournalState()
        leap = _COUNTER_LEAP if stored.status_counter else 0
        resumed, rng = stored.mission_time_s is not None, random.Random(f"{seed}/{spec.id}")
        self._autopilot = autopilot
        self._boot = boot
        self._fingerprint = fingerprint(mission) if mission_id is None else mission_id
        reserve = rules.reserve if settings.battery_reserve is None else settings.battery_reserve
        battery = BatteryGauge(spec, reserve)
        spec = with_own_reserve(spec, reserve, rules)
        self._own = own = Ownship(spec)
        self._places = places = Places(rules)
        self._inbox = Inbox(spec.id, boot, self._fingerprint, rules.range_m)
        self._allocator = allocator = Allocator(
            spec,
            mission.in_parts.tasks,
            rules,
            seed=seed,
            settings=settings.allocation,
            first_version=stored.bid_version + leap,
        )
        self._clock = clock = MissionClock()
        self._facts = facts = FactLog(spec.id, mission.tasks, rules)
        self._peers = peers = Peers(spec.id, stored.status_counter + leap)
        self._events = events = EventLog(spec.id, clock)
        self._news = NewsExchange(facts, peers, rng)
        self._requests = OperatorRequests(
            spec.id, rules, clock, facts, peers, events, auto_start=settings.auto_start
        )
        self._rules = rules
        self._failsafes = failsafes = failsafes_of(mission)
        traffic = Traffic(spec, places, peers, allocator, failsafes, facts.homes)
        self._pilot = Pilot(own, places, traffic, rng)
        self._beacons = Beacons(self._pilot, clock)
        size = settings.fleet_size or fleet_in_reach(mission.agents, spec, rules.range_m)
        conditions = Conditions(own, places)
        awareness = Awareness(own, places, conditions, clock, facts, peers, events)
        self._preflight = Preflight(
            awareness, settings, traffic, failsafes, fleet_size=size, resumed=resumed
        )
        self._monitor = SafetyMonitor(own, places, conditions, battery, events)
        self._swap = BatterySwap(own, battery, dock=settings.dock, has_flown=resumed)
        self._incidents = IncidentWatch(awareness)
        self._outlook = Outlook(
            awareness, allocator, traffic, self._news, has_dock=settings.dock, seed=seed
        )
        self._keeping_out = KeepingOut(
            awareness, [part.follow_the_fence for part in (conditions, self._monitor, self._pilot)]
        )
        self._executor = Executor(
            _first_state(spec, stored, auto_start=settings.auto_start),
            awareness,
            plan=allocator,
            outlook=self._outlook,
            monitor=self._monitor,
            preflight=self._preflight,
            pilot=self._pilot,
            swap=self._swap,
            incidents=self._incidents,
            detours=Detours(awareness, allocator, self._monitor, self._keeping_out),
            boot=boot,
        )
        self._consent = Consent(
            awareness,
            self._executor,
            requests=self._requests,
            preflight=self._preflight,
            monitor=self._monitor,
            swap=self._swap,
            take_back=autopilot.take_back,
        )
        self._devices = DeviceWatch(spec, payload, facts, events)
        self._actions = ActionRunner(payload, self._add_find, events)
        self._start = MissionStart(
            awareness,
            allocator=allocator,
            preflight=self._preflight,
            devices=self._devices,
            executor=self._executor,
            outlook=self._outlook,
            keeping_out=self._keeping_out,
            monitor=self._monitor,
            swap=self._swap,
            resume_at_s=stored.mission_time_s,
        )
        self._state = autopilot.state(0.0)
        self._now_s = 0.0
        self._recuts = 0  # that the allocator has been told of
        self._complaints_told = 0
        self._journal_at_s = -math.inf
        if resumed and stored.pad:
            self._start.stand_at(stored.pad)
        for fact in stored.facts:
            facts.learn(fact)
        facts.take_new()

    def receive(self, message: SwarmMessage, now_s: float) -> None:
        """Take a message from the radio. What is foreign or malformed is counted and ignored."""
        here = self._monitor.last_position
        if not self._inbox.admits(message.envelope, here):
            return
        try:
            if isinstance(message, Beacon):
                delay_s = self._clock.delay_s(message.mission_time_s, now_s)
                velocity_m_s = self._state.velocity_m_s
                was_at = moved(here, velocity_m_s, -delay_s)
                heard = HeardBeacon(message, now_s - delay_s, was_at, math.hypot(*velocity_m_s))
                self._peers.hear_beacon(heard)
                if message.mission_time_s >= 0:
                    self._clock.advance_to(message.mission_time_s, now_s)
            elif isinstance(message, News):
                self._news.receive(message, now_s)
            elif self._preflight.may_bid:
                self._allocator.receive(message, now_s)
        except ValueError as error:
            self._inbox.reject(message.envelope, str(error))
        except Exception as error:
            self._monitor.note_fault("reading a message", error, now_s)

    def step(self, now_s: float) -> Outputs[Output]:
        """Think and steer. Call 10 to 20 times a second; each call does a bounded amount.

        Only the autopilot can make it raise. A fault in any other part brings the UAV home.
        """
        self._now_s, guarding = now_s, self._monitor.guarding
        with guarding("following the swarm", now_s):
            self._follow_facts(now_s)
            self._follow_inbox(now_s)
        self._state = state = self._autopilot.state(now_s)
        with guarding("the checks before flight", now_s):
            self._start.step(state, now_s)
        action, setpoint = self._executor.step(state, now_s)
        with guarding("the task's action", now_s):
            self._actions.step(self._executor.attempt, now_s)
        inputs = self._autopilot.step(action, setpoint, now_s)
        with guarding("following the swarm", now_s):
            self._incidents.step(state, now_s)
            self._follow_facts(now_s)
        messages = self._messages(now_s)
        events, journal = self._events.take(), None
        if now_s >= self._journal_at_s or events:
            self._journal_at_s = now_s + _JOURNAL_S
            with guarding("the journal", now_s):
                journal = self._journal_state(now_s)
        return Outputs(messages, inputs, events, journal)

    def order(self, order: Order, target: str = "", ticket: Ticket | None = None) -> str:
        """Give an order to one UAV or to all. Returns a receipt; raises InputError to refuse.

        With no `ticket` it is a new order, given now.
        """
        self._consent.require_able(order, target)
        return self._requests.order(order, target, self._status(), self._now_s, ticket)

    def add_task(self, text: str) -> str:
        """Add one task, given as YAML or JSON. Returns a receipt; raises InputError to refuse."""
        return self._requests.add_task(text, self._fleet(), self._now_s)

    def cancel_task(self, task_id: str) -> str:
        """Cancel a task. Returns a receipt; raises InputError to refuse."""
        return self._requests.cancel_task(task_id, self._now_s)

    def keep_out(self, text: str) -> str:
        """Declare a keep-out, as YAML or JSON. Returns a receipt; raises InputError to refuse."""
        receipt, zone = self._requests.keep_out(text, self._now_s)
        tasks = [task for task in self._facts.tasks.values() if self._facts.definition_of(task.id)]
        added = [point for task in tasks for point in task.points]
        dangers = dangers_of(zone, self._rules, self._fleet(), self._failsafes, added)
        self._requests.remarks[receipt] = list(dangers)
        return receipt

    def lift_keep_out(self, zone_id: str) -> str:
        """Take such a keep-out away. Returns a receipt; raises InputError to refuse."""
        return self._requests.lift_keep_out(zone_id, self._now_s)

    def remarks(self, receipt: str) -> list[str]:
        """What the giver of a request that this UAV took must know, although it stands."""
        return self._requests.remarks.get(receipt, [])

    def acknowledged(self, receipt: str) -> tuple[list[str], list[str]]:
        """Who has acknowledged a request, and who has not yet."""
        return self._requests.acknowledged(receipt)

    @property
    def finished(self) -> bool:
        """Whether it will not fly again unless something new happens."""
        return self._executor.status.is_finished(self._state, self._now_s)

    def task_states(self) -> dict[str, str]:
        """For each task and each pass of an area: open, booked, done or cancelled."""
        return task_states(self._facts, self._outlook.bookings)

    def known_facts(self) -> Mapping[Fact, int]:
        """Every fact in the order in which it was learnt, with its bucket of the digest."""
        return self._facts.buckets

    def timetable(self) -> list[Booking]:
        """What is left of the swarm's plan, with the starts that it now expects."""
        return self._outlook.timetable()

    def airborne(self, now_s: float) -> list[str]:
        """The UAVs in contact that may be in the air, itself included."""
        state, peers = self._state, self._peers
        others = [s.uav for s in peers.in_contact(now_s) if s.phase not in ON_THE_GROUND]
        return [self._own.spec.id] * (state.armed or state.control is Control.STARTING) + others

    def call_home(self) -> None:
        """Its mission has been replaced. An order to hold or to land stands."""
        if self._facts.order not in (Order.RETURN, Order.LAND, Order.PAUSE):
            self.order(Order.RETURN, self._own.spec.id)

    def incidents(self) -> list[str]:
        """Every takeover and breach in the swarm that it has heard of."""
        return list(self._facts.incidents)

    def mission_time_s(self, now_s: float) -> float | None:
        """Seconds since the mission started, or None before that."""
        clock = self._clock
        return clock.at(now_s) if clock.running else None

    def swarm(self, now_s: float) -> list[PeerView]:
        """What it knows of each UAV, itself included."""
        peers = [Peer(self._status(), now_s), *self._peers.by_id.values()]
        return sorted((peer_view(peer, now_s) for peer in peers), key=lambda view: view.uav)

    def snapshot(self, now_s: float) -> Snapshot:
        """Its own state, for display."""
        state, status, outlook = self._state, self._executor.status, self._outlook
        path = outlook.path()
        tasks = (b.oriented(self._facts.tasks[b.task]) for b in outlook.bookings if b.task in path)
        return Snapshot(
            phase=status.phase(state),
            mission_time_s=self.mission_time_s(now_s),
            position=state.position,
            task=undivided(status.task.task.id) if status.task else "",
            path=tuple(dict.fromkeys(undivided(n) for n in path if n not in self._facts.errands)),
            waypoints=waypoints(self._monitor.last_position, tasks, self._own.spec, self._places),
            battery_fraction=state.battery_fraction,
            problem=self._preflight.problem or self._awaited(),
            finished=self.finished,
            ignored_messages=self._inbox.ignored,
        )

    def _awaited(self) -> str:
        """What a person must do before it flies, if anything."""
        state = self._executor.machine.state
        is_content = isinstance(state, Resting) and not state.is_asking
        if is_content or self.finished or not self._executor.is_locked:
            return ""
        if isinstance(state, Swapping):
            return f"waiting for {self._swap.awaited}"
        lack = f"; {self._devices.problem}" if self._devices.lacks else ""
        return f"waiting for the order to start{lack}"

    def _fleet(self) -> list[AgentSpec]:
        return list(self._allocator.roster.values())

    def _add_find(self, text: str, now_s: float) -> None:
        self._requests.add_find(text, self._fleet(), now_s)

    def _status(self, counter: int = 0) -> Status:
        return self._executor.status.now(self._state, counter, self._now_s)

    def _follow_facts(self, now_s: float) -> None:
        if self._recuts != self._facts.recuts:
            self._recuts = self._facts.recuts
            self._allocator.replace_tasks(self._facts.given_in_parts())
        self._keeping_out.step(self._monitor.last_position)
        for fact in self._facts.take_new():
            self._news.announce(fact)
            if fact.kind == FactKind.KEEP_OUT:
                self._keeping_out.hear(fact)
            elif fact.kind != FactKind.ORDER or self._consent.take(fact, self._state, now_s):
                self._requests.note(fact, now_s)
        for fact in self._keeping_out.take_promised(self._state):
            self._requests.note(fact, now_s)
        self._requests.answer(now_s)

    def _follow_inbox(self, now_s: float) -> None:
        for warning in self._inbox.take_warnings():
            self._events.report(now_s, EventKind.WARNING, warning)
        for complaint in list(self._allocator.complaints.values())[self._complaints_told :]:
            self._complaints_told += 1
            self._events.report(now_s, EventKind.WARNING, complaint)
        if self._inbox.conflict:
            self._preflight.hear_conflict(self._inbox.conflict, now_s)
            self._inbox.clear_conflict()

    def _messages(self, now_s: float) -> list[SwarmMessage]:
        state, monitor = self._state, self._monitor
        envelope = Envelope(
            PROTOCOL_VERSION,
            self._fingerprint,
            self._boot,
            monitor.last_position,
            self._own.spec.id,
        )
        messages: list[SwarmMessage] = []
        if self._preflight.may_bid:
            with self._events.surviving("bidding", now_s):
                messages += self._allocator.step(envelope, now_s)
        with monitor.guarding("speaking to the swarm", now_s):
            beacon_due, news_due = self._beacons.is_due(state, now_s), self._news.is_due(now_s)
            if beacon_due or news_due:
                status = self._status(self._peers.next_counter())
            if beacon_due:  # first, since the others keep clear by it whatever else fails
                task, gives_way = self._executor.status.task, not monitor.is_flying_alone
                messages.append(
                    self._beacons.publish(envelope, status, state, task, now_s, gives_way=gives_way)
                )
            if news_due:
                messages += self._news.publish(envelope, None if state.position else status, now_s)
        return messages

    def _journal_state(self, now_s: float) -> JournalState:
        is_released = self._state.control is Control.RELEASED
        swapping = self._executor.swapping
        return JournalState(
            self._peers.counter,
            self._allocator.version,
            self.mission_time_s(now_s),
            self._own.stated.position,
            tuple(self._facts.buckets),
            finished=self.finished and not (is_released or self._outlook.duty.is_on_call),
            swap_due_s=swapping.due_s if swapping else None,
        )


def _first_state(spec: AgentSpec, stored: JournalState, *, auto_start: bool) -> State:
    """A node that carries on from its journal never takes off by itself."""
    if spec.swaps and stored.swap_due_s is not None:
        return Swapping(due_s=stored.swap_due_s)
    return Standby() if auto_start and stored.mission_time_s is None else AwaitingStart()
