"""What is left of a route, or of a task that is flown as one."""

import itertools
from collections.abc import Sequence
from dataclasses import replace

from cbga_ros.geometry.vectors import ground_distance_m
from cbga_ros.interchange.remainder.history import History, Part
from cbga_ros.interchange.remainder.progress import Span, length_m, stretch
from cbga_ros.mission import limits
from cbga_ros.mission.model import Fence, Task
from cbga_ros.mission.tasks.route import Route

_SAME_M = 0.05  # the ends of two pieces that meet differ by their rounding


def rest_of_route(history: History, fence: Fence) -> list[tuple[Task, float]] | None:
    """Each stretch that is left, with its share of the whole. None if all must be flown."""
    task = history.task
    route = task if isinstance(task, Route) else next(iter(task.parts(fence)), None)
    if not isinstance(route, Route) or route.why_indivisible:
        return None
    whole_m = length_m(task.points)
    spans = [(0.0, whole_m)]
    for parts in history.flights:
        spans = _in_both(spans, _spans_left(parts, route.reversible))
    if not whole_m or sum(end_m - start_m for start_m, end_m in spans) > whole_m - _SAME_M:
        return None
    # The stay and a single photo come first, so they are done.
    is_once = route.action is not None and route.action.name == "photo"
    route = replace(route, duration_s=0.0, action=None if is_once else route.action)
    rest = [_along(route, task, span) for span in spans]
    if any(len(piece.corners_agl or piece.points) > limits.MAX_ROUTE_POINTS for piece in rest):
        return None  # an orbit may have more points than a route may
    return [(piece, piece.length_m / whole_m) for piece in rest]


def _spans_left(parts: Sequence[Part], is_reversible: bool) -> list[Span]:
    """Along the whole route, whose pieces these are."""
    spans: list[Span] = []
    starts_m = itertools.accumulate((length_m(part.points) for part in parts), initial=0.0)
    for part, start_m in zip(parts, starts_m, strict=False):
        if left := part.left(is_reversible=is_reversible):
            from_m, to_m = start_m + left[0], start_m + left[1]
            if spans and from_m - spans[-1][1] < _SAME_M:
                from_m = spans.pop()[0]
            spans.append((from_m, to_m))
    return spans


def _in_both(first: Sequence[Span], second: Sequence[Span]) -> list[Span]:
    common = ((max(a[0], b[0]), min(a[1], b[1])) for a in first for b in second)
    return [(start_m, end_m) for start_m, end_m in common if end_m - start_m > _SAME_M]


def _along(route: Route, task: Task, span: Span) -> Route:
    """The route over that stretch of the task. Heights above the ground stay so."""
    points = stretch(task.points, span)
    corners_agl = []
    if isinstance(task, Route) and task.corners_agl:
        start_m = length_m(stretch(task.points, (0.0, span[0])), ground_distance_m)
        end_m = start_m + length_m(points, ground_distance_m)
        corners_agl = stretch(task.corners_agl, (start_m, end_m), ground_distance_m)
    return replace(
        route, position=points[0], route=tuple(points[1:]), corners_agl=tuple(corners_agl)
    )
