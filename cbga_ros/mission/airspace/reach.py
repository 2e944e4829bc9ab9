"""Which tasks the fence and the terrain let a UAV reach and fly."""

import itertools
import math
from collections.abc import Sequence

from cbga_ros.geometry.points import Point
from cbga_ros.geometry.vectors import ground_distance_m, minus, moved
from cbga_ros.mission.airspace.fence import Airspace
from cbga_ros.mission.airspace.places import TOUCHING_M, WALL_MARGIN_M, Places
from cbga_ros.mission.model import Fence, KeepOut, Mission, Task

_ON_THE_WALL_M = 1e-6


def why_outside(task: Task, places: Places) -> str:
    """How the task breaks the fence, or fails to clear the terrain; empty if it does neither."""
    if task.places_of_work != (task,):
        return _why_an_end_is_outside(task, places)
    points, airspace, fence = task.points, places.airspace, places.rules.fence
    if terrain := places.rules.terrain:
        from cbga_ros.mission.airspace.clearance import why_not_clear  # NumPy is slow to import

        if why := why_not_clear(terrain, points, places.ring_radius_m(task), is_route=task.travels):
            return why
    subject = "its route goes" if task.travels else "it is"
    if max(up for _, _, up in points) > fence.ceiling_m:
        return f"{subject} above the fence's ceiling of {fence.ceiling_m:g} m"
    if min(up for _, _, up in points) < fence.floor_m:
        return f"{subject} below the fence's floor of {fence.floor_m:g} m"
    for zone in fence.topped:
        if comes_near(zone, task, places, TOUCHING_M):
            where = "into" if task.travels else "in"
            return f"{subject} {where} {zone.name}, whose top is at {zone.top_m:g} m"
    why = _why_walled(task, airspace, places.ring_radius_m(task))
    if why and (airspace.high_ground or airspace.gone_round):
        high = "the ground" if airspace.high_ground else "a keep-out's top"
        too_high = f"{subject} where {high} leaves no room for transit under the ceiling"
        return _why_walled(task, Airspace(fence), places.ring_radius_m(task)) or too_high
    return why


def _why_an_end_is_outside(task: Task, places: Places) -> str:
    radius_m = places.ring_radius_m(task)
    for end in task.places_of_work:
        why = why_outside(end, places)
        clear_m = radius_m + WALL_MARGIN_M
        if radius_m and not (why or places.airspace.contains_ground(end.position, clear_m)):
            why = f"its team needs to stay {math.ceil(clear_m)} m clear of the fence"
        if why:
            return f"where it {'begins' if end.position == task.position else 'ends'}, {why}"
    return ""


def flown_points(mission: Mission, places: Places) -> list[Point]:
    """All places between which UAVs may fly: pads, ends, and the tasks that can be reached."""
    stands = [place for agent in mission.agents for place in (agent.position, agent.end) if place]
    return [*stands, *reachable_points(mission, places)]


def reachable_points(mission: Mission, places: Places) -> list[Point]:
    """The points of all tasks but those that the fence or the terrain rules out."""
    tasks = [task for task in mission.in_parts.tasks if not why_outside(task, places)]
    pads, firsts = [a.position for a in mission.agents], [task.position for task in tasks]
    ways_m = places.airspace.distances_m(pads, firsts).min(axis=0)
    return [p for task, m in zip(tasks, ways_m, strict=True) if m < math.inf for p in task.points]


def comes_near(zone: KeepOut, task: Task, places: Places, over_m: float) -> bool:
    """Whether the task is flown within a keep-out's outline, and at most so far over its top."""
    walled, clear_m = Airspace(Fence(zones=(KeepOut(zone.boundary),))), zone.top_m + over_m
    points, radius_m = task.points, places.ring_radius_m(task)
    if not task.travels:  # a team that hovers finds room beside the wall
        return any(point[2] <= clear_m and not walled.contains_ground(point) for point in points)
    room_m = radius_m + WALL_MARGIN_M if radius_m else _ON_THE_WALL_M
    for ends in itertools.pairwise(points):
        low, high = sorted(ends, key=lambda end: end[2])
        if low[2] <= clear_m:
            if high[2] > clear_m:
                high = moved(low, minus(high, low), (clear_m - low[2]) / (high[2] - low[2]))
            if not walled.allows_line(low, high, room_m):
                return True
    return False


def _why_walled(task: Task, airspace: Airspace, radius_m: float) -> str:
    points = _turns(task.points)
    if not airspace.contains_ground(task.position):
        zone = airspace.keep_out_at(task.position)
        return f"it is in {zone.name}" if zone else "it is outside the fence"
    if not all(map(airspace.allows_line, points, points[1:])):
        for zone in (zone for zone in airspace.fence.zones if zone.top_m == math.inf):
            if not all(map(Airspace(Fence(zones=(zone,))).allows_line, points, points[1:])):
                return f"its route crosses {zone.name}"
        return "its route crosses the fence"
    if radius_m:
        clear_m = radius_m + WALL_MARGIN_M
        if not all(airspace.allows_line(a, b, clear_m) for a, b in itertools.pairwise(points)):
            return f"its team needs its route to stay {math.ceil(clear_m)} m clear of the fence"
    return ""


def _turns(points: Sequence[Point]) -> list[Point]:
    """The points at which a route turns, without those at which it only changes its slope."""
    kept = list(points[:1])
    for point, after in zip(points[1:], [*points[2:], None], strict=False):
        a, b = kept[-1], after or point
        detour_m = (
            ground_distance_m(a, point) + ground_distance_m(point, b) - ground_distance_m(a, b)
        )
        if after is None or detour_m > 1e-9:
            kept.append(point)
    return kept
