"""The passes of one area, for any number of them.

The number alone decides where they lie. So an id such as `field/3of12` means the same line to every
UAV and in every file, whichever fleet or release chose that number.
"""

import functools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from cbga_ros.geometry.points import Polygon
from cbga_ros.mission import limits
from cbga_ros.mission.coverage import released
from cbga_ros.mission.coverage.pace import Pace, stop_s
from cbga_ros.mission.coverage.site import Line, Shape, Site, length_m, union
from cbga_ros.mission.coverage.sweep import cut, sweep
from cbga_ros.mission.model import Fence

_LONGEST_M = 1200.0  # so that a UAV which joins or falls idle finds something to take over
_LONE_M = 250.0  # for the same reason, even one UAV gets a few of about this length or more
_SHORTEST_M = 40.0  # with less, a UAV stops more than it sweeps
_MOST_TO_SHARE = 64  # or two for each UAV. Plans of more are no shorter, and slower to find
_STOPS_PER_WAIT = 4.0  # fitted: see `count_for`
_FEW = 4  # passes
_AS_QUICK = 1.1  # times the seconds of the sweep, within which the estimate cannot tell


@dataclass(frozen=True)
class Passes:
    """All that decides an area's lines. No keep-out of its fence has a top."""

    boundary: Polygon
    holes: tuple[Polygon, ...]
    fence: Fence
    spacing_m: float
    angle_deg: float | None
    lines: tuple[Line, ...]  # that the area states
    piece_m: float
    pace: Pace
    stays_inside: bool  # it has an action, which must not run anywhere else

    def cut_into(self, count: int) -> list[Line]:
        """With 0, or with as many as release 0.2.0 made, they are that release's."""
        return self.released if count in (0, len(self.released)) else cut(self.runs, count)

    def count_for(self, speeds_m_s: Sequence[float], longest_m: float) -> int:
        """How many suit UAVs of these speeds, if none may be longer than that.

        Each pass costs a stop. With few, some UAVs are done up to a pass before the last. The sum
        of the two is least if each UAV's number is the root of its work over some stops.
        """
        if not (self.released and self.runs):
            return len(self.released)
        uavs = len(speeds_m_s)
        total_m, longest_m = sum(map(length_m, self.runs)), min(longest_m, _LONGEST_M)
        count = min(_FEW, round(total_m / _LONE_M))
        if uavs > 1:
            stops = total_m / sum(speeds_m_s) / stop_s(sum(speeds_m_s) / uavs)
            each = round(math.sqrt(stops / _STOPS_PER_WAIT))
            each = max(min(each, _MOST_TO_SHARE // uavs), 2)
            count = min(uavs * each, int(round(total_m) / _SHORTEST_M))
        # A short run is a pass by itself, and must not take the place of one that is shared out.
        runs_m, each_m = [round(length_m(run)) + 1 for run in self.runs], total_m / max(count, 1)
        count = sum(max(round(run_m / each_m), math.ceil(run_m / longest_m)) for run_m in runs_m)
        while count <= limits.MAX_TASKS and not self._will_do(count, longest_m):
            count += 1 + count // _MOST_TO_SHARE
        return count

    @cached_property
    def released(self) -> list[Line]:
        """The passes of release 0.2.0. It knew no stated lines, so those stand for themselves."""
        if self.lines:
            return cut(self.runs, len(self.runs))
        return released.passes_over(
            self.boundary, self.holes, self.fence, self.spacing_m, self.angle_deg, self.piece_m
        )

    @property
    def released_longest_m(self) -> float:
        """The length of the longest of those."""
        return round(max(map(length_m, self.released), default=0.0))

    @property
    def hidden_share(self) -> float:
        """The share of the area's ground that is outside the fence or in a keep-out."""
        left = self._ground.difference(union(self.fence.keep_out))
        if self.fence.boundary:
            left = left.intersection(union([self.fence.boundary]))
        return float(1 - left.area / self._ground.area)

    @cached_property
    def _ground(self) -> Shape:
        return union([self.boundary]).difference(union(self.holes))

    def _will_do(self, count: int, longest_m: float) -> bool:
        if round(max(map(length_m, self.cut_into(count)))) > longest_m:
            return False
        if self.lines or count != len(self.released):
            return True
        # These would be the old passes. Between more than a few, those leave long ways.
        then_s, now_s = (self.pace.seconds(way) for way in (self.released, cut(self.runs, count)))
        return count <= _FEW and not self.stays_inside and then_s <= _AS_QUICK * now_s

    @cached_property
    def runs(self) -> list[Line]:
        """The whole tour, before it is cut."""
        site = Site.of(
            self._ground,
            self.fence.boundary,
            union(self.fence.keep_out),
            self.spacing_m,
            stays_inside=self.stays_inside,
        )
        stated = list(site.allowed_of(self.lines))
        rest = site.beyond(stated) if stated else site
        return [*stated, *sweep(rest, self.angle_deg, self.pace, to_the_edge=self.stays_inside)]


@functools.lru_cache(maxsize=1024)
def shared(passes: Passes) -> Passes:
    """One object for all that are equal, such as an area's visits, so that each sweeps once."""
    return passes
