"""A plan as text for people."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from cbga_ros.mission.model import Mission, Task
from cbga_ros.mission.reading.mistakes import counted
from cbga_ros.mission.tasks.parts import whole_of
from cbga_ros.report.units import distance_text, duration_text
from cbga_ros.results.legs import PlannedLeg, airborne_s, planned_legs
from cbga_ros.results.plan import Plan, oriented
from cbga_ros.results.risk import LITTLE_SLACK_S, slacks_s

Legs = Mapping[str, Sequence[PlannedLeg]]

_LEAST_GAIN = 0.05  # of score, below which it would be printed as 0
_ENDINGS = {"consensus": "in consensus", "deadline": "at its deadline"}


def plan_text(mission: Mission, plan: Plan) -> str:
    """Each agent's path, what was left undone, the totals, and how the agents agreed."""
    flown = oriented(mission, plan.backwards)
    legs = planned_legs(flown, plan.paths, plan.stops)
    lines = list(_path_lines(flown, plan, legs))
    if plan.unassigned:
        lines += ["", "Not done:"]
        lines += [f"  {task}: {reason}" for task, reason in plan.unassigned.items()]
    lines += ["", _work_line(mission, plan, legs), *_flying_lines(flown, legs)]
    lines += _agreement_lines(mission, plan, legs)
    return "\n".join(lines)


def _path_lines(mission: Mission, plan: Plan, legs: Legs) -> Iterator[str]:
    teams, slacks = _teams(plan), slacks_s(mission, plan.paths, plan.stops)
    width = max((len(task.id) for task in mission.tasks), default=0)
    for agent, path in plan.paths.items():
        if not path:
            yield f"{agent}: no task"
            continue
        distance = distance_text(sum(leg.metres for leg in legs[agent]))
        finish_s = legs[agent][-1].arrive_s
        yield f"{agent}: {counted(len(path), 'task')}, {distance}, done at {finish_s:.1f} s"
        stops = list(plan.stops.get(agent, ()))
        for task, start_s in path:
            if stops and stops[0].arrive_s < start_s:
                arrive_s, leave_s = stops.pop(0)
                yield f"  {arrive_s:7.1f} s  (on its pad for a battery until {leave_s:.1f} s)"
            notes = []
            if mates := [mate for mate in teams[task][_group_of(plan, agent)] if mate != agent]:
                notes.append(f"with {', '.join(mates)}")
            if task in plan.backwards:
                notes.append("backwards")
            if task in slacks:
                warning = " (tight)" if slacks[task] < LITTLE_SLACK_S else ""
                notes.append(f"slack {slacks[task]:.0f} s{warning}")
            yield f"  {start_s:7.1f} s  {task:{width}}  {'; '.join(notes)}".rstrip()


def _work_line(mission: Mission, plan: Plan, legs: Legs) -> str:
    """How many tasks are done, and by when. One that is flown in parts needs them all."""
    parts, booked = [task.id for task in mission.in_parts.tasks], _teams(plan)
    wholes = {task.id for task in mission.tasks}
    undone = {name if name in wholes else whole_of(name) for name in parts if name not in booked}
    line = f"{len(wholes - undone):,} of {counted(len(wholes), 'task')}"
    if undone and len(parts) > len(wholes):
        line += f" ({len(booked):,} of {len(parts):,} parts)"
    if finishes_s := [own[-1].arrive_s for own in legs.values() if own]:
        line += f", finished in {duration_text(max(finishes_s))}"
    return line


