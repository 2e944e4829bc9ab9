"""The space that an aircraft may take once its node has fallen silent, and PX4 flies it alone."""

import math
from collections.abc import Iterator

from cbga_ros.geometry.points import Point
from cbga_ros.geometry.vectors import at_height, ground_distance_m, moved, nearest_on_segment
from cbga_ros.guidance.neighbour import Neighbour
from cbga_ros.mission.airspace.failsafes import Failsafes
from cbga_ros.mission.airspace.places import Places
from cbga_ros.mission.model import AgentSpec
from cbga_ros.swarm.homes import Homes
from cbga_ros.swarm.messages import Beacon

FAILSAFE_S = 1.3  # after its last setpoint, PX4 has begun its failsafe
DEEP_M = 1000.0  # a column of air this deep reaches any ground
_BRAKING_M_S2 = 3.0  # of PX4's own modes
_CLIMB_M_S, _SINK_M_S = 1.0, 0.7  # at their slowest
_HOMEWARD_M_S = (4.0, 6.0)  # at the least and at the most
_PAUSES_S = 15.0  # in which PX4's Return brakes, turns and hovers
_OWN_PAD_SLACK_M = 0.6  # by which this UAV may be off its pad's middle as it sinks


class FailsafeSpace:
    """Foresees PX4's Return or landing. It always allows for a fall, and so for a wrong set-up."""

    def __init__(self, me: AgentSpec, places: Places, failsafes: Failsafes, homes: Homes) -> None:
        self._me, self._places, self._failsafes = me, places, failsafes
        self._homes = homes
        self.returns = failsafes.returns

    def home_of(self, agent: AgentSpec) -> Point:
        """Where its PX4 last armed, and so would return to."""
        return self._homes.of(agent.id) or agent.position

    def column(self, beacon: Beacon, room_m: float, seen_from: Point) -> Neighbour:
        """Where it brakes, and then climbs or sinks."""
        start, stop = self._braking(beacon)
        top_m = self._top_m(beacon)
        sweep = at_height(start, top_m), at_height(stop, top_m)
        nearest = nearest_on_segment(at_height(seen_from, top_m), *sweep)
        column = Neighbour(beacon.status.uav, nearest, -DEEP_M, room_m)
        column.sweep = sweep
        return column

    def column_s(self, beacon: Beacon) -> float:
        """For how long it may stay in that column."""
        up_m = beacon.status.position[2]
        sinking_s = (
            up_m - self._places.ground_m(beacon.status.position, self._me.position[2])
        ) / _SINK_M_S
        return max(sinking_s + 6.0, (self._top_m(beacon) - up_m) / _CLIMB_M_S * self.returns)

    def corridor(
        self, beacon: Beacon, home: Point, age_s: float, seen_from: Point
    ) -> Iterator[Neighbour]:
        """Its way home at its level, for as long as it may be on that."""
        top_m = self._top_m(beacon)
        sweep = at_height(self._braking(beacon)[1], top_m), at_height(home, top_m)
        way_s = self.column_s(beacon) + math.dist(*sweep) / _HOMEWARD_M_S[0] + _PAUSES_S
        room_m = self._places.room_m
        if age_s < way_s and seen_from[2] > top_m - 2 * room_m:
            nearest = nearest_on_segment(seen_from, *sweep)
            corridor = Neighbour(beacon.status.uav, nearest, top_m, room_m)
            corridor.sweep = sweep
            yield corridor

    def over_home(self, uav: str, home: Point) -> Neighbour:
        """Where its Return comes down, less what this UAV needs to use its own pad."""
        ours_m = min(ground_distance_m(home, p) for p in (self._me.position, self._me.end) if p)
        room_m = min(self._places.spacing_m, ours_m - _OWN_PAD_SLACK_M)
        return Neighbour(
            uav, at_height(home, DEEP_M), -DEEP_M, max(room_m, self._places.rules.separation_m)
        )

    def may_be_home(self, last_seen: Point, home: Point, silent_s: float) -> bool:
        """Whether it has had the time to get there."""
        return ground_distance_m(last_seen, home) < _HOMEWARD_M_S[1] * (silent_s + _PAUSES_S)

    def landed_after_s(self, uav: str, last_seen: Point, home: Point) -> float:
        """From when it is known to be dead until it is surely down."""
        height_m = max(self._level_m(uav), last_seen[2]) - home[2]
        way_s = ground_distance_m(last_seen, home) / _HOMEWARD_M_S[0]
        return height_m / _CLIMB_M_S + way_s + height_m / _SINK_M_S + 2 * _PAUSES_S

    def _level_m(self, uav: str) -> float:
        levels_m, heights_m = self._failsafes.levels_m, self._failsafes.heights_m
        if home := self._homes.of(uav):
            return home[2] + heights_m.get(uav, max(heights_m.values()))
        return levels_m.get(uav) or max(levels_m.values())

    def _top_m(self, beacon: Beacon) -> float:
        up_m = beacon.status.position[2] + max(beacon.velocity_m_s[2], 0.0) * FAILSAFE_S
        return max(up_m, self._level_m(beacon.status.uav)) if self.returns else up_m

    def _braking(self, beacon: Beacon) -> tuple[Point, Point]:
        """The first and the last place at which it may come to rest."""
        start, velocity_m_s = beacon.status.position, beacon.velocity_m_s
        coasting_s = FAILSAFE_S + math.hypot(*velocity_m_s[:2]) / (4 * _BRAKING_M_S2)
        return moved(start, velocity_m_s, 0.5), moved(start, velocity_m_s, coasting_s)
