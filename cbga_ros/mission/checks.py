"""Whether a mission is safe to fly."""

import itertools
import math
from collections.abc import Iterator

from cbga_ros.geometry.points import Point
from cbga_ros.geometry.vectors import at_height
from cbga_ros.mission.airspace.fence import Airspace
from cbga_ros.mission.airspace.places import HEIGHT_ERROR_M, Places
from cbga_ros.mission.airspace.reach import flown_points
from cbga_ros.mission.airspace.reach import why_outside as why_outside
from cbga_ros.mission.errors import MissionError
from cbga_ros.mission.limits import MAX_HEIGHT_M
from cbga_ros.mission.model import AgentSpec, Mission, Task
from cbga_ros.mission.visits import numbered_as_stated

PAD_MARGIN_M = 0.5  # beyond the separation
PAD_TO_WALL_M = 1.0
HEADROOM_M = 2.0  # between the ceiling and the floor or a pad
REACTION_S = 1.0
BRAKING_M_S2 = 2.5
_ELLIPSOID = (
    "The usual cause is a height above the ellipsoid, as GNSS receivers give it, in place of one "
    "above the sea."
)


def min_range_m(mission: Mission) -> float:
    """The radio range at which two UAVs that meet head-on can still stop apart."""
    return mission.rules.separation_m + 2 * max(map(_stopping_m, mission.agents))


def team_width_m(task: Task, places: Places) -> float:
    """The width of the ring in which the task's smallest team stands; 0 for one UAV."""
    return 2 * places.ring_radius_m(task)


def is_team_out_of_range(task: Task, places: Places) -> bool:
    """Whether its members would stand too far apart to hear each other."""
    return team_width_m(task, places) > places.rules.range_m


def flight_hazards(mission: Mission) -> list[str]:
    """Why the mission cannot be flown safely, each as `field: cause`."""
    hazards = [
        *_lacking_heights(mission),
        *_crowding(mission),
        *_fence_hazards(mission),
        *_terrain_hazards(mission),
        *_buried_tops(mission),
    ]
    if len(mission.agents) > 1 and mission.rules.range_m < min_range_m(mission):
        hazards.append(
            f"comms.range: at {mission.rules.range_m:g} m, UAVs hear each other too late to keep "
            f"apart; they need {math.ceil(min_range_m(mission))} m, or a lower speed"
        )
    else:
        hazards += _teams_out_of_range(mission)
    return hazards


def require_flyable(mission: Mission, source: str = "") -> None:
    """Raise `MissionError` unless the mission can be flown safely. `source` names its file."""
    prefix = f"{source}: " if source else ""
    if hazards := flight_hazards(mission):
        raise MissionError("\n".join(prefix + hazard for hazard in hazards))


def origin_too_high_m(mission: Mission) -> float:
    """By how much `origin.alt` lifts a pad off the ground, where it is more than an error; else 0.

    A UAV takes its height from its pad, so it would fly that much lower than it thinks.
    """
    if not (mission.terrain and _counts_from_the_sea(mission)):
        return 0.0
    terrain, pads = mission.terrain, [agent.position for agent in mission.agents]
    error_m = max(pad[2] - terrain.height_m(*pad[:2]) for pad in pads)
    if not terrain.why_unknown(0.0, 0.0):  # any more than that is the pad's own height
        error_m = min(error_m, -terrain.height_m(0.0, 0.0))
    return error_m if error_m > HEIGHT_ERROR_M else 0.0


def _counts_from_the_sea(mission: Mission) -> bool:
    """Whether the terrain's heights depend on `origin.alt`, as those of a file do."""
    origin, terrain = mission.rules.origin, mission.terrain
    return bool(terrain and not terrain.points and origin and origin.alt_amsl_m is not None)


def _stopping_m(agent: AgentSpec) -> float:
    braking_m_s2 = BRAKING_M_S2 * min(agent.acceleration_m_s2 / AgentSpec.acceleration_m_s2, 1.0)
    return agent.speed_m_s * REACTION_S + agent.speed_m_s**2 / (2 * braking_m_s2)


def _stands(mission: Mission, key: str) -> list[tuple[str, AgentSpec, Point]]:
    """The field, agent and place of each pad (`position`) or each `end`."""
    places = ((index, a, getattr(a, key)) for index, a in enumerate(mission.agents))
    return [(f"agents[{index}].{key}", agent, place) for index, agent, place in places if place]


def _pads_and_ends(mission: Mission) -> list[tuple[str, AgentSpec, Point]]:
    ends = [stand for stand in _stands(mission, "end") if stand[2] != stand[1].position]
    return _stands(mission, "position") + ends


def _lacking_heights(mission: Mission) -> Iterator[str]:
    """One hazard for all the tasks that were given no height, and so lie at 0."""
    flat = [(index, task) for index, task in numbered_as_stated(mission.tasks) if task.lacks_height]
    if flat:
        (index, task), more = flat[0], f" (and {len(flat) - 1:,} more)" if flat[1:] else ""
        yield (
            f"tasks[{index}]: {task.id}{more} has a place with no height, which will do only for "
            "a plan; to fly it, give [east, north, up]"
        )


