"""Gives an imported mission its UAVs."""

import itertools
import math
from collections.abc import Sequence

from cbga_ros.geometry import polygons
from cbga_ros.geometry.points import Point
from cbga_ros.interchange.importers.drawing import CARRIER, Drawing, Entry
from cbga_ros.interchange.importers.options import ImportOptions
from cbga_ros.interchange.importers.siting import Site, to_centimetres
from cbga_ros.mission.airspace.fence import CLEARANCE_M, Airspace
from cbga_ros.mission.model import AgentSpec, Fence, Task

DEFAULT_AGENTS = 3
_PAD_ROOM_M = 4.0  # beyond the separation


def agent_entries(
    drawing: Drawing, site: Site, fence: Fence, tasks: Sequence[Task], options: ImportOptions
) -> list[Entry]:
    """The file's own UAVs, or new ones around home. Options override the file."""
    if drawing.agents:
        if options.agents not in (None, len(drawing.agents)):
            drawing.mistakes.add((), "names its own UAVs; remove them, or leave out --agents")
        given = [(e.field, e.keys, (*site.ground(e.spots[0]), 0.0)) for e in drawing.agents]
        if any(entry.spots[0].height_m for entry in drawing.agents):
            drawing.note((), "left out the heights of the UAVs; their pads are on the ground")
    else:
        given = [((), {}, pad) for pad in _pads(drawing, site, fence, tasks, options)]
    if terrain := site.terrain:
        given = [(f, k, (*p[:2], to_centimetres(terrain.height_m(*p[:2])))) for f, k, p in given]
    scarce = {CARRIER} if drawing.has_carrier else set()
    needed = sorted({item for task in tasks for item in task.equipment} - scarce)
    if needed and options.equipment is None and any("equipment" not in g[1] for g in given):
        drawing.note((), f"the UAVs were given {', '.join(needed)}; see --equipment")
    fastest_route_m_s = max(AgentSpec.speed_m_s, *(task.least_speed_m_s for task in tasks))
    defaults = {"speed": drawing.speed_m_s or fastest_route_m_s, "equipment": needed}
    chosen = {
        "speed": options.speed_m_s,
        "equipment": options.equipment and [drawing.spelling(item) for item in options.equipment],
        "endurance": options.endurance_s,
    }
    chosen = {key: value for key, value in chosen.items() if value is not None}
    fleet = [Entry(f, [], defaults | keys | chosen | {"position": pad}) for f, keys, pad in given]
    for number, uav in enumerate(fleet if scarce else []):
        common = set(uav.keys["equipment"]) - scarce
        uav.keys["equipment"] = sorted(common if number else common | scarce)
    return fleet


def _pads(
    drawing: Drawing, site: Site, fence: Fence, tasks: Sequence[Task], options: ImportOptions
) -> list[Point]:
    """Places around home, inside the fence, for a fleet that can do every task."""
    teams = (task.least_team_size for task in tasks)
    parts = sum(len(task.parts(fence)) for task in tasks)
    count = options.agents or max(min(DEFAULT_AGENTS, parts), *teams)
    airspace, home = Airspace(fence), site.home
    home_field = drawing.home.field if drawing.home and not options.home_deg else ()
    if not site.has_home:
        home = next((t.position[:2] for t in tasks if airspace.contains_ground(t.position)), home)
        drawing.note((), "has no home, so the pads are under a task; --home LAT LON moves them")
    if not airspace.contains_ground(home):
        drawing.mistakes.add(home_field, "home is outside the fence; pass --home LAT LON inside it")
        return []
    places = _grid(home, options.separation_m + _PAD_ROOM_M, count)
    roomy = (place for place in places if airspace.contains_ground(place, CLEARANCE_M))
    in_sight = (place for place in roomy if airspace.allows_line((*home, 0.0), place))
    pads = list(itertools.islice(in_sight, count))
    if len(pads) < count:
        cause = f"the fence has room for {len(pads)} of {count} pads around home"
        drawing.mistakes.add(home_field, f"{cause}; pass fewer --agents, or another --home")
    return pads


def _grid(centre: polygons.Ground, spacing_m: float, count: int) -> list[Point]:
    """Places for pads: the nearest first, and a row from west to east before the next row."""
    reach = 2 * math.isqrt(count) + 8
    steps = itertools.product(range(-reach, reach + 1), repeat=2)
    ordered = sorted(steps, key=lambda step: (math.hypot(*step), abs(step[1])))
    return [
        (to_centimetres(centre[0] + i * spacing_m), to_centimetres(centre[1] + j * spacing_m), 0.0)
        for i, j in ordered
    ]
