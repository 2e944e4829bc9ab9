"""What any algorithm for allocation is. Public."""

import abc
from collections.abc import Iterable
from typing import ClassVar

from cbga_ros.allocation.problem import Problem
from cbga_ros.allocation.schedule import Booking


class Port:
    """An algorithm's side of the radio. Internal."""

    def __init__(self) -> None:
        self.shared = b""
        self.sent: list[bytes] = []  # in this turn
        self.rounds = 0.0  # a clock that runs more slowly on a slow or lossy radio


class Algorithm(abc.ABC):
    """One UAV's part in sharing out the tasks: messages and time in, messages and a schedule out.

    Each UAV has an object of its own, which is made anew if the fleet changes before take-off, and
    hears only those that were made for the same fleet.

    The bidding ends by consensus once every UAV has nothing to add, and all have one schedule.
    """

    refine: ClassVar[bool] = False  # whether the package's search then improves that schedule

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self._port = Port()

    def receive(self, sender: str, data: bytes) -> None:  # noqa: B027  # one may need no messages
        """Read what another UAV has shared or sent. It is called just before `step`."""

    @abc.abstractmethod
    def step(self, now_s: float) -> bool:
        """Take one short turn. Return True if there is nothing to add until more is heard."""

    @abc.abstractmethod
    def schedule(self) -> Iterable[Booking]:
        """The whole swarm's bookings, as this UAV knows them. Their starts give only the order."""

    def replan(self, problem: Problem) -> Iterable[Booking] | None:
        """A schedule for what is left of the mission in flight. None leaves that to the search."""
        return None

    def bids(self) -> dict[str, float]:
        """This UAV's own bids by task, in the order of its path. They serve only for a trace."""
        me = self.problem.me.id
        return {booking.task: 1.0 for booking in self.schedule() if me in booking.team}

    def share(self, data: bytes) -> None:
        """Replace what this UAV shares. The newest is relayed and repeated until all have it."""
        self._port.shared = _checked(data)

    def send(self, data: bytes) -> None:
        """Broadcast once to the UAVs in range. It may be lost."""
        self._port.sent.append(_checked(data))


def port_of(algorithm: Algorithm) -> Port:
    """Internal."""
    return algorithm._port


def _checked(data: object) -> bytes:
    if not isinstance(data, bytes | bytearray):
        raise TypeError(f"a message is bytes, not {type(data).__name__}: encode it first")
    return bytes(data)
