"""Which way to go round neighbours. These are only wishes: the limits keep UAVs apart."""

import math

from cbga_ros.geometry.points import Point
from cbga_ros.geometry.vectors import (
    ZERO,
    at_height,
    distance,
    distance_to_segment_m,
    dot,
    ground_distance_m,
    ground_norm,
    heading,
    minus,
    moved,
    norm,
)
from cbga_ros.guidance.limits import Limit
from cbga_ros.guidance.neighbour import Neighbour
from cbga_ros.mission.airspace.fence import Airspace

_HOVERING_M_S = 1.0  # a slower neighbour will not be gone by the time that it is reached
_BERTH_M = 1.0  # beyond a neighbour's room, as the limits allow little speed at its edge
_GRAZE_M = 0.3  # so that a way may begin or end at the very edge of a neighbour's room


def round_a_group(
    wish: Point, here: Point, target: Point, neighbours: list[Neighbour], airspace: Airspace
) -> Point | None:
    """The wish, turned to pass outside hovering UAVs that leave no gap; None if none are ahead.

    Stepping aside for each in turn would lead into the pocket between two of them, as when the
    last of a team has the station on the far side.
    """
    group = _group_in_the_way(here, target, neighbours)
    if len(group) < 2:
        return None
    bearing_rad = _bearing_rad(here, target)
    edges = []  # the turn that passes a member on either side, and the distance to it
    for member in group:
        distance_m = ground_distance_m(here, member.position)
        turn_rad = math.remainder(_bearing_rad(here, member.position) - bearing_rad, math.tau)
        berth_m = member.room_m + _BERTH_M
        width_rad = math.asin(berth_m / max(distance_m, berth_m))
        edges += [(turn_rad - width_rad, distance_m), (turn_rad + width_rad, distance_m)]
    right, left = min(edges), max(edges)
    for turn_rad, distance_m in [left, right] if abs(left[0]) < abs(right[0]) else [right, left]:
        way = (math.cos(bearing_rad + turn_rad), math.sin(bearing_rad + turn_rad), 0.0)
        if airspace.contains_ground(moved(here, way, distance_m)):
            return moved((0.0, 0.0, wish[2]), way, ground_norm(wish))
    return None


def step_aside(
    wish: Point, limit: Limit, neighbour: Neighbour, here: Point, target: Point
) -> Point:
    """Turn the speed that a neighbour in the way forbids into speed around it.

    It goes by their relative motion, or a UAV would swerve round one that it is only following,
    and race beside one that it should pass behind.
    """
    direction, most_m_s = limit.direction, limit.most_m_s
    relative = minus(wish, neighbour.velocity_m_s)
    closing_m_s = min(dot(wish, direction), dot(relative, direction))
    if dot(wish, direction) <= max(most_m_s, 0.0) or closing_m_s <= 0:
        return wish
    end = moved(target, neighbour.velocity_m_s, -distance(here, target) / norm(wish))
    if distance_to_segment_m(neighbour.nearest_to(here), here, end) >= neighbour.room_m:
        return wish
    east, north = direction[0], direction[1]
    right, level = heading(ZERO, (north, -east, 0.0))
    if level < 0.3:  # nearly straight above or below: any way out will do
        right, _ = heading(ZERO, (-east, -north, 0.0))
    # Head on, both keep right. Otherwise go round on the side to which the UAV already leans.
    side = -1.0 if dot(relative, right) < -0.15 * dot(relative, direction) else 1.0
    return moved(wish, right, side * min(closing_m_s, dot(wish, direction) - most_m_s))


def clear_height_m(
    here: Point, neighbours: list[Neighbour], floor_m: float, ceiling_m: float
) -> float | None:
    """The nearest height at which to pass all hovering UAVs: above them, or else below."""
    if any(not (n.gives_way or n.parked) for n in neighbours):
        return None  # a failsafe may climb or sink at any moment
    hovering = list(filter(hovers, neighbours))
    above_m = sorted(n.position[2] + n.tall_m + n.room_m + _BERTH_M for n in hovering)
    below_m = sorted((n.bottom_m - n.tall_m - n.room_m - _BERTH_M for n in hovering), reverse=True)
    for up_m in (*above_m, *below_m):
        place = at_height(here, up_m)
        clear = all(abs(n.nearest_to(place)[2] - up_m) > n.room_m for n in hovering)
        if clear and floor_m <= up_m <= ceiling_m:
            return up_m
    return None


def hovers(neighbour: Neighbour) -> bool:
    """Whether it is in the air, and all but still."""
    return not neighbour.parked and norm(neighbour.velocity_m_s) < _HOVERING_M_S


def _group_in_the_way(here: Point, target: Point, neighbours: list[Neighbour]) -> list[Neighbour]:
    """The hovering UAVs that block the straight way, and all that stand too near them to pass."""
    ahead_m = ground_distance_m(here, target)
    group: list[Neighbour] = []
    others: list[Neighbour] = []
    for neighbour in neighbours:
        if hovers(neighbour) and ground_distance_m(here, neighbour.position) < ahead_m:
            place = neighbour.nearest_to(here)
            ends_m = min(distance(place, here), distance(place, target))
            clear_m = min(neighbour.room_m, ends_m - _GRAZE_M)
            blocks = distance_to_segment_m(place, here, target) < clear_m
            (group if blocks else others).append(neighbour)
    for member in group:  # which grows meanwhile
        for other in list(others):
            gap_m = distance(member.nearest_to(here), other.nearest_to(here))
            if gap_m < member.room_m + other.room_m + _BERTH_M:
                others.remove(other)
                group.append(other)
    return group


def _bearing_rad(start: Point, end: Point) -> float:
    return math.atan2(end[1] - start[1], end[0] - start[0])
