"""What the parts of a task share, whether they are an area's passes or a long route's pieces."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace

from cbga_ros.geometry.vectors import ground_distance_m
from cbga_ros.mission.keys import Bounds, Key, Number
from cbga_ros.mission.model import SPEED, AgentSpec, Task

PART_SUFFIX_BYTES = len("/9999of9999")
SHORTEST_PIECE_M = 50.0
_PIECES_PER_BATTERY = 3  # so that a stop can fall about where the battery ends
_ON_THE_PAD_S = 30.0  # of a battery, for taking off and landing

# The keys that all kinds which travel have.
SPEED_KEY = Key(
    "speed",
    Number(SPEED),
    label="Speed",
    help="How fast its line is flown. A slower UAV cannot take the task.",
    unit="m/s",
    default=0.0,
    omitted="the slowest UAV's",
    usual_words=("velocity",),
    misplaced="is the speed along a route; add a route, or set it on the agent",
)
PIECE_KEY = Key(
    "piece",
    Number(Bounds(SHORTEST_PIECE_M)),
    label="Longest piece",
    help="The most that is flown in one go.",
    unit="m",
    default=None,
    omitted="what suits the batteries",
    see="large-jobs.md#batteries",
    misplaced="cannot cut this task, since it has no route or area; remove it",
)


def whole_of(task_id: str) -> str:
    """The id of the whole task, if that is the id of a part; else empty."""
    match = re.fullmatch(r"(.+)/\d+of\d+", task_id, re.DOTALL)
    return match[1] if match else ""


def as_parts(whole: Task, parts: Sequence[Task], first: int) -> tuple[Task, ...]:
    """Give the parts their ids and shares of the reward. Only `parts[first]` has a deadline."""
    is_stated = whole.reward != Task.reward  # the default must still outweigh any flight
    return tuple(
        replace(
            part,
            id=part_id(whole.id, k, len(parts)),
            reward=whole.reward / len(parts) if is_stated else whole.reward,
            latest_s=whole.latest_s if k == first else math.inf,
        )
        for k, part in enumerate(parts)
    )


def part_id(whole_id: str, index: int, count: int) -> str:
    """The id of one part, such as `field/3of12`."""
    return f"{whole_id}/{index + 1}of{count}"


def reach_on_a_battery_m(task: Task, agent: AgentSpec, ways_m: float) -> float:
    """Roughly how much of the task one battery flies, after that far there and back."""
    height_m = max(abs(up_m - agent.position[2]) for _, _, up_m in task.points)
    vertical_s = height_m / agent.climb_m_s + height_m / agent.descent_m_s
    left_s = agent.battery_s - _ON_THE_PAD_S - vertical_s - ways_m / agent.cruise_m_s
    return (left_s - task.duration_s) * min(task.least_speed_m_s or math.inf, agent.cruise_m_s)


def piece_for_m(task: Task, agents: Sequence[AgentSpec]) -> float | None:
    """A length of piece that suits the smallest battery that gets there; None if no UAV swaps.

    It is rounded coarsely, so that similar fleets choose the same.
    """
    reaches_m = [
        reach_on_a_battery_m(
            task, agent, 2 * max(ground_distance_m(agent.position, p) for p in task.points)
        )
        for agent in agents
        if agent.swaps and task.admits(agent)
    ]
    if not reaches_m:
        return None
    least_m = min((m for m in reaches_m if m > SHORTEST_PIECE_M), default=0.0)
    doublings = math.log2(max(least_m / _PIECES_PER_BATTERY / SHORTEST_PIECE_M, 1.0))
    return float(SHORTEST_PIECE_M * 2 ** round(doublings))
