"""The whole agent of one UAV, as a state machine with no I/O.

Time, telemetry and messages go in; messages and PX4's inputs come out. The simulator and the ROS
node are two drivers of this one object. `now_s` is any clock that never steps.
"""

from __future__ import annotations

import math
import random
from collections.abc import Mapping
from dataclasses import dataclass

from cbga_ros.allocation.envelope import PROTOCOL_VERSION, Envelope
from cbga_ros.allocation.inbox import Inbox
from cbga_ros.allocation.messages import Bids
from cbga_ros.flight import display
from cbga_ros.flight.clearance import Clearance, fleet_in_reach
from cbga_ros.flight.desk import Desk
from cbga_ros.flight.events import Event, EventKind, PeerView, Snapshot
from cbga_ros.flight.geometry import moved
from cbga_ros.flight.journal import Journal, Memory
from cbga_ros.flight.knowledge import Knowledge
from cbga_ros.flight.messages import Beacon, Fact, FactKind, News, Status
from cbga_ros.flight.news import Newsroom
from cbga_ros.flight.orders import Order, read_order
from cbga_ros.flight.px4 import messages as px4
from cbga_ros.flight.px4.autopilot import Autopilot
from cbga_ros.flight.settings import FlightSettings
from cbga_ros.flight.sortie import Sortie
from cbga_ros.flight.vehicle import Control
from cbga_ros.mission.errors import InputError
from cbga_ros.mission.model import AgentSpec, Mission, Task
from cbga_ros.mission.writer import fingerprint

SwarmMessage = Bids | Beacon | News

_BEACON_S = 0.19  # five a second, whatever the jitter of a 10 Hz or 20 Hz tick
_JOURNAL_S = 5.0
_COUNTER_LEAP = 1000  # more than can have been used since the journal was last written


@dataclass(frozen=True, slots=True)
class Outputs:
    """What one step produces."""

    messages: list[SwarmMessage]
    px4: list[px4.Input]
    events: list[Event]


