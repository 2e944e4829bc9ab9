"""What the parts of a task share, whether they are an area's passes or a long route's pieces."""

import json
import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import replace

from cbga_ros.geometry.vectors import ground_distance_m
from cbga_ros.mission import limits
from cbga_ros.mission.keys import Bounds, Key, Number
from cbga_ros.mission.model import SPEED, AgentSpec, Rules, Task
from cbga_ros.mission.motion.wind import can_fly_in

PART_SUFFIX_BYTES = len("/9999of9999")
SHORTEST_PIECE_M = 50.0
_PIECES_PER_BATTERY = 3  # so that a stop can fall about where the battery ends
WHOLE_SHARE = 0.8  # of a battery, beyond which a line is not flown in one go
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
    match = re.fullmatch(r"(.+)/[0-9]+of[0-9]+", undivided(task_id), re.DOTALL)
    return match[1] if match else ""


def section_id(of_part: str, first_m: float, last_m: float) -> str:
    """The id of a section of a part that a keep-out has divided, such as `field/3of12@0-140`."""
    return f"{of_part}@{first_m:.0f}-{last_m:.0f}"


def undivided(task_id: str) -> str:
    """The id by which people, payloads and records know it: that of a section's part."""
    match = "@" in task_id and re.fullmatch(r"(.+/\d+of\d+)@\d+-\d+", task_id, re.DOTALL)
    return match[1] if match else task_id


def cut_named_by(task_id: str) -> tuple[str, int]:
    """The id of a task, and the `part_count` that it must have for that id to be flown."""
    whole = whole_of(task_id)
    return (whole, int(undivided(task_id).rpartition("of")[2])) if whole else (task_id, 0)


def cut_as_named(tasks: Iterable[Task], flown_ids: Iterable[str]) -> tuple[Task, ...]:
    """The tasks, cut so as to have the parts that were planned or flown. The last id counts."""
    by_id = {task.id: task for task in tasks}
    cuts = dict((name, 0) if name in by_id else cut_named_by(name) for name in flown_ids)
    return tuple(recut(task, cuts.get(name, task.part_count)) for name, task in by_id.items())


def recut(task: Task, count: int) -> Task:
    """The task in that many parts, unless no task could be."""
    is_possible = task.travels and count <= limits.MAX_TASKS
    return replace(task, part_count=count) if is_possible and count != task.part_count else task


def as_parts(whole: Task, parts: Sequence[Task], first: int) -> tuple[Task, ...]:
    """Give the parts their ids and shares of the reward. Only `parts[first]` has a deadline."""
    return tuple(
        replace(
            part,
            id=part_id(whole.id, k, len(parts)),
            part_count=0,
            reward=whole.reward if whole.is_owed else whole.reward / len(parts),
            latest_s=whole.latest_s if k == first else math.inf,
        )
        for k, part in enumerate(parts)
    )


def part_id(whole_id: str, index: int, count: int) -> str:
    """The id of one part, such as `field/3of12`."""
    return f"{whole_id}/{index + 1}of{count}"


def camera_speed_m_s(task: Task, interval_s: float = limits.PHOTO_INTERVAL_S) -> float:
    """The most at which a camera keeps up with the task's photos; infinite if it need not."""
    if task.action is None or task.action.name != "photos":
        return math.inf
    return float(json.loads(task.action.parameters).get("every", math.inf) / interval_s)


def as_budgeted(agents: Sequence[AgentSpec], rules: Rules) -> list[AgentSpec]:
    """Those that state a battery, with only the seconds and the speed that they can count on."""
    limited = [agent for agent in agents if agent.battery_s < math.inf]
    if not limited:
        return []
    from cbga_ros.mission.energy import budget_of  # NumPy is slow to import

    return [
        replace(
            agent,
            battery_s=budget_of(agent, rules).flight_s(agent.battery_s),
            speed_m_s=min(agent.speed_m_s, agent.top_speed_m_s - rules.wind.speed_m_s),
        )
        for agent in limited
        if can_fly_in(rules.wind, agent)
    ]


def reach_on_a_battery_m(task: Task, agent: AgentSpec, ways_m: float) -> float:
    """Roughly how much of the task one battery flies, after that far there and back.

    Fingerprints depend on what this and `piece_for_m` give for a fleet as it is stated.
    """
    height_m = max(abs(up_m - agent.position[2]) for _, _, up_m in task.points)
    vertical_s = height_m / agent.climb_m_s + height_m / agent.descent_m_s
    left_s = agent.battery_s - _ON_THE_PAD_S - vertical_s - ways_m / agent.cruise_m_s
    return (left_s - task.duration_s) * min(task.least_speed_m_s or math.inf, agent.cruise_m_s)


def piece_for_m(task: Task, agents: Sequence[AgentSpec]) -> float | None:
    """A length of piece that suits the smallest battery that gets there; None with no agents.

    It is rounded coarsely, so that similar fleets choose the same.
    """
    if not agents:
        return None
    doublings = math.log2(
        max(_least_reach_m(task, agents) / _PIECES_PER_BATTERY / SHORTEST_PIECE_M, 1.0)
    )
    return float(SHORTEST_PIECE_M * 2 ** round(doublings))


def fitting_piece_m(task: Task, budgeted: Sequence[AgentSpec], piece_m: float) -> float:
    """That length of piece, or a shorter one if it would outlast a battery."""
    if not budgeted or piece_m <= WHOLE_SHARE * _least_reach_m(task, budgeted):
        return piece_m
    return min(piece_m, piece_for_m(task, budgeted) or piece_m)


def _least_reach_m(task: Task, agents: Sequence[AgentSpec]) -> float:
    """Of the batteries that get to its farthest point."""
    ways_m = (2 * max(ground_distance_m(a.position, p) for p in task.points) for a in agents)
    reaches_m = (reach_on_a_battery_m(task, a, m) for a, m in zip(agents, ways_m, strict=True))
    return min((reach_m for reach_m in reaches_m if reach_m > SHORTEST_PIECE_M), default=0.0)
