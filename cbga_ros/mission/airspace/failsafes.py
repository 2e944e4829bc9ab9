"""What each PX4 should do if its node dies. Every UAV works this out alike, and so knows it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from cbga_ros.geometry.points import Point
from cbga_ros.mission.airspace.places import Places
from cbga_ros.mission.airspace.reach import reachable_points
from cbga_ros.mission.model import Mission

_HEIGHT_ERROR_M = 1.5  # between two aircraft, and under a ceiling
_USUAL_TOP_M = 120.0  # above the ground. With no ceiling, levels are not stacked beyond it
_WALL_CLEARANCE_M = 1.0


@dataclass(frozen=True)
class Failsafes:
    """All aircraft return, each at its level above the traffic, or else all land where they are."""

    returns: bool
    levels_m: Mapping[str, float]  # up from the origin; also for a Return that a pilot selects
    heights_m: Mapping[str, float]  # the same, above each pad: PX4's RTL_RETURN_ALT
    warning: str  # why this is not safe; empty if it is
    ground_m: float = -math.inf  # the top of the terrain that a Return may cross


def failsafes_of(mission: Mission) -> Failsafes:
    """The mission's failsafes: Return, if that always clears traffic, ceiling and walls."""
    places, agents = Places(mission.rules), mission.agents
    stands = [place for agent in agents for place in (agent.position, agent.end) if place]
    points = [point for task in mission.in_parts.tasks for point in task.points]
    ground_m = -math.inf
    if terrain := mission.terrain:
        from cbga_ros.mission.airspace.overflown import Overflown  # NumPy is slow to import

        points = reachable_points(mission, places)
        ground_m = Overflown(terrain, places.airspace, [*stands, *points]).highest_m()
    clear_m = ground_m + places.transit_agl_m
    traffic_m = max(
        *(max(places.transit_height_m(s, s[2]), places.approach_height_m(s[2])) for s in stands),
        *(up_m for _, _, up_m in points),
        min(clear_m, places.ceiling_m),
    )
    lowest_m = traffic_m + places.room_m + _HEIGHT_ERROR_M
    highest_m = mission.rules.fence.ceiling_m - _HEIGHT_ERROR_M
    if highest_m == math.inf:
        highest_m = max(max(ground_m, *(up_m for _, _, up_m in stands)) + _USUAL_TOP_M, lowest_m)
    step_m = mission.rules.separation_m + _HEIGHT_ERROR_M
    count = max(int((highest_m - lowest_m) / step_m + 1e-9), 0) + 1
    # What room is left goes to those who give way by climbing over another.
    first_m = min(lowest_m + places.spacing_m, highest_m - step_m * (min(count, len(agents)) - 1))
    first_m = max(first_m, clear_m)  # better through the ceiling than into the ground
    names = sorted(agent.id for agent in agents)
    levels_m = {name: first_m + step_m * (k % count) for k, name in enumerate(names)}

    cause = ""
    if _is_walled([*stands, *points], places):
        cause = "PX4's straight way home may cross the fence"
        cause += ", or ground too high for its ceiling" * bool(places.airspace.high_ground)
    elif lowest_m > highest_m and len(agents) > 1:
        needed_m = math.ceil(lowest_m + _HEIGHT_ERROR_M)
        cause = f"a way home above the other UAVs needs a ceiling of {needed_m} m"
    warning = cause and (
        f"no failsafe is safe: {cause}. A UAV whose node dies lands on whatever is under it"
    )
    if not cause and count < len(agents):
        warning = (
            f"there is room for only {count} of {len(agents)} Return altitudes, so two UAVs whose "
            "nodes die together may meet"
        )
    heights_m = {agent.id: round(levels_m[agent.id] - agent.position[2], 2) for agent in agents}
    return Failsafes(not cause, levels_m, heights_m, warning, ground_m)


def _is_walled(points: list[Point], places: Places) -> bool:
    """Whether a wall reaches in between the places. If none does, every way is straight."""
    fence, airspace = places.rules.fence, places.airspace
    rings = (*fence.keep_out, *airspace.high_ground)
    if not (fence.boundary or rings):
        return False
    from shapely.geometry import LinearRing, MultiPoint

    inside = [point[:2] for point in points if airspace.contains_ground(point)]
    flown = MultiPoint(inside).convex_hull
    near = any(flown.distance(LinearRing(ring)) < _WALL_CLEARANCE_M for ring in rings)
    return near or bool(fence.boundary and flown.intersects(LinearRing(fence.boundary)))
