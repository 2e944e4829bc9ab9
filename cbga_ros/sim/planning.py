"""Lets a fleet of simulated agents agree on a plan from their start positions."""

import dataclasses
import itertools
import math
from collections.abc import Callable, Mapping, Sequence

from cbga_ros.allocation.allocator import Allocator
from cbga_ros.allocation.bidding import SLOW
from cbga_ros.allocation.consensus.envelope import PROTOCOL_VERSION, Envelope
from cbga_ros.allocation.consensus.messages import Bids
from cbga_ros.allocation.interface import Algorithm
from cbga_ros.allocation.schedule import Schedule
from cbga_ros.allocation.settings import DEADLINE_S, AllocationSettings
from cbga_ros.mission.model import Mission
from cbga_ros.mission.writer import fingerprint
from cbga_ros.results.legs import planned_stops, score_of
from cbga_ros.results.plan import Auction, Paths, Plan, Stops, Visit, oriented
from cbga_ros.results.unassigned import why_undone
from cbga_ros.sim.garbage import rare_collections
from cbga_ros.sim.radio import Radio, RadioFaults
from cbga_ros.sim.trace import Tracer

STEP_S = 0.1
_GIVE_UP_S = 30.0  # beyond the bidding's deadline, with no change in any agent's state


class Swarm:
    """Agents on their pads, each with its own allocator, joined only by a radio."""

    def __init__(
        self,
        mission: Mission,
        *,
        seed: int = 0,
        faults: RadioFaults | None = None,
        settings: AllocationSettings | None = None,
        tracer: Tracer | None = None,
    ) -> None:
        self._tracer = tracer
        self.now_s = 0.0
        self.radio: Radio[Bids] = Radio(mission.rules.range_m, faults, seed=seed)
        self.positions = {agent.id: agent.position for agent in mission.agents}
        settings, code = settings or AllocationSettings(), fingerprint(mission)
        self._patience_s = max(settings.deadline_s or 0.0, DEADLINE_S) + _GIVE_UP_S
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
            if self._tracer:
                self._tracer.look_at(name, self.allocators[name], self.now_s)

    def links(self) -> dict[str, list[str]]:
        """For each agent, those who can hear it."""
        return {n: self.radio.hearers(n, at, self.positions) for n, at in self.positions.items()}

    def groups(self) -> list[tuple[str, ...]]:
        """The sets of agents within which each can reach all the others, by relay."""
        hearers = self.links()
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
            if self.now_s > changed_at_s + self._patience_s:
                return False
            if progress:
                progress(self._progress_text())
        return True

    def _progress_text(self) -> str:
        deliberation = next(iter(self.allocators.values())).deliberation
        if deliberation and (rounds := deliberation.rounds):
            return f"searching: {rounds.done:.0%}"
        number = deliberation.bidding.round if deliberation else 0
        return f"bidding: round {number}, after {self.radio.messages:,} messages"


def plan(
    mission: Mission,
    *,
    seed: int = 0,
    loss: float = 0.0,
    delay: float = 0.0,
    bandwidth: float | None = None,
    algorithm: str | type[Algorithm] = "cbga",
    refine: bool = True,
    effort: float = 1.0,
    quitting: bool = True,
    team_rewards: bool = True,
    deadline: float | None = None,
    trace: bool = False,
) -> Plan:
    """Let the agents bid and agree. The same seed gives the same plan.

    The options are those of `cbga plan`. With `trace`, the plan also holds every bid.
    """
    settings = AllocationSettings(
        algorithm=algorithm,
        quitting=quitting,
        team_rewards=team_rewards,
        effort=effort,
        deadline_s=deadline,
    )
    faults = RadioFaults(loss=loss, delay_s=delay, bandwidth_bytes_s=bandwidth)
    if not refine:
        settings = dataclasses.replace(settings, effort=0.0)
    return plan_with(mission, settings, seed=seed, faults=faults, trace=trace)


