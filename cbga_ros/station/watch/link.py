"""What the station needs of the swarm's radio. `ros/station/` gives it over ROS 2."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from typing import Protocol, TypeVar

from cbga_ros.allocation.schedule import Booking
from cbga_ros.mission.model import Mission
from cbga_ros.swarm.catching_up import Page
from cbga_ros.swarm.messages import Beacon, News

Answer_co = TypeVar("Answer_co", covariant=True)


@dataclass(frozen=True)
class Submission:
    """A UAV's answer to a request."""

    receipt: str  # empty if it has not taken the request
    refusal: str = ""
    clock: str = ""  # in place of either: the reading by which an order is to be dated
    remarks: Sequence[str] = ()  # what the operator must know of a request that stands


@dataclass(frozen=True)
class StatusReport:
    """What a UAV says when asked, beyond what its beacons carry."""

    path: Sequence[str]
    problem: str
    is_finished: bool  # it will not fly again without the operator
    lost: Collection[str]  # whom it presumes lost
    acknowledged: Collection[str]  # of the request whose receipt it was given


@dataclass(frozen=True)
class Loading:
    """Who has taken the next mission."""

    acknowledged: Collection[str]
    pending: Collection[str]
    reasons: Sequence[str]


class Call(Protocol[Answer_co]):
    """A question that is on its way."""

    def answer(self) -> Answer_co | None:
        """The answer, or None until it has come."""

    def withdraw(self) -> None:
        """Give the call up. A request that has not yet arrived is no longer sent."""


class Link(Protocol):
    """The station's way to the swarm.

    Only `fetch` and `load` block. They run in a thread, and raise InputError or SwarmError.
    """

    def receive(self) -> Sequence[Beacon | News]:
        """All that has been heard since the last call."""

    def connect(self, uav: str, service: str) -> bool:
        """Whether the service can be called yet."""

    def submit(self, uav: str, service: str, subject: str) -> Call[Submission]:
        """Hand an operator's request to one UAV."""

    def status(self, uav: str, receipt: str) -> Call[StatusReport]:
        """Ask a UAV for its status, and who has acknowledged the request with that receipt."""

    def facts(self, uav: str, buckets: Collection[int], place: int) -> Call[Page]:
        """Ask a UAV for a page of its facts in those buckets of the digest."""

    def timetable(self, uav: str) -> Call[Sequence[Booking]]:
        """Ask a UAV what is left of the swarm's plan, and when it expects each task to start."""

    def fetch(self) -> Mission:
        """Get the mission that the swarm is running."""

    def load(self, mission: Mission, progress: Callable[[float], None]) -> Loading:
        """Give a landed swarm its next mission. `progress` gets the share that is sent."""

    def why_silent(self) -> str:
        """What to tell a user who hears no UAV."""
