"""Who should leave the next attempt at a task to others."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from cbga_ros.mission.feasibility import has_team
from cbga_ros.mission.model import AgentSpec, Task
from cbga_ros.swarm.messages import Fact


def passed_over(
    task: Task, failures: Iterable[Fact], fleet: Mapping[str, AgentSpec]
) -> frozenset[str]:
    """Those of `fleet` whose action failed, the latest first, while the rest can make a team."""
    for fact in sorted(failures, key=lambda fact: (fact.serial, fact.author), reverse=True):
        without = replace(task, barred=task.barred | {fact.author})
        if fact.author in fleet and has_team(without, list(filter(without.admits, fleet.values()))):
            task = without
    return task.barred
