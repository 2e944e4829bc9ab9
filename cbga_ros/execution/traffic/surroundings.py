"""Turns the beacons that were heard, and those that are missing, into neighbours to avoid."""

import math
from collections.abc import Collection

from cbga_ros.allocation.schedule import SharedPlan
from cbga_ros.execution.traffic.silent import DEEP_M, FAILSAFE_S, FailsafeSpace
from cbga_ros.geometry.points import Point
from cbga_ros.geometry.vectors import (
    ZERO,
    at_height,
    distance,
    ground_distance_m,
    minus,
    moved,
    norm,
)
from cbga_ros.guidance.goal import RightOfWay
from cbga_ros.guidance.neighbour import DRIFT_M, Claim, Neighbour
from cbga_ros.guidance.passing import hovers
from cbga_ros.mission.airspace.failsafes import Failsafes
from cbga_ros.mission.airspace.places import MARGIN_M, VERTICAL_MARGIN_M, Places
from cbga_ros.mission.model import AgentSpec
from cbga_ros.swarm.homes import Homes
from cbga_ros.swarm.messages import ON_THE_GROUND, Beacon, Phase, Status
from cbga_ros.swarm.peers import Peers

SILENT_S = 3.0  # 15 beacons in a row, which even a poor radio does not lose by chance
_COAST_S = 1.0  # a beacon's velocity is trusted for this long
_SWERVE_M_S2 = 3.5  # as hard as PX4 accelerates by default
_MATE_MARGIN_M = 0.5  # less than for others, since teammates stop together
_CLAIM_M = 25.0  # from farther away, a UAV does not yet need its goal kept free
_LANE_S = 4.0  # about what a UAV takes to stop, so that one which crosses never makes it brake
_ALONG_A_LINE = (Phase.READY, Phase.TAKING_OFF, Phase.WORKING)


