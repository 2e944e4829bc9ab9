"""Which tasks the fence and the terrain let a UAV reach and fly."""

import itertools
import math
from collections.abc import Sequence

from cbga_ros.geometry.points import Point
from cbga_ros.geometry.vectors import ground_distance_m
from cbga_ros.mission.airspace.fence import Airspace
from cbga_ros.mission.airspace.places import WALL_MARGIN_M, Places
from cbga_ros.mission.model import Mission, Task


def why_outside(task: Task, places: Places) -> str:
    """How the task breaks the fence, or fails to clear the terrain; empty if it does neither."""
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
    why = _why_walled(task, airspace, places.ring_radius_m(task))
    if why and airspace.high_ground:
        too_high = f"{subject} where the ground leaves no room for transit under the ceiling"
        return _why_walled(task, Airspace(fence), places.ring_radius_m(task)) or too_high
    return why


def reachable_points(mission: Mission, places: Places) -> list[Point]:
    """The points of all tasks but those that the fence or the terrain rules out."""
    tasks = [task for task in mission.in_parts.tasks if not why_outside(task, places)]
    pads, firsts = [a.position for a in mission.agents], [task.position for task in tasks]
    ways_m = places.airspace.distances_m(pads, firsts).min(axis=0)
    return [p for task, m in zip(tasks, ways_m, strict=True) if m < math.inf for p in task.points]


def _why_walled(task: Task, airspace: Airspace, radius_m: float) -> str:
    points = _turns(task.points)
    if not airspace.contains_ground(task.position):
        return "it is outside the fence"
    if not all(map(airspace.allows_line, points, points[1:])):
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
