"""Checks a plan against its mission. It shares no logic with the allocator."""

import graphlib
import itertools
import math
from collections import Counter, defaultdict
from dataclasses import replace

TOLERANCE_S = 1e-4


def faults_of(mission, paths):
    """Every rule that the paths ({agent: [(task, start_s)]}) break. Knows nothing of fences."""
    tasks = {task.id: task for task in mission.tasks}
    agents = {agent.id: agent for agent in mission.agents}
    margin_s = mission.rules.leg_margin_s
    faults, members, waits_for = [], defaultdict(dict), defaultdict(set)
    for name, path in paths.items():
        faults += _fly(agents[name], [(tasks[task], start) for task, start in path], margin_s)[0]
        for task, start_s in path:
            members[task][name] = start_s
        for (earlier, _), (later, _) in itertools.pairwise(path):
            waits_for[later].add(earlier)
    for name, starts_s in members.items():
        task, start_s = tasks[name], min(starts_s.values())
        if not is_team(task, [agents[member] for member in starts_s]):
            faults.append(f"{name} has the wrong team: {sorted(starts_s)}")
        if max(starts_s.values()) != start_s:
            faults.append(f"the team of {name} does not start together")
        if not task.earliest_s <= start_s <= task.latest_s + TOLERANCE_S:
            faults.append(f"{name} starts outside its window")
        for before in task.after:
            waits_for[name].add(before)
            began_s = max(members.get(before, {}).values(), default=math.inf)
            if began_s + _work_s(tasks[before], margin_s) > start_s + TOLERANCE_S:
                faults.append(f"{name} starts before {before} is done")
    try:
        graphlib.TopologicalSorter(waits_for).prepare()
    except graphlib.CycleError as error:
        faults.append(f"deadlock: {error.args[1]}")
    return faults


def battery_faults_of(mission, paths, stops):
    """Every rule of batteries that the paths and their stops ({agent: [(arrive, leave)]}) break."""
    tasks, faults = {task.id: task for task in mission.tasks}, []
    margin_s = mission.rules.leg_margin_s
    for agent in mission.agents:
        visits = [(tasks[task], start) for task, start in paths.get(agent.id, ())]
        own = stops.get(agent.id, ())
        spans = itertools.pairwise([(-1.0, -1.0), *own, (math.inf, math.inf)])
        for (_, left_s), (arrive_s, leave_s) in spans if visits else ():
            sortie = [visit for visit in visits if left_s - TOLERANCE_S <= visit[1] <= arrive_s]
            if not sortie:
                faults.append(f"{agent.id} has a stop with nothing before or after it")
                continue
            end = agent.end if arrive_s == math.inf else agent.position
            landed_s = _fly(replace(agent, end=end), sortie, margin_s)[2]
            out_m = math.dist(agent.position, sortie[0][0].position)
            took_off_s = sortie[0][1] - out_m / agent.speed_m_s - margin_s
            if landed_s - took_off_s > agent.battery_s + TOLERANCE_S:
                faults.append(f"{agent.id} flies beyond its battery")
            if took_off_s < left_s - TOLERANCE_S or landed_s > arrive_s + TOLERANCE_S:
                faults.append(f"{agent.id} cannot keep to its stops")
            if leave_s < arrive_s + agent.turnaround_s - TOLERANCE_S:
                faults.append(f"{agent.id} leaves before its turnaround is over")
    return faults


def score_of(mission, paths):
    """The score of paths that break no rule."""
    tasks, rules = {task.id: task for task in mission.tasks}, mission.rules
    score = makespan_s = 0.0
    for name, start_s in {task: start for path in paths.values() for task, start in path}.items():
        task = tasks[name]
        discount = math.exp(-task.discount_per_s * (start_s - task.earliest_s))
        score += (task.team_size or 1) * task.reward * discount
    for agent in mission.agents:
        visits = [(tasks[task], start) for task, start in paths.get(agent.id, ())]
        _, metres, finish_s = _fly(agent, visits, rules.leg_margin_s)
        score -= rules.distance_cost_per_m * metres
        makespan_s = max(makespan_s, finish_s)
    return score - rules.makespan_cost_per_s * makespan_s


def paths_of(schedule):
    """Each agent's path in a schedule."""
    paths = defaultdict(list)
    for booking in schedule:
        for member in booking.team:
            paths[member].append((booking.task, booking.start_s))
    return dict(paths)


def is_team(task, team):
    """Whether exactly these agents may do the task."""
    needed = Counter(task.equipment)

    def carry_enough(some):
        return all(sum(item in a.equipment for a in some) >= n for item, n in needed.items())

    if not carry_enough(team) or any(a.speed_m_s < task.least_speed_m_s for a in team):
        return False
    if needed and any(not a.equipment & set(needed) for a in team):
        return False
    if task.team_size is not None:
        return len(team) == task.team_size
    return len(team) == 1 or not any(
        carry_enough(team[:spare] + team[spare + 1 :]) for spare in range(len(team))
    )


def _route_m(task):
    points = list(task.points)
    return sum(map(math.dist, points, points[1:]))


def _work_s(task, margin_s):
    flying_s = _route_m(task) / task.least_speed_m_s if task.points[1:] else 0.0
    return task.duration_s + flying_s + margin_s * len(task.points[1:])


def _fly(agent, visits, margin_s):
    here, free_s, metres, faults = agent.position, 0.0, 0.0, []
    for task, start_s in visits:
        leg_m = math.dist(here, task.position)
        if start_s < free_s + leg_m / agent.speed_m_s + margin_s - TOLERANCE_S:
            faults.append(f"{agent.id} cannot reach {task.id} in time")
        here, free_s = task.points[-1], start_s + _work_s(task, margin_s)
        metres += leg_m + _route_m(task)
    if visits and agent.end is not None:
        metres += math.dist(here, agent.end)
        free_s += math.dist(here, agent.end) / agent.speed_m_s + margin_s
    if free_s > agent.endurance_s + TOLERANCE_S:
        faults.append(f"{agent.id} flies beyond its endurance")
    if len({task.id for task, _ in visits}) < len(visits):
        faults.append(f"{agent.id} repeats a task")
    return faults, metres, free_s
