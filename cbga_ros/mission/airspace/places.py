"""Where to be: stations around a task, places at which to wait for news, and free spots."""

import itertools
import math
from collections.abc import Callable, Collection, Iterator
from dataclasses import replace

from cbga_ros.geometry.points import Point, Polygon
from cbga_ros.geometry.vectors import at_height, ground_distance_m, heading, moved
from cbga_ros.mission.airspace.fence import CLEARANCE_M, Airspace
from cbga_ros.mission.limits import MAX_HEIGHT_M
from cbga_ros.mission.model import AgentSpec, Fence, Ring, Rules, Task
from cbga_ros.mission.model.pads import MARGIN_M as MARGIN_M

# Added to `MARGIN_M` above and below: heights err most, and a failsafe climbs or sinks at once.
VERTICAL_MARGIN_M = 2.5
WALL_MARGIN_M = 1.0
OVERHEAD_M = 4.0  # only this near to the vertical of a low goal does a UAV leave its transit height
LEVEL_M = 1.5  # this near to a height, a UAV sets out along it
HEIGHT_ERROR_M = 5.0  # that PX4 accepts, so the ground may come this much sooner than expected
SLOW_BELOW_M = HEIGHT_ERROR_M + 1.0  # as its estimate of the rate of descent errs too
TERRAIN_ERROR_M = 10.0  # common in public elevation models
LANDING_M_S = 0.7
LOWEST_HOVER_M = 1.2
TOUCHING_M = 0.5  # no work is flown nearer to the terrain
_STATION_SLACK_M = 0.5
_SLACKS_M = ((0.5, 1.0), (0.0, 1.0), (0.0, 0.5))  # from walls and within reach, the best first
_HEADROOM_M = 0.7  # kept from the floor and the ceiling
_CLEAR_M = 4.0
_RALLY_SHARE = 0.4  # of the range, from the rally point, so that all who wait hear each other


