"""The forecast: what is left of the plan, and where it puts each UAV from now on."""

import math
from dataclasses import dataclass, replace

from cbga_ros.allocation.schedule import Booking, SharedPlan, Situation
from cbga_ros.mission.airspace.places import Places
from cbga_ros.mission.geometry import heading, moved
from cbga_ros.mission.model import AgentSpec, Point, Task
from cbga_ros.swarm.clock import MissionClock
from cbga_ros.swarm.facts import FactLog
from cbga_ros.swarm.messages import Phase, Status
from cbga_ros.swarm.peers import Peers

LANDING_S = 12.0  # from arriving over a pad to standing on it
SPARE_S = 6.0  # plans end this much before a UAV would turn back of its own accord
WINDOW_SLACK_S = 0.4  # teammates' starts differ by a beacon or two
_LEAST_LEG_MARGIN_S = 4.0  # what accelerating, braking and settling really cost
_TAKE_OFF_S = 3.0
_TOLERANCE_S = 1e-3
_FORECAST_SLACK_S = 1.0
_MARGIN_SPENT_EN_ROUTE = 0.6  # the rest is for braking


@dataclass(frozen=True, slots=True)
class Stop:
    """A place where a UAV is expected to stay for a while."""

    position: Point
    set_out_s: float
    due_s: float  # it has no reason to be anywhere else from then on
    leave_s: float
    arrival_s: float = math.inf  # at a task; it may then await a window or news