@rare_collections()
def plan_with(
    mission: Mission,
    settings: AllocationSettings,
    *,
    seed: int = 0,
    faults: RadioFaults | None = None,
    trace: bool = False,
    progress: Callable[[str], None] | None = None,
) -> Plan:
    """`plan`, with every setting. `progress` is called now and then with a line for people."""
    tracer = Tracer() if trace else None
    swarm = Swarm(mission, seed=seed, faults=faults, settings=settings, tracer=tracer)
    is_settled = swarm.settle(progress)
    result = read_plan(mission, swarm, is_settled=is_settled)
    if tracer is None:
        return result
    return dataclasses.replace(result, trace=tracer.document(mission, result, swarm.links()))


def read_plan(mission: Mission, swarm: Swarm, *, is_settled: bool) -> Plan:
    """Copy out each agent's own path as it stands."""
    allocators, groups = swarm.allocators, tuple(swarm.groups())
    beliefs = _Beliefs(mission, {name: each.schedule for name, each in allocators.items()})
    first = next(iter(allocators.values()))
    is_refined = first.kind.refine and first.settings.effort > 0
    return Plan(
        converged=is_settled and len(groups) <= 1,
        score=beliefs.score,
        messages=swarm.radio.messages,
        bytes=swarm.radio.bytes,
        paths=beliefs.paths,
        unassigned=why_undone(
            mission.in_parts, beliefs.paths, groups, first.kind, is_refined=is_refined
        ),
        groups=groups,
        agreed_after_s=round(swarm.now_s, 1),
        backwards=beliefs.backwards,
        stops=beliefs.stops,
        algorithm=first.kind.__name__,
        auction=_auction(mission, allocators, None if is_refined else beliefs.score),
        problems=_problems(allocators),
    )


class _Beliefs:
    """Each agent's own path, by the schedule that this agent holds."""

    def __init__(self, mission: Mission, schedules: Mapping[str, Schedule]) -> None:
        own = {name: [b for b in schedules[name] if name in b.team] for name in schedules}
        self.paths: Paths = {
            name: tuple(Visit(b.task, b.start_s) for b in path) for name, path in own.items()
        }
        self.backwards = frozenset(b.task for path in own.values() for b in path if b.is_backwards)
        self.stops: Stops = {}
        flown = oriented(mission, self.backwards)
        if any(agent.battery_s < math.inf for agent in mission.agents):
            agents = (agent for agent in mission.agents if agent.id in own)
            self.stops = {agent.id: planned_stops(flown, agent, own[agent.id]) for agent in agents}
        self.score = score_of(flown, self.paths, self.stops)


def _auction(
    mission: Mission, allocators: Mapping[str, Allocator], score: float | None
) -> Auction | None:
    """`score` is the plan's, if no search has changed it."""
    outcomes = {name: each.outcome for name, each in allocators.items() if each.outcome}
    if len(outcomes) < len(allocators):
        return None
    if score is None:
        score = _Beliefs(mission, {name: each.schedule for name, each in outcomes.items()}).score
    rounds = max(outcome.rounds for outcome in outcomes.values())
    ending = max(outcome.ending for outcome in outcomes.values())
    return Auction(rounds=rounds, ended=ending.name.lower(), score=score)


def _problems(allocators: Mapping[str, Allocator]) -> tuple[str, ...]:
    """Each kind of fault once, with the first agent that had it. Speed matters only in flight."""
    found: dict[str, str] = {}
    for name, allocator in allocators.items():
        for kind, sentence in allocator.complaints.items():
            if kind != SLOW:
                found.setdefault(kind, f"{name}: {sentence}")
    return tuple(found.values())


def _reachable(origin: str, hearers: Mapping[str, Sequence[str]]) -> set[str]:
    reached, front = {origin}, {origin}
    while front := set(itertools.chain(*(hearers[name] for name in front))) - reached:
        reached |= front
    return reached


def _refined(allocator: Allocator) -> float:
    rounds = allocator.deliberation.rounds if allocator.deliberation else None
    return rounds.done if rounds else 0.0
