"""Finds likely slips: what a mission may say, but its author is unlikely to mean."""

import itertools
import math
import unicodedata
from collections.abc import Iterator

from cbga_ros.mission.airspace.places import TERRAIN_ERROR_M, Places
from cbga_ros.mission.airspace.reach import flown_points
from cbga_ros.mission.checks import origin_too_high_m
from cbga_ros.mission.model import Device, Mission
from cbga_ros.mission.motion.wind import can_fly_in
from cbga_ros.mission.reading.mistakes import Field, shown
from cbga_ros.mission.tasks.delivery import Delivery
from cbga_ros.mission.visits import numbered_as_stated

# Drones may fly no higher than this almost anywhere, so a greater figure is likely above the sea.
USUAL_HEIGHT_M = 150.0
_PAD_HEIGHT_M = 2.0

Slip = tuple[Field, str]


def likely_slips(mission: Mission, most: int = 1) -> list[Slip]:
    """The first cases of each kind, with their fields."""
    kinds = (
        _below_the_pads,
        _above_the_sea,
        _degrees_as_metres,
        _off_the_ground,
        _likely_gap,
        _skimming,
        _low_transit,
        _spelt_two_ways,
        _cramped_team,
        _beyond_top_speed,
        _grounded_by_the_wind,
        _hasty_timeout,
        _bare_gripper,
    )
    return [slip for kind in kinds for slip in itertools.islice(kind(mission), most)]


def _below_the_pads(mission: Mission) -> Iterator[Slip]:
    if mission.terrain or mission.rules.fence.floor_m > -math.inf:  # each says what is too low
        return
    ground_m = min(agent.position[2] for agent in mission.agents)
    for index, task in numbered_as_stated(mission.tasks):
        depth_m = ground_m - min(up_m for _, _, up_m in task.points)
        if depth_m > 1:
            advice = "heights count up, unlike PX4's z. If the ground is lower, set fence.floor"
            yield ("tasks", index), f"is {depth_m:.0f} m below the lowest pad; {advice}"


def _above_the_sea(mission: Mission) -> Iterator[Slip]:
    if mission.rules.fence.ceiling_m < math.inf:
        return
    ground_m = Places(mission.rules).ground_m
    heights_m = [task.position[2] - ground_m(task.position, 0.0) for task in mission.tasks]
    if min(heights_m, default=0.0) > USUAL_HEIGHT_M:
        advice = "heights are above the origin, not the sea. If that is meant, set fence.ceiling"
        yield ("tasks",), f"all are over {USUAL_HEIGHT_M:g} m high; {advice}"


def _off_the_ground(mission: Mission) -> Iterator[Slip]:
    """Pads above the ground. A UAV takes its height from its pad, and would fly too low."""
    if not mission.terrain or origin_too_high_m(mission):  # which is a hazard
        return
    for index, agent in enumerate(mission.agents):
        height_m = agent.position[2] - Places(mission.rules).ground_m(agent.position, 0.0)
        if height_m > _PAD_HEIGHT_M:
            cause = f"is {height_m:.0f} m above the ground. Unless it stands on something, the UAV"
            advice = "give its height as agl: 0, or correct origin.alt"
            yield ("agents", index, "position"), f"{cause} will fly that much too low; {advice}"


def _likely_gap(mission: Mission) -> Iterator[Slip]:
    terrain = mission.terrain
    if terrain is None or terrain.likely_gaps is None:
        return
    from cbga_ros.mission.airspace.overflown import Overflown  # NumPy is slow to import

    places = Places(mission.rules)
    if gap := Overflown(terrain, places.airspace, flown_points(mission, places)).likely_gap():
        yield (
            ("terrain", "file"),
            f"has a likely gap at [{gap[0]:.0f}, {gap[1]:.0f}], where its heights drop at once to "
            "0, or to another value that stands for none. UAVs would fly into the true ground; "
            "unless that is the sea, mark the value as no data, as with gdal_edit -a_nodata 0",
        )


def _skimming(mission: Mission) -> Iterator[Slip]:
    if mission.terrain or mission.rules.fence.topped:
        from cbga_ros.mission.heights import skimming_tasks  # NumPy is slow to import

        yield from ((("tasks", index), cause) for index, cause in skimming_tasks(mission))