def _flying_lines(mission: Mission, legs: Legs) -> Iterator[str]:
    flights_s = {a: airborne_s(mission, a, legs[a.id]) for a in mission.agents if legs[a.id]}
    if not flights_s:
        return
    distance = distance_text(sum(leg.metres for own in legs.values() for leg in own))
    count = sum(map(len, flights_s.values()))
    fleet = counted(len(mission.agents), "UAV")
    if len(flights_s) < len(mission.agents):
        fleet = f"{len(flights_s):,} of {fleet}"
    yield f"{distance} in {counted(count, 'flight')}, by {fleet}"

    longest_s = max(map(max, flights_s.values()))
    line = f"{count:,} {'battery' if count == 1 else 'batteries'}"
    if changes := count - len(flights_s):
        line += f", with {counted(changes, 'change')} on the pads"
    line += f"; the longest flight takes {duration_text(longest_s)}"
    shares = [max(own) / a.battery_s for a, own in flights_s.items() if a.battery_s < math.inf]
    if shares:
        line += f", and none uses more than {math.ceil(100 * max(shares))} % of a battery"
    yield line


def _agreement_lines(mission: Mission, plan: Plan, legs: Legs) -> Iterator[str]:
    if _has_stated_rewards(mission):
        yield f"Score {plan.score:,.1f}, by the mission's rewards and costs"
    yield (
        f"{'Agreed' if plan.converged else 'Not agreed'} after {plan.agreed_after_s:.1f} s "
        f"of radio time: {counted(plan.messages, 'message')}, {plan.bytes / 1000:,.1f} kB"
    )
    if auction := plan.auction:
        ending = _ENDINGS.get(auction.ended, f"by a {auction.ended}")
        line = f"The auction ended {ending} after {counted(auction.rounds, 'round')}"
        yield f"{line}, and {_search_text(mission, plan.score - auction.score, plan, legs)}"


def _search_text(mission: Mission, gain: float, plan: Plan, legs: Legs) -> str:
    """What the search added to the auction's score, in terms that mean something here."""
    if gain < _LEAST_GAIN:
        return "no search added to it"
    if _has_stated_rewards(mission):
        before = plan.score - gain
        share = f" ({100 * gain / before:.1f} %)" if before > 0 else ""
        return f"the search added {gain:,.1f} to the score{share}"
    if gain > Task.reward / 2:
        return "the search fitted in more work"
    if any(task.reward != Task.reward or task.discount_per_s for task in mission.tasks):
        return f"the search added {gain:,.1f} to the score"
    flown_m = sum(leg.metres for own in legs.values() for leg in own)
    finish_s = max((own[-1].arrive_s for own in legs.values() if own), default=0.0)
    rules = mission.rules
    cost = rules.distance_cost_per_m * flown_m + rules.makespan_cost_per_s * finish_s
    return f"the search cut the cost of time and distance by {100 * gain / (cost + gain):.1f} %"


def _has_stated_rewards(mission: Mission) -> bool:
    """Whether the score means anything. The default reward is just a very large number."""
    return bool(mission.tasks) and all(task.reward != Task.reward for task in mission.tasks)


def why_not_converged(mission: Mission, plan: Plan) -> str:
    """Name the groups that planned alone, and the tasks that more than one of them booked."""
    if len(plan.groups) <= 1:
        return "no agreement: too few messages got through"
    lines = [
        f"no agreement: with a radio range of {mission.rules.range_m:g} m, "
        f"{len(plan.groups)} groups cannot hear each other, and each planned alone",
        *(f"  group {n}: {', '.join(group)}" for n, group in enumerate(plan.groups, start=1)),
    ]
    if twice := [task for task, by_group in _teams(plan).items() if len(by_group) > 1]:
        lines.append(f"booked by more than one group: {', '.join(twice)}")
    return "\n".join(lines)


def _teams(plan: Plan) -> dict[str, dict[int, list[str]]]:
    """Who has booked each task, by group."""
    teams: dict[str, dict[int, list[str]]] = defaultdict(lambda: defaultdict(list))
    for agent, path in plan.paths.items():
        for visit in path:
            teams[visit.task][_group_of(plan, agent)].append(agent)
    return teams


def _group_of(plan: Plan, agent: str) -> int:
    return next(number for number, group in enumerate(plan.groups) if agent in group)
