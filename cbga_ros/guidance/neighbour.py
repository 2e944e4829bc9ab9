"""Another aircraft as guidance sees it: the room that it gets, and the place that it claims."""

import math

from cbga_ros.geometry.points import Point
from cbga_ros.geometry.vectors import at_height, distance, nearest_on_segment, padded_distance_m

DRIFT_M = 5.0  # how far an aircraft in PX4's failsafe may wander


class Claim:
    """A line, or a point, that UAVs with a later right of way must leave free."""

    def __init__(self, precedence: int, start: Point, end: Point) -> None:
        self.precedence, self.start, self.end = precedence, start, end


class Neighbour:
    """Another aircraft, as it must be avoided now. It begins as one that is still, and unguided."""

    def __init__(self, uav: str, position: Point, bottom_m: float, room_m: float) -> None:
        self.uav, self.position = uav, position
        self.bottom_m = bottom_m  # below it if it is coming down, so that nobody passes beneath
        self.room_m = room_m  # to stay out of
        self.doubt_m = 0.0  # not to fly into, because the last beacon is old
        self.gives_way = False  # it avoids us as we avoid it
        self.stays_s = math.inf  # for how much longer one that does not give way may be there
        self.claim: Claim | None = None
        self.parked = False
        self.stray_m = 0.0  # how far from `position` a parked one may really stand
        self.velocity_m_s: Point = (0.0, 0.0, 0.0)
        self.last_offset: Point | None = None  # from us to it, when it sent its last beacon
        self.sweep: tuple[Point, Point] | None = None  # a level line, anywhere on which it may be
        self.tall_m = 0.0  # by how much its space reaches higher and lower
        self.is_over_a_pad = False  # it takes off or lands, and so keeps to its vertical
        self.is_mate = False  # it moves in formation with us
        self.is_work_space = False  # it is the air that a formation, or a line at work, needs

    def nearest_to(self, point: Point) -> Point:
        """The part of its space that is nearest to `point`."""
        place, up_m = self.position, self.position[2]
        if self.sweep is not None:
            place = nearest_on_segment(at_height(point, up_m), self.sweep[0], self.sweep[1])
        return at_height(place, min(max(point[2], self.bottom_m - self.tall_m), up_m + self.tall_m))

    def claims(self, point: Point, precedence: int, uav: str) -> bool:
        """Whether that UAV must leave `point` free for it. The lower id settles a tie."""
        claim, clear_m = self.claim, self.room_m + 0.25
        if not self.gives_way:
            return not self.parked and distance(point, self.nearest_to(point)) < clear_m
        if claim is None or claim.precedence > precedence:
            return False
        if claim.precedence == precedence and self.uav > uav:
            return False
        nearest = nearest_on_segment(point, claim.start, claim.end)
        return padded_distance_m(point, nearest, 0.0, self.tall_m) < clear_m
