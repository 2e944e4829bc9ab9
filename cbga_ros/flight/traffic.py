"""The neighbours: where each is, how much room it gets, and which places it has claimed."""

from __future__ import annotations

import math
from dataclasses import dataclass

from cbga_ros.flight.geometry import (
    ZERO,
    at_height,
    distance_to_segment_m,
    ground_distance_m,
    minus,
    moved,
)
from cbga_ros.flight.messages import Beacon, Phase, Status
from cbga_ros.flight.peers import Peers, validate
from cbga_ros.mission.model import Point, Rules

MARGIN_M = 1.5  # kept on top of the mission's separation, for errors of estimate and tracking
SILENT_S = 3.0
_COAST_S = 1.0  # a beacon's velocity is trusted for this long
_SWERVE_M_S2 = 2.0
DRIFT_M = 5.0  # how far an aircraft in PX4's failsafe may wander
_SINK_M_S = 0.7
_DEEP_M = 1000.0
_PAD_SLACK_M = 0.75  # so that the next pad can still be used
_CLAIM_M = 25.0  # from farther away, a UAV does not yet need its goal kept free
_ALONG_A_LINE = (Phase.READY, Phase.TAKING_OFF, Phase.WORKING)


@dataclass(slots=True)
class Neighbour:
    """Another aircraft, as it must be avoided now."""

    uav: str
    position: Point
    bottom_m: float  # below its position if it is coming down, so that nobody passes beneath
    room_m: float  # to stay out of
    doubt_m: float = 0.0  # not to fly into, because the last beacon is old
    beacon: Beacon | None = None  # only if it avoids us as we avoid it
    parked: bool = False
    stray_m: float = 0.0  # how far from `position` a parked one may really stand
    velocity_m_s: Point = ZERO
    last_offset: Point | None = None  # from us to it, when it sent its last beacon

    def nearest_to(self, point: Point) -> Point:
        """The part of its space that is nearest to `point`."""
        east_m, north_m, up_m = self.position
        return (east_m, north_m, min(max(point[2], self.bottom_m), up_m))

    def claims(self, point: Point, precedence: tuple[int, str]) -> bool:
        """Whether a UAV of this precedence must leave `point` free for it."""
        beacon, clear_m = self.beacon, self.room_m + 0.25
        if beacon is None:
            return not self.parked and math.dist(point, self.nearest_to(point)) < clear_m
        if (beacon.precedence, beacon.status.uav) > precedence:
            return False
        if beacon.status.phase == Phase.LANDING:
            return math.dist(point, self.nearest_to(point)) < clear_m
        # One that is over or under its station may have no other way in.
        drops_in = (
            beacon.status.phase == Phase.EN_ROUTE
            and ground_distance_m(self.position, beacon.goal) < self.room_m
        )
        if drops_in or beacon.status.phase in _ALONG_A_LINE:
            wants_line = beacon.armed or beacon.goal != beacon.status.position
            return wants_line and distance_to_segment_m(point, self.position, beacon.goal) < clear_m
        return (
            beacon.armed
            and math.dist(point, beacon.goal) < clear_m
            and math.dist(self.position, beacon.goal) < _CLAIM_M + self.room_m
        )


