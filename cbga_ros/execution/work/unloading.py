"""Gets rid of a load that this UAV holds, and cannot bring to its destination."""

import math
from collections.abc import Mapping

from cbga_ros.autopilot.interface import VehicleState
from cbga_ros.execution.actions.attempt import Attempt
from cbga_ros.execution.awareness import Awareness
from cbga_ros.execution.traffic.surroundings import SILENT_S
from cbga_ros.geometry.points import Point
from cbga_ros.geometry.vectors import ZERO, at_height, ground_distance_m, minus, moved, norm
from cbga_ros.guidance.goal import Goal, RightOfWay
from cbga_ros.mission.model import AgentSpec, Stretch
from cbga_ros.mission.tasks.delivery import Delivery
from cbga_ros.swarm.events import EventKind
from cbga_ros.swarm.facts import Completion, checksum
from cbga_ros.swarm.loads import Word
from cbga_ros.swarm.messages import FactKind

_HIGHEST_DROP_M = 3.0  # above the ground, however high the task's own ends are
_ARRIVED_M, _ARRIVED_M_S = 1.0, 0.8  # what PX4 holds in a breeze, with room to spare
_LEVEL_M = 2.5  # by which the ground may differ under two members
_AT_AN_END_M = 2.0  # as near as a UAV keeps to its station
_STEPPING_ASIDE_M_S, _STEPPING_ASIDE_S = 3.0, 10.0  # gently, as it is low; and no longer
_PATIENCE_S = 120.0  # for the way down from the greatest lawful height


