"""What can be said of a mission before anyone bids: is it safe to fly, and what cannot be done."""

import itertools
import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

from cbga_ros.mission.airspace.fence import Airspace
from cbga_ros.mission.errors import MissionError
from cbga_ros.mission.model import AgentSpec, Mission, Point, Rules, Task, in_prerequisite_order
from cbga_ros.mission.reading.mistakes import did_you_mean

PAD_MARGIN_M = 0.5  # beyond the separation
PAD_TO_WALL_M = 1.0
STATION_MARGIN_M = 2.0  # between teammates, beyond the separation
HEADROOM_M = 2.0  # between the ceiling and the floor or a pad
REACTION_S = 1.0
BRAKING_M_S2 = 2.5
_TOLERANCE_S = 1e-6


def min_range_m(mission: Mission) -> float:
    """The radio range at which two UAVs that meet head-on can still stop apart."""
    speed_m_s = max(agent.speed_m_s for agent in mission.agents)
    stopping_m = speed_m_s * REACTION_S + speed_m_s**2 / (2 * BRAKING_M_S2)
    return mission.rules.separation_m + 2 * stopping_m


def team_width_m(task: Task, rules: Rules) -> float:
    """Across the ring in which the task's smallest team stands; 0 for one UAV."""
    size = task.least_team_size
    return (rules.separation_m + STATION_MARGIN_M) / math.sin(math.pi / size) if size > 1 else 0.0


def is_team_out_of_range(task: Task, rules: Rules) -> bool:
    """Whether its members would stand too far apart to hear each other."""
    return team_width_m(task, rules) > rules.range_m


def flight_hazards(mission: Mission) -> list[str]:
    """Why the mission cannot be flown safely, each as `field: cause`."""
    hazards = [*_crowding(mission), *_fence_hazards(mission)]
    if len(mission.agents) > 1 and mission.rules.range_m < min_range_m(mission):
        hazards.append(
            f"comms.range: at {mission.rules.range_m:g} m, UAVs hear each other too late to keep "
            f"apart; they need {math.ceil(min_range_m(mission))} m, or a lower speed"
        )
    else:
        hazards += _teams_out_of_range(mission)
    return hazards


def require_flyable(mission: Mission, source: str = "") -> None:
    """Raise `MissionError` unless the mission can be flown safely. `source` names its file."""
    prefix = f"{source}: " if source else ""
    if hazards := flight_hazards(mission):
        raise MissionError("\n".join(prefix + hazard for hazard in hazards))


def why_outside(task: Task, airspace: Airspace) -> str:
    """How the task breaks the fence; empty if it does not."""
    points, fence = task.points, airspace.fence
    subject = "its route goes" if len(points) > 1 else "it is"
    if max(up for _, _, up in points) > fence.ceiling_m:
        return f"{subject} above the fence's ceiling of {fence.ceiling_m:g} m"
    if min(up for _, _, up in points) < fence.floor_m:
        return f"{subject} below the fence's floor of {fence.floor_m:g} m"
    if not airspace.contains_ground(task.position):
        return "it is outside the fence"
    if not all(map(airspace.allows_line, points, points[1:])):
        return "its route crosses the fence"
    return ""


def impossible_tasks(
    agents: Sequence[AgentSpec], tasks: Sequence[Task], rules: Rules
) -> dict[str, str]:
    """The tasks that no team could do even if it had nothing else to do, with the reasons."""
    airspace, ordered = Airspace(rules.fence), in_prerequisite_order(tasks)
    out_m = airspace.distances_m([a.position for a in agents], [t.position for t in ordered]).T
    back_m = airspace.distances_m([t.exit for t in ordered], [a.end or a.position for a in agents])
    reasons: dict[str, str] = {}
    finishes_s: dict[str, float] = {}
    for task, outs_m, backs_m in zip(ordered, out_m.tolist(), back_m.tolist(), strict=True):
        reason = (
            why_outside(task, airspace)
            or _why_no_team(task, agents)
            or next(
                (f"its prerequisite {n} cannot be done" for n in task.after if n in reasons), ""
            )
        )
        if not reason:
            spans_s = {
                agent: _start_span_s(task, agent, out, back, rules.leg_margin_s)
                for agent, out, back in zip(agents, outs_m, backs_m, strict=True)
                if task.admits(agent)
            }
            ready_s = max([task.earliest_s, *(finishes_s.get(name, 0.0) for name in task.after)])
            start_s = _earliest_start_s(task, spans_s, ready_s)
            finishes_s[task.id] = start_s + task.work_s(rules.leg_margin_s)
            if start_s == math.inf or start_s > task.latest_s + _TOLERANCE_S:
                reason = _why_not_in_time(task, spans_s, ready_s)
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
    if _has_team(task, admitted):
        return ""
    equipment = " and ".join(task.equipment)
    if task.least_speed_m_s and _has_team(task, agents):
        return f"no agent that could take it flies at its speed of {task.least_speed_m_s:g} m/s"
    if size > (useful := len(admitted)) > 0:
        return f"it needs {size} agents that carry some of its equipment, but has {useful}"
    return f"no {f'team of {size}' if size > 1 else 'single agent'} carries {equipment}"