class Forecast:
    """One UAV's forecast, made at one instant and never changed. All times are mission time."""

    def __init__(
        self,
        own: Status,
        plan: SharedPlan,
        places: Places,
        clock: MissionClock,
        facts: FactLog,
        peers: Peers,
        now_s: float,
    ) -> None:
        self._places, self._facts = places, facts
        self.time_s = clock.at(now_s)
        margin_s = max(places.rules.leg_margin_s, _LEAST_LEG_MARGIN_S)
        self.rules = replace(places.rules, leg_margin_s=margin_s)
        self.roster = roster = plan.roster
        self.rally = self._places.rally_point(roster.values())

        # The UAVs that take tasks, for all we know, and when each said so.
        self.workers = {own.uav: own} if own.available else {}
        self._heard_s = {own.uav: self.time_s}
        self.absent: set[str] = set()
        for uav, peer in peers.by_id.items():
            if peer.takes_tasks and uav in roster:
                self.workers[uav] = peer.status
                self._heard_s[uav] = clock.at(peer.heard_at_s)
                if not peer.in_contact(now_s):
                    self.absent.add(uav)
        self.present = frozenset(self.workers.keys() - self.absent)

        self.open = {
            name: task
            for name, task in facts.tasks.items()
            if facts.is_open(name) and all(before in facts.tasks for before in task.after)
        }
        staffed = [
            booking
            for booking in plan.schedule
            if booking.task in self.open and all(uav in self.workers for uav in booking.team)
        ]
        self.begun = [booking for booking in staffed if self._has_begun(booking)]
        self.ruled_out = self._find_ruled_out(staffed)
        self.bookings: list[Booking] = []  # those that can still be flown, in the common order
        self.end_s: dict[str, float] = {}
        self.stops: dict[str, list[Stop]] = {uav: [] for uav in self.workers}
        self.troubles: set[str] = set()
        self._departures = {uav: self._departure(uav) for uav in self.workers}
        self._forecast(staffed)
        self.place_in_order = {booking.task: k for k, booking in enumerate(self.bookings)}
        self.unbooked = frozenset(self.open.keys() - self.ruled_out.keys() - self.end_s.keys())

    def path(self, uav: str) -> list[Booking]:
        """A UAV's remaining bookings."""
        return [booking for booking in self.bookings if uav in booking.team]

    def stop_at(self, uav: str, time_s: float) -> Stop:
        """The stop at which a UAV should be, or to which it should be flying."""
        # A task of no duration that awaits a teammate is always forecast to end just now.
        return next(stop for stop in self.stops[uav] if time_s <= stop.leave_s)

    def position_at(self, uav: str, time_s: float) -> Point:
        """Where a UAV should be."""
        stops = self.stops[uav]
        stop = self.stop_at(uav, time_s)
        index = stops.index(stop)
        origin = stops[index - 1].position if index else self.workers[uav].position
        direction, distance_m = heading(origin, stop.position)
        flown_m = max(time_s - stop.set_out_s, 0.0) * self.workers[uav].speed_m_s
        return moved(origin, direction, min(flown_m, distance_m))

    def situation(self) -> Situation:
        """The planning problem that is left, without the work that has begun."""
        begun = {booking.task for booking in self.begun}
        tasks = {
            name: task
            for name, task in self.open.items()
            if name not in begun and name not in self.ruled_out
        }
        return Situation(
            agents=tuple(self._spec_now(uav) for uav in sorted(self.workers)),
            free_at_s={uav: free_s for uav, (_, free_s) in self._departures.items()},
            tasks=tuple(self._released(self._in_time(task), tasks) for task in tasks.values()),
            schedule=tuple(booking for booking in self.bookings if booking.task in tasks),
            absent=frozenset(self.absent),
        )

    def _has_begun(self, booking: Booking) -> bool:
        statuses = (self.workers[uav] for uav in booking.team)
        return any(s.phase == Phase.WORKING and s.task == booking.task for s in statuses)

    def _find_ruled_out(self, staffed: list[Booking]) -> dict[str, str]:
        facts = self._facts
        # A team that is out of contact may have been on time.
        in_time = {b.task for b in staffed if b in self.begun or self.absent.issuperset(b.team)}
        ruled_out = {
            name: "its window closed before a team could start it"
            for name, task in self.open.items()
            if self.time_s > task.latest_s + WINDOW_SLACK_S and name not in in_time
        }
        never = ruled_out.keys() | (facts.cancelled.keys() - facts.done.keys())
        while never:
            blocked = {
                name: f"its prerequisite {before} is not done"
                for name, task in self.open.items()
                for before in task.after
                if before in never and name not in ruled_out
            }
            ruled_out.update(blocked)
            never = set(blocked)
        return ruled_out

    def _departure(self, uav: str) -> tuple[Point, float]:
        """Where and when the UAV's next leg begins, such that the leg's full margin applies."""
        status, heard_s = self.workers[uav], self._heard_s[uav]
        since_s = heard_s if uav in self.absent else self.time_s
        if status.phase == Phase.WORKING and status.task in self.open:
            return self.open[status.task].exit, max(status.free_at_s, since_s)
        if status.phase <= Phase.READY:
            return status.position, since_s + _TAKE_OFF_S
        if task := self.open.get(status.task):
            away_m = math.dist(status.position, task.position)
            if status.phase == Phase.WAITING or away_m < self._reach_m(task):
                return task.position, since_s - self.rules.leg_margin_s
        spent = _MARGIN_SPENT_EN_ROUTE if status.phase == Phase.EN_ROUTE else 0.0
        return status.position, since_s - spent * self.rules.leg_margin_s

    def _reach_m(self, task: Task) -> float:
        return self._places.reach_m(task.least_team_size)

    def _forecast(self, staffed: list[Booking]) -> None:
        done = self._facts.done
        cursors = dict(self._departures)
        for booking in self.begun:
            task = self.open[booking.task]
            end_s = max(cursors[uav][1] for uav in booking.team)
            # If it could lie in the past, a dead teammate would for ever seem to have just left.
            if not self.absent.issuperset(booking.team):
                end_s = max(end_s, self.time_s)
            self._book(booking, end_s)
            for uav in booking.team:
                self.stops[uav].append(Stop(task.exit, -math.inf, self._heard_s[uav], end_s))
                cursors[uav] = (task.exit, end_s)
        for booking in staffed:
            task = self.open[booking.task]
            ends_s = [done[t].end_s if t in done else self.end_s.get(t) for t in task.after]
            if booking.task in self.end_s or booking.task in self.ruled_out or None in ends_s:
                continue
            ready_s = max([task.earliest_s, *filter(None, ends_s)])
            arrivals_s = {u: self._arrival_s(u, cursors[u], task.position) for u in booking.team}
            start_s = max(ready_s, *arrivals_s.values())
            if not self.absent.issuperset(booking.team):
                start_s = max(start_s, self.time_s)
                if start_s > task.latest_s + _FORECAST_SLACK_S:
                    self.troubles.add(f"{task.id} would miss its window")
            end_s = start_s + task.work_s(self.rules.leg_margin_s)
            self._book(booking, end_s)
            for uav, arrival_s in arrivals_s.items():
                due_s = max(ready_s, arrival_s)
                stop = Stop(task.position, cursors[uav][1], due_s, end_s, arrival_s)
                self.stops[uav].append(stop)
                cursors[uav] = (task.exit, end_s)
        for uav, cursor in cursors.items():
            self._forecast_way_home(uav, cursor)

    def _book(self, booking: Booking, end_s: float) -> None:
        self.bookings.append(booking)
        self.end_s[booking.task] = end_s

    def _forecast_way_home(self, uav: str, cursor: tuple[Point, float]) -> None:
        spec, status = self.roster[uav], self.workers[uav]
        end = spec.end or cursor[0]
        if self.stops[uav] and uav in self.present:
            if self._arrival_s(uav, cursor, end) > status.deadline_s - LANDING_S:
                self.troubles.add(f"{uav} is short of battery or time")
            if status.speed_m_s < 0.99 * spec.speed_m_s:
                self.troubles.add(f"{uav} runs late, at {status.speed_m_s:.0f} m/s")
        waiting_place = self._places.waiting_place(spec.end or spec.position, self.rally)
        due_s = self._arrival_s(uav, cursor, waiting_place)
        self.stops[uav].append(Stop(waiting_place, cursor[1], due_s, math.inf))

    def _arrival_s(self, uav: str, cursor: tuple[Point, float], place: Point) -> float:
        distance_m = self._places.distance_m(cursor[0], place)
        return cursor[1] + distance_m / self.workers[uav].speed_m_s + self.rules.leg_margin_s

    def _spec_now(self, uav: str) -> AgentSpec:
        status = self.workers[uav]
        return replace(
            self.roster[uav],
            position=self._departures[uav][0],
            speed_m_s=status.speed_m_s,
            endurance_s=status.deadline_s - LANDING_S - SPARE_S,
        )

    def _in_time(self, task: Task) -> Task:
        """A booking that is late by less than the forecast's error is not to be given up."""
        start_s = self.end_s.get(task.id, 0.0) - task.work_s(self.rules.leg_margin_s)
        if task.latest_s < start_s <= task.latest_s + _FORECAST_SLACK_S:
            return replace(task, latest_s=start_s + _TOLERANCE_S)
        return task

    def _released(self, task: Task, planned: dict[str, Task]) -> Task:
        """The task, waiting only for other planned tasks, and for begun work by its window."""
        if not task.after:
            return task
        begun_ends_s = [self.end_s.get(name, 0.0) for name in task.after if name not in planned]
        earliest_s = min(max([task.earliest_s, *begun_ends_s]), task.latest_s)
        return replace(
            task,
            after=tuple(name for name in task.after if name in planned),
            earliest_s=earliest_s,
            reward=task.reward * math.exp(-task.discount_per_s * (earliest_s - task.earliest_s)),
        )
