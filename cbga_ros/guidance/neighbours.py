"""Other aircraft as guidance sees them: the room that each gets, and the places that it claims."""

import math
from collections.abc import Collection
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from cbga_ros.mission.geometry import ZERO, at_height, nearest_on_segment, padded_distance_m
from cbga_ros.mission.model import Point

DRIFT_M = 5.0  # how far an aircraft in PX4's failsafe may wander
Rank = tuple[int, str]  # a right of way and a UAV's id. The lower wins


class Claim(NamedTuple):
    """A line, or a point, that UAVs of a later rank must leave free."""

    rank: Rank
    start: Point
    end: Point


@dataclass(slots=True)
class Neighbour:
    """Another aircraft, as it must be avoided now."""

    uav: str
    position: Point
    bottom_m: float  # below its position if it is coming down, so that nobody passes beneath
    room_m: float  # to stay out of
    doubt_m: float = 0.0  # not to fly into, because the last beacon is old
    gives_way: bool = False  # it avoids us as we avoid it
    claim: Claim | None = None
    parked: bool = False
    stray_m: float = 0.0  # how far from `position` a parked one may really stand
    velocity_m_s: Point = ZERO
    last_offset: Point | None = None  # from us to it, when it sent its last beacon
    sweep: tuple[Point, Point] | None = None  # a level line, anywhere on which it may be
    tall_m: float = 0.0  # by how much its space reaches higher and lower
    is_mate: bool = False  # it moves in formation with us
    is_formation: bool = False  # it stands for a whole team, and the space between its members

    def nearest_to(self, point: Point) -> Point:
        """The part of its space that is nearest to `point`."""
        east_m, north_m, up_m = self.position
        if self.sweep:
            east_m, north_m, _ = nearest_on_segment(at_height(point, up_m), *self.sweep)
        return (
            east_m,
            north_m,
            min(max(point[2], self.bottom_m - self.tall_m), up_m + self.tall_m),
        )

    def claims(self, point: Point, rank: Rank) -> bool:
        """Whether a UAV of this rank must leave `point` free for it."""
        claim, clear_m = self.claim, self.room_m + 0.25
        if not self.gives_way:
            return not self.parked and math.dist(point, self.nearest_to(point)) < clear_m
        if claim is None or claim.rank > rank:
            return False
        nearest = nearest_on_segment(point, claim.start, claim.end)
        return padded_distance_m(point, nearest, 0.0, self.tall_m) < clear_m


class Surroundings(Protocol):
    """What guidance asks about the other aircraft."""

    def near(
        self, point: Point, reach_m: float, now_s: float, mates: Collection[str] = ()
    ) -> list[Neighbour]:
        """Those that may be within `reach_m` of the vertical through `point`."""

    def pads(self) -> dict[str, Point]:
        """Where each of the others will land."""

    def last_seen_of_the_lost(self) -> list[Point]:
        """Where each UAV that is presumed lost last said it was."""
