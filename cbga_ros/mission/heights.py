"""Finds flight that comes too near to the ground, or goes too high above it."""

import itertools
import math
from collections.abc import Iterator

import numpy as np

from cbga_ros.geometry.arrays import Array
from cbga_ros.mission.airspace.crossings import transit_way
from cbga_ros.mission.airspace.failsafes import USUAL_TOP_M, Failsafes
from cbga_ros.mission.airspace.fence import CLEARANCE_M
from cbga_ros.mission.airspace.overflown import Overflown
from cbga_ros.mission.airspace.places import TERRAIN_ERROR_M, Places
from cbga_ros.mission.airspace.reach import comes_near, why_outside
from cbga_ros.mission.model import Mission, Shape, Task
from cbga_ros.mission.terrain.cliffs import distances_m, side_clearance_m
from cbga_ros.mission.terrain.grid import Terrain
from cbga_ros.mission.terrain.ways import sampled
from cbga_ros.mission.visits import numbered_as_stated

_SLACK_M = 1.0  # by which a line that follows the ground may stray
_MOST_LEGS_TRIED = 30  # from the pad, and as many between tasks
_LAW = f"most countries allow {USUAL_TOP_M:g} m"


def skimming_tasks(mission: Mission) -> Iterator[tuple[int, str]]:
    """The index of each task that can be flown, but only just clears a top or the ground, and how.

    A task skims the ground if it is nearer than a model may err, and nearer than a line that
    followed the ground at the task's greatest height would come.
    """
    places, terrain = Places(mission.rules), mission.terrain
    tasks = [(k, t) for k, t in numbered_as_stated(mission.tasks) if _may_skim(t)]
    for (index, task), zone in itertools.product(tasks, mission.rules.fence.topped):
        if comes_near(zone, task, places, CLEARANCE_M - 0.01) and not why_outside(task, places):
            yield index, f"passes less than {CLEARANCE_M:g} m over the top of {zone.name}; raise it"
    if not (terrain and tasks):
        return
    lines = [_line(task, terrain) for _, task in tasks]
    firsts = np.cumsum([0, *(line.shape[1] for line in lines)])
    points = np.hstack(lines)
    highest_m = np.maximum.reduceat(points[2] - terrain.heights_m(*points[:2]), firsts[:-1])
    wanted_m = np.minimum(list(map(side_clearance_m, highest_m)), TERRAIN_ERROR_M)
    found_m = distances_m(terrain, points, np.repeat(wanted_m, np.diff(firsts)))
    for k in np.flatnonzero(np.minimum.reduceat(found_m, firsts[:-1]) < wanted_m - 0.01):
        index, task = tasks[k]
        nearest = firsts[k] + found_m[firsts[k] : firsts[k + 1]].argmin()
        if not why_outside(task, places):
            cause = f"skims the ground, {found_m[nearest]:.0f} m away at {_at(points[:, nearest])}"
            advice = "raise it, or give all its heights as agl" if task.travels else "move it"
            yield index, f"{cause}; {advice}"


def height_warnings(mission: Mission, failsafes: Failsafes) -> list[str]:
    """Where work, transit or PX4's Return is higher than the law usually allows."""
    places = Places(mission.rules)
    tasks = [task for task in mission.in_parts.tasks if not why_outside(task, places)]
    # Legs to work that is too high are too high as well, and would only repeat the warning.
    flights = _high_work(mission, tasks) or _high_transit(mission, tasks, places)
    return list(filter(None, (flights, _high_return(mission, failsafes, places))))


def _high_work(mission: Mission, tasks: list[Task]) -> str:
    works = (work for task in tasks for work in task.places_of_work)
    found = [(*_highest(mission, _line(work, mission.terrain)), work.id) for work in works]
    high = [each for each in found if each[0] > USUAL_TOP_M + _SLACK_M]
    if not high:
        return ""
    height_m, place, name = max(high)
    more = f" (and {len(high) - 1:,} more)" if high[1:] else ""
    return f"{name}{more} is flown up to {height_m:.0f} m above the ground, at {place}; {_LAW}"


def _high_transit(mission: Mission, tasks: list[Task], places: Places) -> str:
    """A leg does not dip into a valley. Which are flown is not known yet, so some are tried."""
    agent, highest = mission.agents[0], (-math.inf, "")
    tried = tasks[:: len(tasks) // _MOST_LEGS_TRIED + 1]
    legs = [(agent.position, task.position) for task in tried]
    legs += [(first.exit, second.position) for first, second in itertools.pairwise(tried)]
    for ends in legs:
        start, end = (places.in_transit(point, agent.position[2]) for point in ends)
        if way := transit_way(places, agent, start, end):
            line = sampled(mission.terrain, way)[0] if mission.terrain else np.array(way).T
            highest = max(highest, _highest(mission, line))
    if highest[0] <= USUAL_TOP_M + _SLACK_M:
        return ""
    return f"UAVs in transit may fly {highest[0]:.0f} m above the ground, at {highest[1]}; {_LAW}"


def _high_return(mission: Mission, failsafes: Failsafes, places: Places) -> str:
    if not failsafes.returns:
        return ""
    ground_m = min(agent.position[2] for agent in mission.agents)
    if mission.terrain:
        ground_m = Overflown(mission.terrain, places.airspace, failsafes.flown).lowest_m()
    level_m, uav = max((level_m, uav) for uav, level_m in failsafes.levels_m.items())
    if level_m - ground_m <= USUAL_TOP_M + _SLACK_M:
        return ""
    return f"the Return level of {uav} is up to {level_m - ground_m:.0f} m above the ground; {_LAW}"


def _may_skim(task: Task) -> bool:
    """Not if it follows the ground, or goes down to it for a load."""
    shape = task.kind.shape
    return shape is Shape.POINT or (shape is Shape.LINE and not task.corners_agl)


def _line(task: Task, terrain: Terrain | None) -> Array:
    """Rows of east, north and up, of all that the task flies through."""
    if terrain and task.travels:
        return sampled(terrain, task.points)[0]
    return np.array(task.points, dtype=float).T


def _highest(mission: Mission, line: Array) -> tuple[float, str]:
    """The greatest height of a line above the ground, and its place."""
    if mission.terrain:
        heights_m = line[2] - mission.terrain.heights_m(line[0], line[1])
    else:
        heights_m = line[2] - min(agent.position[2] for agent in mission.agents)
    return float(heights_m.max()), _at(line[:, heights_m.argmax()])


def _at(point: Array) -> str:
    return f"[{point[0]:.0f}, {point[1]:.0f}]"
