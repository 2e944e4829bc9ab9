"""Makes the tasks and paths of an empty timetable from a fleet's figures."""

from collections.abc import Sequence
from typing import cast

from cbga_ros.allocation.fleet import Fleet
from cbga_ros.allocation.kernel.graph import AgentPath, Candidate, Crew, Rival, TimedTask
from cbga_ros.allocation.sorties import DEPARTURE
from cbga_ros.allocation.teams import TeamRule


def tasks_of(fleet: Fleet) -> list[TimedTask]:
    """By number."""
    table = fleet.table
    tasks = [TimedTask(number) for number in range(len(table))]
    crews = {rule: Crew(rule.nobody, rule.is_solo) for rule in fleet.candidates}
    for n, task in enumerate(tasks):
        task.backward_way = table.backwards.get(n, DEPARTURE)
        task.due_s, task.reward = table.opens_s[n], table.reward[n]
        task.discount_per_s, task.route_m = table.discount_per_s[n], table.route_m[n]
        task.crew = crews[fleet.team_rules[n]]
        if table.before[n] or table.dependants[n] or table.rivals[n]:
            task.is_linked = True
            task.before = [tasks[other] for other in table.before[n]]
            task.dependants = [tasks[other] for other in table.dependants[n]]
            task.rivals = [
                Rival(tasks[other], wait_s, table.rivals[other][n])
                for other, wait_s in sorted(table.rivals[n].items())
            ]
    return tasks


def paths_of(fleet: Fleet) -> list[AgentPath]:
    """By the agents' numbers."""
    paths = []
    for n, ways in enumerate(fleet.ways):
        path = AgentPath(n, fleet.sorties.get(n))
        path.between_s, path.between_m = ways.between.seconds.data, ways.between.metres.data
        path.out_s, path.out_m = ways.out.seconds.data, ways.out.metres.data
        path.home_s, path.home_m = ways.home.seconds.data, ways.home.metres.data
        path.idle_s, path.idle_m, path.idle_finish_s = ways.idle_s, ways.idle_m, ways.idle_finish_s
        path.work_s = cast("memoryview[float]", fleet.work_s[n].data)
        path.departure.task.work_s = ways.free_at_s - path.departure.task.start_s
        path.end.task.latest_s = ways.deadline_s
        paths.append(path)
    return paths


def reset(fleet: Fleet, tasks: Sequence[TimedTask], paths: Sequence[AgentPath]) -> None:
    """Unbook everything."""
    table = fleet.table
    for task, opens_s, closes_s in zip(tasks, table.opens_s, table.closes_s, strict=True):
        task.opens_s, task.closes_s, task.value = opens_s, closes_s, 0.0
        task.is_booked = task.is_pinned = task.is_late = False
    for path in paths:
        path.departure.following, path.end.previous = path.end, path.departure
        path.end.leg_s = path.end.leg_m = 0.0
        path.end.task.is_late, path.changed_in = False, 0


def enlist(fleet: Fleet, tasks: Sequence[TimedTask], paths: Sequence[AgentPath]) -> None:
    """Offer the tasks to these paths alone."""
    crews: dict[TeamRule, Crew] = {r: t.crew for r, t in zip(fleet.team_rules, tasks, strict=True)}
    for rule, crew in crews.items():
        kits = fleet.candidates[rule]
        crew.candidates = [Candidate(p, kits[p.number]) for p in paths if p.number in kits]
