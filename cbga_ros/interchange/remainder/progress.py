"""How much of a line was flown, by the tracks of the UAVs that worked on it."""

import itertools
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from operator import itemgetter

from shapely import geometry, ops, prepared

from cbga_ros.geometry.points import Point
from cbga_ros.geometry.vectors import minus, moved

Line = Sequence[Point]
Span = tuple[float, float]  # of a line: from and to so many metres along it
Measure = Callable[[Point, Point], float]

_STEP_M = 1.0
_ON_THE_LINE_M = 3.0  # a node breaks off work that strays further
# A place counts once a UAV is that near, so this much of what counts may not have been reached.
_UNSURE_M = _ON_THE_LINE_M + _STEP_M
_LEAST_MISSED = 3  # steps. Fewer are a corner that was cut


def length_m(line: Line, measure: Measure = math.dist) -> float:
    """The length of a line."""
    return sum(itertools.starmap(measure, itertools.pairwise(line)))


def unflown(line: Line, tracks: Iterable[Line], *, is_reversible: bool) -> Span:
    """The stretch that is left of a line that was begun at an end, perhaps in several spells.

    The line is followed in order, so one that comes back to a place is not taken as flown twice.
    Something is always left, since the work was not finished.
    """
    marks = list(_in_steps(line))
    ways = [marks, marks[::-1]] if is_reversible else [marks]
    passed = [0, 0]  # marks, from each end
    for track in tracks:
        places = list(_in_steps(track))
        gains = [_passed(way, done, places) - done for way, done in zip(ways, passed, strict=False)]
        passed[gains.index(max(gains))] += max(gains)
    whole_m = length_m(line)
    head_m, tail_m = (
        max(length_m(way[:count]) - _UNSURE_M, 0.0)
        for way, count in zip((marks, marks[::-1]), passed, strict=True)
    )
    return head_m, max(whole_m - tail_m, min(head_m + _UNSURE_M, whole_m))


def gaps(line: Line, tracks: Iterable[Line], within_m: float) -> list[Span]:
    """The stretches of a line that no track came that near to, in whatever order it was flown."""
    within_m = min(within_m, _ON_THE_LINE_M)
    flat = ([point[:2] for point in track] for track in tracks if len(track) > 1)
    paths = [geometry.LineString(track).simplify(within_m / 10) for track in flat]
    near = prepared.prep(ops.unary_union([path.buffer(within_m) for path in paths]))
    marks, whole_m = list(_in_steps(line)), length_m(line)
    marks_m = itertools.accumulate(map(math.dist, marks, marks[1:]), initial=0.0)
    are_passed = (near.contains(geometry.Point(mark[:2])) for mark in marks)
    spans: list[Span] = []
    for is_passed, group in itertools.groupby(zip(are_passed, marks_m, strict=True), itemgetter(0)):
        missed_m = [mark_m for _, mark_m in group]
        if is_passed or (len(missed_m) < _LEAST_MISSED and len(missed_m) < len(marks)):
            continue
        first_m = max(missed_m[0] - within_m - _STEP_M, 0.0)
        if spans and first_m <= spans[-1][1]:
            first_m = spans.pop()[0]
        spans.append((first_m, min(missed_m[-1] + within_m + _STEP_M, whole_m)))
    return spans


def stretch(line: Line, span: Span, measure: Measure = math.dist) -> list[Point]:
    """That stretch of the line. Its new ends are rounded to centimetres."""
    marks_m = [0.0, *itertools.accumulate(itertools.starmap(measure, itertools.pairwise(line)))]

    def point_at(along_m: float) -> Point:
        for index, mark_m in enumerate(marks_m[1:]):
            if along_m < mark_m:
                share = (along_m - marks_m[index]) / (mark_m - marks_m[index])
                east_m, north_m, up_m = moved(
                    line[index], minus(line[index + 1], line[index]), share
                )
                return round(east_m, 2), round(north_m, 2), round(up_m, 2)
        return line[-1]

    within = (point for point, m in zip(line, marks_m, strict=True) if span[0] < m < span[1])
    return [point_at(span[0]), *within, point_at(span[1])]


def _passed(marks: Line, count: int, places: Line) -> int:
    """How many marks are passed after flying through the places, if `count` were before."""
    for place in places:
        while count < len(marks) and math.dist(marks[count], place) <= _ON_THE_LINE_M:
            count += 1
    return count


def _in_steps(line: Line) -> Iterator[Point]:
    """The line's points, and more between those that are over a step apart."""
    yield from line[:1]
    for start, end in itertools.pairwise(line):
        count = math.ceil(math.dist(start, end) / _STEP_M)
        yield from (moved(start, minus(end, start), (k + 1) / count) for k in range(count))
