"""Who else there is, when each was last heard, and who is presumed lost."""

from __future__ import annotations

import math
from dataclasses import dataclass

from cbga_ros.flight.messages import Phase, Status

CONTACT_S = 6.0  # a peer heard within this time, by any relay, can be told of a new plan
_PHASES = frozenset(map(int, Phase))


@dataclass(slots=True)
class Peer:
    """The newest status of a UAV."""

    status: Status
    heard_at_s: float  # when it wrote that status, on the local clock
    presumed_lost: bool = False

    def in_contact(self, now_s: float) -> bool:
        """Whether news flows between it and us."""
        return now_s - self.heard_at_s <= CONTACT_S

    @property
    def takes_tasks(self) -> bool:
        """Whether, for all we know, it still works on the mission."""
        return self.status.available and not self.presumed_lost


class Peers:
    """Keeps the newest status of each other UAV."""

    def __init__(self, me: str, counter: int) -> None:
        self._me = me
        self._counter = counter
        self.by_id: dict[str, Peer] = {}
        self.found: list[str] = []  # presumed lost and heard again; the reader empties it

    @property
    def counter(self) -> int:
        """The highest counter that this UAV has used."""
        return self._counter

    def next_counter(self) -> int:
        """For this UAV's next status."""
        self._counter += 1
        return self._counter

    def hear(self, status: Status, now_s: float) -> None:
        """Take in a status, if it is news. Raises ValueError if it makes no sense."""
        known = self.by_id.get(status.uav)
        if known is not None and status.counter <= known.status.counter:
            return
        if status.uav == self._me:
            # After a restart with no journal, the swarm remembers how far we had counted.
            self._counter = max(self._counter, status.counter)
            return
        validate(status)
        heard_at_s = now_s - status.age_s
        if known is None:
            self.by_id[status.uav] = Peer(status, heard_at_s)
            return
        known.status, known.heard_at_s = status, max(heard_at_s, known.heard_at_s)
        if known.presumed_lost:
            known.presumed_lost = False
            self.found.append(status.uav)

    def in_contact(self, now_s: float) -> list[Status]:
        """The statuses of those with whom news flows."""
        return [peer.status for peer in self.by_id.values() if peer.in_contact(now_s)]

    def statuses(self, now_s: float) -> list[Status]:
        """Every known status, aged for passing on."""
        return [peer.status.aged(now_s - peer.heard_at_s) for peer in self.by_id.values()]


def validate(status: Status) -> None:
    """Raises ValueError if no UAV could have sent this."""
    finite = sum(status.position) + status.age_s + status.free_at_s + status.battery_fraction
    sound = status.age_s >= 0 and 0 < status.speed_m_s < math.inf and status.deadline_s > -math.inf
    if not (math.isfinite(finite) and sound and status.phase in _PHASES and status.uav):
        raise ValueError("it holds an impossible status")
