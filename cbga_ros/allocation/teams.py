"""Which agents can make a team for a task (the paper's Eq. 4 and Eq. 9)."""

from collections import Counter
from collections.abc import Sequence

from cbga_ros.allocation.partial_team import PartialTeam
from cbga_ros.allocation.task_table import TaskTable
from cbga_ros.mission.model import AgentSpec, Task

Kit = frozenset[str]  # what one agent carries of a task's equipment


class TeamRule:
    """The teams that one fleet can form for one kind of task. Kits are numbered."""

    def __init__(self, task: Task, agents: Sequence[AgentSpec], *, solo_only: bool) -> None:
        self._needed = Counter(task.equipment)
        self._size = task.team_size or (1 if solo_only else None)
        carried = {
            number: agent.equipment.intersection(self._needed)
            for number, agent in enumerate(agents)
            if task.admits(agent) and not (solo_only and self._size != 1)
        }
        self._kinds: list[Kit] = sorted(set(carried.values()), key=lambda k: (-len(k), sorted(k)))
        kit_of = {number: self._kinds.index(kit) for number, kit in carried.items()}
        self._stock = Counter(kit_of.values())
        self._partial_teams: dict[tuple[int, ...], PartialTeam | None] = {}
        self.nobody = self._new_team(())
        # By agent number, for those that some team includes.
        self.kit_of = {n: kit for n, kit in kit_of.items() if self.nobody.joined_by(kit)}
        self.is_solo = all(self.is_whole((kit,)) for kit in self.kit_of.values())

    def is_whole(self, kits: tuple[int, ...]) -> bool:
        """Whether a partial team with these kits needs no more members."""
        if self._size is not None:
            return len(kits) == self._size
        return bool(kits) and not self._missing(kits)

    def partial_team(self, kits: tuple[int, ...]) -> PartialTeam | None:
        """The partial team with these sorted kits, if the rest of the fleet can make it a team."""
        if kits not in self._partial_teams:
            self._partial_teams[kits] = self._new_team(kits) if self._can_complete(kits) else None
        return self._partial_teams[kits]

    def _new_team(self, kits: tuple[int, ...]) -> PartialTeam:
        def grow(kit: int) -> PartialTeam | None:
            return self.partial_team(tuple(sorted((*kits, kit))))

        return PartialTeam(self.is_whole(kits), len(self._kinds), grow)

    def _can_complete(self, kits: tuple[int, ...]) -> bool:
        if Counter(kits) - self._stock:
            return False
        missing = self._missing(kits)
        if self._size is None:
            if len(kits) > 1 and self._has_spare(kits):
                return False
        elif not len(kits) <= self._size <= self._stock.total() or missing.total() > (
            self._size - len(kits)
        ) * len(self._kinds[0]):
            return False
        if not missing:
            return True
        left = self._stock - Counter(kits)
        carriers = {item: [kit for kit in left if item in self._kinds[kit]] for item in missing}
        if any(sum(left[kit] for kit in carriers[item]) < missing[item] for item in missing):
            return False
        scarcest = min(carriers.values(), key=len)
        return any(self.partial_team(tuple(sorted((*kits, kit)))) for kit in sorted(scarcest))

    def _carried(self, kits: tuple[int, ...]) -> Counter[str]:
        return Counter(item for kit in kits for item in self._kinds[kit])

    def _missing(self, kits: tuple[int, ...]) -> Counter[str]:
        return self._needed - self._carried(kits)

    def _has_spare(self, kits: tuple[int, ...]) -> bool:
        surplus = (self._carried(kits) - self._needed).keys()
        return any(self._kinds[kit] <= surplus for kit in kits)


def team_rules(
    table: TaskTable, agents: Sequence[AgentSpec], *, solo_only: bool = False
) -> list[TeamRule]:
    """A rule for each task. Tasks with the same needs share one."""
    shared = {n: TeamRule(table.tasks[n], agents, solo_only=solo_only) for n in set(table.alike)}
    return [shared[first] for first in table.alike]
