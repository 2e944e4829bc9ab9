"""Keeps a UAV in step with its teammates, by their beacons."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from cbga_ros.execution.traffic.surroundings import SILENT_S
from cbga_ros.swarm.messages import Phase
from cbga_ros.swarm.peers import HeardBeacon

_FRESH_S = 1.0  # five beacons; an older one may be from before it left its station
_NEWS_S = 15.0  # for word of the end to come through a poor radio


class InFormation(NamedTuple):
    """What a teammate last said of its place on the team's trajectory."""

    progress_s: float = 0.0
    readiness: float = 0.0
    age_s: float = 0.0


class Teammates:
    """A team starts when each member has heard that all are on station.

    The common start is the latest member's. Work counts only for as long as every member has been
    heard at it, so a lost teammate can never be counted as present.
    """

    def __init__(self, uavs: Sequence[str], job: int, beacons: Mapping[str, HeardBeacon]) -> None:
        self.uavs, self._job, self._beacons = uavs, job, beacons
        self._seen: dict[str, tuple[float, float]] = {}  # its start, and its last time at work

    def phases(self, now_s: float) -> list[int | None]:
        """The phase of each, or None if it has not just been heard on this job."""
        return [
            heard.beacon.status.phase
            if heard and now_s - heard.sent_at_s <= _FRESH_S and heard.beacon.job == self._job
            else None
            for heard in map(self._beacons.get, self.uavs)
        ]

    def have_set_off(self) -> bool:
        """Whether any is under way along a route, so that this UAV can no longer join it."""
        beacons = (self._beacons[uav].beacon for uav in self.uavs if uav in self._beacons)
        return any(beacon.job == self._job and beacon.progress_s > 0 for beacon in beacons)

    def in_formation(self, now_s: float) -> list[InFormation]:
        """For each. One that has not set off, or has left, is not ready."""
        return [
            InFormation(heard.beacon.progress_s, heard.beacon.readiness, now_s - heard.sent_at_s)
            if heard and heard.beacon.job == self._job and heard.beacon.progress_s >= 0
            else InFormation()
            for heard in map(self._beacons.get, self.uavs)
        ]

    def span_s(self, own_start_s: float, time_s: float) -> tuple[float, float]:
        """The common start, and the time until which all are known to have worked."""
        for beacon in (self._beacons[uav].beacon for uav in self.uavs if uav in self._beacons):
            if beacon.job == self._job and beacon.status.phase == Phase.WORKING:
                self._seen[beacon.status.uav] = (beacon.work_start_s, beacon.mission_time_s)
        spans_s = [(own_start_s, time_s), *(self._seen.get(u, (0, -math.inf)) for u in self.uavs)]
        return max(start_s for start_s, _ in spans_s), min(seen_s for _, seen_s in spans_s)

    def starts_s(self) -> dict[str, float]:
        """When each began to work, as of the last `span_s`; infinite if it was not heard to."""
        return {uav: self._seen.get(uav, (math.inf,))[0] for uav in self.uavs}

    def dropout(self, own_start_s: float, end_s: float, time_s: float, now_s: float) -> str:
        """A teammate that has left the work, or "". One that leaves at `end_s` has finished."""
        for uav in reversed(self.uavs):
            seen_s = max(self._seen.get(uav, (0.0, 0.0))[1], own_start_s)
            is_heard = uav in self._beacons and now_s - self._beacons[uav].sent_at_s < SILENT_S
            flew_on = seen_s > end_s - SILENT_S and is_heard
            if time_s - seen_s > (_NEWS_S if flew_on else SILENT_S):
                return uav
        return ""
