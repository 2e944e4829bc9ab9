"""A plan as text for people."""

from collections import defaultdict

from cbga_ros.mission.model import Mission
from cbga_ros.mission.reading.mistakes import counted
from cbga_ros.results.legs import flights
from cbga_ros.results.plan import Plan, oriented
from cbga_ros.results.risk import LITTLE_SLACK_S, slacks_s


def plan_text(mission: Mission, plan: Plan) -> str:
    """Each agent's path, what was left undone, and the totals."""
    mission = oriented(mission, plan.backwards)
    flown, teams = flights(mission, plan.paths, plan.stops), _teams(plan)
    width = max((len(task.id) for task in mission.tasks), default=0)
    slacks, lines = slacks_s(mission, plan.paths, plan.stops), []
    for agent, path in plan.paths.items():
        metres, finish_s = flown[agent]
        summary = f"{counted(len(path), 'task')}, {metres:.0f} m, done at {finish_s:.1f} s"
        lines.append(f"{agent}: {summary if path else 'no task'}")
        stops = list(plan.stops.get(agent, ()))
        for task, start_s in path:
            if stops and stops[0].arrive_s < start_s:
                arrive_s, leave_s = stops.pop(0)
                lines.append(
                    f"  {arrive_s:7.1f} s  (on its pad for a battery until {leave_s:.1f} s)"
                )
            mates = [mate for mate in teams[task][_group_of(plan, agent)] if mate != agent]
            notes = [f"with {', '.join(mates)}"] * bool(mates)
            notes += ["backwards"] * (task in plan.backwards)
            if task in slacks:
                notes.append(
                    f"slack {slacks[task]:.0f} s{' (tight)' * (slacks[task] < LITTLE_SLACK_S)}"
                )
            lines.append(f"  {start_s:7.1f} s  {task:{width}}  {'; '.join(notes)}".rstrip())
    if plan.unassigned:
        lines += ["", "Not done:"]
        lines += [f"  {task}: {reason}" for task, reason in plan.unassigned.items()]
    makespan_s = max((finish_s for _, finish_s in flown.values()), default=0.0)
    outcome = "Agreed" if plan.converged else "Not agreed"
    return "\n".join(
        [
            *lines,
            "",
            f"{len(teams)} of {counted(len(mission.tasks), 'task')} in {makespan_s:.1f} s, "
            f"{sum(metres for metres, _ in flown.values()):.0f} m flown, score {plan.score:.1f}",
            f"{outcome} after {plan.agreed_after_s:.1f} s of radio time: "
            f"{counted(plan.messages, 'message')}, {plan.bytes / 1000:.1f} kB",
        ]
    )


def why_not_converged(mission: Mission, plan: Plan) -> str:
    """Names the groups that planned alone, and the tasks that more than one of them booked."""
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
