"""Chooses the least height between an imported mission's tasks."""

import bisect
import itertools
from collections.abc import Sequence

from cbga_ros.geometry.points import Point
from cbga_ros.geometry.vectors import ground_distance_m
from cbga_ros.interchange.importers.drawing import GRIPPER_ACTIONS, ON_THE_GROUND_M, Drawing
from cbga_ros.mission.model import Rules, Task

_STRAIGHT_ABOVE_M = 2.0
_DIP_SHARE = 2 / 3  # lower than this, a waypoint is for close work in one place
_SAME_HEIGHT_M = 1.0  # where all tasks are this near to it, the transit height is no surprise


def transit_height_m(tasks: Sequence[Task], rules: Rules, drawing: Drawing) -> float | None:
    """The height, stated so that a task added by hand does not lower it; None if none is known.

    It is that of the lowest waypoint, unless the file's order shows this to be a dip below the
    height at which its owner flies between tasks.
    """

    def over_ground(point: Point) -> Point:
        ground_m = rules.terrain.height_m(*point[:2]) if rules.terrain else 0.0
        return *point[:2], round(point[2] - ground_m, 2)

    lines = [list(map(over_ground, task.points)) for task in tasks]
    deliveries = {
        line[0]
        for task, line in zip(tasks, lines, strict=True)
        if task.action and task.action.name in GRIPPER_ACTIONS
    }
    points = {point for line in lines for point in line}
    height_m = _lowest_m(points, deliveries, drawing.take_off_m)
    if (drawing.is_path or drawing.is_joined) and height_m < _DIP_SHARE * _owners_m(lines):
        height_m = _owners_m(lines)
    if height_m <= ON_THE_GROUND_M:
        return None
    height_m = min(height_m, rules.fence.ceiling_m)
    if any(abs(up_m - height_m) > _SAME_HEIGHT_M for _, _, up_m in points):
        given = f"between tasks, UAVs fly at a transit height of {height_m:g} m or more"
        drawing.note((), f"{given}; --transit-height sets another")
    return height_m


def _owners_m(lines: Sequence[Sequence[Point]]) -> float:
    """The height that is kept for half of the way from home, between the tasks, and back."""
    first, last = lines[0][0], lines[-1][-1]
    ends = [(a[-1], b[0]) for a, b in itertools.pairwise(lines)]
    ends += [((0.0, 0.0, first[2]), first), (last, (0.0, 0.0, last[2]))]
    legs = sorted((min(a[2], b[2]), ground_distance_m(a, b)) for a, b in ends)
    flown_m = list(itertools.accumulate(length_m for _, length_m in legs))
    return legs[bisect.bisect_left(flown_m, flown_m[-1] / 2)][0]


def _lowest_m(points: set[Point], deliveries: set[Point], take_off_m: float) -> float:
    """The height of the lowest waypoint that says something of what stands between the others.

    A point on the ground does not. Nor does a delivery, or the way straight down to it.
    """
    points = {point for point in points if point[2] > ON_THE_GROUND_M}
    eastwards, approaches_m = sorted(points), []
    for delivery in deliveries:
        west, east = (
            bisect.bisect(eastwards, (delivery[0] + side * _STRAIGHT_ABOVE_M,)) for side in (-1, 1)
        )
        near = eastwards[west:east]
        column = {p for p in near if ground_distance_m(p, delivery) < _STRAIGHT_ABOVE_M}
        points -= column
        if above_m := [point[2] for point in column - deliveries if point[2] > delivery[2]]:
            approaches_m.append(max(above_m))
    heights_m = [up_m for _, _, up_m in points] + approaches_m
    if deliveries and not heights_m:
        heights_m = [max(take_off_m, *(up_m for _, _, up_m in deliveries))]
    return min(heights_m, default=0.0)