class Unloading:
    """One UAV alone brings its load home, and sets it down beside its pad, where others can get it.

    A team, or a UAV that must land or whose hold is in doubt, sets it down where it is.
    """

    def __init__(
        self, awareness: Awareness, roster: Mapping[str, AgentSpec], name: str, *, must_land: bool
    ) -> None:
        self._own, self._places, self._facts = awareness.own, awareness.places, awareness.facts
        self._clock, self._events, self._peers = awareness.clock, awareness.events, awareness.peers
        self._roster = roster
        task, load = self._facts.tasks[name], self._facts.loads.of(name)
        assert isinstance(task, Delivery)
        self.task, self._holders, self._taken_s = task, load.holders, load.taken_s
        self.is_homeward = load.carriers == (self._own.spec.id,) and not must_land
        if not (self.is_homeward or load.is_loose):
            self._facts.say_of_load(name, Word.LOOSE)
        self._job = checksum(name, self._own.spec.id, len(self._facts.buckets))
        self._mates = tuple(uav for uav in load.holders if uav != self._own.spec.id)
        self._spot: Point | None = None
        self._to_middle = ZERO  # of the team, where the load hangs
        self._top: Point | None = None  # from which it sinks to that
        self._aside: Point | None = None
        self._give_up_at_s = math.inf
        self.attempt: Attempt | None = None
        self.failure = ""  # why it still has the load

    def step(self, aircraft: VehicleState, now_s: float) -> Goal | None:
        """Where to go now; None if there is nowhere to leave it."""
        assert aircraft.position is not None
        here = aircraft.position
        if self._spot is None and self.is_homeward:
            self._spot = self._beside_its_pad()
        elif self._spot is None:
            coasting_s = norm(aircraft.velocity_m_s) / self._own.spec.acceleration_m_s2
            self._top = moved(here, at_height(aircraft.velocity_m_s, 0.0), coasting_s)
            self._spot, self._give_up_at_s = self._below(self._top), now_s + _PATIENCE_S
            self._to_middle = self._offset_to_middle(here)
        if (spot := self._spot) is None:
            return None
        is_there = math.dist(here, spot) < _ARRIVED_M and norm(aircraft.velocity_m_s) < _ARRIVED_M_S
        if self.attempt or (is_there and self._are_mates_down(here, now_s)):
            self._let_go(spot, now_s)
        elif now_s > self._give_up_at_s:
            self.failure = f"it cannot set the load of {self.task.id} down"
        if self._top is None:
            return Goal(spot, RightOfWay.WORKING if self.attempt else RightOfWay.BOUND_FOR_A_TASK)
        down = Stretch(self._top, spot, self._own.spec.speed_m_s)
        return Goal(spot, RightOfWay.UNLOADING, stretch=down, mates=self._mates)

    def step_aside(self, here: Point, now_s: float) -> Goal | None:
        """Once the load is down, the way to where its landing leaves room for the next team."""
        if self._spot is None:
            return None
        places, load = self._places, moved(self._spot, self._to_middle, 1.0)
        clear_m = 2 * places.room_m + places.ring_radius_m(self.task)
        if self._aside is None:
            self._aside = places.free_spot(
                load, here, lambda spot: ground_distance_m(spot, load) < clear_m, level=True
            )
            self._give_up_at_s = now_s + _STEPPING_ASIDE_S
        if math.dist(here, self._aside) < _ARRIVED_M or now_s > self._give_up_at_s:
            return None
        across = Stretch(self._spot, self._aside, _STEPPING_ASIDE_M_S)
        return Goal(self._aside, RightOfWay.UNLOADING, stretch=across)

    def _let_go(self, spot: Point, now_s: float) -> None:
        task, me = self.task.setting_down(spot), self._own.spec.id
        self.attempt = attempt = self.attempt or Attempt(
            task=task,
            me=me,
            team=self._holders,
            job=self._job,
            work_s=task.duration_s,
            clock=self._clock,
            facts=self._facts,
            events=self._events,
            now_s=now_s,
        )
        time_s = self._clock.at(now_s)
        attempt.step(time_s >= attempt.request.mission_time_s + task.duration_s, now_s)
        if attempt.has_failed:
            self.failure = f"it cannot let go of the load of {task.id}"
        elif attempt.succeeded_at_s is not None:
            self._tell(moved(spot, self._to_middle, 1.0), now_s)

    def _tell(self, place: Point, now_s: float) -> None:
        name, time_s, team = self.task.id, self._clock.at(now_s), self._holders
        if self.task.least_team_size > 1 and not math.isfinite(self._taken_s):
            place = self.task.position  # part of a team cannot have moved it
        is_last = self._facts.loads.of(name).holders == (self._own.spec.id,)
        has_arrived = math.dist(place, self.task.destination) < _AT_AN_END_M
        is_whole = len(team) >= self.task.least_team_size and math.isfinite(self._taken_s)
        if has_arrived and is_whole and is_last and self._facts.is_open(name):
            start_s, kind = self._taken_s, EventKind.TASK_FINISHED
            self._facts.add(FactKind.DONE, name, Completion(self._job, start_s, time_s).detail())
            self._events.report(now_s, kind, task=name, team=team, start_s=start_s, end_s=time_s)
            return
        metres = [round(axis_m, 1) for axis_m in place]
        self._facts.say_of_load(name, Word.SET_DOWN, *metres)
        self._events.report(now_s, EventKind.LOAD_SET_DOWN, str(metres), task=name, team=team)
        if math.isfinite(self._taken_s):  # a taking that is broken off has said so already
            why = "its load is set down"
            self._events.report(now_s, EventKind.TASK_INTERRUPTED, why, task=name, team=team)

    def _heard(self, within_s: float, now_s: float) -> list[Point]:
        """Where the teammates are that have been heard so lately."""
        beacons = filter(None, map(self._peers.beacons.get, self._mates))
        return [b.beacon.status.position for b in beacons if now_s - b.sent_at_s < within_s]

    def _are_mates_down(self, here: Point, now_s: float) -> bool:
        """So that none is left with all the weight. One that has fallen silent is not awaited."""
        is_awaited = now_s < self._give_up_at_s - _PATIENCE_S / 2
        return not is_awaited or all(
            mate[2] < here[2] + _LEVEL_M for mate in self._heard(SILENT_S, now_s)
        )

    def _offset_to_middle(self, here: Point) -> Point:
        offset = ZERO
        for mate in self._heard(math.inf, 0.0):
            offset = moved(offset, minus(mate, here), 1 / len(self._holders))
        return at_height(offset, 0.0)

    def _below(self, point: Point) -> Point:
        """At an end of the task it stays as high as it is, since that end may be on a roof."""
        reach_m = _AT_AN_END_M + self._places.ring_radius_m(self.task, len(self._holders))
        ends = (*self.task.points, *self._facts.stated.get(self.task.id, self.task).points)
        for end in ends:
            if ground_distance_m(point, end) < reach_m:
                return self._places.hover_point(at_height(point, end[2]), self._own.pad_m)
        return self._at_its_height(point)

    def _at_its_height(self, point: Point) -> Point:
        places, pad_m, end = self._places, self._own.pad_m, self.task.destination
        drop_m = min(max(end[2] - places.ground_m(end, pad_m), 0.0), _HIGHEST_DROP_M)
        ground_m = max(places.ground_m(point, pad_m), places.airspace.top_m(point))
        return places.hover_point(at_height(point, ground_m + drop_m), pad_m)

    def _beside_its_pad(self) -> Point | None:
        places, me = self._places, self._own.spec
        stands = [place for a in (me, *self._roster.values()) for place in (a.position, a.end)]
        stands += [load.place for load in self._facts.loads.by_task.values()]

        def is_taken(spot: Point) -> bool:
            gaps_m = (ground_distance_m(spot, stand) for stand in stands if stand)
            return min(gaps_m) < 2 * places.room_m or places.landing_place(spot) != spot

        home = me.end or me.position
        spot = places.free_spot(home, home, is_taken, level=True)
        return None if spot == home else self._at_its_height(spot)
