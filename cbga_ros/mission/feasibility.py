"""Which tasks no team could do, even with nothing else to do."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

from cbga_ros.geometry.points import Point
from cbga_ros.mission.airspace.places import Places
from cbga_ros.mission.airspace.reach import why_outside
from cbga_ros.mission.energy import Budget, budget_of
from cbga_ros.mission.model import (
    CALM,
    AgentSpec,
    Mission,
    Rules,
    Task,
    Wind,
    in_prerequisite_order,
)
from cbga_ros.mission.motion.timing import timing_of
from cbga_ros.mission.motion.wind import can_fly_in, in_words
from cbga_ros.mission.reading.mistakes import did_you_mean

_TOLERANCE_S = 1e-6


def impossible_in(mission: Mission) -> dict[str, str]:
    """The reasons by the ids that the mission states. An area has that of its first such pass."""
    reasons = impossible_tasks(mission.agents, mission.in_parts.tasks, mission.rules)
    wholes = {p.id: task.id for task in mission.tasks for p in task.parts(mission.rules.fence)}
    found: dict[str, str] = {}
    for name, reason in reasons.items():
        found.setdefault(wholes[name], reason)
    return found


def impossible_tasks(
    agents: Sequence[AgentSpec], tasks: Sequence[Task], rules: Rules
) -> dict[str, str]:
    """The tasks that no team of these agents could ever do, each with the reason.

    The reason says so if it is only the wind, the reserve or the pads that rule a task out.
    """
    reasons = _impossible_tasks(agents, tasks, rules)
    for cause, (fleet, easier) in _eased(agents, rules).items() if reasons else ():
        for name in reasons.keys() - _impossible_tasks(fleet, tasks, easier).keys():
            reasons[name] = f"{cause}, {reasons[name]}"
    return reasons


def _eased(
    agents: Sequence[AgentSpec], rules: Rules
) -> dict[str, tuple[Sequence[AgentSpec], Rules]]:
    """By the words for each hindrance, the fleet and the rules without it."""
    eased = {}
    if rules.wind.speed_m_s:
        eased[f"in {in_words(rules.wind)}"] = agents, replace(rules, wind=CALM)
    if rules.reserve and any(agent.battery_s < math.inf for agent in agents):
        eased[f"with a reserve of {100 * rules.reserve:g} %"] = agents, replace(rules, reserve=0.0)
    if (apart := [agent.on_its_own() for agent in agents]) != list(agents):
        eased["with the wait for a turn at the pads"] = apart, rules
    return eased


def _impossible_tasks(
    agents: Sequence[AgentSpec], tasks: Sequence[Task], rules: Rules
) -> dict[str, str]:
    places, ordered = Places(rules), in_prerequisite_order(tasks)
    spans_by_agent_s = {agent: _start_spans_s(agent, ordered, rules) for agent in agents}
    # A route that may be flown either way is given the better of both, so none is named wrongly.
    turned = {n: other for n, task in enumerate(ordered) if (other := task.backwards())}
    for agent, own_s in spans_by_agent_s.items() if turned else ():
        for n, span_s in zip(turned, _start_spans_s(agent, [*turned.values()], rules), strict=True):
            own_s[n] = min(own_s[n][0], span_s[0]), max(own_s[n][1], span_s[1])
    timings = {agent: timing_of(agent, rules) for agent in agents}
    reasons: dict[str, str] = {}
    finishes_s: dict[str, float] = {}
    for number, task in enumerate(ordered):
        reason = (
            why_outside(task, places)
            or _why_no_team(task, agents)
            or _why_grounded(task, agents, rules.wind)
            or next(
                (f"its prerequisite {n} cannot be done" for n in task.after if n in reasons), ""
            )
        )
        if not reason:
            spans_s = {a: spans[number] for a, spans in spans_by_agent_s.items() if task.admits(a)}
            able = {timings[agent] for agent in spans_s if can_fly_in(rules.wind, agent)}
            last_s = next(iter(able)).last_start_s(task)
            ready_s = max([task.earliest_s, *(finishes_s.get(name, 0.0) for name in task.after)])
            start_s = _earliest_start_s(task, spans_s, ready_s)
            finishes_s[task.id] = start_s + min(map(task.work_s, able))
            if start_s == math.inf or start_s > last_s + _TOLERANCE_S:
                reason = _why_not_in_time(task, spans_s, ready_s, last_s)
        if reason:
            reasons[task.id] = reason
    return {task.id: reasons[task.id] for task in tasks if task.id in reasons}


def _why_no_team(task: Task, agents: Sequence[AgentSpec]) -> str:
    for item, needed in Counter(task.equipment).items():
        carriers = sum(item in agent.equipment for agent in agents)
        if not carriers:
            carried = sorted({item for agent in agents for item in agent.equipment})
            return f"no agent carries {item}{did_you_mean(item, carried)}"
        if carriers < needed:
            return f"it needs {needed} agents that carry {item}, and the fleet has {carriers}"
    size, admitted = task.team_size or 1, [agent for agent in agents if task.admits(agent)]
    if size > len(agents):
        return f"it needs {size} agents, and the fleet has {len(agents)}"
    if has_team(task, admitted):
        return ""
    strong = [replace(agent, capacity_kg=math.inf) for agent in agents]
    if has_team(task, list(filter(task.admits, strong))):
        return (
            f"each of its team must lift {task.least_capacity_kg:g} kg, and too few have that "
            "capacity; more agents would share the weight"
        )
    if task.action and has_team(task, list(filter(replace(task, action=None).admits, agents))):
        device = task.action.device.name.lower()
        return f"too few of the UAVs that could do it have a working {device}"
    equipment = " and ".join(task.equipment)
    if task.least_speed_m_s and has_team(task, agents):
        return f"no agent that could take it flies at its speed of {task.least_speed_m_s:g} m/s"
    if size > (useful := len(admitted)) > 0:
        return f"it needs {size} agents that carry some of its equipment, but has {useful}"
    return f"no {f'team of {size}' if size > 1 else 'single agent'} carries {equipment}"


def _why_grounded(task: Task, agents: Sequence[AgentSpec], wind: Wind) -> str:
    if has_team(
        task, [agent for agent in agents if task.admits(agent) and can_fly_in(wind, agent)]
    ):
        return ""
    return "too few of the UAVs that could do it have the top speed to fly at all"


def has_team(task: Task, candidates: Sequence[AgentSpec]) -> bool:
    """Whether some of the candidates have the equipment, and there are enough for a team."""
    if len(candidates) < (task.team_size or 1):
        return False
    needed = Counter(task.equipment)
    kits = Counter(agent.equipment.intersection(needed) for agent in candidates)
    return _can_cover(needed, kits, task.team_size or len(candidates))


def _can_cover(needed: Counter[str], kits: Counter[frozenset[str]], members: int) -> bool:
    """Whether that many of the kits, or fewer, hold what is needed."""
    if not needed:
        return True
    spare = {i: sum(n for kit, n in kits.items() if i in kit) - needed[i] for i in needed}
    scarcest = min(spare, key=spare.__getitem__)
    if (
        spare[scarcest] < 0
        or members * max(len(kit & set(needed)) for kit in kits) < needed.total()
    ):
        return False
    if members >= needed.total():
        return True
    left = kits.copy()
    for kit in sorted((kit for kit in kits if scarcest in kit), key=len, reverse=True):
        if _can_cover(needed - Counter(kit), left - Counter([kit]), members - 1):
            return True
        del left[kit]
    return False


def _start_spans_s(
    agent: AgentSpec, tasks: Sequence[Task], rules: Rules
) -> list[tuple[float, float]]:
    """For each task: when the agent can begin it, and the last start that gets it to its end."""
    budget, spans_s = budget_of(agent, rules), []
    timing = budget.timing
    outs_s = timing.legs([agent.position], [task.position for task in tasks]).seconds[0].tolist()
    homes_s = _ways_home_s(tasks, agent.end, budget)
    to_pad_s = _ways_home_s(tasks, agent.position, budget) if agent.swaps else homes_s
    deadline_s = agent.endurance_s - budget.plan_margin_s + _TOLERANCE_S
    sortie_s = budget.flight_s(agent.battery_s) - budget.plan_margin_s + _TOLERANCE_S
    for task, leg_s, home_s, pad_s in zip(tasks, outs_s, homes_s, to_pad_s, strict=True):
        out_s, work_s = leg_s + timing.approach_s(task), task.work_s(timing)
        first_s, last_s = budget.first_climb_s + out_s, deadline_s - home_s - work_s
        if timing.take_off_s + out_s + work_s + max(home_s, pad_s) > sortie_s:
            last_s = -math.inf
        spans_s.append((first_s, last_s) if home_s + work_s < math.inf else (math.inf, math.inf))
    return spans_s


def _ways_home_s(tasks: Sequence[Task], end: Point | None, budget: Budget) -> list[float]:
    landings_s = budget.timing.landings([task.exit for task in tasks], end).seconds
    return [landing_s + budget.pad_wait_s(end) for landing_s in landings_s.tolist()]


def _earliest_start_s(
    task: Task, spans_s: Mapping[AgentSpec, tuple[float, float]], ready_s: float
) -> float:
    for start_s in sorted({max(arrival_s, ready_s) for arrival_s, _ in spans_s.values()}):
        if has_team(task, [a for a, span in spans_s.items() if span[0] <= start_s <= span[1]]):
            return start_s
    return math.inf


def _why_not_in_time(
    task: Task, spans_s: Mapping[AgentSpec, tuple[float, float]], ready_s: float, last_s: float
) -> str:
    tireless = {agent: (arrival_s, math.inf) for agent, (arrival_s, _) in spans_s.items()}
    start_s = _earliest_start_s(task, tireless, ready_s)
    if start_s == math.inf:
        return "the fence leaves no way to it"
    if start_s <= last_s + _TOLERANCE_S:
        is_short = any(last_s == -math.inf for _, last_s in spans_s.values())
        return (
            f"no team has the {'battery' if is_short else 'endurance'} to do it and reach its end"
        )
    cause = "its prerequisites cannot be done" if start_s == ready_s else "no team can be there"
    narrowly = ", which leaves no margin" if start_s <= task.latest_s else ""
    return f"its window closes at {task.latest_s:g} s, and {cause} before {start_s:.1f} s{narrowly}"
