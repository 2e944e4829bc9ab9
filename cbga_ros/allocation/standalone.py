"""The allocation alone, for robots that navigate by themselves, over any radio. Public."""

import dataclasses
import math
import secrets
import time
from collections.abc import Sequence

from cbga_ros.allocation import allocator
from cbga_ros.allocation.consensus.codec import from_bytes, to_bytes
from cbga_ros.allocation.consensus.envelope import PROTOCOL_VERSION, Envelope
from cbga_ros.allocation.consensus.inbox import Inbox
from cbga_ros.allocation.consensus.messages import Bids
from cbga_ros.allocation.consensus.wire import MalformedMessage
from cbga_ros.allocation.interface import Algorithm
from cbga_ros.allocation.schedule import Schedule
from cbga_ros.allocation.settings import AllocationSettings
from cbga_ros.geometry.points import Point
from cbga_ros.mission.errors import InputError
from cbga_ros.mission.model import AgentSpec, Mission, Task
from cbga_ros.mission.reading.mistakes import did_you_mean
from cbga_ros.mission.writer import fingerprint


class Allocator:
    """One robot's part in the allocation. It takes and gives bytes, and does no I/O.

    Broadcast what `step` returns, and hand all that is heard to `receive`. Packets may be lost,
    repeated or reordered. `now_s` is any clock that never steps; by default, this computer's.
    """

    def __init__(
        self,
        mission: Mission,
        agent: str,
        *,
        position: Sequence[float] | None = None,
        fleet_size: int | None = None,
        algorithm: str | type[Algorithm] = "cbga",
        refine: bool = True,
        seed: int = 0,
    ) -> None:
        """It bids once it has heard `fleet_size` robots with itself: by default, the mission's."""
        spec = _spec_of(mission, agent, position)
        self.tasks: dict[str, Task] = {task.id: task for task in mission.in_parts.tasks}
        self._allocator = allocator.Allocator(
            spec,
            mission.in_parts.tasks,
            mission.rules,
            seed=seed,
            settings=AllocationSettings(algorithm=algorithm, effort=1.0 if refine else 0.0),
        )
        self._fleet_size = len(mission.agents) if fleet_size is None else fleet_size
        boot, code = secrets.randbits(32), fingerprint(mission)
        self._envelope = Envelope(PROTOCOL_VERSION, code, boot, spec.position, agent)
        self._inbox = Inbox(agent, boot, code, mission.rules.range_m)
        self._problems: list[str] = []

    @property
    def agreed(self) -> bool:
        """Whether the robots in reach have all finished, and `schedule` is their plan."""
        return self._allocator.agreed

    @property
    def schedule(self) -> Schedule:
        """Every robot's bookings, in one order. If all keep to it, none waits for ever."""
        return self._allocator.schedule

    @property
    def path(self) -> Schedule:
        """This robot's own bookings."""
        return tuple(booking for booking in self.schedule if self._envelope.sender in booking.team)

    @property
    def problems(self) -> tuple[str, ...]:
        """A sentence for each kind of packet that it ignores, and each fault of the algorithm."""
        self._problems += self._inbox.take_warnings()
        return (*self._problems, *self._allocator.complaints.values())

    def receive(self, data: bytes, now_s: float | None = None) -> None:
        """Take a packet. Its own echoes, and what is garbled or foreign, are ignored."""
        envelope = dataclasses.replace(self._envelope, sender="")
        try:
            message = from_bytes(Bids, bytes(data))
            envelope = message.envelope
            if self._inbox.admits(envelope, self._envelope.position):
                self._allocator.receive(message, _time_s(now_s))
        except MalformedMessage as error:
            self._inbox.reject(envelope, str(error))

    def step(self, now_s: float | None = None) -> list[bytes]:
        """Think briefly, and return packets of up to 1,400 bytes. Call it ten times a second."""
        may_bid = len(self._allocator.roster) >= self._fleet_size
        messages = self._allocator.step(self._envelope, _time_s(now_s), may_bid=may_bid)
        return [to_bytes(message) for message in messages]

    def start(self) -> None:
        """The robots set off. From now on a newcomer is told the plan, and cannot change it."""
        self._allocator.close()


def _spec_of(mission: Mission, agent: str, position: Sequence[float] | None) -> AgentSpec:
    specs = {spec.id: spec for spec in mission.agents}
    if agent not in specs:
        raise InputError(f"the mission has no agent {agent!r}{did_you_mean(agent, specs)}")
    spec = specs[agent]
    if position is None:
        return spec
    if len(position) not in (2, 3) or not all(map(math.isfinite, position)):
        raise InputError(f"a position is two or three numbers, not {position!r}")
    east_m, north_m, up_m = map(float, [*position, 0.0][:3])
    here: Point = east_m, north_m, up_m
    end = here if spec.end == spec.position else spec.end
    return dataclasses.replace(spec, position=here, end=end)


def _time_s(now_s: float | None) -> float:
    return time.monotonic() if now_s is None else now_s