class Traffic:
    """The `Surroundings` of one UAV."""

    def __init__(
        self,
        me: AgentSpec,
        places: Places,
        peers: Peers,
        plan: SharedPlan,
        failsafes: Failsafes,
        homes: Homes,
    ) -> None:
        self._me, self._pad_m, self._places = me.id, me.position[2], places
        self._range_m, self._room_m = places.rules.range_m, places.room_m
        self._peers, self._plan = peers, plan
        self._failsafe = FailsafeSpace(me, places, failsafes, homes)
        self._down_at_s: dict[str, float] = {}

    def note_loss(self, status: Status, now_s: float) -> None:
        """A UAV is presumed lost, so its home need not be kept free for ever."""
        home = self._failsafe.home_of(self._plan.roster[status.uav])
        landing_s = self._failsafe.landed_after_s(status.uav, status.position, home)
        self._down_at_s[status.uav] = now_s + landing_s

    def pads(self) -> dict[str, Point]:
        """Where each of the others will land, or may be brought down by an order or a failsafe."""
        others = (spec for spec in self._plan.roster.values() if spec.id != self._me)
        return {spec.id: spec.end or spec.position for spec in others}

    def last_seen_of_the_lost(self) -> list[Point]:
        """Where each UAV that is presumed lost last said it was."""
        return [peer.status.position for peer in self._peers.by_id.values() if peer.presumed_lost]

    def near(
        self, point: Point, reach_m: float, now_s: float, mates: Collection[str] = ()
    ) -> list[Neighbour]:
        """The neighbours that may be within `reach_m` of the vertical through `point`."""
        neighbours = self._ways_home(point, reach_m, now_s) if self._failsafe.returns else []
        formations: dict[int, list[Neighbour]] = {}
        for uav, heard in self._peers.beacons.items():
            beacon, status = heard.beacon, heard.beacon.status
            speed_m_s: float = status.speed_m_s
            slack_m = self._room_m + DRIFT_M + 2 * speed_m_s * _COAST_S
            if ground_distance_m(status.position, point) >= reach_m + slack_m:
                continue
            neighbour = self._neighbour(beacon, now_s - heard.sent_at_s, heard.own_position, point)
            if neighbour is None:
                continue
            # A team is in step along its route, and as it sinks with a load that it must leave.
            is_unloading = beacon.precedence == RightOfWay.UNLOADING and uav in mates
            if neighbour.gives_way and (beacon.progress_s >= 0 or is_unloading):
                if uav in mates:
                    neighbour.room_m = self._room_m - MARGIN_M + _MATE_MARGIN_M
                    neighbour.is_mate = True
                else:
                    formations.setdefault(beacon.job, []).append(neighbour)
            elif neighbour.gives_way and status.phase == Phase.WORKING and not hovers(neighbour):
                neighbours.append(self._lane(neighbour, beacon.goal))
            neighbours.append(neighbour)
        return neighbours + [self._as_one(members) for members in formations.values()]

    def _lane(self, worker: Neighbour, goal: Point) -> Neighbour:
        """The line ahead of a UAV at work, which those in transit pass behind."""
        here, velocity_m_s = worker.position, worker.velocity_m_s
        ahead_s = min(_LANE_S, distance(here, goal) / norm(velocity_m_s))
        lane = Neighbour(worker.uav, here, here[2], self._room_m)
        lane.sweep = here, at_height(moved(here, velocity_m_s, ahead_s), here[2])
        lane.velocity_m_s, lane.tall_m = velocity_m_s, worker.tall_m
        lane.gives_way = lane.is_work_space = True
        return lane

    def _as_one(self, members: list[Neighbour]) -> Neighbour:
        """A formation cannot step aside, and nobody may pass between its members."""
        middle = ZERO
        for member in members:
            middle = moved(middle, member.position, 1.0 / len(members))
        room_m = self._room_m + max([distance(middle, member.position) for member in members])
        formation = Neighbour(members[0].uav, middle, middle[2], room_m)
        formation.velocity_m_s, formation.is_work_space = members[0].velocity_m_s, True
        return formation

    def _ways_home(self, point: Point, reach_m: float, now_s: float) -> list[Neighbour]:
        """PX4 may be bringing home a UAV that fell silent in range, or that is overdue."""
        failsafe, roster = self._failsafe, self._plan.roster
        found: list[Neighbour] = []
        for uav, peer in self._peers.by_id.items():
            silent_s, status = now_s - peer.heard_at_s, peer.status
            if silent_s < SILENT_S or status.phase in ON_THE_GROUND or uav not in roster:
                continue
            home = failsafe.home_of(roster[uav])
            if uav in self._peers.beacons and self._fell_silent_in_range(uav):
                found += failsafe.corridor(self._peers.beacons[uav].beacon, home, silent_s, point)
            elif not peer.presumed_lost:
                continue
            if ground_distance_m(point, home) < reach_m and failsafe.may_be_home(
                status.position, home, silent_s
            ):
                if peer.presumed_lost and now_s > self._down_at_s.get(uav, math.inf):
                    found.append(self._parked(uav, home))
                else:
                    found.append(failsafe.over_home(uav, home))
        return found

    def _neighbour(
        self, beacon: Beacon, age_s: float, heard_from: Point, seen_from: Point
    ) -> Neighbour | None:
        status, room_m = beacon.status, self._room_m
        uav, position, is_fresh = status.uav, status.position, age_s <= SILENT_S
        may_have_died = age_s > FAILSAFE_S and self._may_still_be_there(beacon, age_s)
        if not (is_fresh or may_have_died):
            return self._come_down_blind(status)
        if not beacon.armed:
            neighbour = self._parked(uav, position)
            neighbour.gives_way = is_fresh
            neighbour.claim = self._claim(beacon, position, position[2])
            return neighbour
        if not is_fresh or self._has_lost_its_position(status, age_s):
            neighbour = self._failsafe.column(beacon, room_m + DRIFT_M, seen_from)
            neighbour.stays_s = self._failsafe.column_s(beacon) - age_s
            return neighbour
        if may_have_died:
            neighbour = self._failsafe.column(beacon, room_m, seen_from)
            neighbour.stays_s = SILENT_S - age_s  # most likely the radio has lost its beacons
        else:
            neighbour = self._flying(beacon, age_s)
        # One that may have died may as well be drawing level, unheard. One that waits for its
        # team holds still: to doubt that would keep the last member off its own station.
        if may_have_died or status.phase != Phase.WAITING:
            neighbour.doubt_m = min(_SWERVE_M_S2 * age_s * age_s / 2, DRIFT_M)
        neighbour.last_offset = minus(position, heard_from)
        return neighbour

    def _flying(self, beacon: Beacon, age_s: float) -> Neighbour:
        status = beacon.status
        position = moved(status.position, beacon.velocity_m_s, min(age_s, _COAST_S))
        is_released = status.phase == Phase.RELEASED or not beacon.gives_way
        bottom_m = -DEEP_M if is_released or status.phase == Phase.LANDING else position[2]
        neighbour = Neighbour(status.uav, position, bottom_m, self._room_m + MARGIN_M * is_released)
        neighbour.gives_way, neighbour.tall_m = not is_released, VERTICAL_MARGIN_M
        neighbour.is_over_a_pad = status.phase in (Phase.TAKING_OFF, Phase.LANDING)
        neighbour.claim = self._claim(beacon, position, bottom_m)
        neighbour.velocity_m_s = beacon.velocity_m_s
        return neighbour

    def _parked(self, uav: str, place: Point) -> Neighbour:
        neighbour = Neighbour(uav, place, place[2], self._room_m)
        neighbour.parked = True
        return neighbour

    def _claim(self, beacon: Beacon, position: Point, bottom_m: float) -> Claim | None:
        phase, goal, rank = beacon.status.phase, beacon.goal, beacon.precedence
        if phase == Phase.LANDING:
            return Claim(rank, position, at_height(position, bottom_m))
        if phase in _ALONG_A_LINE:
            wants_line = beacon.armed or goal != beacon.status.position
            return Claim(rank, position, goal) if wants_line else None
        is_bound = phase == Phase.EN_ROUTE or rank == RightOfWay.OVER_A_PAD
        if is_bound and ground_distance_m(position, goal) < self._room_m:
            return Claim(rank, at_height(goal, position[2]), goal)  # it may have no other way
        is_near = beacon.armed and distance(position, goal) < _CLAIM_M + self._room_m
        return Claim(rank, goal, goal) if is_near else None

    def _has_lost_its_position(self, last_seen: Status, age_s: float) -> bool:
        """Its news says so sooner than the silence of its beacons."""
        relayed = self._peers.by_id[last_seen.uav].status
        return relayed.phase == Phase.RELEASED and age_s > _COAST_S

    def _come_down_blind(self, last_seen: Status) -> Neighbour | None:
        """With no position a UAV sends news but no beacons, and PX4 lands it wherever it drifts."""
        relayed = self._peers.by_id[last_seen.uav].status
        moved_m = distance(relayed.position, last_seen.position)
        if relayed.phase != Phase.RELEASED or moved_m > DRIFT_M:
            return None
        place = at_height(relayed.position, self._places.ground_m(relayed.position, self._pad_m))
        neighbour = self._parked(relayed.uav, place)
        neighbour.stray_m = DRIFT_M
        return neighbour

    def _may_still_be_there(self, beacon: Beacon, age_s: float) -> bool:
        if not beacon.armed:
            return not self._has_moved_on(beacon.status)
        fell_silent = self._fell_silent_in_range(beacon.status.uav)
        return fell_silent and age_s < self._failsafe.column_s(beacon)

    def _fell_silent_in_range(self, uav: str) -> bool:
        heard = self._peers.beacons[uav]
        beacon, status = heard.beacon, heard.beacon.status
        parting_m = (heard.own_speed_m_s + norm(beacon.velocity_m_s)) * _COAST_S + MARGIN_M
        was_at_the_edge = distance(heard.own_position, status.position) + parting_m > self._range_m
        return not (was_at_the_edge or self._has_moved_on(status))

    def _has_moved_on(self, last_seen: Status) -> bool:
        relayed = self._peers.by_id[last_seen.uav].status
        return distance(relayed.position, last_seen.position) > DRIFT_M