def _low_transit(mission: Mission) -> Iterator[Slip]:
    if mission.terrain and mission.tasks and mission.rules.transit_height_m is None:
        height_m = Places(mission.rules).transit_agl_m
        if height_m < TERRAIN_ERROR_M:
            cause = f"UAVs will cross it only {height_m:.0f} m up, because a task is that low"
            yield ("terrain",), f"{cause}; state flight.transit_height"


def _degrees_as_metres(mission: Mission) -> Iterator[Slip]:
    """Metres that look like degrees: with many decimals, and near the origin's or a pad's."""
    origin = mission.rules.origin
    known = (origin.lat_deg, origin.lon_deg) if origin else mission.agents[0].position[:2]
    for index, task in numbered_as_stated(mission.tasks):
        east, north, _ = task.position
        is_near = min(math.dist(known, (east, north)), math.dist(known, (north, east))) < 1
        if (
            is_near
            and math.hypot(*known) > 2
            and (round(east, 2), round(north, 2)) != (east, north)
        ):
            cause = "was read as metres east and north; write degrees as {lat, lon, alt}"
            yield ("tasks", index, "position"), cause


def _spelt_two_ways(mission: Mission) -> Iterator[Slip]:
    kits = [("tasks", index, task.equipment) for index, task in numbered_as_stated(mission.tasks)]
    kits += [("agents", n, tuple(sorted(a.equipment))) for n, a in enumerate(mission.agents)]
    spellings: dict[str, str] = {}
    for key, index, kit in kits:
        for item in kit:
            folded = unicodedata.normalize("NFKC", item).casefold()
            letters = "".join(filter(str.isalnum, folded)) or item
            if (first := spellings.setdefault(letters, item)) != item:
                cause = f"{shown(item)} and {shown(first)} count as different equipment"
                yield (key, index, "equipment"), f"{cause}; spell them alike"


def _cramped_team(mission: Mission) -> Iterator[Slip]:
    places = Places(mission.rules)
    for index, task in numbered_as_stated(mission.tasks):
        room_m = places.ring_radius_m(task)
        if room_m and places.airspace.walls_within(task.position, room_m):
            advice = f"move it {math.ceil(room_m)} m clear"
            yield ("tasks", index), f"its team may find no room so near the fence; {advice}"


def _beyond_top_speed(mission: Mission) -> Iterator[Slip]:
    for index, agent in enumerate(mission.agents):
        if mission.rules.leg_margin_s is None and agent.speed_m_s > agent.top_speed_m_s:
            cause = f"plans count on {agent.top_speed_m_s:g} m/s at the most"
            yield ("agents", index, "speed"), f"{cause}; if it can hold more, set its top_speed"


def _grounded_by_the_wind(mission: Mission) -> Iterator[Slip]:
    wind = mission.rules.wind
    for agent in mission.agents:
        if not can_fly_in(wind, agent):
            cause = f"{agent.id} will stay on the ground, as this is too near its top_speed"
            yield ("wind",), f"{cause} of {agent.top_speed_m_s:g} m/s, or above it"


def _bare_gripper(mission: Mission) -> Iterator[Slip]:
    for index, task in numbered_as_stated(mission.tasks):
        if task.action and task.action.device is Device.GRIPPER and not isinstance(task, Delivery):
            yield (
                ("tasks", index, "action"),
                f"{task.action.name} only moves the gripper, and nothing knows who holds a load; "
                "to carry one, give one task its position and deliver_to",
            )


def _hasty_timeout(mission: Mission) -> Iterator[Slip]:
    for index, task in numbered_as_stated(mission.tasks):
        action = task.action
        if (
            action
            and action.timeout_s
            and (action.device is Device.PAYLOAD or action.name == "photos")
        ):
            parts = task.parts(mission.rules.fence)
            length_m = max(work.length_m for part in parts for work in part.places_of_work)
            speed_m_s = task.least_speed_m_s or min(a.cruise_m_s for a in mission.agents)
            work_s = task.duration_s + length_m / speed_m_s
            if action.timeout_s < work_s:
                cause = f"is shorter than the {work_s:.0f} s that the task is planned to take"
                yield ("tasks", index, "action", "timeout"), f"{cause}; it counts from the start"
