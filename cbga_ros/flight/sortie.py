"""One UAV's part in a mission under way: look ahead, watch the others, bid again, and fly."""

from __future__ import annotations

import math
import random

from cbga_ros.flight.battery import BatteryGauge
from cbga_ros.flight.clearance import Clearance
from cbga_ros.flight.duty import Duty
from cbga_ros.flight.errand import Errand
from cbga_ros.flight.events import EventKind
from cbga_ros.flight.knowledge import LANDING_S, Knowledge
from cbga_ros.flight.messages import Phase, Status
from cbga_ros.flight.orders import Order
from cbga_ros.flight.outlook import Outlook
from cbga_ros.flight.peers import CONTACT_S
from cbga_ros.flight.pilot import Pilot
from cbga_ros.flight.replanning import Replanning
from cbga_ros.flight.vehicle import Action, Control, Setpoint, VehicleState
from cbga_ros.flight.verdicts import Verdicts
from cbga_ros.flight.watch import Watch

_REVIEW_S = 1.0
_CATCH_UP_S = 10.0  # a newcomer listens this long for the plan, and for who is in it
_SLOW_PACE = 0.8
_STAY = Errand(Phase.READY)


class Sortie:
    """Steps the parts that fly the mission, and sums them up as this UAV's status."""

    def __init__(self, knowledge: Knowledge, clearance: Clearance, rng: random.Random) -> None:
        self._knowledge = knowledge
        self._clearance = clearance
        self._battery = BatteryGauge(knowledge.settings.battery_reserve)
        self._watch = Watch(knowledge)
        self._replanning = Replanning(knowledge)
        self._verdicts = Verdicts(knowledge)
        self._review_at_s = -math.inf
        self._reviewed: tuple[object, ...] = ()
        self._behind_since_s = math.inf
        self._skipped: set[str] = set()
        self._released = False
        self._stood_down = False
        self.pilot = Pilot(knowledge, rng)
        self.duty = Duty(knowledge, self.pilot)
        self.outlook: Outlook | None = None

    def begin_again(self) -> None:
        """The operator has let it fly anew."""
        self._stood_down = False
        self.duty.begin_again()

    def step(self, state: VehicleState, now_s: float) -> tuple[Action, Setpoint | None]:
        """The flight command for this instant."""
        knowledge = self._knowledge
        self._follow_control(state, now_s)
        tick = now_s >= self._review_at_s
        if tick:
            self._review_at_s = now_s + _REVIEW_S
            self._battery.sample(state, now_s)
        if not (knowledge.clock.running and self._clearance.may_bid):
            return self.pilot.step(_STAY, state, now_s)

        ledger = knowledge.ledger
        seen = (knowledge.allocator.schedule, len(ledger.facts), self.duty.job is None)
        if self.outlook is None or tick or seen != self._reviewed:
            self.outlook = self._review(state, tick, now_s)
            self._reviewed = (*seen[:2], self.duty.job is None)
        self._replanning.think(self.outlook, now_s)
        may_fly = self._clearance.consented and (state.armed or not self._clearance.problem)
        errand = self.duty.errand(self.outlook, state, now_s) if may_fly else _STAY
        command = self.pilot.step(errand, state, now_s)
        if self.pilot.landing and not self.duty.obeys_an_order_to_stop():
            self.duty.quit_because = self.duty.quit_because or "it is landing"
        if self.pilot.take_touchdown():
            self._stood_down = True
            self._clearance.withdraw()
            knowledge.report(now_s, EventKind.LANDED)
        return command

    def phase(self, state: VehicleState) -> Phase:
        """What it is doing."""
        if state.control is Control.RELEASED:
            return Phase.RELEASED
        if state.armed or state.control is Control.STARTING:
            return self.pilot.phase
        return Phase.LANDED if self._stood_down else self._clearance.phase

    def is_finished(self, state: VehicleState) -> bool:
        """Whether it will not fly again unless something new happens."""
        if state.control is Control.RELEASED or self._stood_down:
            return True
        if state.armed or self.pilot.wants_to_fly:
            return False
        if self._knowledge.ledger.order in (Order.RETURN, Order.LAND):
            return True
        return self.outlook is not None and not self.duty.needed

    def status(self, state: VehicleState, counter: int, now_s: float) -> Status:
        """Its word about itself."""
        knowledge, job = self._knowledge, self.duty.job
        time_s, pace = knowledge.clock.at(now_s), self.pilot.guidance.pace
        deadline_s = self._deadline_s(time_s)
        free_at_s = time_s
        if job is not None and job.working:
            free_at_s = max(job.own_start_s + job.task.work_s(knowledge.rules.leg_margin_s), time_s)
        available = (
            self._clearance.consented
            and not (self._clearance.problem or self.duty.quit_because)
            and not self.duty.obeys_an_order_to_stop()
            and deadline_s > time_s + LANDING_S
        )
        return Status(
            counter=counter,
            token=self._clearance.token,
            age_s=0.0,
            position=state.position or self.pilot.last_position,
            free_at_s=free_at_s,
            deadline_s=deadline_s,
            speed_m_s=knowledge.me.speed_m_s * (max(pace, 0.1) if pace < _SLOW_PACE else 1.0),
            battery_fraction=-1.0 if state.battery_fraction is None else state.battery_fraction,
            phase=int(self.phase(state)),
            available=available,
            uav=knowledge.me.id,
            task=job.task.id if job else "",
        )

    def _deadline_s(self, time_s: float) -> float:
        return min(self._knowledge.me.endurance_s, time_s + self._battery.seconds_left)

    def _follow_control(self, state: VehicleState, now_s: float) -> None:
        released = state.control is Control.RELEASED
        if released and not self._released:
            self._clearance.withdraw()
            self.duty.drop_job(state.problem, now_s)
            self._knowledge.report(now_s, EventKind.RELEASED, state.problem)
        self._released = released

    def _review(self, state: VehicleState, tick: bool, now_s: float) -> Outlook:
        knowledge = self._knowledge
        own = self.status(state, 0, now_s)
        outlook = Outlook(knowledge, own, now_s)
        if tick and self._watch.review(outlook, own.position, now_s):
            outlook = Outlook(knowledge, own, now_s)
        catching_up = self._is_catching_up(now_s)
        if knowledge.ledger.order is not Order.PAUSE and not catching_up:
            self._replanning.review(outlook, now_s)
        needed = (
            catching_up
            or self._replanning.busy
            or self._verdicts.may_be_needed(outlook, self._watch.may_come_back(now_s))
        )
        self.duty.review(outlook, state, own.deadline_s, needed, now_s)
        if own.available and not (self.duty.needed or outlook.unbooked <= self._skipped):
            self._report_skipped(self._verdicts.reasons(outlook, outlook.workers), now_s)
        elif own.available:
            self._report_skipped(outlook.hopeless, now_s)
        return outlook

    def _is_catching_up(self, now_s: float) -> bool:
        """Replanning with half the picture would rob UAVs that it has yet to hear of."""
        knowledge = self._knowledge
        if knowledge.clock.at(now_s) < CONTACT_S:  # relayed statuses may predate the start
            return True
        allocator = knowledge.allocator
        named = {uav for booking in allocator.schedule for uav in booking.team}
        known = allocator.roster.keys() & knowledge.peers.by_id.keys() | {knowledge.me.id}
        if named <= known and (named or not knowledge.ledger.tasks):
            self._behind_since_s = math.inf
            return False
        self._behind_since_s = min(self._behind_since_s, now_s)
        return now_s - self._behind_since_s < _CATCH_UP_S

    def _report_skipped(self, reasons: dict[str, str], now_s: float) -> None:
        for task_id, reason in reasons.items():
            if task_id not in self._skipped:
                self._skipped.add(task_id)
                self._knowledge.report(now_s, EventKind.TASK_SKIPPED, reason, task=task_id)
