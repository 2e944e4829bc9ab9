"""Who else there is, when each was last heard, and who is presumed lost."""

import math
from collections.abc import Container

from cbga_ros.geometry.points import Point
from cbga_ros.geometry.vectors import norm
from cbga_ros.mission.limits import MAX_SPEED_M_S
from cbga_ros.swarm.messages import Beacon, Phase, Status

CONTACT_S = 6.0  # a peer heard within this time, by any relay, can be told of a new plan
_NEAR_S = 2.0
_PHASES = frozenset(map(int, Phase))


class Peer:
    """The newest status of a UAV."""

    def __init__(self, status: Status, heard_at_s: float) -> None:
        self.status = status
        self.heard_at_s = heard_at_s  # when it wrote that status, on the local clock
        self.presumed_lost = False

    def in_contact(self, now_s: float) -> bool:
        """Whether news flows between it and us."""
        return now_s - self.heard_at_s <= CONTACT_S

    @property
    def takes_tasks(self) -> bool:
        """Whether, for all we know, it still works on the mission."""
        return self.status.available and not self.presumed_lost


class HeardBeacon:
    """A neighbour's newest beacon, with this UAV's own motion at the time."""

    def __init__(
        self, beacon: Beacon, sent_at_s: float, own_position: Point, own_speed_m_s: float
    ) -> None:
        self.beacon = beacon
        self.sent_at_s = sent_at_s  # on the local clock
        self.own_position, self.own_speed_m_s = own_position, own_speed_m_s


class Peers:
    """Keeps the newest status of each other UAV, and the newest beacon of each neighbour."""

    def __init__(self, me: str, counter: int) -> None:
        self._me = me
        self.counter = counter  # the highest that this UAV has used
        self.by_id: dict[str, Peer] = {}
        self.beacons: dict[str, HeardBeacon] = {}
        self._found: list[str] = []

    def next_counter(self) -> int:
        """For this UAV's next status."""
        self.counter += 1
        return self.counter

    def hear(self, status: Status, now_s: float) -> None:
        """Take in a status, if it is news. Raises ValueError if it makes no sense."""
        known = self.by_id.get(status.uav)
        if known is not None and status.counter <= known.status.counter:
            return
        if status.uav == self._me:
            # After a restart with no journal, the swarm remembers how far we had counted.
            self.counter = max(self.counter, status.counter)
            return
        _validate(status)
        heard_at_s = now_s - status.age_s
        if known is None:
            self.by_id[status.uav] = Peer(status, heard_at_s)
            return
        known.status, known.heard_at_s = status, max(heard_at_s, known.heard_at_s)
        if known.presumed_lost:
            known.presumed_lost = False
            self._found.append(status.uav)

    def hear_beacon(self, heard: HeardBeacon) -> None:
        """Take in a beacon, unless a newer one overtook it. Raises ValueError if it is absurd."""
        beacon, status = heard.beacon, heard.beacon.status
        times_s = beacon.mission_time_s + beacon.work_start_s + beacon.progress_s + beacon.readiness
        if not math.isfinite(norm(beacon.velocity_m_s) + norm(beacon.goal) + times_s):
            raise ValueError("it holds a number that is not finite")
        if status.uav != beacon.envelope.sender:
            raise ValueError("it speaks for another UAV")
        _validate(status)
        known = self.beacons.get(status.uav)
        if known is None or status.counter > known.beacon.status.counter:
            self.hear(status, heard.sent_at_s)
            self.beacons[status.uav] = heard

    def presume_lost(self, uav: str) -> None:
        """Until it is heard again."""
        self.by_id[uav].presumed_lost = True

    def take_found(self) -> list[str]:
        """Those that were presumed lost, and have been heard since the last call."""
        found, self._found = self._found, []
        return found[::-1]

    def in_contact(self, now_s: float) -> list[Status]:
        """The statuses of those with whom news flows."""
        return [peer.status for peer in self.by_id.values() if peer.in_contact(now_s)]

    def neighbours(self, now_s: float) -> set[str]:
        """This UAV, and those whose beacons it hears."""
        heard = [uav for uav, last in self.beacons.items() if now_s - last.sent_at_s < _NEAR_S]
        return {self._me, *heard}

    def statuses(self, now_s: float, but: Container[str] = ()) -> list[Status]:
        """The known statuses, aged for passing on."""
        peers = [peer for uav, peer in self.by_id.items() if uav not in but]
        return [peer.status.aged(now_s - peer.heard_at_s) for peer in peers]


def _validate(status: Status) -> None:
    """Raises ValueError if no UAV could have sent this."""
    finite = norm(status.position) + status.age_s + status.free_at_s + status.battery_fraction
    sound = status.age_s >= 0 and 0 < status.speed_m_s < math.inf and status.deadline_s > -math.inf
    sound &= status.land_by_s > -math.inf and status.battery_s > 0
    sound &= len(status.wind_m_s) in (0, 2) and sum(map(abs, status.wind_m_s)) <= 2 * MAX_SPEED_M_S
    if not (math.isfinite(finite) and sound and status.phase in _PHASES and status.uav):
        raise ValueError("it holds an impossible status")
