"""Seeded missions for the benchmarks."""

from __future__ import annotations

import dataclasses
import math
import random
from collections.abc import Sequence

from cbga_ros.geometry.points import Point
from cbga_ros.mission.model import AgentSpec, Mission, Rules, Task
from cbga_ros.mission.tasks.hover import Hover

_KITS = ({"camera"}, {"winch"}, {"camera", "radio"}, {"winch", "radio"})
_NEEDS = (
    (1, ()),
    (1, ("camera",)),
    (1, ("radio",)),
    (2, ()),
    (2, ("camera", "winch")),
    (2, ("winch", "winch")),
    (3, ("camera", "winch", "radio")),
)


def place(rng: random.Random, side_m: float, height_m: float) -> Point:
    """A random point above a square."""
    return rng.uniform(0, side_m), rng.uniform(0, side_m), height_m


def connecting_range_m(agents: Sequence[AgentSpec]) -> float:
    """The shortest whole range at which relays join all the agents (Prim's algorithm)."""
    gaps_m = {agent.position: math.inf for agent in agents[1:]}
    joined, longest_m = agents[0].position, 0.0
    while gaps_m:
        gaps_m = {point: min(gap, math.dist(point, joined)) for point, gap in gaps_m.items()}
        joined = min(gaps_m, key=gaps_m.__getitem__)
        longest_m = max(longest_m, gaps_m.pop(joined))
    return math.floor(longest_m) + 1.0


def constrained(agent_count: int, task_count: int, seed: int = 0) -> Mission:
    """Teams, equipment, windows, prerequisites and endurance, at one density for any size."""
    rng, side_m = random.Random(seed), 80 * math.sqrt(task_count)
    horizon_s = 80.0 * task_count / agent_count
    agents = []
    for number in range(agent_count):
        pad, kit = place(rng, side_m, 0.0), frozenset(_KITS[number % len(_KITS)])
        speed_m_s, endurance_s = rng.choice([5.0, 8.0, 10.0]), horizon_s + rng.uniform(100, 250)
        agents.append(AgentSpec(f"uav{number + 1}", pad, pad, speed_m_s, kit, endurance_s))
    tasks: list[Task] = []
    for number, opens_s in enumerate(sorted(rng.uniform(0, horizon_s) for _ in range(task_count))):
        size, equipment = rng.choice(_NEEDS)
        done_by_then = [task.id for task in tasks if task.latest_s < opens_s]
        after = rng.sample(done_by_then, min(len(done_by_then), rng.choice([0] * 6 + [1, 2])))
        task = Hover(f"t{number + 1}", place(rng, side_m, 20.0), rng.uniform(5, 15))
        tasks.append(
            dataclasses.replace(
                task,
                reward=rng.uniform(200, 500),
                team_size=size,
                equipment=equipment,
                after=tuple(after),
                earliest_s=opens_s,
                latest_s=opens_s + rng.uniform(30, 70),
            )
        )
    rules = Rules(range_m=connecting_range_m(agents), makespan_cost_per_s=0.0, leg_margin_s=0.0)
    return Mission(tuple(agents), tuple(tasks), rules)


def redrawn(mission: Mission, seed: int) -> Mission:
    """The same fleet and rules, with each task moved to a random place in the same field."""
    rng, axes = random.Random(seed), list(zip(*(t.position for t in mission.tasks), strict=True))

    def somewhere() -> Point:
        east_m, north_m, up_m = (rng.uniform(min(axis), max(axis)) for axis in axes)
        return east_m, north_m, up_m

    tasks = (dataclasses.replace(task, position=somewhere()) for task in mission.tasks)
    return dataclasses.replace(mission, tasks=tuple(tasks))


def minimal(agent_count: int, task_count: int, seed: int = 0) -> Mission:
    """Only ids and positions, with the pads in a row beside the field."""
    rng, side_m = random.Random(seed), 40 * math.sqrt(task_count)
    pads = [(5.0 * number, 0.0, 0.0) for number in range(agent_count)]
    return Mission(
        tuple(AgentSpec(f"uav{number + 1}", pad, pad) for number, pad in enumerate(pads)),
        tuple(Hover(f"t{number + 1}", place(rng, side_m, 20.0)) for number in range(task_count)),
    )


def classic(agent_count: int, task_count: int, seed: int = 0) -> Mission:
    """The setting of CBBA: discounted one-agent tasks, and everyone in range."""
    rng = random.Random(seed)
    return Mission(
        tuple(AgentSpec(f"uav{n + 1}", place(rng, 100, 0), None, 1.0) for n in range(agent_count)),
        tuple(
            Hover(f"t{n + 1}", place(rng, 100, 0), reward=100.0, discount_per_s=0.01)
            for n in range(task_count)
        ),
        Rules(distance_cost_per_m=0.0, makespan_cost_per_s=0.0, leg_margin_s=0.0),
    )
