"""What each PX4 should do if its node dies. Every UAV works this out alike, and so knows it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from cbga_ros.geometry.points import Point
from cbga_ros.geometry.vectors import ground_distance_m
from cbga_ros.mission.airspace.places import HEIGHT_ERROR_M, Places
from cbga_ros.mission.airspace.reach import reachable_points
from cbga_ros.mission.model import AgentSpec, KeepOut, Mission, Rules

USUAL_TOP_M = 120.0  # above the ground: the most that the law allows, in most places
_HEIGHT_ERROR_M = 1.5  # between two aircraft, and under a ceiling
_WALL_CLEARANCE_M = 1.0
_ON_ITS_PAD_M = 3.0  # as far from its middle as a landing on it may end


@dataclass(frozen=True)
class Failsafes:
    """All aircraft return, each at its level above the traffic, or else all land where they are."""

    returns: bool
    levels_m: Mapping[str, float]  # up from the origin; also for a Return that a pilot selects
    heights_m: Mapping[str, float]  # the same, above each pad: PX4's RTL_RETURN_ALT
    warning: str  # why this is not safe; empty if it is
    ground_m: float = -math.inf  # the top of the terrain and keep-outs that a Return may cross
    flown: Sequence[Point] = ()  # the places between which it may


def failsafes_of(mission: Mission) -> Failsafes:
    """The mission's failsafes: Return, if that always clears traffic, ceiling and walls."""
    places, agents = Places(mission.rules), mission.agents
    stands = [place for agent in agents for place in (agent.position, agent.end) if place]
    points = [point for task in mission.in_parts.tasks for point in task.points]
    if places.is_uneven:
        points = reachable_points(mission, places)
    flown = (*stands, *points)
    ground_m, is_walled = _below_a_return(flown, places)
    clear_m = ground_m + places.transit_agl_m
    traffic_m = max(
        *(max(places.transit_height_m(s, s[2]), places.approach_height_m(s[2])) for s in stands),
        *(up_m for _, _, up_m in points),
        min(clear_m, places.ceiling_m),
    )
    lowest_m = traffic_m + places.room_m + _HEIGHT_ERROR_M
    highest_m = mission.rules.fence.ceiling_m - _HEIGHT_ERROR_M
    if highest_m == math.inf:
        highest_m = max(max(ground_m, *(up_m for _, _, up_m in stands)) + USUAL_TOP_M, lowest_m)
    step_m = mission.rules.separation_m + _HEIGHT_ERROR_M
    count = max(int((highest_m - lowest_m) / step_m + 1e-9), 0) + 1
    # What room is left goes to those who give way by climbing over another.
    first_m = min(lowest_m + places.spacing_m, highest_m - step_m * (min(count, len(agents)) - 1))
    first_m = max(first_m, clear_m)  # better through the ceiling than into the ground
    names = sorted(agent.id for agent in agents)
    levels_m = {name: first_m + step_m * (k % count) for k, name in enumerate(names)}

    cause = ""
    if is_walled:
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
    return Failsafes(not cause, levels_m, heights_m, warning, ground_m, flown)


def why_not_from(home: Point, agent: AgentSpec, failsafes: Failsafes, rules: Rules) -> str:
    """Why its Return would not be safe if it armed there; empty if it would.

    PX4 takes a new home at each arming, and returns at its one stated height above that.
    """
    pad, height_m = agent.position, failsafes.heights_m.get(agent.id)
    if not failsafes.returns or height_m is None or ground_distance_m(home, pad) < _ON_ITS_PAD_M:
        return ""
    places = Places(rules)
    # Its estimate may have drifted, and PX4's home with it. Only the true height counts.
    rise_m = places.ground_m(home, home[2]) - pad[2]
    if not places.rules.terrain and abs(rise_m) < HEIGHT_ERROR_M:
        rise_m = 0.0
    level_m = pad[2] + rise_m + height_m
    ground_m, is_walled = _below_a_return((*failsafes.flown, home), places)
    lack_m = max(ground_m, pad[2]) + places.transit_agl_m - level_m
    if is_walled:
        danger = "on a straight line that may cross the fence"
    elif lack_m > _HEIGHT_ERROR_M and (rise_m < 0 or ground_m > failsafes.ground_m):
        danger = f"{lack_m:.0f} m too low to clear the ground by the transit height"
    elif rise_m > 0 and level_m > places.rules.fence.ceiling_m:
        danger = f"{level_m - places.rules.fence.ceiling_m:.0f} m above the ceiling"
    else:
        return ""
    return (
        f"PX4 would take this place for home, and if the node died it would return {danger}; "
        "carry it to its pad, or load a mission that has its pad here and set that one's parameters"
    )


def may_cross(zone: KeepOut, failsafes: Failsafes, more: Sequence[Point]) -> bool:
    """Whether a Return may fly through it, from where the mission flies or from `more` places."""
    from shapely import geometry  # slow to import

    flown = geometry.MultiPoint([point[:2] for point in (*failsafes.flown, *more)]).convex_hull
    return failsafes.returns and flown.distance(geometry.Polygon(zone.boundary)) < _WALL_CLEARANCE_M


def _below_a_return(flown: Sequence[Point], places: Places) -> tuple[float, bool]:
    """The highest ground or top between these places, and whether a wall reaches in between them.

    If no wall does, every way is straight, or goes round a top that a Return passes over.
    """
    fence, airspace, ground_m = places.rules.fence, places.airspace, -math.inf
    rings = [*fence.keep_out, *airspace.high_ground]
    is_walled = False
    if fence.boundary or fence.zones or rings:
        from shapely.geometry import LinearRing, MultiPoint

        inside = [point[:2] for point in flown if airspace.contains_ground(point[:2])]
        hull = MultiPoint(inside).convex_hull
        if fence.topped and inside:
            from cbga_ros.mission.airspace.tops import widened_by_tops  # NumPy is slow to import

            room_m = fence.ceiling_m - places.transit_agl_m
            rings += [zone.boundary for zone in fence.topped if zone.top_m > room_m]
            low = [zone for zone in fence.topped if zone.top_m <= room_m]
            hull, ground_m = widened_by_tops(hull, low, places.transit_agl_m, fence.boundary)
            flown = [*flown, *((e, n, 0.0) for e, n in hull.buffer(0.1, 1).exterior.coords)]
        is_walled = any(hull.distance(LinearRing(ring)) < _WALL_CLEARANCE_M for ring in rings)
        is_walled |= bool(fence.boundary and hull.intersects(LinearRing(fence.boundary)))
    if terrain := places.rules.terrain:
        from cbga_ros.mission.airspace.overflown import Overflown

        ground_m = max(ground_m, Overflown(terrain, airspace, flown).highest_m())
    return ground_m, is_walled
