"""One booking being flown: get there, wait for what it needs, work, and see it finished."""

from __future__ import annotations

import math

from cbga_ros.allocation.schedule import Booking
from cbga_ros.flight.errand import Errand, Right
from cbga_ros.flight.events import EventKind
from cbga_ros.flight.geometry import at_height, distance_to_segment_m
from cbga_ros.flight.knowledge import Knowledge
from cbga_ros.flight.ledger import Completion, checksum
from cbga_ros.flight.messages import FactKind, Phase
from cbga_ros.flight.outlook import WINDOW_SLACK_S, Outlook
from cbga_ros.flight.traffic import SILENT_S
from cbga_ros.flight.vehicle import VehicleState
from cbga_ros.mission.model import Point

_ARRIVED_M = 0.8
_ARRIVED_M_S = 0.8
_DRIFT_M = 0.25  # of an aircraft that holds its place
_CORNER_M = 1.0
_OFF_ROUTE_M = 3.0
_FRESH_S = 1.0
_LISTENING_SHARE = 0.6  # of the range
_TAKE_OFF_LEAD_S = 20.0
_READY_LEAD_S = 2.0
_NEWS_S = 15.0  # for word of the end to come through a poor radio


def job_key(booking: Booking) -> int:
    """Equal only for UAVs that mean the same task with the same team."""
    return checksum(booking.task, *booking.team)


def _west_to_east(place: Point) -> tuple[float, float]:
    return round(place[0], 3), place[1]  # rounded, as computers differ in a cosine's last digit


