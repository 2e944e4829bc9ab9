"""What UAVs tell each other about the allocation. Each class mirrors its file in `msg/`.

`Bids` carry records: each has one author, and a newer one replaces an older one
whole. So the order in which they arrive does not matter.
"""

from dataclasses import dataclass

from cbga_ros.allocation.consensus.envelope import Envelope
from cbga_ros.geometry.points import Point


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
    position: Point
    end: Point
    speed_m_s: float
    endurance_s: float
    equipment: tuple[str, ...]  # and each limit that is not the default, after a tab


@dataclass(frozen=True, slots=True, kw_only=True)
class Column(Record):
    """One UAV's bids: its column of the matrix X, without the zeros."""

    tasks: tuple[str, ...]
    values: tuple[float, ...]
    ready_s: tuple[float, ...]  # when it could start each task, with the sign of its direction


@dataclass(frozen=True, slots=True, kw_only=True)
class Progress(Record):
    """How far one UAV has got with the allocation."""

    basis: int  # digest of the profiles and bids to which it has nothing to add
    rounds: int  # of refinement, that it has finished since
    gain: float  # of its search in the last of them
    earlier_gain: float  # in the one before, for a UAV that has yet to merge that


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
    starts_s: tuple[float, ...]  # each with the sign of its direction
    team_sizes: tuple[int, ...]
    members: tuple[int, ...]  # places in `uavs`, team after team; top bit: it stops first

    def rank(self) -> tuple[object, ...]:
        """All offers compete for one place."""
        return self.version, self.epoch, self.score, self.uav, self.checksum


@dataclass(frozen=True, slots=True)
class Bids:
    """One packet: pages of the sender's own records, and of those that it passes on."""

    envelope: Envelope
    digest: tuple[int, ...]  # of all the records that the sender holds, by bucket
    profiles: tuple[Profile, ...] = ()
    columns: tuple[Column, ...] = ()
    offers: tuple[Offer, ...] = ()
    progress: tuple[Progress, ...] = ()
    improvements: tuple[Improvement, ...] = ()
