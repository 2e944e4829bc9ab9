"""What UAVs tell each other about the allocation. Each class mirrors its file in `msg/`.

`Bids` carry records: each has one author, and a newer one replaces an older one
whole. So the order in which they arrive does not matter.
"""

import enum
from dataclasses import dataclass

from cbga_ros.allocation.consensus.envelope import Envelope
from cbga_ros.geometry.points import Point

# The numbers that a profile and an agent's entry in the mission have under one name.
PROFILE_LIMITS = (
    "speed_m_s",
    "top_speed_m_s",
    "climb_m_s",
    "descent_m_s",
    "acceleration_m_s2",
    "endurance_s",
    "battery_s",
    "turnaround_s",
    "capacity_kg",
)


@dataclass(frozen=True, slots=True, kw_only=True)
class Record:
    """The fields with which every record begins."""

    uav: str
    version: int
    checksum: int = 0  # of the whole record
    page: int = 0  # a long record is cut into pages, whose arrays join end to end
    pages: int = 1

    def rank(self) -> tuple[object, ...]:
        """Of two records that compete for one place, the greater stays."""
        return self.version, self.checksum


@dataclass(frozen=True, slots=True, kw_only=True)
class Profile(Record):
    """What one UAV is."""

    closed: bool  # its flight has begun
    ends_anywhere: bool
    lacks: int = 0  # bits of `Device`
    take_off_turns: int = 0
    landing_turns: int = 0
    crowd: int = 0
    algorithm: str  # the name of the one that it runs
    position: Point
    end: Point
    speed_m_s: float
    top_speed_m_s: float
    climb_m_s: float
    descent_m_s: float
    acceleration_m_s2: float
    endurance_s: float
    battery_s: float
    turnaround_s: float
    capacity_kg: float
    equipment: tuple[str, ...]


class Ending(enum.IntEnum):
    """Why a UAV has stopped its algorithm. One UAV's ending stops those of all."""

    CONSENSUS = 0  # none: it runs until all agree
    DEADLINE = 1
    FAULT = 2


@dataclass(frozen=True, slots=True, kw_only=True)
class Note(Record):
    """What one UAV's algorithm shares with the swarm. The auction's is its column of bids."""

    fleet: int = 0  # digest of the profiles that the algorithm was given
    round: int = 0  # one more than that of the latest message which it had read
    ending: int = 0  # an `Ending`
    data: bytes = b""


@dataclass(frozen=True, slots=True, kw_only=True)
class Progress(Record):
    """How far one UAV has got with the allocation."""

    basis: int = 0  # digest of the profiles and notes to which it has nothing to add
    result: int = 0  # digest of the schedule that it makes of them
    rounds: int = 0  # of the search, that it has finished since
    gain: float = 0.0  # of its search in the last of them
    earlier_gain: float = 0.0  # in the one before, for a UAV that has yet to merge that


@dataclass(frozen=True, slots=True, kw_only=True)
class Improvement(Record):
    """New bookings for one share of the plan, by number. `version` is the round."""

    epoch: int  # as in an offer
    gain: float
    share: int
    starts_s: tuple[float, ...]  # which give only the order
    ways: tuple[int, ...]
    team_sizes: tuple[int, ...]
    members: tuple[int, ...]  # team after team, as in a `Row`

    def rank(self) -> tuple[object, ...]:
        """Those of one share compete for one place."""
        return self.epoch, self.version, self.gain, self.uav, self.checksum


@dataclass(frozen=True, slots=True, kw_only=True)
class Offer(Record):
    """A schedule for the whole swarm. `version` is its revision."""

    epoch: int  # grows when the auction is reopened
    score: float
    uavs: tuple[str, ...]
    tasks: tuple[str, ...]  # in the order that every path follows
    starts_s: tuple[float, ...]
    is_backwards: tuple[bool, ...]
    team_sizes: tuple[int, ...]
    members: tuple[int, ...]  # places in `uavs`, team after team
    stops_first: tuple[bool, ...]  # for each member

    def rank(self) -> tuple[object, ...]:
        """All offers compete for one place."""
        return self.version, self.epoch, self.score, self.uav, self.checksum


@dataclass(frozen=True, slots=True)
class Direct:
    """What one UAV's algorithm says to those in range. It is neither relayed nor repeated."""

    round: int  # as in a note
    data: bytes


@dataclass(frozen=True, slots=True)
class Echo:
    """By which UAVs measure the radio's delay and loss. Numbers and times wrap round."""

    number: int = 0  # of the message, among its sender's
    sent_ms: int = 0  # by the sender's clock
    to: int = 0  # checksum of the id of a UAV that the sender has heard
    returned_ms: int = 0  # that UAV's own `sent_ms`, plus the time for which it was held


_NO_ECHO = Echo()


@dataclass(frozen=True, slots=True)
class Bids:
    """One packet: pages of the sender's own records, and of those that it passes on."""

    envelope: Envelope
    digest: tuple[int, ...]  # of all the records that the sender holds, by bucket
    profiles: tuple[Profile, ...] = ()
    notes: tuple[Note, ...] = ()
    offers: tuple[Offer, ...] = ()
    progress: tuple[Progress, ...] = ()
    improvements: tuple[Improvement, ...] = ()
    direct: tuple[Direct, ...] = ()
    echo: Echo = _NO_ECHO