class Job:
    """A team starts when each member has heard that all are on station.

    The common start is the latest member's. The task is done when every member has been heard
    working at or after the common end, so a lost teammate can never be counted as present.
    """

    def __init__(self, knowledge: Knowledge, booking: Booking) -> None:
        self._knowledge = knowledge
        self.booking = booking
        self.key = job_key(booking)
        self.task = task = knowledge.ledger.tasks[booking.task]
        places, ground_m = knowledge.places, knowledge.ground_m
        self._centre = places.hover_point(task.position, ground_m)
        # West to east in the order of their pads, so that teammates seldom have to cross.
        roster = knowledge.allocator.roster
        seats = sorted(booking.team, key=lambda uav: (roster[uav].position, uav))
        stations = sorted(places.stations(self._centre, len(seats)), key=_west_to_east)
        self.station = stations[seats.index(knowledge.me.id)]
        # A station that the ground or the fence has moved leaves less room for error.
        spare_m = places.reach_m(len(seats)) - math.dist(self.station, task.position)
        self._leeway_m = min(max(spare_m - _DRIFT_M, _DRIFT_M), 2 * _ARRIVED_M)
        self._arrived = False
        self._route = [self.station, *(places.hover_point(p, ground_m) for p in task.route)]
        self._mates = [uav for uav in booking.team if uav != knowledge.me.id]
        self._seeking = False
        self._waiting_for = ""
        self._stretch = 0
        self._started_at_s: float | None = None  # local time, as mission time may step forward
        self._mates_seen: dict[str, tuple[float, float]] = {}  # start, and last time at work
        self._closed = False
        self.failure = ""  # why the work was broken off

    @property
    def working(self) -> bool:
        """Whether the work has begun."""
        return self._started_at_s is not None

    @property
    def own_start_s(self) -> float:
        """When this UAV began to work, in mission time."""
        return self._knowledge.clock.at(self._started_at_s) if self._started_at_s is not None else 0

    def step(self, state: VehicleState, outlook: Outlook, now_s: float) -> Errand:
        """What to do now. Afterwards the task may be done, or `failure` may be set."""
        assert state.position is not None
        if not self.working:
            errand = self._approach(state, outlook, now_s)
            if errand.phase is not Phase.WAITING or not self._team_is_ready(now_s):
                return errand
            self._started_at_s = now_s
            self._report(now_s, EventKind.TASK_STARTED)
        return self._work(state.position, now_s)

    def close(self, why: str, now_s: float) -> None:
        """Tell the payload, once, how work that had begun has ended."""
        if not self.working or self._closed:
            return
        self._closed = True
        completion = self._knowledge.ledger.done.get(self.task.id)
        if completion is not None and completion.job == self.key:
            self._report(now_s, EventKind.TASK_FINISHED, "", (completion.start_s, completion.end_s))
        else:
            self._report(now_s, EventKind.TASK_INTERRUPTED, why)

    def _approach(self, state: VehicleState, outlook: Outlook, now_s: float) -> Errand:
        here, knowledge = state.position, self._knowledge
        assert here is not None
        time_s = knowledge.clock.at(now_s)
        if not state.armed:
            leg_s = knowledge.distance_m(here, self.station) / knowledge.me.speed_m_s
            if time_s + 1.3 * leg_s + _TAKE_OFF_LEAD_S < self.task.earliest_s:
                return Errand(Phase.HOLDING)  # waiting is free on the ground
        missing = [name for name in self.task.after if name not in knowledge.ledger.done]
        post = self._listening_post(missing, outlook) if missing else None
        if post is not None:
            self._wait_for(f"news of {missing[0]}", now_s)
            return Errand(Phase.HOLDING, post)
        precedence = Right.BOUND_FOR_A_TASK + outlook.place_in_order[self.task.id]
        if not self._is_on_station(here, state.velocity_m_s):
            return Errand(Phase.EN_ROUTE, self.station, precedence)
        # Teammates must hear each other ready before the window opens, as it may be short.
        if missing or time_s < self.task.earliest_s - _READY_LEAD_S:
            self._wait_for(missing[0] if missing else "its window", now_s)
            return Errand(Phase.HOLDING, self.station, precedence)
        return Errand(Phase.WAITING, self.station, precedence)

    def _is_on_station(self, here: Point, velocity_m_s: Point) -> bool:
        """Once it has settled, a gust must not cost it a short window."""
        off_m = math.dist(here, self.station)
        settled = off_m < _ARRIVED_M and math.hypot(*velocity_m_s) <= _ARRIVED_M_S
        self._arrived = (self._arrived or settled) and off_m < self._leeway_m
        return self._arrived

    def _listening_post(self, missing: list[str], outlook: Outlook) -> Point | None:
        """Where to hear that the prerequisites are done, if the station is too far for that."""
        bookings = [booking for booking in outlook.bookings if booking.task in missing]
        unheard = [booking for booking in bookings if outlook.absent.issuperset(booking.team)]
        self._seeking |= bool(unheard)  # or it would turn back each time it made contact
        if not self._seeking or not bookings:
            return None
        booking = (unheard or bookings)[0]
        time_s = max(outlook.time_s, outlook.end_s[booking.task])
        witnesses = (outlook.position_at(uav, time_s) for uav in booking.team)
        witness = min(witnesses, key=lambda place: math.dist(place, self.station))
        earshot_m = _LISTENING_SHARE * self._knowledge.rules.range_m
        if math.dist(witness, self.station) <= earshot_m:
            return None
        places = self._knowledge.places
        post = places.within(earshot_m, witness, self.station)
        return at_height(post, max(post[2], places.transit_height_m(self._knowledge.ground_m)))

    def _team_is_ready(self, now_s: float) -> bool:
        knowledge = self._knowledge
        late, joining = [], False
        for uav in self._mates:
            beacon, heard_at_s = knowledge.traffic.latest(uav) or (None, -math.inf)
            if beacon is None or now_s - heard_at_s > _FRESH_S or beacon.job != self.key:
                late.append(uav)
            elif beacon.status.phase == Phase.WORKING:
                joining = True
            elif beacon.status.phase != Phase.WAITING:
                late.append(uav)
        if late:
            self._wait_for("its team", now_s)
        latest_s = self.task.latest_s + (2 if joining else 1) * WINDOW_SLACK_S
        return not late and self.task.earliest_s <= knowledge.clock.at(now_s) <= latest_s

    def _work(self, here: Point, now_s: float) -> Errand:
        knowledge = self._knowledge
        time_s = knowledge.clock.at(now_s)
        self._listen_to_mates()
        start_s = max([self.own_start_s, *(start for start, _ in self._mates_seen.values())])
        held_until_s = start_s + self.task.duration_s
        self._check_for_dropouts(held_until_s, now_s)
        if start_s > self.task.latest_s + 2 * WINDOW_SLACK_S and self._mates:
            self.failure = "its window closed"
        if self._stretch == 0:
            if math.dist(here, self.task.position) > knowledge.places.reach_m(len(self._mates) + 1):
                self.failure = "it could not hold its station"
            seen_s = [self._mates_seen.get(uav, (0.0, -math.inf))[1] for uav in self._mates]
            if min([time_s, *seen_s]) >= held_until_s:
                self._stretch = 1
        elif math.dist(here, self._route[self._stretch]) < _CORNER_M:
            self._stretch += 1
        elif self._off_route_m(here) > _OFF_ROUTE_M:
            self.failure = "it could not keep to the route"

        if self._stretch == len(self._route):
            self._stretch -= 1
            if not self.failure:
                completion = Completion(
                    self.key, start_s, time_s if self.task.route else held_until_s
                )
                knowledge.ledger.state(FactKind.DONE, self.task.id, completion.detail())
                self.close("", now_s)  # with the news, in case this tick is its last
        origin, goal = self._route[max(self._stretch - 1, 0)], self._route[self._stretch]
        speed_m_s = self.task.route_speed_m_s or None
        return Errand(Phase.WORKING, goal, Right.WORKING, line_from=origin, speed_m_s=speed_m_s)

    def _listen_to_mates(self) -> None:
        for uav in self._mates:
            beacon, _ = self._knowledge.traffic.latest(uav) or (None, 0.0)
            if beacon and beacon.job == self.key and beacon.status.phase == Phase.WORKING:
                self._mates_seen[uav] = (beacon.work_start_s, beacon.mission_time_s)

    def _check_for_dropouts(self, held_until_s: float, now_s: float) -> None:
        """A mate that flies on at about the end has most likely seen the task done."""
        for uav in self._mates:
            seen_s = max(self._mates_seen.get(uav, (0.0, 0.0))[1], self.own_start_s)
            _, heard_at_s = self._knowledge.traffic.latest(uav) or (None, -math.inf)
            flew_on = seen_s > held_until_s - SILENT_S and now_s - heard_at_s < SILENT_S
            if self._knowledge.clock.at(now_s) - seen_s > (_NEWS_S if flew_on else SILENT_S):
                self.failure = f"{uav} dropped out"

    def _off_route_m(self, here: Point) -> float:
        return distance_to_segment_m(here, *self._route[self._stretch - 1 : self._stretch + 1])

    def _wait_for(self, what: str, now_s: float) -> None:
        if what != self._waiting_for:
            self._waiting_for = what
            self._report(now_s, EventKind.WAITING, what)

    def _report(
        self, now_s: float, kind: EventKind, text: str = "", span_s: tuple[float, float] = (0, 0)
    ) -> None:
        task, team = self.booking.task, self.booking.team
        self._knowledge.report(now_s, kind, text, task=task, team=team, span_s=span_s)