class Uav:
    """Of the mission's other agents it uses only their number, to know how many to wait for."""

    def __init__(
        self,
        mission: Mission,
        spec: AgentSpec,
        *,
        settings: FlightSettings | None = None,
        boot: int,
        seed: int = 0,
        journal: Journal | None = None,
    ) -> None:
        settings, rules = settings or FlightSettings(), mission.rules
        self._journal = journal
        memory = journal.recovered if journal else Memory()
        leap = _COUNTER_LEAP if memory.status_counter else 0
        self._knowledge = knowledge = Knowledge(
            spec,
            mission.tasks,
            rules,
            settings,
            seed=seed,
            status_counter=memory.status_counter + leap,
            bid_version=memory.bid_version + leap,
        )
        rng = random.Random(f"{seed}/{spec.id}")
        resumed = memory.mission_time_s is not None
        fleet_size = settings.fleet_size or fleet_in_reach(mission.agents, spec, rules.range_m)
        self._boot, self._fingerprint = boot, fingerprint(mission)
        self._inbox = Inbox(spec.id, boot, self._fingerprint, rules.range_m)
        self._newsroom = Newsroom(knowledge.ledger, knowledge.peers, rng)
        self._clearance = Clearance(knowledge, boot, fleet_size, resumed)
        self._sortie = Sortie(knowledge, self._clearance, rng)
        self._desk = Desk(knowledge)
        self.autopilot = Autopilot(rules.origin, spec.position)
        self._state = self.autopilot.state(0.0)
        self._now_s = 0.0
        self._started = False
        self._resume_at_s = memory.mission_time_s
        self._beacon_at_s = -math.inf
        self._journal_at_s = -math.inf
        if resumed and memory.pad:
            knowledge.stand_at(memory.pad)
        for fact in memory.facts:
            knowledge.ledger.learn(fact)
        knowledge.ledger.take_new()

    def receive(self, message: SwarmMessage, now_s: float) -> None:
        """Take a message from the radio. What is foreign or malformed is counted and ignored."""
        knowledge, here = self._knowledge, self._sortie.pilot.last_position
        if not self._inbox.admits(message.envelope, here):
            return
        try:
            if isinstance(message, Beacon):
                delay_s = knowledge.clock.delay_s(message.mission_time_s, now_s)
                velocity_m_s = self._state.velocity_m_s
                was_at = moved(here, velocity_m_s, -delay_s)
                knowledge.traffic.hear(message, was_at, math.hypot(*velocity_m_s), now_s - delay_s)
                if message.mission_time_s >= 0:
                    knowledge.clock.advance_to(message.mission_time_s, now_s)
            elif isinstance(message, News):
                self._newsroom.receive(message, now_s)
            elif self._clearance.may_bid:
                knowledge.allocator.receive(message, now_s)
        except ValueError as error:
            self._inbox.reject(message.envelope, str(error))

    def step(self, now_s: float) -> Outputs:
        """Think and steer. Call 10 to 20 times a second; each call does a bounded amount."""
        knowledge, self._now_s = self._knowledge, now_s
        self._follow_facts(now_s)
        self._follow_inbox(now_s)
        self._state = state = self.autopilot.state(now_s)
        self._follow_start(now_s)
        action, setpoint = self._sortie.step(state, now_s)
        inputs = self.autopilot.step(action, setpoint, now_s)
        self._follow_facts(now_s)
        messages = self._speak(now_s)
        if self._journal is not None and (now_s >= self._journal_at_s or knowledge.events):
            self._journal_at_s = now_s + _JOURNAL_S
            self._journal.save(self._memory(now_s))
        events, knowledge.events = knowledge.events, []
        return Outputs(messages, inputs, events)

    def order(self, order: Order, target: str = "") -> str:
        """Give an order to one UAV or to all. Returns a receipt; raises InputError to refuse."""
        if (
            order is Order.START
            and self._clearance.problem
            and target in ("", self._knowledge.me.id)
        ):
            raise InputError(f"{self._knowledge.me.id} cannot start: {self._clearance.problem}")
        statuses = [self._status(), *self._knowledge.peers.in_contact(self._now_s)]
        return self._desk.order(order, target, statuses)

    def add_task(self, text: str) -> str:
        """Add one task, given as YAML or JSON. Returns a receipt; raises InputError to refuse."""
        return self._desk.add_task(text)

    def cancel_task(self, task_id: str) -> str:
        """Cancel a task. Returns a receipt; raises InputError to refuse."""
        return self._desk.cancel_task(task_id)

    def acknowledged(self, receipt: str) -> tuple[list[str], list[str]]:
        """Who has acknowledged a request, and who has not yet."""
        return self._desk.acknowledged(receipt)

    @property
    def tasks(self) -> Mapping[str, Task]:
        """Every task that it knows of."""
        return self._knowledge.ledger.tasks

    @property
    def finished(self) -> bool:
        """Whether it will not fly again unless something new happens."""
        return self._sortie.is_finished(self._state)

    def task_states(self) -> dict[str, str]:
        """For each task: open, booked, done or cancelled."""
        return display.task_states(self._knowledge, self._sortie.outlook)

    def mission_time_s(self, now_s: float) -> float | None:
        """Seconds since the mission started, or None before that."""
        clock = self._knowledge.clock
        return clock.at(now_s) if clock.running else None

    def swarm(self, now_s: float) -> list[PeerView]:
        """What it knows of each UAV, itself included."""
        return display.swarm(self._knowledge, self._status(), now_s)

    def snapshot(self, now_s: float) -> Snapshot:
        """Its own state, for display."""
        state, sortie, clearance = self._state, self._sortie, self._clearance
        path = display.path(self._knowledge, sortie.outlook)
        waiting = "" if clearance.consented or self.finished else "waiting for the order to start"
        return Snapshot(
            phase=sortie.phase(state),
            mission_time_s=self.mission_time_s(now_s),
            position=state.position,
            task=sortie.duty.job.task.id if sortie.duty.job else "",
            path=path,
            waypoints=display.waypoints(self._knowledge, path, sortie.pilot.last_position),
            battery_fraction=state.battery_fraction,
            problem=clearance.problem or waiting,
            finished=self.finished,
            ignored_messages=self._inbox.ignored,
        )

    def _status(self, counter: int = 0) -> Status:
        return self._sortie.status(self._state, counter, self._now_s)

    def _follow_facts(self, now_s: float) -> None:
        for fact in self._knowledge.ledger.take_new():
            self._newsroom.announce(fact)
            if fact.kind != FactKind.ORDER or self._take_order(fact):
                self._desk.note(fact, now_s)
        self._desk.answer(now_s)

    def _take_order(self, fact: Fact) -> bool:
        """Act on the consent that an order may carry. Returns whether to acknowledge it."""
        clearance = self._clearance
        if fact.subject not in ("", self._knowledge.me.id):
            return False
        order, tokens = read_order(fact)
        if clearance.token in tokens and not clearance.consented:
            if order is Order.RESUME:
                self.autopilot.take_back()
            clearance.consented = True
            self._sortie.begin_again()
        return clearance.consented or order not in (Order.START, Order.RESUME)

    def _follow_inbox(self, now_s: float) -> None:
        for warning in self._inbox.take_warnings():
            self._knowledge.report(now_s, EventKind.WARNING, warning)
        if self._inbox.conflict:
            self._clearance.hear_conflict(self._inbox.conflict, now_s)
            self._inbox.clear_conflict()

    def _follow_start(self, now_s: float) -> None:
        knowledge = self._knowledge
        if self._resume_at_s is not None:
            knowledge.clock.advance_to(self._resume_at_s, now_s)
            self._resume_at_s = None
            text = "its journal holds an unfinished mission, so it waits for the operator"
            knowledge.report(now_s, EventKind.WARNING, text)
        self._clearance.step(self._state, now_s)
        if not self._started and knowledge.clock.running and self._clearance.may_bid:
            self._started = True
            knowledge.allocator.close()
            if knowledge.allocator.schedule:  # a latecomer has yet to hear the plan
                knowledge.report(now_s, EventKind.AGREED, ", ".join(display.path(knowledge, None)))
            knowledge.report(now_s, EventKind.STARTED)

    def _speak(self, now_s: float) -> list[SwarmMessage]:
        knowledge, state, pilot = self._knowledge, self._state, self._sortie.pilot
        envelope = Envelope(
            PROTOCOL_VERSION, self._fingerprint, self._boot, pilot.last_position, knowledge.me.id
        )
        messages: list[SwarmMessage] = []
        if self._clearance.may_bid:
            with knowledge.surviving("bidding", now_s):
                messages += knowledge.allocator.step(envelope, now_s)
        # With no position it sends no beacon, so that its neighbours give it a wide berth.
        beacon_due = now_s >= self._beacon_at_s and state.position is not None
        news_due = self._newsroom.is_due(now_s)
        if not (beacon_due or news_due):
            return messages
        status = self._status(knowledge.peers.next_counter())
        if news_due:
            messages += self._newsroom.publish(envelope, None if state.position else status, now_s)
        if beacon_due:
            self._beacon_at_s = now_s + _BEACON_S
            job, time_s = self._sortie.duty.job, self.mission_time_s(now_s)
            beacon = Beacon(
                envelope,
                status,
                mission_time_s=-1.0 if time_s is None else time_s,
                work_start_s=job.own_start_s if job else 0.0,
                velocity_m_s=state.velocity_m_s,
                goal=pilot.goal,
                precedence=int(pilot.precedence),
                job=job.key if job else 0,
                armed=state.armed,
            )
            messages.append(beacon)
        return messages

    def _memory(self, now_s: float) -> Memory:
        knowledge = self._knowledge
        return Memory(
            knowledge.peers.counter,
            knowledge.allocator.version,
            self.mission_time_s(now_s),
            knowledge.me.position,
            tuple(knowledge.ledger.facts),
            finished=self.finished and self._state.control is not Control.RELEASED,
        )
