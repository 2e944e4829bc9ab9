"""One way over all of a site, at the quickest angle, and how it is cut into passes."""

import bisect
import heapq
import itertools
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from shapely import geometry

from cbga_ros.geometry.polygons import Ground
from cbga_ros.mission.coverage.headlands import headlands
from cbga_ros.mission.coverage.pace import Pace
from cbga_ros.mission.coverage.site import HOME, SHORTEST_M, Line, Site, length_m, pieces
from cbga_ros.mission.coverage.strips import covering_lines, middle_lines
from cbga_ros.mission.coverage.taut import pulled_taut
from cbga_ros.mission.coverage.tour import Tour
from cbga_ros.mission.motion.lines import cut_at, marks_m

_ANGLE_STEP_DEG = 15
_MOST_SIDES_TRIED = 12
_MOST_STRIPS_TRIED = 60  # a wider area's angles are compared only on a sample of its lines
_FINALISTS = 4  # angles that are compared by their whole tours
_SHAKEN = 3  # tours that are then searched further
_ALIKE_DEG = 2.5  # angles that differ by less give much the same tour
_LONGEST_LINK = 3  # reaches. A longer one is transit, which a plan can do without
_MOST_SLANT = 6  # metres of link for each across the lines; a side more like them needs few links
_SNAP_SHARE = 0.25  # of a pass, by which it may differ so as to end where a UAV turns anyway


class _Candidate(NamedTuple):
    tour: Tour
    site: Site  # turned so that its lines run from west to east
    angle_deg: float

    def seconds(self, pace: Pace) -> float:
        way = (HOME, *itertools.chain(*self.tour.lines), HOME)
        return pace.seconds([_turned_back(way, self.angle_deg)])


def sweep(site: Site, angle_deg: float | None, pace: Pace, *, to_the_edge: bool) -> list[Line]:
    """Runs that cover the site, in their order. Each is as many lines as short links can join.

    The angle is clockwise from north. Unless `to_the_edge`, a line ends once that is within reach.
    """
    if site.inner.is_empty:
        return []
    if angle_deg is not None:  # as that of an area which is added in flight, with no time to spare
        candidates = list(_candidates(site, angle_deg, to_the_edge=to_the_edge, headland=False))
    else:
        candidates = [
            candidate
            for angle in _promising_angles_deg(site, pace)
            for candidate in _candidates(
                site, angle, to_the_edge=to_the_edge, headland=not to_the_edge
            )
        ]
        candidates = sorted(candidates, key=lambda each: each.seconds(pace))[:_SHAKEN]
        for candidate in candidates:
            candidate.tour.shake()
    if not candidates:
        return []
    best = min(candidates, key=lambda each: each.seconds(pace))
    runs = _runs(best.tour.lines, best.site)
    if angle_deg is None and not to_the_edge:
        runs = [_without_needless_corners(run) for run in pulled_taut(runs, best.site)]
    return [_turned_back(run, best.angle_deg) for run in runs]


def cut(runs: Sequence[Line], count: int) -> list[Line]:
    """That many passes, as alike in length as may be. Within a run, each begins where one ends."""
    shares = [1] * len(runs)
    longest = [(-round(length_m(run), 1), k) for k, run in enumerate(runs)]
    heapq.heapify(longest)
    for _ in range(count - len(runs)):
        k = longest[0][1]
        shares[k] += 1
        heapq.heapreplace(longest, (-round(length_m(runs[k]) / shares[k], 1), k))
    return [line for run, share in zip(runs, shares, strict=True) for line in _cut_run(run, share)]


def _cut_run(run: Line, count: int) -> list[Line]:
    points = [(*corner, 0.0) for corner in run]
    marks, cuts_m = marks_m(points), [0.0]
    for left in range(count, 1, -1):
        each_m = (marks[-1] - cuts_m[-1]) / left
        even_m = cuts_m[-1] + each_m
        k = bisect.bisect(marks, even_m)
        corner_m = min(marks[k - 1 : k + 1], key=lambda mark_m: round(abs(mark_m - even_m), 1))
        is_near = round(abs(corner_m - even_m) - _SNAP_SHARE * each_m, 1) < 0
        cuts_m.append(corner_m if is_near else even_m)
    return [tuple(map(_to_the_cm, line)) for line in cut_at(points, [*cuts_m, marks[-1]])]


