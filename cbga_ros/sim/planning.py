"""Lets a fleet of simulated agents agree on a plan from their start positions."""

import dataclasses
import itertools
import math
from collections.abc import Callable, Mapping, Sequence

from cbga_ros.allocation.allocator import Allocator
from cbga_ros.allocation.consensus.envelope import PROTOCOL_VERSION, Envelope
from cbga_ros.allocation.consensus.messages import Bids
from cbga_ros.allocation.settings import Algorithm, AllocationSettings
from cbga_ros.mission.model import Mission
from cbga_ros.mission.writer import fingerprint
from cbga_ros.results.legs import planned_stops, score_of
from cbga_ros.results.plan import Plan, Visit, oriented
from cbga_ros.results.unassigned import why_undone
from cbga_ros.sim.garbage import rare_collections
from cbga_ros.sim.radio import Radio, RadioFaults

STEP_S = 0.1
_GIVE_UP_S = 120.0  # of virtual time in which no agent's state has changed


class Swarm:
    """Agents on their pads, each with its own allocator, joined only by a radio."""

    def __init__(
        self,
        mission: Mission,
        *,
        seed: int = 0,
        faults: RadioFaults | None = None,
        settings: AllocationSettings | None = None,
    ) -> None:
        self.now_s = 0.0
        self.radio: Radio[Bids] = Radio(mission.rules.range_m, faults, seed=seed)
        self.positions = {agent.id: agent.position for agent in mission.agents}
        settings, code = settings or AllocationSettings(), fingerprint(mission)
        self.allocators = {
            agent.id: Allocator(
                agent, mission.in_parts.tasks, mission.rules, seed=seed, settings=settings
            )
            for agent in mission.agents
        }
        self._envelopes = {
            agent.id: Envelope(PROTOCOL_VERSION, code, 0, agent.position, agent.id)
            for agent in mission.agents
        }

    def step(self) -> None:
        """Let one step of virtual time pass, for the agents in `positions`."""
        self.now_s += STEP_S
        for receiver, message in self.radio.deliver(self.now_s):
            self.allocators[receiver].receive(message, self.now_s)
        for name in self.positions:
            for message in self.allocators[name].step(self._envelopes[name], self.now_s):
                self.radio.broadcast(message, self.positions, self.now_s)

    def groups(self) -> list[tuple[str, ...]]:
        """The sets of agents within which each can reach all the others, by relay."""
        hearers = {n: self.radio.hearers(n, at, self.positions) for n, at in self.positions.items()}
        reach = {name: _reachable(name, hearers) for name in hearers}
        groups = (tuple(o for o in hearers if o in reach[n] and n in reach[o]) for n in hearers)
        return list(dict.fromkeys(groups))

    def is_agreed(self, group: Sequence[str]) -> bool:
        """Whether all of the group say that they have finished, and are right."""
        members = [self.allocators[name] for name in group]
        return all(member.agreed for member in members) and all(
            member.schedule == members[0].schedule and member.roster.keys() >= set(group)
            for member in members
        )

    @rare_collections()
    def settle(self, progress: Callable[[str], None] | None = None) -> bool:
        """Step until each group has agreed. False if one has not, and nothing changes any more."""
        groups, allocators = self.groups(), self.allocators.values()
        state, changed_at_s = None, self.now_s
        while not all(map(self.is_agreed, groups)):
            self.step()
            if state != (state := [(a.version, a.score, _refined(a)) for a in allocators]):
                changed_at_s = self.now_s
            if self.now_s > changed_at_s + _GIVE_UP_S:
                return False
            if progress:
                progress(self._progress_text())
        return True

    def _progress_text(self) -> str:
        first = next(iter(self.allocators.values()))
        if rounds := first.rounds:
            return f"refining: {rounds.done:.0%}, at a score of {rounds.score:,.0f}"
        won = f"{first.tasks_bid_for:,} of {len(first.task_ids):,} tasks have a bid"
        return f"bidding: {won} after {self.radio.messages:,} messages"


def plan(
    mission: Mission,
    *,
    seed: int = 0,
    loss: float = 0.0,
    refine: bool = True,
    algorithm: str = "cbga",
    effort: float = 1.0,
) -> Plan:
    """Let the agents bid and agree. The same seed gives the same plan.

    Each delivery is lost with probability `loss`. Without `refine`, the plan is the auction's.
    `algorithm` is "cbga", "cbba" or "cbaa", and `effort` scales the refinement.
    """
    settings = AllocationSettings(algorithm=Algorithm.named(algorithm), effort=effort)
    if not refine:
        settings = dataclasses.replace(settings, effort=0.0)
    return plan_with(mission, settings, seed=seed, loss=loss)


@rare_collections()
def plan_with(
    mission: Mission,
    settings: AllocationSettings,
    *,
    seed: int = 0,
    loss: float = 0.0,
    progress: Callable[[str], None] | None = None,
) -> Plan:
    """`plan`, with every setting. `progress` is called now and then with a line for people."""
    swarm = Swarm(mission, seed=seed, faults=RadioFaults(loss=loss), settings=settings)
    is_settled = swarm.settle(progress)
    return read_plan(mission, swarm, settings, is_settled=is_settled)


def read_plan(
    mission: Mission, swarm: Swarm, settings: AllocationSettings, *, is_settled: bool
) -> Plan:
    """Copy out each agent's own path as it stands."""
    own = {
        name: [booking for booking in allocator.schedule if name in booking.team]
        for name, allocator in swarm.allocators.items()
    }
    paths = {name: tuple(Visit(b.task, b.start_s) for b in path) for name, path in own.items()}
    groups = tuple(swarm.groups())
    bookings = (
        booking for allocator in swarm.allocators.values() for booking in allocator.schedule
    )
    backwards = frozenset(booking.task for booking in bookings if booking.is_backwards)
    flown, stops = oriented(mission, backwards), {}
    if any(agent.battery_s < math.inf for agent in mission.agents):
        stops = {a.id: planned_stops(flown, a, own[a.id]) for a in mission.agents if a.id in own}
    return Plan(
        converged=is_settled and len(groups) <= 1,
        score=score_of(flown, paths, stops),
        messages=swarm.radio.messages,
        bytes=swarm.radio.bytes,
        paths=paths,
        unassigned=why_undone(mission.in_parts, paths, groups, settings),
        groups=groups,
        agreed_after_s=round(swarm.now_s, 1),
        backwards=backwards,
        stops=stops,
    )


def _reachable(origin: str, hearers: Mapping[str, Sequence[str]]) -> set[str]:
    reached, front = {origin}, {origin}
    while front := set(itertools.chain(*(hearers[name] for name in front))) - reached:
        reached |= front
    return reached


def _refined(allocator: Allocator) -> float:
    return allocator.rounds.done if allocator.rounds else 0.0