def _crowding(mission: Mission) -> Iterator[str]:
    """Pads or ends that are too close on the ground, since UAVs climb and descend over them."""
    needed_m = mission.rules.separation_m + PAD_MARGIN_M
    for key, verb in (("position", "starts"), ("end", "ends")):
        stands = _stands(mission, key)
        for index, (field, agent, place) in enumerate(stands):
            for _, other, other_place in itertools.islice(stands, index):
                gap_m = math.dist(place[:2], other_place[:2])
                named = key == "end" and (place, other_place) == (agent.position, other.position)
                if gap_m < needed_m - 1e-9 and not named:
                    yield (
                        f"{field}: {agent.id} {verb} {gap_m:.1f} m from {other.id}, too near for a "
                        f"separation of {mission.rules.separation_m:g} m; put them {needed_m:g} m "
                        "apart or more"
                    )
                    break


def _teams_out_of_range(mission: Mission) -> Iterator[str]:
    places = Places(mission.rules)
    for index, task in numbered_as_stated(mission.tasks):
        if is_team_out_of_range(task, places) and task.least_team_size <= len(mission.agents):
            width_m = team_width_m(task, places)
            yield (
                f"tasks[{index}]: to keep apart, the team of {task.id} would stand {width_m:.0f} m "
                "across and could not hear each other; raise comms.range, or lower the separation"
            )


def _fence_hazards(mission: Mission) -> Iterator[str]:
    fence, airspace = mission.rules.fence, Airspace(mission.rules.fence)
    stands = _pads_and_ends(mission)
    for field, agent, place in stands:
        foot = at_height(place, -MAX_HEIGHT_M)
        if airspace.top_m(place) > -math.inf:
            yield f"{field}: {agent.id} would stand in or on a keep-out; move it outside"
        elif zone := airspace.keep_out_at(foot):
            yield f"{field}: {agent.id} would stand in {zone.name}; move it outside"
        elif not airspace.contains_ground(foot):
            yield f"{field}: {agent.id} would stand outside the fence; move it inside"
        elif not airspace.contains_ground(foot, PAD_TO_WALL_M):
            yield f"{field}: {agent.id} would stand at the fence; move it {PAD_TO_WALL_M:g} m clear"
    lowest_m = max(fence.floor_m, *(place[2] for _, _, place in stands)) + HEADROOM_M
    if fence.ceiling_m < lowest_m:
        yield f"fence.ceiling: leaves no room to fly; raise it to {lowest_m:g} m or more"
    transit_m = mission.rules.transit_height_m or 0.0
    lowest_m = max(agent.position[2] for agent in mission.agents) + transit_m
    if transit_m and mission.terrain is None and fence.ceiling_m < lowest_m:
        yield f"flight.transit_height: is above fence.ceiling; raise that to {lowest_m:g} m or more"


def _terrain_hazards(mission: Mission) -> Iterator[str]:
    if (terrain := mission.terrain) is None:
        return
    from cbga_ros.mission.airspace.overflown import Overflown  # NumPy is slow to import

    places, stands, fenced = (
        Places(mission.rules),
        _pads_and_ends(mission),
        Airspace(mission.rules.fence),
    )
    is_known = True
    for field, agent, place in stands:
        depth_m = terrain.height_m(*place[:2]) - place[2]
        if where := terrain.why_unknown(*place[:2]):
            is_known = False
            yield f"{field}: {agent.id} would stand {where}; move it, or give more terrain"
        elif depth_m > HEIGHT_ERROR_M:
            advice = "give its height as agl: 0, or correct origin.alt"
            advice += f". {_ELLIPSOID}" * _counts_from_the_sea(mission)
            yield f"{field}: {agent.id} would stand {depth_m:.0f} m under the ground; {advice}"
        elif fenced.contains_ground(place, PAD_TO_WALL_M) and not places.airspace.contains_ground(
            place, PAD_TO_WALL_M
        ):
            yield (
                f"fence.ceiling: leaves {agent.id} no room for the transit height of "
                f"{places.transit_agl_m:g} m above the ground; raise it, or lower "
                "flight.transit_height"
            )
    if error_m := origin_too_high_m(mission):
        yield (
            f"origin.alt: is {error_m:.0f} m above the terrain's ground, so every UAV would fly "
            f"that much too low. {_ELLIPSOID} Leave alt out to take it from the terrain, and give "
            "a pad on a roof its height as agl"
        )
    points = flown_points(mission, places)
    if is_known and (gap := Overflown(terrain, places.airspace, points).gap()):
        yield (
            f"terrain: UAVs may pass [{gap[0]:.0f}, {gap[1]:.0f}], which is "
            f"{terrain.why_unknown(*gap)}; give its height, or fence it off"
        )


def _buried_tops(mission: Mission) -> Iterator[str]:
    """Tops that were most likely counted from the ground, so that UAVs would fly into them."""
    for index, zone in enumerate(mission.rules.fence.zones):
        if mission.terrain and zone.top_m < math.inf:
            from cbga_ros.mission.airspace.tops import ground_under_m  # NumPy is slow to import

            ground_m = float(ground_under_m(zone, mission.terrain).max())
            if zone.top_m <= ground_m:
                yield (
                    f"fence.keep_out[{index}].top: is under the ground, which rises to "
                    f"{ground_m:.0f} m there; count it from the origin, as the ceiling is"
                )
