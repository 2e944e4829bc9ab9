"""Which tasks need the same place, and so must be done one after the other."""

import itertools
import math
from collections.abc import Mapping, Sequence

import numpy as np

from cbga_ros.geometry.points import Point
from cbga_ros.geometry.vectors import (
    at_height,
    distance_to_segment_m,
    dot,
    heading,
    minus,
    moved,
    nearest_on_segment,
    padded_distance_m,
)
from cbga_ros.mission.airspace.places import VERTICAL_MARGIN_M, Places
from cbga_ros.mission.model import AgentSpec, Rules, Task

# For a task, its rivals. With each, the seconds from that rival's end until another team can start.
Rivals = Mapping[str, Mapping[str, float]]
Line = tuple[Point, Point]  # a place at which a team hovers has both ends the same

WAY_SPACINGS = 1.5  # beside a way. One that passes any nearer to a UAV must slow down or swerve
_HANDOVER_S = 8.0  # one team leaves, and the next moves in and settles
_SLOW_M_S, _OVERRUN_S = 1.0, 120.0
_PARALLEL = math.cos(math.radians(20))


def rivals_of(tasks: Sequence[Task], rules: Rules) -> Rivals:
    """For each task, the tasks that need the same place.

    Routes that merely cross are no rivals, unless a team flies one: a lone UAV can wait.
    A mission that states `leg_margin` is planned with none.
    """
    tasks = [task for task in tasks if task.takes_turns]
    if rules.leg_margin_s is not None or not tasks:
        return {}
    places = Places(rules)
    # A low task also needs the column through which its team comes and goes.
    parts = [(task, line) for task in tasks for line in _lines(task, places)]
    radii_m = [places.ring_radius_m(task) for task, _ in parts]
    ends = np.array([line for _, line in parts])
    reach_m = np.maximum(radii_m, VERTICAL_MARGIN_M / 2) + places.spacing_m / 2
    lows, highs = ends.min(axis=1).T - reach_m, ends.max(axis=1).T + reach_m
    # Time is a fourth axis, or the visits of a patrol would all be each other's rivals.
    lows = np.vstack([lows, [task.earliest_s for task, _ in parts]])
    highs = np.vstack([highs, [_surely_over_s(task) for task, _ in parts]])
    rivals: dict[str, dict[str, float]] = {}
    for k, (task, line) in enumerate(parts):
        overlap = (lows[:, :k] < highs[:, k, None]) & (highs[:, :k] > lows[:, k, None])
        for j in np.flatnonzero(overlap.all(axis=0)).tolist():
            other, other_line = parts[j]
            if other is task or other.id in rivals.get(task.id, ()):
                continue
            if _passes_over(task, line, other, places) or _passes_over(
                other, other_line, task, places
            ):
                continue
            if _gap_m(line, other_line, radii_m[k] + radii_m[j]) < places.spacing_m - 1e-6 or (
                math.dist(task.position, other.position) < places.room_m
            ):
                for first, second in (task, other), (other, task):
                    handover_s = _handover_s(first, second, places)
                    rivals.setdefault(second.id, {})[first.id] = handover_s
    return rivals


def is_clear_of(task: Task, point: Point, places: Places) -> bool:
    """Whether a UAV can wait at this point, at any height, and never be in the task's way."""
    clear_m = places.ring_radius_m(task) + places.spacing_m * (WAY_SPACINGS if task.travels else 1)
    ground = [at_height(place, point[2]) for place in (task.position, *task.points)]
    nearest = (nearest_on_segment(point, *line) for line in itertools.pairwise(ground))
    return all(math.dist(point, place) > clear_m for place in nearest)


def _passes_over(task: Task, line: Line, other: Task, places: Places) -> bool:
    """Whether a lone UAV flies that line well above a hover, whose way down it only crosses."""
    clear_m = other.position[2] + places.spacing_m + VERTICAL_MARGIN_M
    is_lone_line = task.least_team_size == 1 and line[0] != line[1]
    return is_lone_line and not other.travels and min(up_m for _, _, up_m in task.points) > clear_m


def _surely_over_s(task: Task) -> float:
    timeout_s = (task.action and task.action.timeout_s) or 0.0
    return task.latest_s + task.duration_s + task.length_m / _SLOW_M_S + timeout_s + _OVERRUN_S


def _lines(task: Task, places: Places) -> list[Line]:
    points = [places.in_transit(point, 0.0) for point in task.points]
    stretches = [(a, b) for a, b in itertools.pairwise(points) if a != b]
    holds = [points[0], points[-1]] if task.backwards() else points[:1]
    return stretches + [(hold, hold) for hold in holds if task.duration_s > 0 or not stretches]


def _gap_m(line: Line, other: Line, radii_m: float) -> float:
    """The least gap between two teams; infinite for stretches that do not run side by side."""
    if other[0] == other[1]:
        line, other = other, line
    points = [line[0]]
    if line[0] != line[1] and radii_m:
        points = [_closest_to(line, other)]
    elif line[0] != line[1]:
        direction, length_m = heading(*line)
        first_m, last_m = sorted(dot(minus(end, line[0]), direction) for end in other)
        first_m, last_m = max(first_m, 0.0), min(last_m, length_m)
        if last_m - first_m < 1.0 or abs(dot(direction, heading(*other)[0])) < _PARALLEL:
            return math.inf
        points = [moved(line[0], direction, m) for m in np.linspace(first_m, last_m, 9)[1:-1]]
    pairs = ((point, nearest_on_segment(point, *other)) for point in points)
    return min(padded_distance_m(a, b, radii_m, VERTICAL_MARGIN_M) for a, b in pairs)


def _closest_to(line: Line, other: Line) -> Point:
    """The point of a line that is nearest to the other, by narrowing in on it."""
    start, end = line
    for _ in range(25):
        first, second = (moved(start, minus(end, start), share) for share in (1 / 3, 2 / 3))
        if distance_to_segment_m(first, *other) < distance_to_segment_m(second, *other):
            end = second
        else:
            start = first
    return start


def _handover_s(first: Task, second: Task, places: Places) -> float:
    climb_s = (places.in_transit(first.exit, 0.0)[2] - first.exit[2]) / AgentSpec.climb_m_s
    descent_s = (
        places.in_transit(second.position, 0.0)[2] - second.position[2]
    ) / AgentSpec.descent_m_s
    return _HANDOVER_S + climb_s + descent_s
