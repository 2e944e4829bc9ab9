"""A whole mission, and the keys at the top of its file."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

from cbga_ros.mission import keys, limits
from cbga_ros.mission.keys import Bounds, Key, Keyed
from cbga_ros.mission.model.agent import AgentSpec
from cbga_ros.mission.model.common import (
    WORDS_FOR_AGENTS,
)
from cbga_ros.mission.model.pads import with_turns
from cbga_ros.mission.model.rules import Rules
from cbga_ros.mission.model.task import Task, in_parts

if TYPE_CHECKING:  # it imports NumPy, which is slow
    from cbga_ros.mission.terrain.grid import Terrain

FORMAT_VERSION = 1


@dataclass(frozen=True)
class Mission(Keyed):
    """A fleet, its tasks and the rules. An agent is given only the tasks, the rules and itself."""

    agents: tuple[AgentSpec, ...] = Key(
        "agents",
        keys.ListOf(keys.Section(AgentSpec), least=1, most=limits.MAX_AGENTS),
        label="UAVs",
        help="The UAVs.",
        example="[{id: uav1, position: [0, 0, 0]}]",
        see="#agents",
        usual_words=WORDS_FOR_AGENTS,
    ).field()
    tasks: tuple[Task, ...] = Key(
        "tasks",
        keys.ListOf(keys.AnyTask(), most=limits.MAX_TASKS),
        label="Tasks",
        help="The work to share out.",
        example="[{id: photo, position: [40, 20, 10]}]",
        see="#tasks",
        usual_words=("waypoints", "targets", "jobs"),
    ).field()
    rules: Rules = Rules()

    def __post_init__(self) -> None:
        points = [point for task in self.tasks for point in task.points]
        heights_m = [up_m for _, _, up_m in points]
        if terrain := self.terrain:  # a task that is under the ground by mistake is never flown
            heights_m = [round(up_m - terrain.height_m(e, n), 2) for e, n, up_m in points]
            heights_m = [height_m for height_m in heights_m if height_m >= 0]
        rules = replace(self.rules, lowest_task_m=min(heights_m, default=-math.inf))
        object.__setattr__(self, "rules", rules)
        object.__setattr__(self, "agents", with_turns(self.agents, rules.separation_m))

    @property
    def terrain(self) -> Terrain | None:
        """The ground; None if it is level."""
        return self.rules.terrain

    @cached_property
    def in_parts(self) -> Mission:
        """The mission as it is bid for and flown."""
        tasks = in_parts(self.tasks, self.rules.fence)
        return self if tasks == self.tasks else replace(self, tasks=tasks)


_VERSION = Key(
    "version",
    keys.Number(Bounds(FORMAT_VERSION, FORMAT_VERSION), whole=True),
    label="Version",
    help="The version of this format.",
    default=FORMAT_VERSION,
)
MISSION_KEYS = {"version": _VERSION, **keys.keys_of(Rules), **keys.keys_of(Mission)}