def _candidates(
    site: Site, angle_deg: float, *, to_the_edge: bool, headland: bool
) -> Iterator[_Candidate]:
    """The tour of plain lines at that angle, and with `headland` those that have one."""
    turned = site.turned(angle_deg - 90)
    if lines := covering_lines(turned, may_end_early=not to_the_edge):
        yield _Candidate(Tour(lines, turned), turned, angle_deg)
    for line, rest in headlands(turned) if headland else ():
        lines = [*covering_lines(rest, may_end_early=not to_the_edge), line]
        yield _Candidate(Tour(lines, turned), turned, angle_deg)


def _promising_angles_deg(site: Site, pace: Pace) -> list[float]:
    """Of the directions along the longest sides, across the wind, and in steps all round."""
    sides = itertools.pairwise(site.inner.convex_hull.exterior.coords)
    bearings = sorted((-round(math.dist(*side)), _bearing_deg(*side)) for side in sides)
    angles_deg = [bearing_deg for _, bearing_deg in bearings[:_MOST_SIDES_TRIED]]
    angles_deg += [(pace.wind.from_deg + 90) % 180] * bool(pace.wind.speed_m_s)
    angles_deg += range(0, 180, _ANGLE_STEP_DEG)

    def seconds(angle_deg: float) -> float:
        turned = site.turned(angle_deg - 90)
        count = turned.strip_count
        every = count // _MOST_STRIPS_TRIED + 1
        lines = [_turned_back(line, angle_deg) for line in middle_lines(turned, every=every)]
        links_s = _slant_m(turned) / pace.speed_m_s
        return round(pace.seconds(lines) * count / len(range(0, count, every)) + links_s)

    distinct: list[float] = []
    for angle_deg in sorted(dict.fromkeys(angles_deg), key=seconds):
        if all(abs(math.remainder(angle_deg - other, 180)) > _ALIKE_DEG for other in distinct):
            distinct.append(angle_deg)
    return distinct[
        : _FINALISTS if site.turned(distinct[0] - 90).strip_count <= _MOST_STRIPS_TRIED else 1
    ]


def _slant_m(site: Site) -> float:
    """About how long the links and hooks are: they run along every side that lines end at."""
    rings = (ring.coords for ring in pieces(site.inner.boundary))
    sides = (side for ring in rings for side in itertools.pairwise(ring))
    # A side along the lines has none, one across them links along half of it, a slanted one more.
    return sum(
        min(math.dist(a, b) - abs(b[1] - a[1]) / 2, _MOST_SLANT * abs(b[1] - a[1]))
        for a, b in sides
    )


def _runs(lines: Sequence[Line], site: Site) -> list[Line]:
    runs, longest_m = [list(lines[0])], _LONGEST_LINK * site.reach_m
    for line in lines[1:]:
        start, end = runs[-1][-1], line[0]
        corners = site.link(start, end) if round(math.dist(start, end), 1) < longest_m else None
        if corners is None or round(length_m((start, *corners, end)), 1) > longest_m:
            runs.append(list(line))
        else:
            runs[-1] += [*corners, *line]
    return [_without_needless_corners(run) for run in runs]


def _without_needless_corners(run: Sequence[Ground]) -> Line:
    """A run that is a single place gets a length, so that it is a route like the others."""
    if length_m(tuple(run)) < SHORTEST_M:
        return run[0], (run[0][0] + SHORTEST_M / 4, run[0][1]), run[-1]
    return tuple(geometry.LineString(run).simplify(0.02, preserve_topology=False).coords)


def _bearing_deg(start: Ground, end: Ground) -> float:
    return round(math.degrees(math.atan2(end[0] - start[0], end[1] - start[1])), 2) % 180


def _turned_back(line: Line, angle_deg: float) -> Line:
    cosine, sine = math.cos(math.radians(90 - angle_deg)), math.sin(math.radians(90 - angle_deg))
    return tuple(_to_the_cm((x * cosine - y * sine, x * sine + y * cosine)) for x, y in line)


def _to_the_cm(place: Sequence[float]) -> Ground:
    """The small offset keeps the usual round figures from lying between two results."""
    return round(place[0] + 1e-5, 2) + 0.0, round(place[1] + 1e-5, 2) + 0.0