class Places:
    """The geometry that all UAVs of a mission work out alike.

    With no terrain, the ground is level with a UAV's pad, whose height is `pad_m`.
    """

    def __init__(self, rules: Rules) -> None:
        self.rules = rules
        self.room_m = rules.separation_m + MARGIN_M  # that guidance keeps between UAVs
        self.spacing_m = self.room_m + _STATION_SLACK_M  # between places at which UAVs hover
        self.floor_m = rules.fence.floor_m + _HEADROOM_M
        self.ceiling_m = rules.fence.ceiling_m - _HEADROOM_M
        wanted_m = rules.lowest_task_m if rules.transit_height_m is None else rules.transit_height_m
        self.transit_agl_m = max(wanted_m, _CLEAR_M, self.spacing_m)  # over terrain and tops
        self.transit_ground = None  # the terrain, built up so that transit keeps off its cliffs
        high_ground: tuple[Polygon, ...] = ()
        if rules.terrain:
            from cbga_ros.mission.terrain.cliffs import raised  # NumPy is slow to import
            from cbga_ros.mission.terrain.high_ground import outlines_above

            ground = raised(rules.terrain, self.transit_agl_m)
            self.transit_ground = ground.widened
            if rules.fence.ceiling_m < math.inf:
                level_m = rules.fence.ceiling_m - self.transit_agl_m
                high_ground = outlines_above(ground, level_m, rules.fence.boundary)
        self.airspace = _airspace_of(rules.fence, high_ground)
        self.has_tops = bool(rules.fence.topped)
        self.is_uneven = self.has_tops or bool(rules.terrain)

    def refence(self, fence: Fence) -> None:
        """Take the fence with the keep-outs that have been declared in flight."""
        self.rules = replace(self.rules, fence=fence)
        self.airspace = _airspace_of(fence, self.airspace.high_ground)

    def reach_m(self, task: Task, team_size: int = 0) -> float:
        """How far from the task a member of such a team is still on station."""
        size = team_size or task.least_team_size
        return 2.0 + (size * (self.rules.separation_m + task.formation_slack_m) / 2) * (size > 1)

    def clear_height_m(self, ground_m: float) -> float:
        """Where a take-off ends: clear of people's heads and of parked UAVs."""
        return self._within_heights(ground_m + max(_CLEAR_M, self.spacing_m))

    def ground_m(self, point: Point, pad_m: float) -> float:
        """The height of the ground under the point."""
        terrain = self.rules.terrain
        return terrain.height_m(point[0], point[1]) if terrain else pad_m

    def transit_height_m(self, point: Point, pad_m: float) -> float:
        """The least height for travel between tasks, at that point."""
        if self.transit_ground:
            wanted_m = self.transit_ground.height_m(point[0], point[1]) + self.transit_agl_m
        else:
            wanted_m = self.level_transit_m(pad_m)
        if self.has_tops:
            wanted_m = max(wanted_m, self.airspace.top_m(point) + self.transit_agl_m)
        return self._within_heights(wanted_m)

    def level_transit_m(self, pad_m: float) -> float:
        """The transit height where there is no terrain, and no keep-out below."""
        stated_m = self.rules.transit_height_m
        wanted_m = self.rules.lowest_task_m if stated_m is None else pad_m + stated_m
        return max(self._within_heights(wanted_m), self.clear_height_m(pad_m))

    def in_transit(self, point: Point, pad_m: float) -> Point:
        """The point, lifted to the transit height if it is lower."""
        return at_height(point, max(point[2], self.transit_height_m(point, pad_m)))

    def level_with(self, point: Point, place: Point) -> Point:
        """The point over `place` that is as high as `point`, or higher over rising ground."""
        rise_m = self.transit_height_m(place, 0.0) - self.transit_height_m(point, 0.0)
        spare_m = max(point[2] - self.transit_height_m(point, 0.0), 0.0)
        return at_height(place, point[2] + max(rise_m - spare_m, 0.0))

    def approach_height_m(self, ground_m: float) -> float:
        """Where the way home ends: clear of parked UAVs, even if its height has drifted."""
        return self._within_heights(ground_m + HEIGHT_ERROR_M + max(self.rules.separation_m, 1.5))

    def ring_radius_m(self, task: Task, team_size: int = 0) -> float:
        """The radius of the ring in which a team stands: of that size, or else the smallest."""
        return self.radius_m(Ring(team_size or task.least_team_size, task.formation_slack_m))

    def radius_m(self, team: Ring) -> float:
        """The radius of its ring."""
        apart_m = self.spacing_m + team.slack_m
        return apart_m / (2 * math.sin(math.pi / team.size)) if team.size > 1 else 0.0

    def hover_point(self, point: Point, pad_m: float) -> Point:
        """The point, lifted off the ground and kept off the floor and the ceiling."""
        up_m = point[2]
        if self.rules.terrain:
            up_m = max(up_m, self.ground_m(point, pad_m) + LOWEST_HOVER_M)
        elif abs(up_m - pad_m) < LOWEST_HOVER_M:
            up_m = min(pad_m, up_m) + LOWEST_HOVER_M
        return at_height(point, self._within_heights(up_m))

    def stations(self, task: Task, centre: Point, team_size: int) -> list[Point]:
        """One place for each member, in the first formation that fits inside the fence."""
        radius_m, turn_rad = self.ring_radius_m(task, team_size), _abreast_rad(task)
        if team_size > 1 and task.travels:  # the team's middle must keep to the route
            return ring(centre, radius_m, team_size, turn_rad)
        for wall_slack_m, reach_slack_m in _SLACKS_M:
            clearance_m = WALL_MARGIN_M + wall_slack_m
            reach_m = self.reach_m(task, team_size) - reach_slack_m
            for formation in self._formations(centre, team_size, radius_m, reach_m, turn_rad):
                if all(
                    math.dist(place, centre) <= reach_m + 1e-9
                    and self.airspace.contains_ground(place, clearance_m)
                    for place in formation
                ):
                    return formation
        return next(self._formations(centre, team_size, radius_m, reach_m, turn_rad))

    def rally_point(self, roster: Collection[AgentSpec]) -> Point:
        """The most central of the places where the UAVs end. Idle UAVs wait for news near it."""
        ends = sorted(spec.end or spec.position for spec in roster)
        east_m, north_m, up_m = (sum(axis) / len(ends) for axis in zip(*ends, strict=True))
        return min(ends, key=lambda end: math.dist(end, (east_m, north_m, up_m)))

    def hears_rally(self, point: Point, rally: Point) -> bool:
        """Whether a UAV here is in radio range of all that wait near the rally point."""
        return ground_distance_m(point, rally) <= _RALLY_SHARE * self.rules.range_m

    def waiting_place(self, agent: AgentSpec, rally: Point) -> Point:
        """Where a UAV waits for news: over its end, or as near to that as it can hear the rest."""
        place = agent.end or agent.position
        up_m = self.approach_height_m(place[2])
        if not self.hears_rally(place, rally):
            place = self.within(_RALLY_SHARE * self.rules.range_m, rally, place)
        return self.in_transit(at_height(place, up_m), agent.position[2])

    def within(self, distance_m: float, centre: Point, preferred: Point) -> Point:
        """A legal place no farther than `distance_m` from `centre`, on the side of `preferred`."""
        direction, apart_m = heading(centre, preferred)
        for share in (1.0, 0.75, 0.5, 0.25):
            place = moved(centre, direction, share * min(distance_m, apart_m))
            if self.airspace.contains_ground(place, 2 * WALL_MARGIN_M):
                return place
        return centre

    def free_spot(
        self, wanted: Point, here: Point, is_taken: Callable[[Point], bool], *, level: bool
    ) -> Point:
        """A legal spot near `wanted` that is not taken: beside it or, unless `level`, above it."""
        for step in range(1, 6):
            radius_m = step * (self.spacing_m + _STATION_SLACK_M)
            heights_m = {wanted[2], self._within_heights(wanted[2] + (0 if level else radius_m))}
            spots = [
                self.level_with(at_height(wanted, up_m), spot)
                for up_m in sorted(heights_m)
                for spot in ring(at_height(wanted, up_m), radius_m, 8 * step)
            ]
            for spot in sorted(spots, key=lambda spot: math.dist(spot, here)):
                if not is_taken(spot) and self.airspace.contains_ground(spot, 2 * WALL_MARGIN_M):
                    return spot
        return here

    def landing_place(self, point: Point) -> Point:
        """The point or, if it is above a keep-out, the nearest beside that which is as high."""
        low = at_height(point, -MAX_HEIGHT_M)
        if not self.has_tops or self.airspace.contains_ground(low, WALL_MARGIN_M):
            return point
        spots = [
            moved(low, (east, north, 0.0), distance_m + side * (CLEARANCE_M + WALL_MARGIN_M))
            for distance_m, east, north in self.airspace.walls_within(low, math.inf)
            for side in (1, -1)
        ]
        for spot in sorted(spots, key=lambda spot: ground_distance_m(spot, point)):
            if self.airspace.contains_ground(spot, CLEARANCE_M):
                return at_height(spot, point[2])
        return point

    def _within_heights(self, up_m: float) -> float:
        return min(max(up_m, self.floor_m), self.ceiling_m)

    def _formations(
        self, centre: Point, size: int, radius_m: float, reach_m: float, turn_rad: float
    ) -> Iterator[list[Point]]:
        spare_m = max(reach_m - radius_m, 0.0)
        middles = [centre, *ring(centre, spare_m / 2, 8), *ring(centre, spare_m, 8)]
        for middle, eighths in itertools.product(middles, range(8 if size > 1 else 1)):
            yield ring(middle, radius_m, size, turn_rad + eighths * math.tau / (8 * size))


def _airspace_of(fence: Fence, high_ground: tuple[Polygon, ...]) -> Airspace:
    return Airspace(fence, high_ground, round_above_m=fence.ceiling_m - CLEARANCE_M)


def _abreast_rad(task: Task) -> float:
    """The direction, from east, along which a pair stands: square to its heading or its way."""
    if task.heading_deg is not None:
        return math.pi - math.radians(task.heading_deg)
    if len(task.points) == 1:
        return 0.0
    start, end = max(
        itertools.pairwise(task.points), key=lambda ends: round(ground_distance_m(*ends), 1)
    )
    return math.atan2(end[1] - start[1], end[0] - start[0]) + math.pi / 2


def ring(centre: Point, radius_m: float, count: int, turn_rad: float = 0.0) -> list[Point]:
    """Evenly spaced points on a level circle."""
    bearings_rad = (turn_rad + k * math.tau / count for k in range(count))
    return [moved(centre, (math.cos(b), math.sin(b), 0.0), radius_m) for b in bearings_rad]
