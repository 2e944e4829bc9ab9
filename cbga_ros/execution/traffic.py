"""Turns the beacons that were heard, and those that are missing, into neighbours to avoid."""

import math

from cbga_ros.allocation.schedule import SharedPlan
from cbga_ros.guidance.neighbours import DRIFT_M, Claim, Neighbour
from cbga_ros.mission.airspace.places import MARGIN_M, Places
from cbga_ros.mission.geometry import (
    at_height,
    ground_distance_m,
    minus,
    moved,
)
from cbga_ros.mission.model import AgentSpec, Point
from cbga_ros.swarm.messages import Beacon, Phase, Status
from cbga_ros.swarm.peers import HeardBeacon, Peers

SILENT_S = 3.0
_COAST_S = 1.0  # a beacon's velocity is trusted for this long
_SWERVE_M_S2 = 3.5
_SINK_M_S = 0.7
_DEEP_M = 1000.0
_PAD_SLACK_M = 0.75  # so that the next pad can still be used
_CLAIM_M = 25.0  # from farther away, a UAV does not yet need its goal kept free
_ALONG_A_LINE = (Phase.READY, Phase.TAKING_OFF, Phase.WORKING)


class Traffic:
    """The `Surroundings` of one UAV."""

    def __init__(self, me: AgentSpec, places: Places, peers: Peers, plan: SharedPlan) -> None:
        self._me, self._ground_m = me.id, me.position[2]
        self._range_m, self._room_m = places.rules.range_m, places.room_m
        self._peers, self._plan = peers, plan
        self._pads_kept_free: dict[str, tuple[Neighbour, float]] = {}

    def keep_pad_free(self, uav: str, pad: Point, until_s: float) -> None:
        """PX4's Return may bring a UAV that has fallen silent down on its pad, unannounced."""
        column = Neighbour(uav, at_height(pad, _DEEP_M), -_DEEP_M, self._room_m - _PAD_SLACK_M)
        self._pads_kept_free[uav] = (column, until_s)

    def pads(self) -> dict[str, Point]:
        """Where each of the others will land."""
        others = (spec for spec in self._plan.roster.values() if spec.id != self._me)
        return {spec.id: spec.end for spec in others if spec.end}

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
        for heard in self._peers.beacons.values():
            position, beacon = heard.beacon.status.position, heard.beacon
            slack_m = self._room_m + DRIFT_M + beacon.status.speed_m_s * _COAST_S
            if math.hypot(position[0] - east_m, position[1] - north_m) < reach_m + slack_m:
                neighbour = self._neighbour(heard, now_s - heard.sent_at_s)
                if neighbour is not None:
                    neighbours.append(neighbour)
        return neighbours

    def _neighbour(self, heard: HeardBeacon, age_s: float) -> Neighbour | None:
        beacon, status, room_m = heard.beacon, heard.beacon.status, self._room_m
        uav, position, is_fresh = status.uav, status.position, age_s <= SILENT_S
        if not (is_fresh or self._may_still_be_there(heard, age_s)):
            return self._come_down_blind(status)
        if not beacon.armed:
            claim = self._claim(beacon, position, position[2])
            return Neighbour(uav, position, position[2], room_m, 0.0, is_fresh, claim, parked=True)
        position = moved(position, beacon.velocity_m_s, min(age_s, _COAST_S))
        if not is_fresh or self._has_lost_its_position(status, age_s):
            return Neighbour(uav, position, -_DEEP_M, room_m + DRIFT_M)
        is_released = status.phase == Phase.RELEASED
        bottom_m = -_DEEP_M if is_released or status.phase == Phase.LANDING else position[2]
        return Neighbour(
            uav,
            position,
            bottom_m,
            room_m + MARGIN_M * is_released,
            doubt_m=min(_SWERVE_M_S2 * age_s**2 / 2, DRIFT_M),
            gives_way=not is_released,
            claim=self._claim(beacon, position, bottom_m),
            velocity_m_s=beacon.velocity_m_s,
            last_offset=minus(status.position, heard.own_position),
        )

    def _claim(self, beacon: Beacon, position: Point, bottom_m: float) -> Claim | None:
        phase, goal, rank = beacon.status.phase, beacon.goal, (beacon.precedence, beacon.status.uav)
        if phase == Phase.LANDING:
            return Claim(rank, position, at_height(position, bottom_m))
        if phase == Phase.EN_ROUTE and ground_distance_m(position, goal) < self._room_m:
            return Claim(rank, at_height(goal, position[2]), goal)  # it may have no other way in
        if phase in _ALONG_A_LINE:
            wants_line = beacon.armed or goal != beacon.status.position
            return Claim(rank, position, goal) if wants_line else None
        is_near = beacon.armed and math.dist(position, goal) < _CLAIM_M + self._room_m
        return Claim(rank, goal, goal) if is_near else None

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
        return Neighbour(relayed.uav, place, place[2], self._room_m, parked=True, stray_m=DRIFT_M)

    def _may_still_be_there(self, heard: HeardBeacon, age_s: float) -> bool:
        beacon, status = heard.beacon, heard.beacon.status
        relayed = self._peers.by_id[status.uav].status
        if math.dist(relayed.position, status.position) > DRIFT_M:
            return False
        if not beacon.armed:
            return True
        sinking_s = (status.position[2] - self._ground_m) / _SINK_M_S
        parting_m = (heard.own_speed_m_s + math.hypot(*beacon.velocity_m_s)) * _COAST_S + MARGIN_M
        was_at_the_edge = math.dist(heard.own_position, status.position) + parting_m > self._range_m
        return not was_at_the_edge and age_s < 2 * SILENT_S + sinking_s
