"""Chooses what the UAV does next: obey, save its battery, work, listen for news, or land."""

from __future__ import annotations

import math
from collections import Counter

from cbga_ros.flight.errand import Errand
from cbga_ros.flight.events import EventKind
from cbga_ros.flight.geometry import at_height, ground_distance_m
from cbga_ros.flight.job import Job
from cbga_ros.flight.knowledge import LANDING_S, Knowledge
from cbga_ros.flight.limits import DESCENT_M_S
from cbga_ros.flight.messages import FactKind, Phase
from cbga_ros.flight.orders import Order
from cbga_ros.flight.outlook import Outlook
from cbga_ros.flight.pilot import Pilot
from cbga_ros.flight.vehicle import VehicleState
from cbga_ros.mission.model import Point

_AT_THE_GOAL_M = 15.0
_MAX_ATTEMPTS = 5
_OTHER_END_M = 2.0
_HOLD = Errand(Phase.HOLDING)
_LAND_HERE = Errand(Phase.LANDING, land=True)


class Duty:
    """The priorities of one UAV in flight, highest first in `errand`."""

    def __init__(self, knowledge: Knowledge, pilot: Pilot) -> None:
        self._knowledge = knowledge
        self._pilot = pilot
        self._attempts: Counter[str] = Counter()
        self._spare_errand = _HOLD
        self._stranded = False
        self.job: Job | None = None
        self.quit_because = ""  # it takes no more tasks on this flight
        self.needed = True

    def begin_again(self) -> None:
        """For a new flight."""
        self.quit_because, self._stranded, self.needed = "", False, True

    def obeys_an_order_to_stop(self) -> bool:
        """Whether the operator has taken it off the mission. A paused swarm keeps its plan."""
        ledger = self._knowledge.ledger
        paused_alone = ledger.order is Order.PAUSE and ledger.order_is_mine_alone
        return paused_alone or ledger.order in (Order.RETURN, Order.LAND)

    def review(
        self, outlook: Outlook, state: VehicleState, deadline_s: float, needed: bool, now_s: float
    ) -> None:
        """Call with each new outlook."""
        here = state.position
        if here is None:
            self.needed = False
            return
        if state.armed:
            self._check_reserves(here, deadline_s - outlook.time_s, now_s)
            self._check_progress(here, now_s)
        path = outlook.path(self._knowledge.me.id)
        booking = path[0] if path else None
        job = self.job
        if job is None or not job.working:
            if booking is None:
                self.job = None
            elif job is None or (job.task.id, job.booking.team) != (booking.task, booking.team):
                self.job = Job(self._knowledge, booking)
        # Others wait for its news at the rally point, and would not hear it from its end.
        places, end = self._knowledge.places, self._knowledge.me.end or here
        awaited = bool(outlook.absent) and not places.hears_rally(end, outlook.rally)
        self.needed = needed or awaited or bool(path)
        self._spare_errand = self._choose_spare_errand(outlook, state, here, awaited)

    def errand(self, outlook: Outlook, state: VehicleState, now_s: float) -> Errand:
        """What the pilot should do now."""
        knowledge, order = self._knowledge, self._knowledge.ledger.order
        if order is Order.LAND or self._stranded:
            self.drop_job("it was ordered to land", now_s)
            return _LAND_HERE
        if order is Order.RETURN or self.quit_because:
            self.drop_job(self.quit_because or "it was ordered to return", now_s)
            return self._go_to_end(ordered=order is Order.RETURN) if state.armed else _HOLD
        if order is Order.PAUSE:
            self.drop_job("it was ordered to pause", now_s)
            return _HOLD
        job = self.job
        if job is None or state.position is None:
            return self._spare_errand
        if not knowledge.ledger.is_open(job.task.id):
            done = job.task.id in knowledge.ledger.done
            self.drop_job("others did it" if done else "it was cancelled", now_s)
            return _HOLD
        errand = job.step(state, outlook, now_s)
        if job.failure:
            self._attempts[job.task.id] += 1
            if self._attempts[job.task.id] >= _MAX_ATTEMPTS:
                self._abandon(job, f"broken off {_MAX_ATTEMPTS} times: {job.failure}")
            self.drop_job(job.failure, now_s)
        return errand

    def drop_job(self, why: str, now_s: float) -> None:
        """Leave the task at hand. Work that is broken off is done again whole."""
        if self.job is not None:
            self.job.close(why, now_s)
            self.job, self._spare_errand = None, _HOLD

    def _check_reserves(self, here: Point, left_s: float, now_s: float) -> None:
        knowledge = self._knowledge
        end = knowledge.me.end or at_height(here, knowledge.ground_m)
        speed_m_s = knowledge.me.speed_m_s * max(self._pilot.guidance.pace, 0.2)
        over_end_m = max(here[2] - knowledge.places.transit_height_m(end[2]), 0.0)
        way_s = max(knowledge.distance_m(here, end) / speed_m_s, over_end_m / DESCENT_M_S)
        if way_s < math.inf and left_s <= way_s + LANDING_S:
            self._quit("its battery or endurance is running out", now_s)

    def _check_progress(self, here: Point, now_s: float) -> None:
        pilot = self._pilot
        if not pilot.navigator.stalled:
            return
        pilot.navigator.forget_progress()
        if self.job is not None and math.dist(here, self.job.station) < _AT_THE_GOAL_M:
            self._abandon(self.job, "its station could not be reached")
        else:
            self._stranded = bool(self.quit_because)  # it cannot even get home
            self._quit("it makes no headway", now_s)

    def _quit(self, why: str, now_s: float) -> None:
        if not self.quit_because:
            self.quit_because = why
            self._knowledge.report(now_s, EventKind.RETURNING, why)

    def _abandon(self, job: Job, why: str) -> None:
        self._knowledge.ledger.state(FactKind.CANCELLED, job.task.id, why)

    def _choose_spare_errand(
        self, outlook: Outlook, state: VehicleState, here: Point, awaited: bool
    ) -> Errand:
        me, places = self._knowledge.me, self._knowledge.places
        if not self.needed:
            elsewhere = me.end is not None and ground_distance_m(here, me.end) > _OTHER_END_M
            return self._go_to_end(ordered=False) if state.armed or elsewhere else _HOLD
        if not state.armed and not (awaited and not places.hears_rally(here, outlook.rally)):
            return _HOLD
        if me.end is None and places.hears_rally(here, outlook.rally):
            return _HOLD
        post = places.post(me.end or me.position, outlook.rally)
        post = at_height(post, places.transit_height_m((me.end or me.position)[2]))
        far = ground_distance_m(here, post) > _AT_THE_GOAL_M
        return Errand(Phase.RETURNING if far else Phase.HOLDING, post)

    def _go_to_end(self, *, ordered: bool) -> Errand:
        me = self._knowledge.me
        end = me.end or (me.position if ordered else None)
        return Errand(Phase.RETURNING, end, land=True)
