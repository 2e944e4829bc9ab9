"""Chooses the least height between an imported mission's tasks."""

import bisect
from collections.abc import Sequence

from cbga_ros.geometry.points import Point
from cbga_ros.geometry.vectors import ground_distance_m
from cbga_ros.interchange.importers.drawing import GRIPPER_ACTIONS, ON_THE_GROUND_M
from cbga_ros.mission.model import Rules, Task

_STRAIGHT_ABOVE_M = 2.0


def transit_height_m(tasks: Sequence[Task], rules: Rules, take_off_m: float) -> float | None:
    """The lowest waypoint's, stated so that a task added by hand does not lower it.

    A point on the ground says nothing about what may stand between the others. Nor does a
    delivery, or the way straight down to it.
    """

    def over_ground(point: Point) -> Point:
        ground_m = rules.terrain.height_m(*point[:2]) if rules.terrain else 0.0
        return *point[:2], round(point[2] - ground_m, 2)

    points = {over_ground(point) for task in tasks for point in task.points}
    points = {point for point in points if point[2] > ON_THE_GROUND_M}
    deliveries = {
        over_ground(t.position) for t in tasks if t.action and t.action.name in GRIPPER_ACTIONS
    }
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
    lowest_m = min(heights_m, default=0.0)
    return min(lowest_m, rules.fence.ceiling_m) if lowest_m > ON_THE_GROUND_M else None