def _has_team(task: Task, candidates: Sequence[AgentSpec]) -> bool:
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


def _start_span_s(
    task: Task, agent: AgentSpec, out_m: float, back_m: float, margin_s: float
) -> tuple[float, float]:
    """When the agent can be there, and the last start from which it still reaches its end."""
    back_s = back_m / agent.speed_m_s + margin_s if agent.end else 0.0
    if back_s == math.inf:
        return math.inf, math.inf
    last_s = agent.endurance_s - back_s - task.work_s(margin_s)
    return out_m / agent.speed_m_s + margin_s, last_s + _TOLERANCE_S


def _earliest_start_s(
    task: Task, spans_s: Mapping[AgentSpec, tuple[float, float]], ready_s: float
) -> float:
    for start_s in sorted({max(arrival_s, ready_s) for arrival_s, _ in spans_s.values()}):
        if _has_team(task, [a for a, span in spans_s.items() if span[0] <= start_s <= span[1]]):
            return start_s
    return math.inf


def _why_not_in_time(
    task: Task, spans_s: Mapping[AgentSpec, tuple[float, float]], ready_s: float
) -> str:
    tireless = {agent: (arrival_s, math.inf) for agent, (arrival_s, _) in spans_s.items()}
    start_s = _earliest_start_s(task, tireless, ready_s)
    if start_s == math.inf:
        return "the fence leaves no way to it"
    if start_s <= task.latest_s + _TOLERANCE_S:
        return "no team has the endurance to do it and reach its end"
    cause = "its prerequisites cannot be done" if start_s == ready_s else "no team can be there"
    return f"its window closes at {task.latest_s:g} s, and {cause} before {start_s:.1f} s"


def _stands(mission: Mission, key: str) -> list[tuple[str, AgentSpec, Point]]:
    """The field, agent and place of each pad (`position`) or each `end`."""
    places = ((index, a, getattr(a, key)) for index, a in enumerate(mission.agents))
    return [(f"agents[{index}].{key}", agent, place) for index, agent, place in places if place]


def _crowding(mission: Mission) -> Iterator[str]:
    """Heights do not count, since UAVs climb from their pads and descend to their ends."""
    needed_m = mission.rules.separation_m + PAD_MARGIN_M
    for key, verb in (("position", "starts"), ("end", "ends")):
        stands = _stands(mission, key)
        for index, (field, agent, place) in enumerate(stands):
            for _, other, other_place in itertools.islice(stands, index):
                gap_m = math.dist(place[:2], other_place[:2])
                named = key == "end" and (place, other_place) == (agent.position, other.position)
                if gap_m < needed_m - 1e-9 and not named:
                    yield (
                        f"{field}: {agent.id} {verb} {gap_m:.1f} m from {other.id}, too near for a "
                        f"separation of {mission.rules.separation_m:g} m; put them {needed_m:g} m "
                        "apart or more"
                    )
                    break


def _teams_out_of_range(mission: Mission) -> Iterator[str]:
    for index, task in enumerate(mission.tasks):
        if is_team_out_of_range(task, mission.rules) and task.least_team_size <= len(
            mission.agents
        ):
            width_m = team_width_m(task, mission.rules)
            yield (
                f"tasks[{index}]: to keep apart, the team of {task.id} would stand {width_m:.0f} m "
                "across and could not hear each other; raise comms.range, or lower the separation"
            )


def _fence_hazards(mission: Mission) -> Iterator[str]:
    fence, airspace = mission.rules.fence, Airspace(mission.rules.fence)
    ends = [stand for stand in _stands(mission, "end") if stand[2] != stand[1].position]
    stands = _stands(mission, "position") + ends
    for field, agent, place in stands:
        if not airspace.contains_ground(place):
            yield f"{field}: {agent.id} would stand outside the fence; move it inside"
        elif not airspace.contains_ground(place, PAD_TO_WALL_M):
            yield f"{field}: {agent.id} would stand at the fence; move it {PAD_TO_WALL_M:g} m clear"
    lowest_m = max(fence.floor_m, *(place[2] for _, _, place in stands)) + HEADROOM_M
    if fence.ceiling_m < lowest_m:
        yield f"fence.ceiling: leaves no room to fly; raise it to {lowest_m:g} m or more"