class Traffic:
    """Keeps the newest beacon of each UAV that was heard directly."""

    def __init__(self, rules: Rules, peers: Peers, ground_m: float) -> None:
        self._range_m = rules.range_m
        self._peers = peers
        self._ground_m = ground_m
        self._heard: dict[str, tuple[Beacon, float]] = {}
        self._offsets: dict[str, Point] = {}
        self._pads_kept_free: dict[str, tuple[Neighbour, float]] = {}
        self._at_the_edge: set[str] = set()
        self.room_m = rules.separation_m + MARGIN_M

    def hear(
        self, beacon: Beacon, own_position: Point, own_speed_m_s: float, sent_at_s: float
    ) -> None:
        """Take in a beacon, unless a newer one overtook it. Raises ValueError if it is absurd.

        `own_position` is where this UAV was when the beacon was sent.
        """
        status = beacon.status
        times_s = beacon.mission_time_s + beacon.work_start_s
        if not math.isfinite(sum(beacon.velocity_m_s) + sum(beacon.goal) + times_s):
            raise ValueError("it holds a number that is not finite")
        if status.uav != beacon.envelope.sender:
            raise ValueError("it speaks for another UAV")
        validate(status)
        known = self._heard.get(status.uav)
        if known is not None and status.counter <= known[0].status.counter:
            return
        self._peers.hear(status, sent_at_s)
        self._heard[status.uav] = (beacon, sent_at_s)
        self._offsets[status.uav] = minus(status.position, own_position)
        parting_m = (own_speed_m_s + math.hypot(*beacon.velocity_m_s)) * _COAST_S + MARGIN_M
        if math.dist(own_position, status.position) + parting_m > self._range_m:
            self._at_the_edge.add(status.uav)
        else:
            self._at_the_edge.discard(status.uav)

    def keep_pad_free(self, uav: str, pad: Point, until_s: float) -> None:
        """PX4's Return may bring a UAV that has fallen silent down on its pad, unannounced."""
        column = Neighbour(uav, at_height(pad, _DEEP_M), -_DEEP_M, self.room_m - _PAD_SLACK_M)
        self._pads_kept_free[uav] = (column, until_s)

    def latest(self, uav: str) -> tuple[Beacon, float] | None:
        """A UAV's newest beacon, and when it was sent."""
        return self._heard.get(uav)

    def last_seen_of_the_lost(self) -> list[Point]:
        """Where each UAV that is presumed lost last said it was."""
        return [peer.status.position for peer in self._peers.by_id.values() if peer.presumed_lost]

    def near(self, point: Point, reach_m: float, now_s: float) -> list[Neighbour]:
        """The neighbours that may be within `reach_m` of the vertical through `point`."""
        neighbours = [
            column
            for uav, (column, until_s) in self._pads_kept_free.items()
            if now_s < until_s
            and self._peers.by_id[uav].presumed_lost
            and ground_distance_m(point, column.position) < reach_m
        ]
        east_m, north_m, _ = point
        for beacon, heard_at_s in self._heard.values():
            position = beacon.status.position
            slack_m = self.room_m + DRIFT_M + beacon.status.speed_m_s * _COAST_S
            if math.hypot(position[0] - east_m, position[1] - north_m) < reach_m + slack_m:
                neighbour = self._neighbour(beacon, now_s - heard_at_s)
                if neighbour is not None:
                    neighbours.append(neighbour)
        return neighbours

    def _neighbour(self, beacon: Beacon, age_s: float) -> Neighbour | None:
        status, uav = beacon.status, beacon.status.uav
        if age_s > SILENT_S and not self._may_still_be_there(beacon, age_s):
            return self._come_down_blind(status)
        if not beacon.armed:
            place, fresh = status.position, beacon if age_s <= SILENT_S else None
            return Neighbour(uav, place, place[2], self.room_m, beacon=fresh, parked=True)
        position = moved(status.position, beacon.velocity_m_s, min(age_s, _COAST_S))
        if age_s > SILENT_S or self._has_lost_its_position(status, age_s):
            return Neighbour(uav, position, -_DEEP_M, self.room_m + DRIFT_M)
        doubt_m = min(_SWERVE_M_S2 * age_s**2 / 2, DRIFT_M)
        neighbour = Neighbour(uav, position, position[2], self.room_m, doubt_m, beacon)
        neighbour.velocity_m_s, neighbour.last_offset = beacon.velocity_m_s, self._offsets[uav]
        if status.phase in (Phase.LANDING, Phase.RELEASED):
            neighbour.bottom_m = -_DEEP_M
        if status.phase == Phase.RELEASED:
            neighbour.room_m += MARGIN_M
            neighbour.beacon = None
        return neighbour

    def _has_lost_its_position(self, last_seen: Status, age_s: float) -> bool:
        """Its news says so sooner than the silence of its beacons."""
        relayed = self._peers.by_id[last_seen.uav].status
        return relayed.phase == Phase.RELEASED and age_s > _COAST_S

    def _come_down_blind(self, last_seen: Status) -> Neighbour | None:
        """With no position a UAV sends news but no beacons, and PX4 lands it wherever it drifts."""
        relayed = self._peers.by_id[last_seen.uav].status
        moved_m = math.dist(relayed.position, last_seen.position)
        if relayed.phase != Phase.RELEASED or moved_m > DRIFT_M:
            return None
        place = at_height(relayed.position, self._ground_m)
        return Neighbour(relayed.uav, place, place[2], self.room_m, parked=True, stray_m=DRIFT_M)

    def _may_still_be_there(self, beacon: Beacon, age_s: float) -> bool:
        status = beacon.status
        relayed = self._peers.by_id[status.uav].status
        if math.dist(relayed.position, status.position) > DRIFT_M:
            return False
        if not beacon.armed:
            return True
        sinking_s = (status.position[2] - self._ground_m) / _SINK_M_S
        return status.uav not in self._at_the_edge and age_s < 2 * SILENT_S + sinking_s
